//! Puts the bodies of small functions in place of their calls, callees first.
//!
//! A small recursive function is inlined into itself, which saves most of its calls. One with
//! several loops spends its time in those, and copies of it would only take long to compile.

use std::sync::Arc;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use super::tidy::tidy;
use crate::codegen::{InlinedCall, Origins};
use crate::diagnostic::printable;
use crate::flow::analysis::{CallGraph, LoopForest};
use crate::flow::{
    Block, BlockId, Function, FunctionId, Instruction, Program, Terminator, Variable,
};
use crate::source::Position;

const LARGEST_FOR_HOT_CALL: usize = 400;
const LARGEST_FOR_ONLY_CALL: usize = 1000;
const LARGEST_CALLER: usize = 2500;
const LARGEST_RECURSIVE_CALLER: usize = 400;
const RECURSIVE_ROUNDS: usize = 2;
/// All copies together may add this much, and half the program's size.
const FREE_GROWTH: usize = 8000;

pub fn inline_calls(program: &mut Program) -> bool {
    let calls = CallGraph::of(program);
    let size: usize = program.functions.values().map(Function::size).sum();
    let mut inliner = Inliner {
        calls: &calls,
        budget: FREE_GROWTH + size / 2,
        sizes: SecondaryMap::new(),
        is_candidate: SecondaryMap::new(),
    };
    for (id, function) in &program.functions {
        inliner.sizes[id] = function.size();
    }
    let mut has_inlined = false;
    for group in &calls.groups {
        for &caller in group {
            has_inlined |= inliner.inline_into(program, caller);
        }
        for &id in group {
            let forest = LoopForest::of(&program.functions[id]);
            let loops = forest.is_header.values().filter(|&&is_header| is_header).count();
            inliner.is_candidate[id] =
                !program.functions[id].is_piece && (!calls.is_recursive[id] || loops <= 1);
        }
        for &caller in group.iter().filter(|&&id| calls.is_recursive[id]) {
            for _ in 0..RECURSIVE_ROUNDS {
                has_inlined |= inliner.inline_into(program, caller);
            }
        }
    }
    has_inlined
}

struct Inliner<'a> {
    calls: &'a CallGraph,
    budget: usize,
    sizes: SecondaryMap<FunctionId, usize>,
    /// None is until its own callees are in it.
    is_candidate: SecondaryMap<FunctionId, bool>,
}

impl Inliner<'_> {
    fn inline_into(&mut self, program: &mut Program, id: FunctionId) -> bool {
        let (mut caller, mut size) = (program.functions[id].clone(), self.sizes[id]);
        let room =
            if self.calls.is_recursive[id] { LARGEST_RECURSIVE_CALLER } else { LARGEST_CALLER };
        let mut blocks: Vec<_> = caller.blocks.keys().collect();
        blocks.sort_by_key(|&block| !caller.blocks[block].is_hot);
        for block in blocks {
            // From the end, so that the places of earlier calls stay as they are.
            for place in (0..caller.blocks[block].instructions.len()).rev() {
                let Some(callee) = caller.blocks[block].instructions[place].callee() else {
                    continue;
                };
                let added = self.sizes[callee];
                let is_only_call =
                    self.calls.call_sites[callee] == 1 && !self.calls.is_recursive[callee];
                let is_worthwhile = (is_only_call && added <= LARGEST_FOR_ONLY_CALL)
                    || (caller.blocks[block].is_hot && added <= LARGEST_FOR_HOT_CALL);
                if is_worthwhile
                    && self.is_candidate[callee]
                    && size + added <= room
                    && added <= self.budget
                {
                    let call = caller.blocks[block].instructions[place].position;
                    let first_copied = caller.blocks.len() + 1;
                    inline_call(&mut caller, block, place, &program.functions[callee]);
                    if program.traces_inlining {
                        let mut tracer = Tracer {
                            origins: &mut program.origins,
                            call,
                            callee: printable(&program.functions[callee].name).into(),
                            traced: FxHashMap::default(),
                        };
                        for copy in caller.blocks.values_mut().skip(first_copied) {
                            tracer.trace_block(copy);
                        }
                    }
                    size += added;
                    self.budget -= added;
                }
            }
        }
        let has_inlined = size > self.sizes[id];
        if has_inlined {
            tidy(&mut caller);
            self.sizes[id] = caller.size();
            program.functions[id] = caller;
        }
        has_inlined
    }
}

fn inline_call(caller: &mut Function, site: BlockId, place: usize, callee: &Function) {
    let known: FxHashMap<_, _> =
        caller.globals().map(|(variable, global)| (global, variable)).collect();
    let adopt = |(variable, global): (Variable, &Option<_>)| {
        let shared = global.and_then(|global| known.get(&global).copied());
        shared.unwrap_or_else(|| caller.adopt(callee, variable))
    };
    let renamed: Vec<Variable> = callee.variables.iter().map(adopt).collect();

    let (after, first) = (caller.blocks.next_key(), caller.blocks.len() + 1);
    let block = &mut caller.blocks[site];
    let (rest, call, is_hot) =
        (block.instructions.split_off(place + 1), block.instructions.remove(place), block.is_hot);
    let arguments = callee.parameters.iter().zip(call.operands);
    block.instructions.extend(arguments.map(|(parameter, argument)| {
        Instruction::copy(renamed[parameter.index()], argument, call.position)
    }));
    let terminator =
        std::mem::replace(&mut block.terminator, Terminator::Jump(BlockId::new(first)));
    let continuation = block.sibling(rest, terminator);
    caller.blocks.push(continuation);

    for mut block in callee.blocks.values().cloned() {
        block.is_hot |= is_hot && block.terminator != Terminator::Unreachable;
        block.rename_variables(|variable| renamed[variable.index()]);
        block
            .terminator
            .successors_mut()
            .iter_mut()
            .for_each(|target| *target = BlockId::new(first + target.index()));
        if let Terminator::Return(result) = block.terminator {
            block.instructions.extend(call.target.zip(result).map(|(target, result)| {
                Instruction::copy(target, result, block.terminator_position)
            }));
            block.terminator = Terminator::Jump(after);
        }
        caller.blocks.push(block);
    }
}

/// Gives a copy of a body positions that remember its call, for run-time errors to list.
struct Tracer<'a> {
    origins: &'a mut Origins,
    call: Position,
    callee: Arc<str>,
    traced: FxHashMap<Position, Position>,
}

impl Tracer<'_> {
    fn trace_block(&mut self, block: &mut Block) {
        for instruction in &mut block.instructions {
            instruction.position = self.trace(instruction.position);
        }
    }

    fn trace(&mut self, position: Position) -> Position {
        if let Some(&traced) = self.traced.get(&position) {
            return traced;
        }
        let inlined = match self.origins.inlined_at(position).cloned() {
            Some(inner) => InlinedCall { call: self.trace(inner.call), ..inner },
            None => InlinedCall { position, call: self.call, callee: Arc::clone(&self.callee) },
        };
        let traced = self.origins.add(inlined);
        self.traced.insert(position, traced);
        traced
    }
}
