//! Decides which blocks get speculative code: those that can run again and again.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::flow::analysis::cycles;
use crate::flow::analysis::{CallGraph, LoopForest};
use crate::flow::{Function, Instruction, Program, Terminator};

/// Speculative code takes about ten times as long to compile as baseline code, so a huge program
/// gets only this many instructions of it.
const MOST_HOT_INSTRUCTIONS: usize = 40_000;

pub fn mark_hot_blocks(program: &mut Program) {
    let calls = CallGraph::of(program);
    let mut is_called_often: SecondaryMap<_, bool> = calls.is_recursive.clone();
    for &id in calls.groups.iter().rev().flatten() {
        let function = &mut program.functions[id];
        let is_in_loop = blocks_in_loops(function);
        for (block_id, block) in &mut function.blocks {
            block.is_hot = (is_called_often[id] || is_in_loop[block_id.index()])
                && block.terminator != Terminator::Unreachable;
            for callee in block.instructions.iter().filter_map(Instruction::callee) {
                is_called_often[callee] |= block.is_hot;
            }
        }
    }
}

fn blocks_in_loops(function: &Function) -> Vec<bool> {
    let edges = function.blocks.iter().flat_map(|(id, block)| {
        block.terminator.successors().iter().map(move |next| (id.index(), next.index()))
    });
    cycles::components(function.blocks.len(), &edges.collect::<Vec<_>>()).is_in_cycle
}

/// Keeps within the budget, favouring functions with loops of their own, and then small ones.
pub fn ration(program: &mut Program) {
    let hot_size = |function: &Function| {
        function
            .blocks
            .values()
            .filter(|block| block.is_hot)
            .map(|block| block.size())
            .sum::<usize>()
    };
    let mut functions: Vec<_> =
        program.functions.values_mut().filter(|function| hot_size(function) > 0).collect();
    functions.sort_by_cached_key(|function| {
        (
            !LoopForest::of(function).is_header.values().any(|&is_header| is_header),
            hot_size(function),
        )
    });
    let mut total = 0;
    for function in functions {
        total += hot_size(function);
        if total > MOST_HOT_INSTRUCTIONS {
            function.blocks.values_mut().for_each(|block| block.is_hot = false);
        }
    }
}
