//! Blandfruit, by Nathan Krantz-Fire: a working space, named texts, and jumps counted in characters.

mod check;
mod lower;
mod numerals;
mod parse;
mod tree;

use std::sync::Arc;

use crate::codegen::Lower;
use crate::session::Session;
use crate::source::SourceFile;

pub fn front_end(session: &mut Session, file: &Arc<SourceFile>) -> Option<Box<dyn Lower>> {
    let program = parse::parse(file).map_err(|problem| session.report(problem)).ok()?;
    check::check(&program, file, session);
    session.wants_code.then(|| Box::new(lower::lower(&program, &session.options)) as _)
}
