//! Warnings about an Ether program that compiles.
//!
//! Each goes by what the program means, and keeps quiet where its author may have meant it. They run
//! from causes to effects, so that a later one can leave out what an earlier one explains.

mod arguments;
mod calls;
mod loops;
mod model;
mod names;
mod overwritten;
mod returns;
mod texts;
mod types;
mod unset;
mod values;

use super::check::Names;
use super::tree::Tree;
use crate::session::Session;
use crate::session::findings::Findings;
use crate::source::SourceFile;
use model::Model;

pub fn warn(tree: &Tree<'_>, names: &Names<'_>, file: &SourceFile, session: &mut Session) {
    let (model, findings) = (&Model::new(tree, names, file), &mut Findings::new(session));
    let values = &values::Inference::of(model);
    texts::check(model, findings);
    names::check(model, findings);
    returns::check(model, values, findings);
    arguments::check(model, findings);
    calls::check(model, findings);
    types::check(model, values, findings);
    unset::check(model, findings);
    overwritten::check(model, findings);
    loops::check(model, values, findings);
}
