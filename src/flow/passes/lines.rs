//! For a debugger: gives each line of code that runs once an instruction that no pass removes.

use esoc_runtime::abi::Routine;

use crate::flow::{Function, Instruction, Operation};
use crate::source::Sources;

pub fn mark_lines(function: &mut Function, sources: &Sources) {
    for block in function.blocks.values_mut().filter(|block| !block.is_hot) {
        let mut previous = None;
        for instruction in std::mem::take(&mut block.instructions) {
            let position = instruction.position;
            let line = Some(sources.file_of(position).line_column(position).line);
            // What a function does before its first line has the function's own position.
            if position != function.position && std::mem::replace(&mut previous, line) != line {
                let operation = Operation::Routine(Routine::MarkLine);
                block.instructions.push(Instruction {
                    target: None,
                    operation,
                    operands: Vec::new(),
                    position,
                });
            }
            block.instructions.push(instruction);
        }
    }
}
