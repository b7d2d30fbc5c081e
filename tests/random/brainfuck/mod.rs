//! Brainfuck: a generator of source text, and an interpreter for it.

mod interpret;
mod program;

use crate::case::{Case, File, Stop};
use crate::choices::Choices;
use interpret::Machine;

const STEPS: usize = 5_000_000;

pub fn case<const BITS: u32>(choices: &Choices) -> Option<Case> {
    let input = program::input(choices);
    let (eof, at_end) =
        choices.pick(&[("unchanged", None), ("0", Some(0)), ("-1", Some(u32::MAX))]);
    let mut machine = Machine::new(BITS, at_end, &input);
    let source = program::program(choices, machine.clone());
    let stop = machine.run(&source, STEPS).err().unwrap_or(Stop::Exit(0));
    let output = machine.output;
    let flags = vec![format!("--cell-bits={BITS}"), format!("--eof={eof}")];
    Some(Case { flags, ..Case::new(vec![File::new("main.b", source)], input, output, stop)? })
}
