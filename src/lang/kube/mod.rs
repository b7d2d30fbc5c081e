//! kube, by AndreiSva: Brainfuck with literals, line input, and a left edge that holds the pointer.

mod check;
mod parse;

use std::sync::Arc;

use super::Analysis;
use super::terse::{self, Syntax};
use crate::session::{Purpose, Session};
use crate::source::SourceFile;

const SYNTAX: Syntax = Syntax { is_command: parse::is_command, opening: '(', closing: ')' };

pub fn front_end(session: &mut Session, file: &Arc<SourceFile>) -> Analysis {
    let program = parse::parse(file, session);
    if session.purpose == Purpose::Describe {
        return Analysis::Model(terse::describe(file, &SYNTAX));
    }
    if !session.has_errors() {
        check::check(file, session);
    }
    if session.purpose == Purpose::Check {
        return Analysis::Nothing;
    }
    Analysis::Code(Box::new(program))
}

pub fn format(file: &SourceFile) -> String {
    terse::format(file, &SYNTAX)
}
