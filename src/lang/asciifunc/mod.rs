//! AsciiFunc, by GDUcrash: one character a command, JavaScript's values, and dynamic scope.

mod bindings;
mod budget;
mod check;
mod control;
mod describe;
mod exports;
mod format;
mod imports;
mod jumps;
mod lex;
mod lower;
mod parse;
mod resolve;
mod slips;
mod symbols;
mod tree;

use std::sync::Arc;

use super::Analysis;
use crate::session::{Purpose, Session};
use crate::source::SourceFile;
use budget::Budget;
pub use format::format;
pub use jumps::list_jumps;

pub fn front_end(session: &mut Session, file: &Arc<SourceFile>) -> Analysis {
    let program = parse::parse(file, session);
    let mut budget = Budget::for_program(&program);
    if session.purpose == Purpose::Describe {
        let scopes = resolve::resolve(&program, &mut budget).ok();
        return Analysis::Model(describe::describe(&program, scopes.as_ref()));
    }
    if session.has_errors() {
        return Analysis::Nothing;
    }
    // Lowering spends from the budget too, so a check that left it out could miss an error.
    let lowered = resolve::resolve(&program, &mut budget).and_then(|scopes| {
        check::check(&program, &scopes, session);
        lower::lower(&program, &scopes, &mut budget, &session.options)
    });
    match lowered.map_err(|problem| session.report(problem)) {
        Ok(code) if session.purpose == Purpose::Compile => Analysis::Code(Box::new(code)),
        _ => Analysis::Nothing,
    }
}
