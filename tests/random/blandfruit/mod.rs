//! Blandfruit: a generator of source text, and an interpreter for it.

mod interpret;
mod layout;
mod long_texts;
mod operations;
mod program;

use crate::case::{Case, File};
use crate::choices::Choices;
use crate::input::Input;

pub fn case(choices: &Choices) -> Option<Case> {
    let mut input = Input::new(choices, operations::input_line);
    let source = layout::resolve(&program::program(choices));
    let (output, stop) = interpret::run(&source, &mut input);
    Case::new(vec![File::new("main.bland", source)], input.into_bytes(), output.into_bytes(), stop)
}
