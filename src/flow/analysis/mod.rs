//! What can be known of a flow graph. Nothing here changes it.

mod calls;
pub mod cycles;
mod effects;
mod fact;
mod forest;
mod kinds;
mod liveness;
mod magnitude;
mod propagate;
mod results;
mod speculation;
mod transfer;

pub use calls::CallGraph;
pub use effects::{Effects, GlobalSet};
pub use fact::{Fact, Mode};
pub use forest::LoopForest;
pub(super) use forest::predecessor_counts;
pub use liveness::{Liveness, VariableSet};
pub use propagate::Facts;
pub use speculation::Speculation;

pub(super) use results::result_of;
pub use results::{is_integer_arithmetic, possible_orderings};
pub use transfer::State;

use esoc_runtime::abi::Kinds;
use fixedbitset::FixedBitSet;

use super::{FunctionId, GlobalId, Program, Variable};

/// What is known across functions. It stays true while passes only simplify within functions.
pub struct Summaries {
    pub calls: CallGraph,
    pub effects: Effects,
    kinds: kinds::ProgramKinds,
    likely_big: FixedBitSet,
}

impl Summaries {
    pub(super) fn of(program: &Program) -> Self {
        let calls = CallGraph::of(program);
        Self {
            effects: Effects::of(program, &calls),
            kinds: kinds::ProgramKinds::of(program),
            likely_big: FixedBitSet::new(),
            calls,
        }
    }

    /// Only speculative code asks for this.
    pub(super) fn forecast_big_integers(&mut self, program: &Program) {
        self.likely_big = magnitude::likely_big(program, &self.kinds);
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

    pub fn result_kinds(&self, callee: FunctionId) -> Kinds {
        self.summaries.kinds.of_result(callee)
    }

    pub fn is_counted(&self, variable: Variable) -> bool {
        self.kinds(variable).overlaps(Kinds::COUNTED)
    }
}
