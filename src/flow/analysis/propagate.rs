//! Carries facts through a function until they hold at the start of every block.

use std::collections::BTreeSet;

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::{Fact, Liveness, LoopForest, Mode, Scope, State};
use crate::flow::{BlockId, Constant, ENTRY, Function, GlobalId, MAIN, Variable};

/// How often a loop's facts may grow before their ranges are widened.
pub const WIDENING_DELAY: u32 = 2;

/// The facts of the live variables at the start of each block that can be reached.
#[derive(Default)]
pub struct Facts(SecondaryMap<BlockId, Option<Vec<(Variable, Fact)>>>);

impl Facts {
    /// Facts that hold on every run. With `is_pruned`, an edge that cannot be taken carries none.
    pub(in crate::flow) fn of(
        function: &Function,
        initial: &PrimaryMap<GlobalId, Constant>,
        (forest, liveness, scope): (&LoopForest, &Liveness<'_>, Scope<'_>),
        is_pruned: bool,
    ) -> Self {
        let at_entry =
            liveness.at_start(ENTRY).iter().map(|variable| match function.variables[variable] {
                Some(global) if scope.function == MAIN => {
                    (variable, Fact::of_constant(initial[global]))
                }
                _ => (variable, Fact::of_kinds(scope.kinds(variable))),
            });
        let mut solver = Solver {
            forest,
            facts: Self::default(),
            growths: SecondaryMap::new(),
            pending: BTreeSet::new(),
        };
        solver.arrive(ENTRY, at_entry.collect());
        let mut state = State::new(function, scope);
        while let Some(rank) = solver.pending.pop_first() {
            let id = forest.order[rank];
            let block = &function.blocks[id];
            state.load(solver.facts.at_start(id).unwrap_or_default());
            for instruction in &block.instructions {
                state.apply(instruction);
            }
            for (edge, &next) in block.terminator.successors().iter().enumerate() {
                if is_pruned && !state.can_take(&block.terminator, edge) {
                    continue;
                }
                let learnt = state.learnt_on_edge(block, edge);
                let fact = |variable| {
                    let learnt = learnt.iter().find(|&&(about, _)| about == variable);
                    learnt.copied().unwrap_or((variable, state.facts[variable]))
                };
                solver.arrive(next, liveness.at_start(next).iter().map(fact).collect());
            }
        }
        solver.facts
    }

    pub fn at_start(&self, block: BlockId) -> Option<&[(Variable, Fact)]> {
        self.0[block].as_deref()
    }
}

struct Solver<'a> {
    forest: &'a LoopForest,
    facts: Facts,
    growths: SecondaryMap<BlockId, u32>,
    /// The ranks of the blocks whose facts have changed.
    pending: BTreeSet<usize>,
}

impl Solver<'_> {
    fn arrive(&mut self, block: BlockId, arriving: Vec<(Variable, Fact)>) {
        let Some(known) = &mut self.facts.0[block] else {
            self.facts.0[block] = Some(arriving);
            self.pending.insert(self.forest.rank[block]);
            return;
        };
        let must_widen = self.forest.is_header[block] && self.growths[block] >= WIDENING_DELAY;
        let mut has_grown = false;
        for ((_, known), (_, arriving)) in known.iter_mut().zip(arriving) {
            let joined = known.join(arriving);
            if joined != *known {
                *known = if must_widen { joined.widened_from(*known, Mode::Sound) } else { joined };
                has_grown = true;
            }
        }
        if has_grown {
            self.growths[block] += 1;
            self.pending.insert(self.forest.rank[block]);
        }
    }
}
