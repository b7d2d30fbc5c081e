//! kube, by AndreiSva: Brainfuck with literals, line input, and a left edge that holds the pointer.

mod check;
mod linear;
mod lower;
mod outline;
mod parse;
mod shape;
mod skip;
mod tree;

use std::sync::Arc;

use crate::codegen::Lower;
use crate::session::Session;
use crate::source::SourceFile;

pub fn front_end(session: &mut Session, file: &Arc<SourceFile>) -> Option<Box<dyn Lower>> {
    let program = parse::parse(file, session);
    if !session.has_errors() {
        check::check(file, session);
    }
    Some(Box::new(program))
}
