//! How one step, or the taking of one branch, changes what is known.

use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::{Kinds, Routine, word};

use super::kinds::made_and_passed;
use super::{Fact, Mode, Scope};
use crate::flow::{
    Block, Constant, Exit, Function, GlobalId, Operand, Operation, Order, Step, Variable,
};
use crate::interval::Interval;

const LENGTHS: Interval = Interval::between(0, 1 << 31);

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

    pub(in crate::flow) fn of_operands(&self, step: &Step) -> Vec<Fact> {
        step.operands.iter().map(|&operand| self.of(operand)).collect()
    }

    /// The variables that fast code checks before this step, each with the form that it hopes for.
    pub(in crate::flow) fn hopes(&self, step: &Step) -> Vec<(Variable, Kinds)> {
        use Routine::*;
        let all =
            |test: fn(Fact) -> bool| step.operands.iter().all(|&operand| test(self.of(operand)));
        let (places, wanted) = match step.operation {
            Operation::Routine(Add | Subtract | Multiply | Divide | Remainder) => {
                (0..2, Kinds::SMALL)
            }
            Operation::Routine(CharacterAt | Replace) => (1..2, Kinds::SMALL),
            Operation::Routine(Slice) => (1..3, Kinds::SMALL),
            Operation::Compare(Order::Equality | Order::Mixed, _)
                if all(|fact| fact.kinds.is(Kinds::INTEGER)) =>
            {
                (0..2, Kinds::SMALL)
            }
            Operation::Routine(
                NumberAdd | NumberNegate | NumberClamp | NumberIsTruthy | NumberToIndex,
            )
            | Operation::Compare(Order::Numbers, _)
                if all(|fact| !fact.is_fraction()) =>
            {
                (0..step.operands.len(), Kinds::WHOLE)
            }
            _ => return Vec::new(),
        };
        step.operands[places]
            .iter()
            .filter_map(|operand| Some((operand.variable()?, wanted)))
            .collect()
    }

    /// The operand that the step merely hands on, if the facts show that it does nothing else.
    pub(in crate::flow) fn copied_operand(&self, step: &Step) -> Option<usize> {
        use Routine::*;
        let is = |place: usize, kinds| self.of(step.operands[place]).kinds.is(kinds);
        let is_empty = |place: usize| {
            self.of(step.operands[place]).as_constant() == Some(Constant::EMPTY_TEXT)
        };
        match step.operation {
            Operation::Copy => Some(0),
            Operation::Routine(ToInteger | CastToInteger | ParseInteger | PreferInteger)
                if is(0, Kinds::INTEGER) =>
            {
                Some(0)
            }
            Operation::Routine(ToBoolean | IsTruthy) if is(0, Kinds::BOOLEAN) => Some(0),
            Operation::Routine(ToText) if is(0, Kinds::TEXT) => Some(0),
            Operation::Routine(NumberOrZero) if is(0, Kinds::WHOLE) => Some(0),
            Operation::Routine(Join) if is_empty(1) => Some(0),
            Operation::Routine(Join) if is_empty(0) => Some(1),
            _ => None,
        }
    }

    pub(in crate::flow) fn result(&self, step: &Step, mode: Mode) -> Fact {
        match (self.copied_operand(step).map(|place| step.operands[place]), step.operation) {
            (Some(Operand::Constant(constant)), _) => Fact::of_constant(constant),
            (Some(copied), _) => self.of(copied).without(Kinds::UNSET),
            (None, Operation::Call(callee)) => Fact::of_kinds(self.scope.result_kinds(callee)),
            (None, operation) => result_of(operation, &self.of_operands(step), mode),
        }
    }

    pub(in crate::flow) fn apply(&mut self, step: &Step, mode: Mode) {
        if mode == Mode::Speculative {
            for (variable, wanted) in self.hopes(step) {
                self.facts[variable] = self.facts[variable].narrowed(wanted);
            }
        }
        let result = step.target.map(|target| (target, self.result(step, mode)));
        if let (Operation::Routine(Routine::RequireSet), Some(checked)) =
            (step.operation, step.reads().next())
        {
            self.facts[checked] = self.facts[checked].without(Kinds::UNSET);
        }
        if let Some(summary) = self.scope.survey.effects.of_step(step) {
            self.forget_globals(|global| summary.writes.contains(global));
        }
        self.load(result.as_slice());
    }

    /// Whether the block can leave by this one of its edges.
    pub(in crate::flow) fn can_take(&self, exit: &Exit, edge: usize) -> bool {
        match *exit {
            Exit::Branch(condition, _) => {
                self.of(condition).as_constant() != Some(Constant::boolean(edge != 0))
            }
            Exit::Switch(index, _) => {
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
        let (Exit::Branch(..), Some(condition)) = (&block.exit, block.exit.read()) else {
            return Vec::new();
        };
        let outcome = Constant::boolean(edge == 0);
        let mut learnt = vec![(condition, Fact::of_constant(outcome))];
        let Some(place) = block.steps.iter().rposition(|step| step.target == Some(condition))
        else {
            return learnt;
        };
        let (test, from_test) = (&block.steps[place], &block.steps[place..]);

        let is_stale = |operand| {
            from_test.iter().any(|step| step.target == Some(operand) || step.callee().is_some())
        };
        if test.reads().any(is_stale) {
            return learnt;
        }
        if test.operation == Operation::Routine(Routine::IsNarrow) && edge == 0 {
            learnt.extend(test.reads().map(|text| (text, Fact::of_kinds(Kinds::NARROW))));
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
        learnt.extend(
            test.operands
                .iter()
                .zip(refined)
                .filter_map(|(operand, fact)| Some((operand.variable()?, fact))),
        );
        learnt
    }
}

fn have_ranges(left: Fact, right: Fact) -> bool {
    [Kinds::INTEGER, Kinds::WHOLE]
        .into_iter()
        .any(|kinds| left.kinds.is(kinds) && right.kinds.is(kinds))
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

/// Whether the left can be less than, equal to and greater than the right.
pub fn possible_orderings(order: Order, left: Fact, right: Fact) -> [bool; 3] {
    if have_ranges(left, right) {
        let (left, right) = (left.range, right.range);
        return [left.low < right.high, left.intersection(right).is_some(), left.high > right.low];
    }
    let both = left.kinds | right.kinds;
    match (left.as_constant(), right.as_constant()) {
        (Some(left), Some(right))
            if order == Order::Equality && (both.is(Kinds::TEXT) || both.is(Kinds::BOOLEAN)) =>
        {
            [false, left == right, left != right]
        }
        _ => [true; 3],
    }
}

/// What an operation gives, other than a copy or a call.
pub(in crate::flow) fn result_of(operation: Operation, operands: &[Fact], mode: Mode) -> Fact {
    let (made, passed) = made_and_passed(operation);
    let general = Fact::of_kinds(
        operands.iter().fold(made, |kinds, operand| kinds | passed.from(operand.kinds)),
    );
    match operation {
        Operation::Compare(order, outcomes) => {
            let possible =
                outcomes.into_iter().zip(possible_orderings(order, operands[0], operands[1]));
            let facts = possible
                .filter(|&(_, is_possible)| is_possible)
                .map(|(outcome, _)| Fact::of_constant(outcome));
            facts.fold(Fact::NOTHING, Fact::join)
        }
        Operation::Routine(routine) => integer_result(routine, operands, mode)
            .or_else(|| number_result(routine, operands, mode))
            .or_else(|| text_result(routine, operands, general))
            .unwrap_or(general),
        Operation::Copy | Operation::Call(_) => general,
    }
}

fn integer_result(routine: Routine, operands: &[Fact], mode: Mode) -> Option<Fact> {
    let range = |place: usize| operands[place].range;
    let computed = match routine {
        Routine::Add => range(0).plus(range(1)),
        Routine::Subtract => range(0).minus(range(1)),
        Routine::Multiply => range(0).times(range(1)),
        Routine::Divide => range(0).quotient(range(1)),
        Routine::Remainder => range(0).remainder(range(1)),
        Routine::Length => match operands[0].as_constant() {
            Some(Constant::Value(short)) => {
                Interval::exactly((short & word::PACKED_BITS_MASK) as i64 / 8)
            }
            _ => LENGTHS,
        },
        Routine::ToInteger | Routine::CastToInteger if operands[0].kinds.is(Kinds::CHARACTER) => {
            Interval::between(0, 9)
        }
        Routine::CastToInteger if operands[0].kinds == Kinds::BOOLEAN => Interval::between(0, 1),
        Routine::NumberToIndex if operands[0].kinds == Kinds::WHOLE => range(0),
        Routine::NumberToIndex => match operands[0].as_constant() {
            Some(Constant::Number(number)) => Interval::exactly(
                (word::as_double(number) as i64).clamp(-word::WHOLE_MAX, word::WHOLE_MAX),
            ),
            _ => Interval::WHOLE,
        },
        _ => return None,
    };
    Some(Fact::integer(computed, mode))
}

fn number_result(routine: Routine, operands: &[Fact], mode: Mode) -> Option<Fact> {
    if !operands.iter().all(|operand| operand.kinds == Kinds::WHOLE) {
        return None;
    }
    let range = |place: usize| operands[place].range;
    let computed = match routine {
        Routine::NumberAdd => range(0).plus(range(1)),
        Routine::NumberNegate => range(0).negated(),
        Routine::NumberClamp => range(0).clamped(range(1), range(2)),
        Routine::NumberIsTruthy => {
            return Some(Fact::of_constant(Constant::boolean(range(0).as_exact()? != 0)));
        }
        _ => return None,
    };
    if computed.is_within(Interval::WHOLE) {
        return Some(Fact::whole(computed));
    }
    (mode == Mode::Speculative).then(|| Fact::whole(computed.limited_to(Interval::MODEST)))
}

fn text_result(routine: Routine, operands: &[Fact], general: Fact) -> Option<Fact> {
    let is = |place: usize, kinds| operands[place].kinds.is(kinds);
    Some(match routine {
        Routine::IsNarrow if is(0, Kinds::NARROW) => Fact::of_constant(Constant::TRUE),
        Routine::IsNarrow if is(0, Kinds::VALUE - Kinds::NARROW) => {
            Fact::of_constant(Constant::FALSE)
        }
        // A text that gets no shorter stays on the heap.
        Routine::Replace if is(0, Kinds::LONG) && is(2, Kinds::CHARACTER) => {
            general.without(Kinds::SHORT_TEXT)
        }
        Routine::Join if is(0, Kinds::LONG) => general.without(Kinds::VALUE - Kinds::LONG),
        _ => return None,
    })
}
