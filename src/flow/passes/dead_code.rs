//! Removes steps that do nothing but compute what is never read.

use crate::flow::Function;
use crate::flow::analysis::{Graph, Liveness, Scope};

pub fn remove_dead_code(function: &mut Function, scope: Scope<'_>) -> bool {
    let liveness = Liveness::ignoring_dead_copies(function, &Graph::of(function), scope);
    let size = function.size();
    for block in function.blocks.values_mut() {
        let mut live = liveness.before_exit(&block.exit);
        block.steps.reverse();
        block.steps.retain_mut(|step| {
            step.target = step.target.filter(|&target| live.contains(target));
            let is_needed = step.target.is_some() || !step.operation.is_pure();
            if is_needed {
                liveness.step_back(step, &mut live);
            }
            is_needed
        });
        block.steps.reverse();
    }
    function.size() < size
}
