//! Speculative code: variables in registers, inline operations, and a way out to baseline code at each check.
//!
//! Blocks are emitted in reverse postorder, each from the facts that `Speculation` found for it and
//! by the same transfer function. So what arrives at a block is never less known than it expects.

mod edges;
mod instructions;
mod registers;
mod select;

use std::collections::BTreeMap;

use cranelift_codegen::ir;
use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::{Kinds, Routine};

use super::Context;
use super::baseline::Doors;
use crate::codegen::Code;
use crate::flow::analysis::{Fact, Facts, Mode, Speculation, State, predecessor_counts};
use crate::flow::{BlockId, ENTRY, Terminator, Variable};
use crate::support::interval::Interval;
use edges::{Edge, Landing};
use registers::{Form, Held, Registers};

/// A way out to baseline code, which first stores what only registers hold.
struct Departure {
    block: ir::Block,
    unsaved: Vec<(Variable, Held, Interval)>,
    resumption: ir::Block,
}

struct Fast<'a, 'b> {
    context: &'a Context<'a>,
    code: &'a mut Code<'b>,
    plan: &'a Speculation,
    predecessors: SecondaryMap<BlockId, usize>,
    state: State<'a>,
    registers: Registers,
    /// The instruction at which baseline code takes over if a check fails now, and the way there once made.
    checkpoint: ((BlockId, usize), Option<ir::Block>),
    departures: Vec<Departure>,
    /// The edges to blocks that are yet to be emitted.
    arrivals: BTreeMap<BlockId, Vec<Edge>>,
    headers: BTreeMap<BlockId, Landing>,
    /// Where a reentry goes if it fails, when that is not to baseline code.
    second_chances: BTreeMap<BlockId, ir::Block>,
    is_reentering: bool,
    doors: Doors,
}

pub fn lower(context: &Context<'_>, code: &mut Code<'_>) -> Doors {
    let (function, analyses) =
        (context.function, (context.forest, context.liveness, context.scope));
    let sound = Facts::sound(function, &context.program.globals, analyses, false);
    let plan = Speculation::of(function, &sound, Mode::Speculative, analyses);
    let hopes_for_whole = plan
        .loops
        .values()
        .flat_map(|this_loop| this_loop.hopes.values())
        .any(|&wanted| wanted == Kinds::WHOLE);
    let mut fast =
        Fast::new(context, code, &plan, Doors { has_fast_code: true, ..Doors::default() });
    fast.start(&sound);
    if !hopes_for_whole {
        return fast.finish_function(&sound);
    }
    // Where baseline code cannot enter a loop of whole numbers, it tries one of doubles.
    fast.second_chances =
        plan.loops.keys().map(|&header| (header, fast.code.cold_block())).collect();
    let second_chances = fast.second_chances.clone();
    let mut doors = fast.finish_function(&sound);
    let first_chances = std::mem::replace(&mut doors.reentries, second_chances);
    let plan = Speculation::of(function, &sound, Mode::Fractional, analyses);
    Doors {
        reentries: first_chances,
        ..Fast::new(context, code, &plan, doors).finish_function(&sound)
    }
}

impl<'a, 'b> Fast<'a, 'b> {
    fn new(
        context: &'a Context<'a>,
        code: &'a mut Code<'b>,
        plan: &'a Speculation,
        doors: Doors,
    ) -> Self {
        Self {
            context,
            code,
            plan,
            predecessors: predecessor_counts(context.function),
            state: State::new(context.function, context.scope),
            registers: Registers::new(),
            checkpoint: ((ENTRY, 0), None),
            departures: Vec::new(),
            arrivals: BTreeMap::new(),
            headers: BTreeMap::new(),
            second_chances: BTreeMap::new(),
            is_reentering: false,
            doors,
        }
    }

    fn finish_function(mut self, sound: &Facts) -> Doors {
        for &block in &self.context.forest.order[1..] {
            if self.land(block) {
                self.block(block);
            }
        }
        self.is_reentering = true;
        for &header in self.plan.loops.keys() {
            self.reentry(header, sound.at_start(header).unwrap_or_default());
        }
        self.emit_departures();
        self.doors
    }

    fn start(&mut self, sound: &Facts) {
        if !self.context.function.blocks[ENTRY].is_hot {
            let start = self.code.create_block();
            self.code.jump(start, &[]);
            self.doors.start = Some(start);
            return;
        }
        self.know(sound.at_start(ENTRY).unwrap_or_default());
        for (&parameter, &value) in
            self.context.function.parameters.iter().zip(self.code.parameters())
        {
            if self.context.liveness.at_start(ENTRY).contains(parameter) {
                self.registers.insert(parameter, Held { value, form: Form::Word, is_dirty: true });
            }
        }
        self.check_hopes_of_recursion(ENTRY);
        self.block(ENTRY);
    }

    /// Starts afresh from these facts.
    fn know(&mut self, facts: &[(Variable, Fact)]) {
        self.state.forget_globals(|_| true);
        self.state.load(facts);
    }

    fn block(&mut self, id: BlockId) {
        let block = &self.context.function.blocks[id];
        for (place, instruction) in block.instructions.iter().enumerate() {
            self.set_checkpoint(id, place);
            self.relieve_registers(id);
            self.instruction(instruction);
        }
        self.set_checkpoint(id, block.instructions.len());
        self.code.set_position(block.terminator_position);
        let new_targets = |code: &mut Code<'_>| {
            block.terminator.successors().iter().map(|_| code.block(&[])).collect::<Vec<_>>()
        };
        let targets = match block.terminator {
            Terminator::Jump(next) => return self.leave_block(id, next),
            Terminator::Unreachable => return self.code.unreachable(),
            Terminator::Return(result) => {
                let result = result.map(|operand| (operand, self.word(operand)));
                self.save_globals(|_| true);
                let word = result.map(|(operand, word)| self.hand_over(operand, word));
                return self.context.leave(self.code, word);
            }
            Terminator::Branch(condition, _) => {
                let condition = self.operand(condition, Form::Flag);
                if self.try_select(id, condition) {
                    return;
                }
                let targets = new_targets(self.code);
                let leaves_loop = |edge: usize| {
                    self.context.forest.leaves_loop(id, block.terminator.successors()[edge])
                };
                if leaves_loop(0) && !leaves_loop(1) {
                    self.code.branch_away(condition, targets[0], targets[1]);
                } else {
                    self.code.branch(condition, targets[0], targets[1]);
                }
                targets
            }
            Terminator::Switch(index, _) => {
                let (index, targets) = (self.operand(index, Form::Integer), new_targets(self.code));
                self.code.switch(index, &targets);
                targets
            }
        };
        let edges: Vec<_> = (0..targets.len()).map(|edge| self.edge(block, edge)).collect();
        for ((edge, target), &next) in
            edges.into_iter().zip(targets).zip(block.terminator.successors())
        {
            self.resume(edge.starting_in(target));
            self.leave_block(id, next);
        }
    }

    fn set_checkpoint(&mut self, block: BlockId, place: usize) {
        self.checkpoint = ((block, place), None);
    }

    /// The block to leave for when a check fails. Nothing may have been consumed since the checkpoint.
    fn way_out(&mut self) -> ir::Block {
        if let (_, Some(block)) = self.checkpoint {
            return block;
        }
        let (place @ (block, _), _) = self.checkpoint;
        if let Some(&other) = self.second_chances.get(&block).filter(|_| self.is_reentering) {
            return other;
        }
        let is_hot = self.context.function.blocks[block].is_hot;
        let new_block =
            |code: &mut Code<'_>| if is_hot { code.cold_block() } else { code.create_block() };
        let resumption =
            *self.doors.resumptions.entry(place).or_insert_with(|| new_block(self.code));
        let unsaved: Vec<_> = self
            .unsaved()
            .map(|(variable, held)| (variable, held, self.state.facts[variable].range))
            .collect();
        let block = if unsaved.is_empty() { resumption } else { self.code.cold_block() };
        if block != resumption {
            self.departures.push(Departure { block, unsaved, resumption });
        }
        self.checkpoint.1 = Some(block);
        block
    }

    fn emit_departures(&mut self) {
        let frame = &self.context.frame;
        for Departure { block, unsaved, resumption } in std::mem::take(&mut self.departures) {
            self.code.switch_to_block(block);
            // What may need the heap is boxed last, from memory, so that no register outlives a call.
            let mut oversized = Vec::new();
            for (variable, held, range) in unsaved {
                let mut word = held.value;
                if held.form == Form::Integer && !range.is_within(Interval::SMALL) {
                    oversized.push(variable);
                } else {
                    word = held.form.to_word(self.code, word);
                }
                frame.store(self.code, variable, word);
            }
            for variable in oversized {
                let address = frame.address(self.code, variable);
                self.code.call(Routine::BoxInteger, &[address]);
            }
            self.code.jump(resumption, &[]);
        }
    }
}
