//! One instruction of the flow graph. All that can take a side exit comes before anything is
//! consumed, so baseline code can do the whole instruction again.

use std::ops::Range;

use esoc_runtime::abi::{Kinds, Routine};

use super::{Builder, Slot};
use crate::flow::analysis::{Fact, GlobalSet, Mode, is_integer_arithmetic, is_integer_conversion};
use crate::flow::ssa::{Expectation, Input, Node, Op, SideExit, Value};
use crate::flow::{Instruction, Operand, Operation, Terminator};
use crate::support::interval::Interval;

impl Builder<'_> {
    pub(super) fn instruction(&mut self, instruction: &Instruction) {
        let values: Vec<_> =
            instruction.operands.iter().map(|&operand| self.read(operand)).collect();
        let fact = self.state.result(instruction);
        let result = match instruction.operation {
            Operation::Copy => self.share(instruction.operands[0], values[0]),
            Operation::Compare(order, outcomes) => self.emit(Op::Compare(order, outcomes), &values),
            Operation::Routine(Routine::RequireSet) => {
                self.emit(Op::Guard(Expectation::Set), &values[..1])
            }
            Operation::Routine(Routine::CharacterAt) => self.character_at(values[0], values[1]),
            Operation::Routine(routine) => self.routine(routine, instruction, values.clone()),
            Operation::Call(callee) => {
                let result = self.consume(Op::Call(callee), instruction, &values);
                self.version.nodes[result].fact = fact;
                result
            }
        };
        for (place, (&operand, &value)) in instruction.operands.iter().zip(&values).enumerate() {
            if operand.taken().is_some() && !instruction.operation.consumes(place) {
                self.release(value, self.state.of(operand));
            }
        }
        if instruction.callee().is_none() {
            for taken in instruction.operands.iter().filter_map(|operand| operand.taken()) {
                self.empty(taken);
            }
        }
        self.state.apply(instruction);
        self.point.index += 1;
        let Some(target) = instruction.target else { return self.release(result, fact) };
        self.release_content(target);
        self.version.nodes[result].variable.get_or_insert(target);
        self.slots.insert(target, Slot { value: result, is_dirty: true });
        if needs_guard(instruction.operation) {
            self.speculate_on(target);
        }
    }

    fn release(&mut self, value: Value, fact: Fact) {
        if fact.is_counted() {
            self.emit(Op::Release, &[value]);
        }
    }

    /// The value, with a reference for whoever gets it.
    fn share(&mut self, operand: Operand, value: Value) -> Value {
        if operand.taken().is_none() && self.state.of(operand).is_counted() {
            self.emit(Op::Retain, &[value]);
        }
        value
    }

    fn character_at(&mut self, text: Value, index: Value) -> Value {
        let index = self.guard(index, Expectation::Small);
        let length = self.emit(Op::Apply(Routine::Length, Mode::Sound), &[text]);
        let place = self.emit(Op::CheckIndex, &[index, length]);
        self.emit_with_fact(Op::Assume, &[index], Fact::integer(Interval::INDEXES, Mode::Sound));
        self.emit(Op::LoadCharacter, &[text, place])
    }

    fn routine(
        &mut self,
        routine: Routine,
        instruction: &Instruction,
        mut values: Vec<Value>,
    ) -> Value {
        let is_on_integers = is_integer_arithmetic(routine) || is_integer_conversion(routine);
        let mut variables = instruction.reads().chain(instruction.target);
        let expects_big =
            is_on_integers && variables.any(|variable| self.source.scope.is_likely_big(variable));
        let can_speculate = (is_on_integers && !expects_big) || routine == Routine::NumberAdd;
        let mode = if can_speculate { self.plan.mode } else { Mode::Sound };
        for place in small_operands(routine, mode, values.len()) {
            values[place] = self.guard(values[place], Expectation::Small);
        }
        let result = self.consume(Op::Apply(routine, mode), instruction, &values);
        if is_integer_arithmetic(routine) && mode == Mode::Speculative {
            self.unboxed.insert(result);
        }
        result
    }

    /// Emits an operation that gets the references of the operands that are taken for it.
    fn consume(&mut self, op: Op, instruction: &Instruction, values: &[Value]) -> Value {
        let input = |(place, (operand, &value)): (usize, (&Operand, &Value))| Input {
            value,
            is_moved: operand.taken().is_some() && instruction.operation.consumes(place),
        };
        let inputs = instruction.operands.iter().zip(values).enumerate().map(input).collect();
        let effects = self.source.scope.summaries.effects.of_instruction(instruction);
        let taken = instruction.callee().map_or(&[][..], |_| &instruction.operands);
        let side_exit = self.hand_over_globals(
            effects.map_or_else(GlobalSet::default, |effects| effects.touches),
            taken,
        );
        let node = Node { inputs, side_exit: Some(side_exit), ..Node::new(op, &[], self.position) };
        self.version.push(self.current, node)
    }

    /// Leaves globals in memory for other code, and empties those of the operands that are taken.
    /// Gives the side exit that undoes the emptying.
    fn hand_over_globals(&mut self, touched: GlobalSet, operands: &[Operand]) -> SideExit {
        let homes = &self.source.function.variables;
        let taken: Vec<_> = operands.iter().filter_map(|operand| operand.taken()).collect();
        let is_touched = |variable| homes[variable].is_some_and(|global| touched.contains(global));
        self.evict(|variable| is_touched(variable) && !taken.contains(&variable));
        for &variable in taken.iter().filter(|&&variable| is_touched(variable)) {
            self.slots.entry(variable).and_modify(|slot| slot.is_dirty = true);
        }
        let side_exit = self.side_exit();
        for variable in taken {
            self.empty(variable);
        }
        self.evict(is_touched);
        side_exit
    }

    pub(super) fn prepare_return(
        &mut self,
        result: Option<Operand>,
        terminator: &Terminator,
    ) -> Option<Value> {
        let value = result.map(|operand| self.read(operand));
        let (source, taken) = (self.source, result.and_then(Operand::taken));
        let live = source.liveness.after_terminator(terminator);
        let is_seen = |variable| {
            source.function.variables[variable].is_some()
                && (live.contains(variable) || source.scope.is_counted(variable))
        };
        self.save(|variable| is_seen(variable) && Some(variable) != taken);
        // If the result cannot be boxed, the side exit must undo the emptying below.
        if let Some(taken) = taken {
            self.slots.entry(taken).and_modify(|slot| slot.is_dirty = true);
        }
        self.emit(Op::Checkpoint, &[]);
        if let Some(taken) = taken {
            self.empty(taken);
            self.save(|variable| variable == taken);
        }
        Some(self.share(result?, value?))
    }
}

/// The operands that are guarded to be small integers.
fn small_operands(routine: Routine, mode: Mode, count: usize) -> Range<usize> {
    match routine {
        _ if is_integer_arithmetic(routine) && mode == Mode::Speculative => 0..count,
        Routine::Replace => 1..2,
        Routine::Slice => 1..3,
        Routine::JoinSlice => 2..4,
        _ => 0..0,
    }
}

/// Whether the result can be unfit for a register though the operands were fit.
fn needs_guard(operation: Operation) -> bool {
    match operation {
        Operation::Copy | Operation::Compare(..) => false,
        Operation::Routine(Routine::NumberAdd | Routine::NumberNegate | Routine::NumberClamp) => {
            false
        }
        Operation::Routine(routine) => routine.signature().result != Kinds::SMALL,
        Operation::Call(_) => true,
    }
}
