//! kube, by AndreiSva: Brainfuck with literals, line input, and a left edge that holds the pointer.

mod check;
mod describe;
mod format;
mod linear;
mod lower;
mod outline;
mod parse;
mod shape;
mod skip;
mod tree;

use std::sync::Arc;

use super::Analysis;
use crate::session::{Purpose, Session};
use crate::source::SourceFile;
pub use format::format;

pub fn front_end(session: &mut Session, file: &Arc<SourceFile>) -> Analysis {
    let program = parse::parse(file, session);
    if session.purpose == Purpose::Describe {
        return Analysis::Model(describe::describe(file));
    }
    if !session.has_errors() {
        check::check(file, session);
    }
    if session.purpose == Purpose::Check {
        return Analysis::Nothing;
    }
    Analysis::Code(Box::new(program))
}
