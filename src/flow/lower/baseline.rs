//! Baseline code: variables in memory, and a call of the runtime for each instruction.

use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, Value};
use cranelift_entity::PrimaryMap;
use esoc_runtime::abi::{Kinds, Routine};

use super::{Context, procedure};
use crate::codegen::Code;
use crate::flow::analysis::Fact;
use crate::flow::{BlockId, Constant, ENTRY, Instruction, Operand, Operation, Point, Terminator};

/// The ways between a function's speculative code and its baseline code.
#[derive(Default)]
pub struct Transfers {
    /// The blocks in which baseline code must take over.
    resumptions: BTreeMap<Point, ir::Block>,
    /// Where baseline code goes in place of a loop's header, to try for speculative code.
    pub osr_entries: BTreeMap<BlockId, ir::Block>,
    /// Blocks that speculative code has left unfinished, each with where it is going.
    pub departures: Vec<(ir::Block, BlockId)>,
    /// Where to start the function, unless speculative code has done so.
    pub start: Option<ir::Block>,
}

impl Transfers {
    pub fn resumption(
        &mut self,
        point: Point,
        context: &Context<'_>,
        code: &mut Code<'_>,
    ) -> ir::Block {
        let is_standby = context.function.blocks[point.block].is_hot;
        *self
            .resumptions
            .entry(point)
            .or_insert_with(|| if is_standby { code.cold_block() } else { code.create_block() })
    }
}

/// There are no transfers if the function has no speculative code.
pub fn lower(context: &Context<'_>, transfers: Option<Transfers>, code: &mut Code<'_>) {
    let must_start = transfers.as_ref().is_none_or(|transfers| transfers.start.is_some());
    let mut transfers = transfers.unwrap_or_default();
    let starts = context
        .function
        .blocks
        .keys()
        .map(|id| transfers.resumption(Point::start_of(id), context, code))
        .collect();
    let mut lowering = Baseline { context, code, starts, transfers };
    if must_start {
        lowering.start();
    }
    for &block in &context.forest.order {
        lowering.block(block);
    }
}

struct Baseline<'a, 'b> {
    context: &'a Context<'a>,
    code: &'a mut Code<'b>,
    starts: PrimaryMap<BlockId, ir::Block>,
    transfers: Transfers,
}

impl Baseline<'_, '_> {
    fn start(&mut self) {
        if let Some(start) = self.transfers.start {
            self.code.switch_to_block(start);
        }
        for (&parameter, word) in
            self.context.function.parameters.iter().zip(self.code.parameters().to_vec())
        {
            self.context.frame.store(self.code, parameter, word);
        }
        self.code.jump(self.starts[ENTRY], &[]);
    }

    fn block(&mut self, id: BlockId) {
        let block = &self.context.function.blocks[id];
        self.code.switch_to_block(self.starts[id]);
        for place in 0..=block.instructions.len() {
            if let Some(&resumption) = self
                .transfers
                .resumptions
                .get(&Point { block: id, index: place })
                .filter(|_| place > 0)
            {
                self.code.jump(resumption, &[]);
                self.code.switch_to_block(resumption);
            }
            match block.instructions.get(place) {
                Some(instruction) => self.instruction(instruction),
                None => self.code.set_position(block.terminator_position),
            }
        }
        self.terminator(&block.terminator);
    }

    fn terminator(&mut self, terminator: &Terminator) {
        let target = |next: &BlockId| {
            self.transfers.osr_entries.get(next).copied().unwrap_or(self.starts[*next])
        };
        let targets: Vec<_> = terminator.successors().iter().map(target).collect();
        match *terminator {
            Terminator::Jump(_) => self.code.jump(targets[0], &[]),
            Terminator::Branch(condition, _) => {
                let condition = self.fetch(condition, false);
                let condition = self.code.unbox_boolean(condition);
                self.code.branch(condition, targets[0], targets[1]);
            }
            Terminator::Switch(index, _) => {
                let index = self.fetch(index, false);
                let index = self.code.unbox_small(index);
                self.code.switch(index, &targets);
            }
            Terminator::Return(result) => {
                let word = result.map(|result| self.fetch(result, true));
                if let Some(result) = result {
                    self.clear_if_taken_global(result);
                }
                self.context.leave(self.code, word);
            }
            Terminator::Unreachable => self.code.unreachable(),
        }
    }

    fn is_counted(&self, operand: Operand) -> bool {
        match operand {
            Operand::Read(variable) | Operand::Take(variable) => {
                self.context.scope.is_counted(variable)
            }
            Operand::Constant(constant) => {
                Fact::of_constant(constant).kinds.overlaps(Kinds::COUNTED)
            }
        }
    }

    fn fetch(&mut self, operand: Operand, is_consumed: bool) -> Value {
        let word = match operand {
            Operand::Read(variable) | Operand::Take(variable) => {
                self.context.frame.load(self.code, variable)
            }
            Operand::Constant(constant) => self.context.frame.constant(self.code, constant),
        };
        if is_consumed && operand.taken().is_none() && self.is_counted(operand) {
            self.code.call(Routine::Retain, &[word]);
        }
        word
    }

    fn clear_if_taken_global(&mut self, operand: Operand) {
        if let Some(variable) =
            operand.taken().filter(|&variable| self.context.function.variables[variable].is_some())
        {
            let nothing = self.code.word(0);
            self.context.frame.store(self.code, variable, nothing);
        }
    }

    fn instruction(&mut self, instruction: &Instruction) {
        self.code.set_position(instruction.position);
        let operands = instruction.operands.iter().copied().enumerate();
        let words: Vec<_> = operands
            .clone()
            .map(|(place, operand)| self.fetch(operand, instruction.operation.consumes(place)))
            .collect();
        instruction.operands.iter().for_each(|&operand| self.clear_if_taken_global(operand));

        let (result, is_counted) = self.operate(instruction, &words);
        for (place, operand) in operands {
            if !instruction.operation.consumes(place)
                && operand.taken().is_some()
                && self.is_counted(operand)
            {
                self.code.call(Routine::Release, &[words[place]]);
            }
        }
        match (instruction.target, result) {
            (Some(target), Some(result)) => {
                let is_emptied = instruction.operands.contains(&Operand::Take(target))
                    && instruction.callee().is_none();
                if self.context.function.variables[target].is_some()
                    && self.is_counted(target.into())
                    && !is_emptied
                {
                    let address = self.context.frame.address(self.code, target);
                    self.code.call(Routine::Assign, &[address, result]);
                } else {
                    self.context.frame.store(self.code, target, result);
                }
            }
            (None, Some(result)) if is_counted => drop(self.code.call(Routine::Release, &[result])),
            _ => {}
        }
    }

    /// The result, and whether it may be a reference.
    fn operate(&mut self, instruction: &Instruction, words: &[Value]) -> (Option<Value>, bool) {
        match instruction.operation {
            Operation::Copy => (Some(words[0]), self.is_counted(instruction.operands[0])),
            Operation::Routine(Routine::MarkLine) => {
                self.code.mark_line();
                (None, false)
            }
            Operation::Routine(routine) => (
                self.code.call(routine, words),
                routine.signature().result.overlaps(Kinds::COUNTED),
            ),
            Operation::Call(callee) => {
                let is_counted = self.context.scope.result_kinds(callee).overlaps(Kinds::COUNTED);
                (self.code.call_procedure(procedure(callee), words), is_counted)
            }
            Operation::Compare(order, outcomes) => {
                let ordering = self.code.call_for_result(order.routine(), words);
                (Some(self.choose(ordering, outcomes)), false)
            }
        }
    }

    fn choose(&mut self, ordering: Value, [less, equal, greater]: [Constant; 3]) -> Value {
        let mut chosen = self.context.frame.constant(self.code, equal);
        for (outcome, relation) in
            [(less, IntCC::SignedLessThan), (greater, IntCC::SignedGreaterThan)]
        {
            if outcome != equal {
                let (holds, outcome) = (
                    self.code.ins().icmp_imm_s(relation, ordering, 0),
                    self.context.frame.constant(self.code, outcome),
                );
                chosen = self.code.ins().select(holds, outcome, chosen);
            }
        }
        chosen
    }
}
