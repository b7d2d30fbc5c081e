//! Runs the start of a program at compile time, and leaves only its output and its tape.
//!
//! It stops before the first instruction of the top level that reads, or that the budget does not cover.

use crate::tape::cell::Offset;
use crate::tape::evaluate::Evaluator;
use crate::tape::ir::{Op, Program};

/// In instructions run. What is spent on a loop that does not end is lost, and this is about a millisecond.
const FUEL: usize = 100_000;
/// Running an instruction is far cheaper than compiling it.
const FUEL_PER_INSTRUCTION: usize = 16;

pub fn precompute_start(program: &mut Program) {
    let instructions = program.main.instructions();
    let mut trial =
        Evaluator::new(program, FUEL + FUEL_PER_INSTRUCTION * program.main.summary().size);
    let count = instructions.iter().take_while(|each| trial.step(&each.op).is_some()).count();
    // The trial may have stopped in the middle of an instruction.
    let mut start = Evaluator::new(program, usize::MAX);
    if count == 0 || start.run(&instructions[..count]).is_none() {
        return;
    }

    let (Evaluator { halves: [right, left], pointer, output, .. }, position) =
        (start, instructions[0].position);
    let is_finished = count == instructions.len();
    let print = (!output.is_empty()).then_some(Op::Print(output));
    let step = (pointer != Offset::HERE && !is_finished).then_some(Op::Move(pointer));
    program
        .main
        .instructions_mut()
        .splice(..count, print.into_iter().chain(step).map(|op| op.at(position)));
    if !is_finished {
        program.reach = program.reach.max(pointer.0.unsigned_abs() as usize);
        program.preset =
            (Offset(-(left.len() as i32)), left.into_iter().rev().chain(right).collect());
        while program.preset.1.pop_if(|last| last.is_zero()).is_some() {}
    }
}
