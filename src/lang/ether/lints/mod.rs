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

use cranelift_entity::SecondaryMap;

use super::check::Names;
use super::tree::{NameId, Tree, Type};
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

/// What the warnings go by, and an editor wants too.
pub struct Variables {
    /// The type of each that only ever has one.
    pub types: SecondaryMap<NameId, Option<Type>>,
    /// Whether a formula is computed at run time.
    pub has_unknown_formula: bool,
}

/// The tree may have errors.
pub fn variables(tree: &Tree<'_>, names: &Names<'_>, file: &SourceFile) -> Variables {
    let model = Model::new(tree, names, file);
    let (values, mut types) = (values::Inference::of(&model), SecondaryMap::new());
    for &name in names.variables.values() {
        types[name] = values.variable(name).sole_type();
    }
    Variables { types, has_unknown_formula: model.has_unknown_formula }
}
