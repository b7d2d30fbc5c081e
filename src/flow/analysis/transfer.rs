//! How one instruction, or the taking of one branch, changes what is known.

use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::{Kinds, Routine};

use super::results::{form_tested_by, have_ranges, is_integer_arithmetic, result_of};
use super::{Fact, Mode, Scope};
use crate::flow::{
    Block, Constant, Function, GlobalId, Instruction, Operand, Operation, Order, Terminator,
    Variable,
};
use crate::support::interval::Interval;

/// Any other index is an error, in the longest text too.
const INDEXES: Interval = Interval::between(-(1 << 31), (1 << 31) - 1);

impl Default for Fact {
    fn default() -> Self {
        Self::NOTHING
    }
}

/// The facts at one place. Only those of live variables mean anything.
pub struct State<'a> {
    scope: Scope<'a>,
    globals: Vec<(Variable, GlobalId)>,
    pub facts: SecondaryMap<Variable, Fact>,
}

impl<'a> State<'a> {
    pub(in crate::flow) fn new(function: &Function, scope: Scope<'a>) -> Self {
        Self { scope, globals: function.globals().collect(), facts: SecondaryMap::new() }
    }

    pub fn load(&mut self, facts: &[(Variable, Fact)]) {
        for &(variable, fact) in facts {
            self.facts[variable] = fact;
        }
    }

    /// Goes back to what is true of these globals anywhere.
    pub fn forget_globals(&mut self, is_forgotten: impl Fn(GlobalId) -> bool) {
        for &(variable, _) in self.globals.iter().filter(|&&(_, global)| is_forgotten(global)) {
            self.facts[variable] = Fact::of_kinds(self.scope.kinds(variable));
        }
    }

    pub fn of(&self, operand: Operand) -> Fact {
        match operand {
            Operand::Read(variable) | Operand::Take(variable) => self.facts[variable],
            Operand::Constant(constant) => Fact::of_constant(constant),
        }
    }

    pub(in crate::flow) fn of_operands(&self, instruction: &Instruction) -> Vec<Fact> {
        instruction.operands.iter().map(|&operand| self.of(operand)).collect()
    }

    /// Whether the instruction is arithmetic or a comparison that speculative code should do at any size.
    pub(in crate::flow) fn expects_big(&self, instruction: &Instruction) -> bool {
        let is_on_integers = match instruction.operation {
            Operation::Routine(routine) => is_integer_arithmetic(routine),
            operation => matches!(operation, Operation::Compare(..)),
        };
        is_on_integers
            && instruction
                .reads()
                .chain(instruction.target)
                .any(|each| self.scope.is_likely_big(each))
    }

    /// The variables that speculative code checks before this instruction, each with the form that it hopes for.
    pub(in crate::flow) fn hopes(
        &self,
        instruction: &Instruction,
        mode: Mode,
    ) -> Vec<(Variable, Kinds)> {
        use Routine::*;
        let all = |test: fn(Fact) -> bool| {
            instruction.operands.iter().all(|&operand| test(self.of(operand)))
        };
        let (places, wanted) = match instruction.operation {
            _ if self.expects_big(instruction) => return Vec::new(),
            Operation::Routine(routine) if is_integer_arithmetic(routine) => {
                (0..instruction.operands.len(), Kinds::SMALL)
            }
            Operation::Routine(CharacterAt | Replace) => (1..2, Kinds::SMALL),
            Operation::Routine(JoinSlice) => (2..4, Kinds::SMALL),
            Operation::Routine(Slice | ShortSlice) => (1..3, Kinds::SMALL),
            Operation::Compare(Order::Equality | Order::Mixed, _)
                if all(|fact| fact.kinds.is(Kinds::INTEGER)) =>
            {
                (0..2, Kinds::SMALL)
            }
            Operation::Routine(
                NumberAdd | NumberNegate | NumberClamp | NumberIsTruthy | NumberToIndex,
            )
            | Operation::Compare(Order::Numbers, _)
                if mode == Mode::Speculative && all(|fact| !fact.is_fraction()) =>
            {
                (0..instruction.operands.len(), Kinds::WHOLE)
            }
            _ => return Vec::new(),
        };
        instruction.operands[places]
            .iter()
            .filter_map(|operand| Some((operand.variable()?, wanted)))
            .collect()
    }

    /// The operand that the instruction merely hands on, if the facts show that it does nothing else.
    pub(in crate::flow) fn copied_operand(&self, instruction: &Instruction) -> Option<usize> {
        use Routine::*;
        let is = |place: usize, kinds| self.of(instruction.operands[place]).kinds.is(kinds);
        let is_empty = |place: usize| {
            self.of(instruction.operands[place]).as_constant() == Some(Constant::EMPTY_TEXT)
        };
        match instruction.operation {
            Operation::Copy => Some(0),
            Operation::Routine(ToInteger | CastToInteger | ParseInteger | PreferInteger)
                if is(0, Kinds::INTEGER) =>
            {
                Some(0)
            }
            Operation::Routine(ToBoolean | IsTruthy) if is(0, Kinds::BOOLEAN) => Some(0),
            Operation::Routine(ToText) if is(0, Kinds::TEXT) => Some(0),
            Operation::Routine(NumberOrZero) if is(0, Kinds::WHOLE) => Some(0),
            Operation::Routine(routine @ (Join | JoinLazily)) => (0..2).find(|&kept| {
                is_empty(1 - kept) && (routine == JoinLazily || is(kept, Kinds::TEXT))
            }),
            _ => None,
        }
    }

    pub(in crate::flow) fn result(&self, instruction: &Instruction, mode: Mode) -> Fact {
        match (
            self.copied_operand(instruction).map(|place| instruction.operands[place]),
            instruction.operation,
        ) {
            (Some(Operand::Constant(constant)), _) => Fact::of_constant(constant),
            (Some(copied), _) => self.of(copied).without(Kinds::UNSET),
            (None, Operation::Call(callee)) => Fact::of_kinds(self.scope.result_kinds(callee)),
            (None, operation) => {
                let mode = if self.expects_big(instruction) { Mode::Sound } else { mode };
                result_of(operation, &self.of_operands(instruction), mode)
            }
        }
    }

    pub(in crate::flow) fn apply(&mut self, instruction: &Instruction, mode: Mode) {
        if mode != Mode::Sound {
            for (variable, wanted) in self.hopes(instruction, mode) {
                self.facts[variable] = self.facts[variable].narrowed(wanted);
            }
        }
        let result = instruction.target.map(|target| (target, self.result(instruction, mode)));
        if let (Operation::Routine(Routine::RequireSet), Some(checked)) =
            (instruction.operation, instruction.reads().next())
        {
            self.facts[checked] = self.facts[checked].without(Kinds::UNSET);
        }
        if let (Operation::Routine(Routine::CharacterAt), &[_, index]) =
            (instruction.operation, &instruction.operands[..])
            && let Some(index) = index.variable()
        {
            self.facts[index] = self.facts[index].within(INDEXES);
        }
        if let Some(summary) = self.scope.summaries.effects.of_instruction(instruction) {
            self.forget_globals(|global| summary.writes.contains(global));
        }
        self.load(result.as_slice());
    }

    /// Whether the block can leave by this one of its edges.
    pub(in crate::flow) fn can_take(&self, terminator: &Terminator, edge: usize) -> bool {
        match *terminator {
            Terminator::Branch(condition, _) => {
                self.of(condition).as_constant() != Some(Constant::boolean(edge != 0))
            }
            Terminator::Switch(index, _) => {
                Interval::exactly(edge as i64).is_within(self.of(index).range)
            }
            _ => true,
        }
    }

    /// What is learnt from leaving the block by this one of its edges.
    pub(in crate::flow) fn learnt_on_edge(
        &self,
        block: &Block,
        edge: usize,
    ) -> Vec<(Variable, Fact)> {
        let (Terminator::Branch(..), Some(condition)) =
            (&block.terminator, block.terminator.read())
        else {
            return Vec::new();
        };
        let outcome = Constant::boolean(edge == 0);
        let mut learnt = vec![(condition, Fact::of_constant(outcome))];
        let Some(place) = block
            .instructions
            .iter()
            .rposition(|instruction| instruction.target == Some(condition))
        else {
            return learnt;
        };
        let (test, from_test) = (&block.instructions[place], &block.instructions[place..]);

        let is_stale = |operand| {
            from_test.iter().any(|instruction| {
                instruction.target == Some(operand) || instruction.callee().is_some()
            })
        };
        if test.reads().any(is_stale) {
            return learnt;
        }
        if let (Operation::Routine(routine), 0) = (test.operation, edge)
            && let Some(form) = form_tested_by(routine)
        {
            learnt.extend(test.reads().map(|text| (text, Fact::of_kinds(form))));
        }
        let Operation::Compare(_, outcomes) = test.operation else { return learnt };
        let [left, right] = [0, 1].map(|side| self.of(test.operands[side]));
        if !have_ranges(left, right) {
            return learnt;
        }
        let [less, equal, greater] = outcomes.map(|possible| possible == outcome);
        let refined = [
            compared(left, right.range, [less, equal, greater]),
            compared(right, left.range, [greater, equal, less]),
        ];
        for (operand, fact) in test.operands.iter().zip(refined) {
            if let Some(variable) = operand.variable() {
                learnt
                    .extend(copies_of(variable, block).chain([variable]).map(|same| (same, fact)));
            }
        }
        learnt
    }
}

/// The variables that the last few instructions of a block have made equal to `source`.
fn copies_of(source: Variable, block: &Block) -> impl Iterator<Item = Variable> {
    const FURTHEST_BACK: usize = 8;
    let recent = block.instructions.iter().rev().take(FURTHEST_BACK);
    let recent = recent.take_while(move |instruction| {
        instruction.target != Some(source) && instruction.callee().is_none()
    });
    let mut assigned_later = Vec::new();
    recent.filter_map(move |instruction| {
        let target = instruction.target.filter(|target| !assigned_later.contains(target))?;
        assigned_later.push(target);
        (instruction.operation == Operation::Copy
            && instruction.operands[0].variable() == Some(source))
        .then_some(target)
    })
}

/// The fact, given which orderings it may have against something within `other`.
fn compared(fact: Fact, other: Interval, [less, equal, greater]: [bool; 3]) -> Fact {
    let gap = i128::from(!equal);
    fact.within(match (less, greater) {
        (false, false) => other,
        (true, false) => other.and_below(-gap),
        (false, true) => other.and_above(gap),
        (true, true) if !equal && other.as_exact().is_some() && other.low == fact.range.low => {
            other.and_above(1)
        }
        (true, true) if !equal && other.as_exact().is_some() && other.high == fact.range.high => {
            other.and_below(-1)
        }
        (true, true) => Interval::ALL,
    })
}
