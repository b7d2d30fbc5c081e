//! Removes instructions that do nothing but compute what is never read.

use crate::flow::Function;
use crate::flow::analysis::{Liveness, LoopForest, Scope};

pub fn remove_dead_code(function: &mut Function, scope: Scope<'_>) -> bool {
    let liveness = Liveness::ignoring_dead_copies(function, &LoopForest::of(function), scope);
    let size = function.size();
    for block in function.blocks.values_mut() {
        let mut live = liveness.before_terminator(&block.terminator);
        block.instructions.reverse();
        block.instructions.retain_mut(|instruction| {
            instruction.target = instruction.target.filter(|&target| live.contains(target));
            let is_needed = instruction.target.is_some() || !instruction.operation.is_pure();
            if is_needed {
                liveness.step_back(instruction, &mut live);
            }
            is_needed
        });
        block.instructions.reverse();
    }
    function.size() < size
}
