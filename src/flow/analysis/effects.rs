//! Which globals each function reads and writes, so that the rest are undisturbed by a call.

use cranelift_entity::{EntityRef, SecondaryMap};
use esoc_runtime::abi::Routine;

use super::{CallGraph, Graph};
use crate::flow::{Block, BlockId, Function, FunctionId, GlobalId, Operation, Program, Step};

const WORDS: usize = 8;
const SHARED_BIT: usize = 64 * WORDS - 1;

/// A set of fixed size, which keeps the analysis linear. All globals beyond the first few hundred
/// share one bit, so the set may hold more of those than were put in.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct GlobalSet([u64; WORDS]);

impl GlobalSet {
    pub fn contains(&self, global: GlobalId) -> bool {
        let bit = global.index().min(SHARED_BIT);
        self.0[bit / 64] >> (bit % 64) & 1 == 1
    }

    fn insert(&mut self, global: GlobalId) {
        let bit = global.index().min(SHARED_BIT);
        self.0[bit / 64] |= 1 << (bit % 64);
    }

    fn remove(&mut self, global: GlobalId) {
        if global.index() < SHARED_BIT {
            self.0[global.index() / 64] &= !(1 << (global.index() % 64));
        }
    }

    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    fn intersection(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

/// What a call does to globals, through all that it calls in turn.
#[derive(Clone, Copy, Default)]
pub struct Summary {
    pub touches: GlobalSet,
    pub writes: GlobalSet,
    /// Those that it may read before it has written them.
    pub needs: GlobalSet,
}

#[derive(Default)]
pub struct Effects {
    pub of_function: SecondaryMap<FunctionId, Summary>,
    of_evaluation: Summary,
    /// The globals that some caller may read after a function that touches them has returned.
    pub kept: GlobalSet,
}

impl Effects {
    pub(super) fn of(program: &Program, calls: &CallGraph) -> Self {
        let mut effects = Self::default();
        for global in program.globals.keys().take(program.named_globals) {
            effects.of_evaluation.touches.insert(global);
            effects.of_evaluation.needs.insert(global);
        }
        // Functions that call each other share one summary, so each is looked at once.
        for group in &calls.groups {
            let mut summary = Summary::default();
            for &id in group {
                effects.add_function(&mut summary, &program.functions[id]);
            }
            for &id in group {
                effects.of_function[id] = summary;
            }
        }
        let callers = program
            .functions
            .values()
            .filter(|function| function.steps().any(|step| step.callee().is_some()));
        effects.kept = callers
            .fold(GlobalSet::default(), |kept, function| kept.union(effects.kept_by(function)));
        effects
    }

    pub(in crate::flow) fn of_step(&self, step: &Step) -> Option<&Summary> {
        match step.operation {
            Operation::Call(callee) => Some(&self.of_function[callee]),
            Operation::Routine(Routine::Evaluate) => Some(&self.of_evaluation),
            _ => None,
        }
    }

    fn add_function(&self, summary: &mut Summary, function: &Function) {
        for (_, global) in function.globals() {
            summary.touches.insert(global);
        }
        for step in function.steps() {
            if let Some(global) = step.target.and_then(|target| function.variables[target]) {
                summary.writes.insert(global);
            }
            if let Some(callee) = self.of_step(step) {
                summary.touches = summary.touches.union(callee.touches);
                summary.writes = summary.writes.union(callee.writes);
            }
        }
        summary.needs = summary.needs.union(self.live_at_starts(function)[crate::flow::ENTRY]);
    }

    fn kept_by(&self, function: &Function) -> GlobalSet {
        let live = self.live_at_starts(function);
        let mut kept = GlobalSet::default();
        for block in function.blocks.values() {
            self.walk_back(function, block, &live, |callee, after| {
                kept = kept.union(after.intersection(callee.touches))
            });
        }
        kept
    }

    /// The globals that are live at each block's start, if none is live at a return.
    fn live_at_starts(&self, function: &Function) -> SecondaryMap<BlockId, GlobalSet> {
        let order = Graph::of(function).order;
        let mut live = SecondaryMap::new();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &block in order.iter().rev() {
                let at_start = self.walk_back(function, &function.blocks[block], &live, |_, _| {});
                has_changed |= std::mem::replace(&mut live[block], at_start) != at_start;
            }
        }
        live
    }

    fn walk_back(
        &self,
        function: &Function,
        block: &Block,
        live_at_starts: &SecondaryMap<BlockId, GlobalSet>,
        mut after_call: impl FnMut(&Summary, GlobalSet),
    ) -> GlobalSet {
        let global = |variable| function.variables[variable];
        let successors = block.exit.successors().iter();
        let mut live =
            successors.fold(GlobalSet::default(), |live, &next| live.union(live_at_starts[next]));
        block.exit.read().and_then(global).into_iter().for_each(|read| live.insert(read));
        for step in block.steps.iter().rev() {
            step.target.and_then(global).into_iter().for_each(|written| live.remove(written));
            if let Some(callee) = self.of_step(step) {
                if step.callee().is_some() {
                    after_call(callee, live);
                }
                live = live.union(callee.needs);
            }
            step.reads().filter_map(global).for_each(|read| live.insert(read));
        }
        live
    }
}
