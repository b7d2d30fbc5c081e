//! kube: a generator of source text, and an interpreter for it.

pub mod fragments;
mod interpret;
mod program;

use crate::case::{Case, File, Stop};
use crate::choices::Choices;
use interpret::Machine;
pub use interpret::partners;

const STEPS: usize = 5_000_000;

pub fn case(choices: &Choices) -> Option<Case> {
    let lines = program::input_lines(choices);
    let source = program::program(choices, &lines);
    let mut machine = Machine::new(&lines);
    let stop = machine.run(&source, STEPS).err().unwrap_or(Stop::Exit(0));
    let read = &lines[..lines.len() - machine.unread.len()];
    let input = read.iter().flat_map(|line| line.iter().chain(b"\n")).copied().collect();
    Case::new(vec![File::new("main.kubic", source)], input, machine.output, stop)
}
