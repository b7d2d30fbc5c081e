//! Which globals each function reads and writes, so that the rest are undisturbed by a call.

use cranelift_entity::{EntityRef, SecondaryMap};
use esoc_runtime::abi::Routine;

use super::{CallGraph, LoopForest};
use crate::flow::{
    Block, BlockId, ENTRY, Function, FunctionId, GlobalId, Instruction, Operation, Program,
};

/// In a larger group of functions that call each other, all get the same live-in set.
const LARGEST_EXACT_GROUP: usize = 16;

const WORDS: usize = 8;
const SHARED_BIT: usize = 64 * WORDS - 1;

/// A set of fixed size, which keeps the analysis linear. All globals beyond the first few hundred
/// share one bit, so the set may hold more of those than were put in.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct GlobalSet([u64; WORDS]);

impl GlobalSet {
    /// Whether the global has a bit of its own.
    pub fn tells_apart(global: GlobalId) -> bool {
        global.index() < SHARED_BIT
    }

    pub fn contains(&self, global: GlobalId) -> bool {
        let bit = global.index().min(SHARED_BIT);
        self.0[bit / 64] >> (bit % 64) & 1 == 1
    }

    fn insert(&mut self, global: GlobalId) {
        let bit = global.index().min(SHARED_BIT);
        self.0[bit / 64] |= 1 << (bit % 64);
    }

    fn remove(&mut self, global: GlobalId) {
        if Self::tells_apart(global) {
            self.0[global.index() / 64] &= !(1 << (global.index() % 64));
        }
    }

    pub fn without(mut self, globals: impl IntoIterator<Item = GlobalId>) -> Self {
        for global in globals {
            self.remove(global);
        }
        self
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
    /// Those of them that the function may have written.
    pub results: GlobalSet,
}

impl Effects {
    pub(super) fn of(program: &Program, calls: &CallGraph) -> Self {
        let mut effects = Self::default();
        for global in program.globals.keys().take(program.named_globals) {
            effects.of_evaluation.touches.insert(global);
            effects.of_evaluation.live_in.insert(global);
        }
        for group in &calls.groups {
            // Functions that call each other touch the same globals.
            let mut summary = CallEffects::default();
            for &id in group {
                effects.add_accesses(&mut summary, &program.functions[id]);
            }
            for &id in group {
                effects.of_function[id] = summary;
            }
            effects.find_live_in(program, group);
        }
        for function in program.functions.values() {
            if function.instructions().any(|instruction| instruction.callee().is_some()) {
                effects.add_live_out(function);
            }
        }
        effects
    }

    fn find_live_in(&mut self, program: &Program, group: &[FunctionId]) {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &id in group {
                let live_in = self.live_at_starts(&program.functions[id])[ENTRY];
                has_grown |=
                    std::mem::replace(&mut self.of_function[id].live_in, live_in) != live_in;
            }
            has_grown &= (2..=LARGEST_EXACT_GROUP).contains(&group.len());
        }
        if group.len() > LARGEST_EXACT_GROUP {
            let each = group.iter().map(|&id| self.of_function[id].live_in);
            let all = each.fold(GlobalSet::default(), GlobalSet::union);
            for &id in group {
                self.of_function[id].live_in = all;
            }
        }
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

    fn add_accesses(&self, summary: &mut CallEffects, function: &Function) {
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
    }

    fn add_live_out(&mut self, function: &Function) {
        let live = self.live_at_starts(function);
        let (mut live_out, mut results) = (self.live_out, self.results);
        for block in function.blocks.values() {
            self.walk_back(function, block, &live, |callee, after| {
                live_out = live_out.union(after.intersection(callee.touches));
                results = results.union(after.intersection(callee.writes));
            });
        }
        (self.live_out, self.results) = (live_out, results);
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
        if let Some(read) = block.terminator.read().and_then(global) {
            live.insert(read);
        }
        for instruction in block.instructions.iter().rev() {
            if let Some(written) = instruction.target.and_then(global) {
                live.remove(written);
            }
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
