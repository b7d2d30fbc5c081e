//! Keeps a line of input as a text where the program only ever treats it as one.
//!
//! Ether reads `530070` as an Integer. If that is a row of a puzzle, each look at one of its cells
//! would have to ask for its type, and spell it out again.

use esoc_runtime::abi::Routine;

use crate::flow::analysis::{Demands, Summaries};
use crate::flow::{Instruction, Operation, Program};

pub fn keep_inputs_as_texts(program: &mut Program) -> bool {
    let is_input = |instruction: &Instruction| {
        instruction.operation == Operation::Routine(Routine::ReadAnswer)
    };
    if !program.functions.values().flat_map(|function| function.instructions()).any(is_input) {
        return false;
    }
    let summaries = Summaries::of(program);
    let demands = Demands::of(program, &summaries);
    let mut has_changed = false;
    for (id, function) in &mut program.functions {
        for block in function.blocks.values_mut() {
            for mut instruction in std::mem::take(&mut block.instructions) {
                let target = instruction.target.filter(|&target| {
                    is_input(&instruction) && demands.wants_text(summaries.scope(id), target)
                });
                if target.is_some() {
                    let (answer, position) = (function.variables.push(None), instruction.position);
                    block.instructions.push(Instruction { target: Some(answer), ..instruction });
                    let (operation, operands) =
                        (Operation::Routine(Routine::ToText), vec![answer.into()]);
                    instruction = Instruction { target, operation, operands, position };
                    has_changed = true;
                }
                block.instructions.push(instruction);
            }
        }
    }
    has_changed
}
