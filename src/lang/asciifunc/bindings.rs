//! What each body declares, and where in it the declaration is sure to have run.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::budget::Budget;
use super::control::Control;
use super::exports::{Brought, Export};
use super::tree::{Action, BodyId, Meaning, NameId, Program};
use crate::diagnostic::Problem;

/// A set, in order.
#[derive(Clone, Default)]
pub struct Meanings(Vec<Meaning>);

impl Meanings {
    /// Says whether it is new.
    pub fn insert(&mut self, meaning: Meaning) -> bool {
        let vacancy = self.0.binary_search(&meaning).err();
        vacancy.inspect(|&place| self.0.insert(place, meaning)).is_some()
    }

    pub fn insert_all(&mut self, meanings: &[Meaning]) {
        for &meaning in meanings {
            self.insert(meaning);
        }
    }
}

impl std::ops::Deref for Meanings {
    type Target = [Meaning];

    fn deref(&self) -> &[Meaning] {
        &self.0
    }
}

/// One name, as a call of one body may declare it.
#[derive(Clone, Default)]
pub struct Binding {
    pub meanings: Meanings,
    /// The last parameter of this name.
    pub parameter: Option<usize>,
    /// Whether a declaration may find the name declared in the same call.
    pub may_repeat: bool,
    /// Whether code looks for it where it would look for a caller's declaration of the name.
    pub is_shared: bool,
    /// The place of its first declaration in the text.
    pub first: usize,
    /// The places where it is sure to be declared, in order.
    certain: Vec<Range<usize>>,
}

pub type Bindings = IndexMap<NameId, Binding, FxBuildHasher>;

impl Binding {
    pub fn is_certain_at(&self, place: usize) -> bool {
        let later = self.certain.partition_point(|stretch| stretch.end <= place);
        self.parameter.is_some()
            || self.certain.get(later).is_some_and(|stretch| stretch.start <= place)
    }

    fn declare(&mut self, meanings: &[Meaning], is_certain: bool, place: usize, control: &Control) {
        if self.meanings.is_empty() && self.parameter.is_none() {
            self.first = place;
        }
        self.may_repeat |=
            !self.meanings.is_empty() || self.parameter.is_some() || control.is_in_loop[place];
        self.meanings.insert_all(meanings);
        if is_certain && !self.is_certain_at(place) {
            self.certain.push(control.only_after(place));
        }
    }
}

pub fn find_bindings(
    program: &Program,
    controls: &PrimaryMap<BodyId, Control>,
    brought: &Brought,
    budget: &mut Budget,
) -> Result<SecondaryMap<BodyId, Bindings>, Problem> {
    let mut found = SecondaryMap::new();
    for id in program.imports_first() {
        found[id] = bindings_of(id, &controls[id], program, brought, &found, budget)?;
    }
    Ok(found)
}

fn bindings_of(
    id: BodyId,
    control: &Control,
    program: &Program,
    brought: &Brought,
    imported: &SecondaryMap<BodyId, Bindings>,
    budget: &mut Budget,
) -> Result<Bindings, Problem> {
    let body = &program.bodies[id];
    let mut bindings = Bindings::default();
    for (place, &parameter) in body.parameters.iter().enumerate() {
        if let Some(name) = parameter {
            bindings.entry(name).or_default().parameter = Some(place);
        }
    }
    for (place, command) in
        body.commands.iter().enumerate().filter(|&(place, _)| control.is_reached[place])
    {
        match command.action {
            Action::Declare(name, meaning) => {
                let binding = bindings.entry(name.id).or_default();
                if !binding.is_certain_at(place) {
                    binding.declare(&[meaning], true, place, control);
                }
            }
            Action::Import(_) => {
                for &Export { name, holder } in &brought[&(id, place)] {
                    let (left, end) =
                        (&imported[holder][&name], program.bodies[holder].commands.len());
                    // Bringing the name has paid for its first meaning.
                    budget.spend(left.meanings.len() - 1, command.span)?;
                    let binding = bindings.entry(name).or_default();
                    binding.declare(&left.meanings, left.is_certain_at(end), place, control);
                }
            }
            _ => {}
        }
    }
    Ok(bindings)
}
