//! Moves out of a loop what every iteration computes alike, guards too.
//!
//! What only some iterations need stays, as it would take a register from those that do not. A
//! hoisted instruction takes the side exit of the preheader, so a guard that the loop would never
//! have reached costs time but changes nothing.

use rustc_hash::FxHashSet;

use crate::flow::ssa::cfg::Loop;
use crate::flow::ssa::{Cfg, Effect, Value, Version};

pub fn hoist_invariants(version: &mut Version) {
    let cfg = Cfg::of(version);
    for each in cfg.loops() {
        hoist_from(version, &cfg, &each);
    }
}

fn hoist_from(version: &mut Version, cfg: &Cfg, Loop { preheader, blocks, latches }: &Loop) {
    let Some(side_exit) =
        version.last_checkpoint(*preheader).map(|checkpoint| checkpoint.side_exit.clone())
    else {
        return;
    };
    let contents = blocks.iter().map(|&block| &version.blocks[block]);
    let mut varying: FxHashSet<Value> = contents
        .flat_map(|block| block.parameters.iter().chain(&block.instructions))
        .copied()
        .collect();
    let moves_texts = varying.iter().any(|&value| version.effect(value) == Effect::MovesTexts);
    for &block in
        blocks.iter().filter(|&&block| latches.iter().all(|&latch| cfg.dominates(block, latch)))
    {
        for value in std::mem::take(&mut version.blocks[block].instructions) {
            let can_move = match version.effect(value) {
                Effect::Pure | Effect::Checks => true,
                Effect::ReadsAddress => !moves_texts,
                Effect::Fails | Effect::Pinned | Effect::Acts | Effect::MovesTexts => false,
            };
            let node = &mut version.nodes[value];
            if can_move && node.inputs.iter().all(|input| !varying.contains(&input.value)) {
                node.side_exit = node.side_exit.as_ref().and(side_exit.clone());

                varying.remove(&value);
                version.blocks[*preheader].instructions.push(value);
            } else {
                version.blocks[block].instructions.push(value);
            }
        }
    }
}
