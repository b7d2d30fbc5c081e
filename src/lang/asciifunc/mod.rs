//! AsciiFunc, by GDUcrash: one character a command, JavaScript's values, and dynamic scope.

mod bindings;
mod budget;
mod check;
mod control;
mod exports;
mod imports;
mod lex;
mod lower;
mod parse;
mod resolve;
mod slips;
mod tree;

use std::sync::Arc;

use crate::codegen::Lower;
use crate::session::Session;
use crate::source::SourceFile;
use budget::Budget;

pub fn front_end(session: &mut Session, file: &Arc<SourceFile>) -> Option<Box<dyn Lower>> {
    let program = parse::parse(file, session);
    if session.has_errors() {
        return None;
    }
    let mut budget = Budget::for_program(&program);
    let lowered = resolve::resolve(&program, &mut budget).and_then(|scopes| {
        check::check(&program, &scopes, session);
        lower::lower(&program, &scopes, &mut budget, &session.options)
    });
    Some(Box::new(lowered.map_err(|problem| session.report(problem)).ok()?))
}
