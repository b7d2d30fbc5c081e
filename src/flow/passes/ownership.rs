//! Makes each variable give up its reference at its last use, so that a text with one user has a
//! count of one and can change in place.
//!
//! Afterwards a local holds a reference exactly while it is live. A global always holds something
//! that may be released, which is a zero word once it has been taken.

use crate::flow::analysis::{Liveness, LoopForest, Scope, VariableSet, predecessor_counts};
use crate::flow::{
    Block, Constant, ENTRY, Function, Instruction, Operand, Operation, Terminator, Variable,
};
use crate::source::Position;

pub fn mark_last_uses(function: &mut Function, scope: Scope<'_>) {
    let liveness = Liveness::of(function, &LoopForest::of(function), scope);
    let predecessors = predecessor_counts(function);
    let homes = &function.variables;
    let can_be_taken = |variable: Variable| homes[variable].is_none() || scope.is_counted(variable);
    for block in function.blocks.values_mut() {
        mark_block(block, &liveness, can_be_taken);
    }

    for id in function.blocks.keys() {
        let held = liveness.after_terminator(&function.blocks[id].terminator);
        for edge in 0..function.blocks[id].terminator.successors().len() {
            let (block, next) =
                (&function.blocks[id], function.blocks[id].terminator.successors()[edge]);
            // Nothing needs to be freed on the way to an error.
            if function.blocks[next].terminator == Terminator::Unreachable {
                continue;
            }
            let dying = held.iter().filter(|&variable| !liveness.at_start(next).contains(variable));
            let discards = discards(dying, scope, block.terminator_position);
            if predecessors[next] == 1 {
                function.blocks[next].instructions.splice(0..0, discards);
            } else if !discards.is_empty() {
                let between = function.blocks.push(block.sibling(discards, Terminator::Jump(next)));
                function.blocks[id].terminator.successors_mut()[edge] = between;
            }
        }
    }

    let live = liveness.at_start(ENTRY);
    let unused = function.parameters.iter().copied().filter(|&parameter| !live.contains(parameter));
    let mut setup = discards(unused, scope, function.position);
    let unassigned = live
        .iter()
        .filter(|&variable| homes[variable].is_none() && !function.parameters.contains(&variable));
    setup.extend(
        unassigned.map(|variable| {
            Instruction::copy(variable, Constant::Nothing.into(), function.position)
        }),
    );
    function.blocks[ENTRY].instructions.splice(0..0, setup);
}

fn discards(
    variables: impl Iterator<Item = Variable>,
    scope: Scope<'_>,
    position: Position,
) -> Vec<Instruction> {
    let discard = |variable| Instruction {
        target: None,
        operation: Operation::Copy,
        operands: vec![Operand::Take(variable)],
        position,
    };
    variables.filter(|&variable| scope.is_counted(variable)).map(discard).collect()
}

fn mark_block(block: &mut Block, liveness: &Liveness<'_>, can_be_taken: impl Fn(Variable) -> bool) {
    let mark = |operand: &mut Operand, live: &mut VariableSet| {
        if let Some(variable) = operand.variable().filter(|&variable| !live.contains(variable)) {
            live.insert(variable);
            if can_be_taken(variable) {
                *operand = Operand::Take(variable);
            }
        }
    };
    let mut live = liveness.after_terminator(&block.terminator);
    match &mut block.terminator {
        Terminator::Return(Some(result)) => mark(result, &mut live),
        // A condition or an index holds no reference.
        terminator => {
            if let Some(read) = terminator.read() {
                live.insert(read);
            }
        }
    }
    for instruction in block.instructions.iter_mut().rev() {
        instruction.target = instruction.target.filter(|&target| live.contains(target));
        liveness.step_back_to_operands(instruction, &mut live);
        // Of a variable that is named twice the later is taken, so that a routine never changes its
        // first operand in place while it is lent the same text as another.
        instruction.operands.iter_mut().rev().for_each(|operand| mark(operand, &mut live));
    }
}
