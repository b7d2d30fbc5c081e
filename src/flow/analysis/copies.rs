//! Which variables hold the same reference as another, on every path to a block.
//!
//! An inlined function's parameter mostly does. Reading the original in its place saves counting
//! the reference up and down.

use cranelift_entity::SecondaryMap;

use super::{Liveness, LoopForest, Scope};
use crate::flow::{BlockId, ENTRY, Function, Instruction, Operation, Variable};

/// At one place, which keeps the analysis linear.
const MOST_COPIES: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub struct Copied {
    pub target: Variable,
    pub source: Variable,
}

/// Only copies whose source and target are both still live are kept.
pub struct AvailableCopies(SecondaryMap<BlockId, Option<Vec<Copied>>>);

impl AvailableCopies {
    pub(in crate::flow) fn of(
        function: &Function,
        forest: &LoopForest,
        liveness: &Liveness<'_>,
        scope: Scope<'_>,
    ) -> Self {
        let mut at_start = SecondaryMap::<BlockId, Option<Vec<Copied>>>::new();
        at_start[ENTRY] = function.has_hot_blocks().then(Vec::new);
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            for &id in &forest.order {
                let Some(mut copies) = at_start[id].clone() else { continue };
                for instruction in &function.blocks[id].instructions {
                    step(&mut copies, instruction, function, scope);
                }
                for &next in function.blocks[id].terminator.successors() {
                    let live = liveness.at_start(next);
                    let arrives = |copy: &Copied| {
                        copies.contains(copy)
                            && live.contains(copy.target)
                            && live.contains(copy.source)
                    };
                    let known = at_start[next].get_or_insert_with(|| copies.clone());
                    let count = known.len();
                    known.retain(arrives);
                    has_shrunk |= known.len() < count && forest.rank[next] <= forest.rank[id];
                }
            }
        }
        Self(at_start)
    }

    pub fn at_start(&self, block: BlockId) -> &[Copied] {
        self.0[block].as_deref().unwrap_or_default()
    }
}

fn step(
    copies: &mut Vec<Copied>,
    instruction: &Instruction,
    function: &Function,
    scope: Scope<'_>,
) {
    let is_changed = |variable| scope.changes(instruction, &function.variables, variable);
    copies.retain(|copy| !is_changed(copy.target) && !is_changed(copy.source));
    if let (Operation::Copy, Some(target), Some(source)) =
        (instruction.operation, instruction.target, instruction.reads().next())
        && target != source
        && scope.is_counted(source)
    {
        // An earlier copy stands in for the source, should that die first.
        let sibling = copies.iter().find(|copy| copy.source == source).map(|copy| copy.target);
        copies.extend(sibling.into_iter().chain([source]).map(|source| Copied { target, source }));
        copies.truncate(MOST_COPIES);
    }
}
