//! kube, by AndreiSva: Brainfuck with literals, line input, and a left edge that holds the pointer.

mod linear;
mod lower;
mod outline;
mod parse;
mod prose;
mod shape;
mod skip;
mod tree;

use std::sync::Arc;

use crate::codegen::Lower;
use crate::session::Session;
use crate::source::SourceFile;

pub fn front_end(session: &mut Session, file: &Arc<SourceFile>) -> Option<Box<dyn Lower>> {
    prose::warn_of_commands_in_prose(file, session);
    Some(Box::new(parse::parse(file, session)))
}
