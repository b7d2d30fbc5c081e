//! Appends a slice straight from its source, where it would be made only to be appended.

use esoc_runtime::abi::{Kinds, Routine};

use crate::flow::analysis::{Graph, Liveness, Scope};
use crate::flow::{Function, Operation, Step};

pub fn fuse_joined_slices(function: &mut Function, scope: Scope<'_>) {
    let liveness = Liveness::of(function, &Graph::of(function), scope);
    for block in function.blocks.values_mut().filter(|block| block.is_hot) {
        let mut live = liveness.before_exit(&block.exit);
        let mut steps = Vec::new();
        while let Some(mut step) = block.steps.pop() {
            let left_is_text = || {
                step.operands[0]
                    .variable()
                    .is_some_and(|left| (scope.kinds(left) - Kinds::UNSET).is(Kinds::TEXT))
            };
            if let Some(
                slice @ &Step {
                    target: Some(piece),
                    operation: Operation::Routine(Routine::Slice),
                    ..
                },
            ) = block.steps.last()
                && step.operation == Operation::Routine(Routine::Join)
                && step.operands[1] == piece.into()
                && step.operands[0] != piece.into()
                && !live.contains(piece)
                && left_is_text()
            {
                step.operation = Operation::Routine(Routine::JoinSlice);
                step.operands.splice(1.., slice.operands.iter().copied());
                block.steps.pop();
            }
            liveness.step_back(&step, &mut live);
            steps.push(step);
        }
        steps.reverse();
        block.steps = steps;
    }
}
