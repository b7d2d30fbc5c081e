//! Which globals each function reads and writes, so that the rest are undisturbed by a call.

use cranelift_entity::{EntityRef, SecondaryMap};
use esoc_runtime::abi::Routine;

use super::{CallGraph, LoopForest};
use crate::flow::{
    Block, BlockId, Function, FunctionId, GlobalId, Instruction, Operation, Program,
};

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
pub struct CallEffects {
    pub touches: GlobalSet,
    pub writes: GlobalSet,
    /// Those that it may read before it has written them.
    pub live_in: GlobalSet,
}

#[derive(Default)]
pub struct Effects {
    pub of_function: SecondaryMap<FunctionId, CallEffects>,
    of_evaluation: CallEffects,
    /// The globals that some caller may read after a function that touches them has returned.
    pub live_out: GlobalSet,
}

impl Effects {
    pub(super) fn of(program: &Program, calls: &CallGraph) -> Self {
        let mut effects = Self::default();
        for global in program.globals.keys().take(program.named_globals) {
            effects.of_evaluation.touches.insert(global);
            effects.of_evaluation.live_in.insert(global);
        }
        // Functions that call each other share one summary, so each is looked at once.
        for group in &calls.groups {
            let mut summary = CallEffects::default();
            for &id in group {
                effects.add_function(&mut summary, &program.functions[id]);
            }
            for &id in group {
                effects.of_function[id] = summary;
            }
        }
        let callers = program.functions.values().filter(|function| {
            function.instructions().any(|instruction| instruction.callee().is_some())
        });
        effects.live_out = callers
            .fold(GlobalSet::default(), |kept, function| kept.union(effects.kept_by(function)));
        effects
    }

    pub(in crate::flow) fn of_instruction(
        &self,
        instruction: &Instruction,
    ) -> Option<&CallEffects> {
        match instruction.operation {
            Operation::Call(callee) => Some(&self.of_function[callee]),
            Operation::Routine(Routine::Evaluate) => Some(&self.of_evaluation),
            _ => None,
        }
    }

    fn add_function(&self, summary: &mut CallEffects, function: &Function) {
        for (_, global) in function.globals() {
            summary.touches.insert(global);
        }
        for instruction in function.instructions() {
            if let Some(global) = instruction.target.and_then(|target| function.variables[target]) {
                summary.writes.insert(global);
            }
            if let Some(callee) = self.of_instruction(instruction) {
                summary.touches = summary.touches.union(callee.touches);
                summary.writes = summary.writes.union(callee.writes);
            }
        }
        summary.live_in = summary.live_in.union(self.live_at_starts(function)[crate::flow::ENTRY]);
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
        let order = LoopForest::of(function).order;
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
        mut after_call: impl FnMut(&CallEffects, GlobalSet),
    ) -> GlobalSet {
        let global = |variable| function.variables[variable];
        let successors = block.terminator.successors().iter();
        let mut live =
            successors.fold(GlobalSet::default(), |live, &next| live.union(live_at_starts[next]));
        block.terminator.read().and_then(global).into_iter().for_each(|read| live.insert(read));
        for instruction in block.instructions.iter().rev() {
            instruction
                .target
                .and_then(global)
                .into_iter()
                .for_each(|written| live.remove(written));
            if let Some(callee) = self.of_instruction(instruction) {
                if instruction.callee().is_some() {
                    after_call(callee, live);
                }
                live = live.union(callee.live_in);
            }
            instruction.reads().filter_map(global).for_each(|read| live.insert(read));
        }
        live
    }
}
