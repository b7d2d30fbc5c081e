//! Which variables hold something that may still be read.

use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;

use super::{GlobalSet, LoopForest, Scope};
use crate::flow::{
    BlockId, Function, GlobalId, Instruction, MAIN, Operation, Terminator, Variable,
};

#[derive(Clone, Default, PartialEq)]
pub struct VariableSet(FixedBitSet);

impl VariableSet {
    pub fn contains(&self, variable: Variable) -> bool {
        self.0.contains(variable.index())
    }

    pub fn insert(&mut self, variable: Variable) {
        self.0.grow_and_insert(variable.index());
    }

    pub fn remove(&mut self, variable: Variable) {
        if self.contains(variable) {
            self.0.remove(variable.index());
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Variable> {
        self.0.ones().map(Variable::new)
    }
}

pub struct Liveness<'a> {
    scope: Scope<'a>,
    globals: Vec<(Variable, GlobalId)>,
    variable_count: usize,
    at_start: SecondaryMap<BlockId, VariableSet>,
}

impl<'a> Liveness<'a> {
    pub(in crate::flow) fn of(function: &Function, forest: &LoopForest, scope: Scope<'a>) -> Self {
        Self::solve(function, forest, scope, |_, _| true)
    }

    /// As `of`, but a copy into a dead variable does not count as a read. So variables that are
    /// only copied into each other are dead.
    pub(in crate::flow) fn ignoring_dead_copies(
        function: &Function,
        forest: &LoopForest,
        scope: Scope<'a>,
    ) -> Self {
        Self::solve(function, forest, scope, |instruction, live| {
            instruction.operation != Operation::Copy
                || instruction.target.is_some_and(|target| live.contains(target))
        })
    }

    fn solve(
        function: &Function,
        forest: &LoopForest,
        scope: Scope<'a>,
        counts: impl Fn(&Instruction, &VariableSet) -> bool,
    ) -> Self {
        let (globals, variable_count) = (function.globals().collect(), function.variables.len());
        let mut liveness = Self { scope, globals, variable_count, at_start: SecondaryMap::new() };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &id in forest.order.iter().rev() {
                let block = &function.blocks[id];
                let mut live = liveness.before_terminator(&block.terminator);
                for instruction in block.instructions.iter().rev() {
                    if counts(instruction, &live) {
                        liveness.step_back(instruction, &mut live);
                    }
                }
                has_changed |= liveness.at_start[id] != live;
                liveness.at_start[id] = live;
            }
        }
        liveness
    }

    pub fn at_start(&self, block: BlockId) -> &VariableSet {
        &self.at_start[block]
    }

    pub(in crate::flow) fn after_terminator(&self, terminator: &Terminator) -> VariableSet {
        let mut live = VariableSet(FixedBitSet::with_capacity(self.variable_count));
        for &next in terminator.successors() {
            live.0.union_with(&self.at_start[next].0);
        }
        if matches!(terminator, Terminator::Return(_)) && self.scope.function != MAIN {
            self.add_globals(self.scope.summaries.effects.live_out, &mut live);
        }
        live
    }

    pub(in crate::flow) fn before_terminator(&self, terminator: &Terminator) -> VariableSet {
        let mut live = self.after_terminator(terminator);
        if let Some(read) = terminator.read() {
            live.insert(read);
        }
        live
    }

    /// From what is live after an instruction to what must outlast the reading of its operands.
    pub(in crate::flow) fn step_back_to_operands(
        &self,
        instruction: &Instruction,
        live: &mut VariableSet,
    ) {
        if let Some(target) = instruction.target {
            live.remove(target);
        }
        if let Some(summary) = self.scope.summaries.effects.of_instruction(instruction) {
            self.add_globals(summary.live_in, live);
        }
    }

    pub(in crate::flow) fn step_back(&self, instruction: &Instruction, live: &mut VariableSet) {
        self.step_back_to_operands(instruction, live);
        instruction.reads().for_each(|read| live.insert(read));
    }

    fn add_globals(&self, globals: GlobalSet, live: &mut VariableSet) {
        for &(variable, _) in self.globals.iter().filter(|&&(_, global)| globals.contains(global)) {
            live.insert(variable);
        }
    }
}
