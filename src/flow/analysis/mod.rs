//! What can be known of a flow graph. Nothing here changes it.

mod calls;
mod copies;
pub mod cycles;
mod demand;
mod effects;
mod fact;
mod forest;
mod kinds;
mod liveness;
mod magnitude;
mod propagate;
mod results;
mod transfer;

pub use calls::CallGraph;
pub use copies::{AvailableCopies, Copied};
pub use demand::Demands;
pub use effects::{Effects, GlobalSet};
pub use fact::{Fact, Mode};
pub use forest::LoopForest;
pub(super) use forest::predecessor_counts;
pub use liveness::{Liveness, VariableSet};
pub use propagate::{Facts, WIDENING_DELAY};

pub(super) use results::result_of;
pub use results::{
    form_tested_by, handed_on, is_integer_arithmetic, is_integer_conversion, limits_of_sum,
    possible_orderings, short_slice_of,
};
pub use transfer::State;

use cranelift_entity::PrimaryMap;
use esoc_runtime::abi::Kinds;
use fixedbitset::FixedBitSet;

use super::{FunctionId, GlobalId, Instruction, Program, Variable};

/// What is known across functions. It stays true while passes only simplify within functions.
pub struct Summaries {
    pub calls: CallGraph,
    pub effects: Effects,
    kinds: kinds::ProgramKinds,
    likely_big: FixedBitSet,
    likely_integers: FixedBitSet,
}

impl Summaries {
    pub(super) fn of(program: &Program) -> Self {
        let calls = CallGraph::of(program);
        Self {
            effects: Effects::of(program, &calls),
            kinds: kinds::ProgramKinds::of(program),
            likely_big: FixedBitSet::new(),
            likely_integers: FixedBitSet::new(),
            calls,
        }
    }

    /// Adds the guesses that speculative code is built on. A wrong one costs only time.
    pub(super) fn forecast(&mut self, program: &Program) {
        self.likely_big = magnitude::likely_big(program, &self.kinds);
        self.likely_integers = Demands::of(program, self).likely_integers(program, &self.kinds);
    }

    pub fn is_counted(&self, global: GlobalId) -> bool {
        self.kinds.of_global(global).overlaps(Kinds::COUNTED)
    }

    pub fn scope(&self, function: FunctionId) -> Scope<'_> {
        Scope { summaries: self, function }
    }
}

/// The summaries, as seen from one function.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub summaries: &'a Summaries,
    pub function: FunctionId,
}

impl Scope<'_> {
    /// Every form that the variable takes anywhere.
    pub fn kinds(&self, variable: Variable) -> Kinds {
        self.summaries.kinds.of_variable(self.function, variable)
    }

    pub fn is_likely_big(&self, variable: Variable) -> bool {
        self.summaries.likely_big.contains(self.summaries.kinds.node(self.function, variable))
    }

    pub fn is_likely_integer(&self, variable: Variable) -> bool {
        self.summaries.likely_integers.contains(self.summaries.kinds.node(self.function, variable))
    }

    /// Whether an instruction, or what it calls, may assign to a variable of its function.
    pub(super) fn changes(
        &self,
        instruction: &Instruction,
        homes: &PrimaryMap<Variable, Option<GlobalId>>,
        variable: Variable,
    ) -> bool {
        let effects = self.summaries.effects.of_instruction(instruction);
        instruction.target == Some(variable)
            || effects
                .zip(homes[variable])
                .is_some_and(|(effects, global)| effects.writes.contains(global))
    }

    pub fn result_kinds(&self, callee: FunctionId) -> Kinds {
        self.summaries.kinds.of_result(callee)
    }

    pub fn is_counted(&self, variable: Variable) -> bool {
        self.kinds(variable).overlaps(Kinds::COUNTED)
    }
}
