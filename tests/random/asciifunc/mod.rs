//! AsciiFunc: a generator of command lists, and an interpreter for them.

mod commands;
mod control;
mod interpret;
mod listing;
mod long_texts;
mod loops;
mod program;
mod value;
mod web;

use crate::case::{Case, File};
use crate::choices::Choices;
use crate::input::Input;

pub fn case(choices: &Choices) -> Option<Case> {
    let mut input = Input::new(choices, commands::input_line);
    let listings = program::program(choices);
    let (output, stop) = interpret::run(&listings, &mut input);
    let files = listings.iter().enumerate();
    let files = files.map(|(index, listing)| File::new(&listing::file_name(index), listing.text()));
    Case::new(files.collect(), input.into_bytes(), output.into_bytes(), stop)
}
