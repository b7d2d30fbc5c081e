//! Blandfruit, by Nathan Krantz-Fire: a working space, named texts, and jumps counted in characters.

mod check;
mod describe;
mod jumps;
mod lower;
mod numerals;
mod parse;
mod text;
mod tree;

use std::sync::Arc;

use super::Analysis;
use crate::session::{Purpose, Session};
use crate::source::SourceFile;
pub use jumps::list_jumps;

pub fn front_end(session: &mut Session, file: &Arc<SourceFile>) -> Analysis {
    if session.purpose == Purpose::Describe {
        return Analysis::Model(describe::describe(file));
    }
    let Ok(program) = parse::parse(file).map_err(|problem| session.report(problem)) else {
        return Analysis::Nothing;
    };
    check::check(&program, file, session);
    if session.purpose == Purpose::Check {
        return Analysis::Nothing;
    }
    Analysis::Code(Box::new(lower::lower(&program, &session.options)))
}
