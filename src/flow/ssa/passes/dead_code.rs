//! Removes the instructions and parameters that nothing needs, and the checkpoints, which have
//! served.

use cranelift_entity::SecondaryMap;

use crate::flow::ssa::{Cfg, Effect, Op, Terminator, Value, Version};

pub fn remove_dead_code(version: &mut Version) {
    let cfg = Cfg::of(version);
    let homes = cfg.homes(version);
    let mut pending = Vec::new();
    for &block in &cfg.order {
        let data = &version.blocks[block];
        let must_stay = |&&value: &&Value| {
            let node = &version.nodes[value];
            match version.effect(value) {
                _ if node.op == Op::Checkpoint => false,
                Effect::Checks => node.side_exit.is_some(),
                Effect::Pure | Effect::ReadsAddress | Effect::Pinned => {
                    node.is_relied_on && node.side_exit.is_some()
                }
                Effect::Fails | Effect::Acts | Effect::MovesTexts => true,
            }
        };
        pending.extend(data.instructions.iter().filter(must_stay));
        if !matches!(data.terminator, Terminator::Jump(..)) {
            pending.extend(data.terminator.uses());
        }
    }
    pending
        .extend(version.entries.iter().flat_map(|entry| &version.blocks[entry.block].parameters));

    let mut is_live = SecondaryMap::new();
    while let Some(value) = pending.pop() {
        if std::mem::replace(&mut is_live[value], true) {
            continue;
        }
        if let Op::AssumeOrder(..) = version.nodes[value].op {
            version.nodes[value].op = Op::Assume;
            version.nodes[value].inputs.truncate(1);
        }
        pending.extend(version.nodes[value].uses());
        pending.extend(
            homes[value].into_iter().flat_map(|home| cfg.arguments_for(version, home, value)),
        );
    }
    for &block in &cfg.order {
        version.blocks[block].instructions.retain(|&value| is_live[value]);
        version.retain_parameters(block, &cfg.predecessors[block], |parameter| is_live[parameter]);
    }
}
