//! Drops the parameters that only ever get one value, and joins blocks that follow each other.

use crate::flow::ssa::{Block, Cfg, Replacements, Terminator, Value, Version};

pub fn merge(version: &mut Version) {
    let cfg = Cfg::of(version);
    let mut replacements = Replacements::default();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &block in &cfg.order {
            for (place, &parameter) in version.blocks[block].parameters.iter().enumerate() {
                if !replacements.contains(parameter)
                    && let Some(only) = only_argument(
                        version,
                        &cfg.predecessors[block],
                        place,
                        parameter,
                        &replacements,
                    )
                {
                    replacements.insert(parameter, only);
                    has_changed = true;
                }
            }
        }
    }
    for &block in &cfg.order {
        version.retain_parameters(block, &cfg.predecessors[block], |parameter| {
            !replacements.contains(parameter)
        });
    }
    for &block in &cfg.order {
        while let Terminator::Jump(next, _) = version.blocks[block].terminator
            && cfg.predecessors[next].len() == 1
        {
            let mut next = std::mem::take(&mut version.blocks[next]);
            let block = &mut version.blocks[block];
            block.instructions.append(&mut next.instructions);
            (block.terminator, block.terminator_position) =
                (next.terminator, next.terminator_position);
        }
    }
    replacements.apply(version);
}

/// What a parameter gets on every edge that does not just hand it back.
fn only_argument(
    version: &Version,
    predecessors: &[Block],
    place: usize,
    parameter: Value,
    replacements: &Replacements,
) -> Option<Value> {
    let is_itself = |mut value: Value| {
        while version.nodes[value].op.refines_its_input() {
            value = replacements.resolve(version.nodes[value].input(0));
        }
        value == parameter
    };
    let arguments = predecessors
        .iter()
        .map(|&from| replacements.resolve(version.blocks[from].arguments()[place]));
    let mut others = arguments.filter(|&argument| !is_itself(argument));
    others.next().filter(|&first| others.all(|other| other == first))
}
