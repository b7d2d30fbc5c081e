//! How one instruction, or the taking of one branch, changes what is known on every run.

use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::{Kinds, Routine};

use super::results::{form_tested_by, handed_on, result_of};
use super::{Fact, Mode, Scope};
use crate::flow::{
    Block, Constant, Function, GlobalId, Instruction, Operand, Operation, Terminator, Variable,
};
use crate::support::interval::Interval;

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

    /// The operand that the instruction merely hands on, if the facts show that it does nothing
    /// else.
    pub(in crate::flow) fn copied_operand(&self, instruction: &Instruction) -> Option<usize> {
        match instruction.operation {
            Operation::Copy => Some(0),
            Operation::Routine(routine) => handed_on(routine, &self.of_operands(instruction)),
            Operation::Compare(..) | Operation::Call(_) => None,
        }
    }

    pub(in crate::flow) fn result(&self, instruction: &Instruction) -> Fact {
        let copied = self.copied_operand(instruction).map(|place| instruction.operands[place]);
        match (copied, instruction.operation) {
            (Some(Operand::Constant(constant)), _) => Fact::of_constant(constant),
            (Some(copied), _) => self.of(copied).without(Kinds::UNSET),
            (None, Operation::Call(callee)) => Fact::of_kinds(self.scope.result_kinds(callee)),
            (None, operation) => result_of(operation, &self.of_operands(instruction), Mode::Sound),
        }
    }

    pub(in crate::flow) fn apply(&mut self, instruction: &Instruction) {
        let result = instruction.target.map(|target| (target, self.result(instruction)));
        if let (Operation::Routine(Routine::RequireSet), Some(checked)) =
            (instruction.operation, instruction.reads().next())
        {
            self.facts[checked] = self.facts[checked].without(Kinds::UNSET);
        }
        if let (Operation::Routine(Routine::CharacterAt), &[_, index]) =
            (instruction.operation, &instruction.operands[..])
            && let Some(index) = index.variable()
        {
            self.facts[index] = self.facts[index].within(Interval::INDEXES);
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
        let Operation::Compare(order, outcomes) = test.operation else { return learnt };
        let [left, right] = [0, 1].map(|side| self.of(test.operands[side]));
        let [less, equal, greater] = outcomes.map(|possible| possible == outcome);
        let refined = [
            left.compared(order, right, [less, equal, greater]),
            right.compared(order, left, [greater, equal, less]),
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
