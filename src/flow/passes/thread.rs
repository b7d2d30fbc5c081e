//! Threads jumps: an edge into a test whose outcome is known on that edge goes straight to where
//! the test would lead.
//!
//! ```text
//! a: found = true           a: found = true
//!    jump c       becomes      jump yes
//! c: branch found, yes, no
//! ```
//!
//! Inlined predicates end so. It also turns a row of `if`s on one variable into `else if`s.

use cranelift_entity::PrimaryMap;

use crate::flow::analysis::{Fact, Facts, Liveness, LoopForest, Scope, State};
use crate::flow::{
    BlockId, Constant, Function, GlobalId, Instruction, Operation, Terminator, Variable,
};

/// Of the instructions that are passed on the way, which the new edge must repeat.
const MOST_REPEATED: usize = 24;
const MOST_BLOCKS_PASSED: usize = 24;

struct Shortcut {
    repeated: Vec<Instruction>,
    destination: BlockId,
}

pub fn thread_jumps(
    function: &mut Function,
    initial: &PrimaryMap<GlobalId, Constant>,
    scope: Scope<'_>,
) -> bool {
    if !function.has_hot_blocks() {
        return false;
    }
    let forest = LoopForest::of(function);
    let liveness = Liveness::of(function, &forest, scope);
    let facts = Facts::of(function, initial, (&forest, &liveness, scope), true);
    let mut state = State::new(function, scope);
    let (mut shortcuts, mut budget) = (Vec::new(), function.size());
    for &id in forest.order.iter().filter(|&&id| function.blocks[id].is_hot) {
        let (block, Some(known)) = (&function.blocks[id], facts.at_start(id)) else { continue };
        state.load(known);
        for instruction in &block.instructions {
            state.apply(instruction);
        }
        for (edge, &next) in block.terminator.successors().iter().enumerate() {
            let mut trial = Trial { state: &mut state, overwritten: Vec::new() };
            for (variable, fact) in trial.state.learnt_on_edge(block, edge) {
                trial.assume(variable, fact);
            }
            if let Some(shortcut) = trial.follow(function, &forest, next)
                && let Some(rest) = budget.checked_sub(shortcut.repeated.len())
            {
                budget = rest;
                shortcuts.push((id, edge, shortcut));
            }
        }
    }
    let has_changed = !shortcuts.is_empty();
    for (id, edge, Shortcut { repeated, destination }) in shortcuts {
        let between = function.blocks[id].sibling(repeated, Terminator::Jump(destination));
        let between = function.blocks.push(between);
        function.blocks[id].terminator.successors_mut()[edge] = between;
    }
    has_changed
}

/// A look ahead along one edge, which leaves the state as it found it.
struct Trial<'a, 'b> {
    state: &'a mut State<'b>,
    overwritten: Vec<(Variable, Fact)>,
}

impl Trial<'_, '_> {
    fn assume(&mut self, variable: Variable, fact: Fact) {
        let earlier = std::mem::replace(&mut self.state.facts[variable], fact);
        self.overwritten.push((variable, earlier));
    }

    /// Never passes a loop's header, which would make a second way into the loop.
    fn follow(
        &mut self,
        function: &Function,
        forest: &LoopForest,
        mut next: BlockId,
    ) -> Option<Shortcut> {
        let mut repeated = Vec::new();
        let mut furthest = None;
        for _ in 0..MOST_BLOCKS_PASSED {
            let block = &function.blocks[next];
            let is_cheap = block.instructions.iter().all(|instruction| {
                matches!(instruction.operation, Operation::Copy | Operation::Compare(..))
            });
            let is_short = repeated.len() + block.instructions.len() <= MOST_REPEATED;
            if forest.is_header[next] || !block.is_hot || !is_cheap || !is_short {
                break;
            }
            for instruction in &block.instructions {
                if let Some(target) = instruction.target {
                    self.assume(target, self.state.result(instruction));
                }
                repeated.push(instruction.clone());
            }
            let successors = block.terminator.successors();
            let mut possible =
                (0..successors.len()).filter(|&edge| self.state.can_take(&block.terminator, edge));
            let (Some(edge), None) = (possible.next(), possible.next()) else { break };
            next = successors[edge];
            if successors.len() > 1 {
                furthest = Some((repeated.len(), next));
            }
        }
        let (count, destination) = furthest?;
        repeated.truncate(count);
        Some(Shortcut { repeated, destination })
    }
}

impl Drop for Trial<'_, '_> {
    fn drop(&mut self) {
        self.overwritten.reverse();
        self.state.load(&self.overwritten);
    }
}
