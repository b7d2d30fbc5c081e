//! Ether: a generator of source text, and an interpreter for the part of the language it uses.

mod builtins;
mod expressions;
mod idioms;
mod integers;
mod interpret;
mod long_texts;
mod loops;
mod parse;
mod program;
mod scope;
mod statements;
mod tables;
mod value;

use crate::case::{Case, File};
use crate::choices::Choices;
use crate::input::Input;

pub fn case(choices: &Choices) -> Option<Case> {
    let mut input = Input::new(choices, program::input_line);
    let source = program::program(choices);
    let (output, stop) = interpret::run(&parse::program(&source), &mut input);
    Case::new(vec![File::new("main.etr", source)], input.into_bytes(), output.into_bytes(), stop)
}
