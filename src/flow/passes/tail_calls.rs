//! Turns a function's last call of itself into a jump to its start.
//!
//! Endless recursion must still run out of stack, so every so often the call is made after all.

use esoc_runtime::abi::Routine;

use crate::flow::{
    Block, BlockId, Constant, ENTRY, Function, FunctionId, Instruction, Operand, Operation, Order,
    Point, Program, Terminator, Variable,
};

const JUMPS_PER_CALL: usize = 64;
/// How many blocks may lie between a call and the return.
const LONGEST_TAIL: usize = 8;

pub fn loop_tail_calls(program: &mut Program) -> bool {
    let mut has_changed = false;
    for (id, function) in &mut program.functions {
        if !function.blocks.keys().any(|block| tail_call(function, id, block).is_some()) {
            continue;
        }
        let jumps_left = function.variables.push(None);
        let start = function.blocks.push(function.blocks[ENTRY].clone());
        let reset = Instruction::copy(
            jumps_left,
            Constant::index(JUMPS_PER_CALL).into(),
            function.position,
        );
        function.blocks[ENTRY] =
            function.blocks[start].sibling(vec![reset], Terminator::Jump(start));
        for block in function.blocks.keys() {
            if let Some(call) = tail_call(function, id, block) {
                jump_instead(function, call, start, jumps_left);
            }
        }
        has_changed = true;
    }
    program.origins.skips_frames |= has_changed;
    has_changed
}

fn tail_call(function: &Function, id: FunctionId, block: BlockId) -> Option<Point> {
    let instructions = &function.blocks[block].instructions;
    let index = instructions.iter().rposition(|instruction| instruction.callee() == Some(id))?;
    let is_local = |variable: &Variable| function.variables[*variable].is_none();
    let mut results: Vec<_> = instructions[index].target.into_iter().collect();
    let (mut rest, mut terminator) =
        (&instructions[index + 1..], &function.blocks[block].terminator);
    for _ in 0..LONGEST_TAIL {
        for instruction in rest {
            let target = instruction
                .target
                .filter(|_| instruction.operation == Operation::Copy)
                .filter(is_local)?;
            let is_result = instruction.reads().any(|read| results.contains(&read));
            results.retain(|&other| other != target);
            results.extend(is_result.then_some(target));
        }
        match *terminator {
            Terminator::Jump(next) => {
                (rest, terminator) =
                    (&function.blocks[next].instructions, &function.blocks[next].terminator)
            }
            Terminator::Return(result) => {
                let is_handed_on = result.is_none_or(|result| {
                    result.variable().is_some_and(|read| results.contains(&read))
                });
                let keeps_globals = instructions[index].target.iter().all(is_local);
                return (is_handed_on && keeps_globals).then_some(Point { block, index });
            }
            Terminator::Branch(..) | Terminator::Switch(..) | Terminator::Unreachable => {
                return None;
            }
        }
    }
    None
}

fn jump_instead(function: &mut Function, call: Point, start: BlockId, jumps_left: Variable) {
    let block = &mut function.blocks[call.block];
    let (tail, terminator) =
        (block.instructions.split_off(call.index), std::mem::take(&mut block.terminator));
    let Instruction { operands: arguments, position, .. } = tail[0].clone();
    let real_call = Block { is_hot: false, ..block.sibling(tail, terminator) };

    // An argument may be read from a parameter that an earlier one replaces.
    let copies: Vec<_> = arguments.iter().map(|_| function.variables.push(None)).collect();
    let passed =
        function.parameters.iter().copied().zip(copies.iter().map(|&copy| Operand::from(copy)));
    let assignments = copies.iter().copied().zip(arguments).chain(passed);
    let mut instructions: Vec<_> =
        assignments.map(|(target, source)| Instruction::copy(target, source, position)).collect();
    let on_count = |target, operation, other| Instruction {
        target: Some(target),
        operation,
        operands: vec![jumps_left.into(), Constant::index(other).into()],
        position,
    };
    instructions.push(on_count(jumps_left, Operation::Routine(Routine::Subtract), 1));
    let jump = function.blocks[call.block].sibling(instructions, Terminator::Jump(start));

    let targets = [jump, real_call].map(|block| function.blocks.push(block));
    let may_jump = function.variables.push(None);
    let is_positive = Operation::Compare(Order::Mixed, [false, false, true].map(Constant::boolean));
    let block = &mut function.blocks[call.block];
    block.instructions.push(on_count(may_jump, is_positive, 0));
    block.terminator = Terminator::Branch(may_jump.into(), targets);
}
