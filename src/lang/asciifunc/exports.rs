//! Which names each `~` brings, and from which file.
//!
//! A file that only passes a name on, from what it imports to what imports it, does not declare it:
//! its importer takes it from where it was left. So a chain of imports costs what its files do, and
//! not that times its depth.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::budget::Budget;
use super::control::Control;
use super::tree::{Action, BodyId, MAIN, NameId, Program};
use crate::diagnostic::Problem;

/// Calls are followed through this many commands and arguments in all, and as many again as the
/// program has. After that, files pass nothing on.
const MOST_READ: usize = 1_000_000;
/// This many names that are passed on cost as much as one that is declared.
const PASSED_PER_DECLARED: usize = 32;

#[derive(Clone, Copy)]
pub struct Export {
    pub name: NameId,
    /// The top level that leaves it.
    pub holder: BodyId,
}

/// What each `~` that can run declares, by its body and its place.
pub type Brought = FxHashMap<(BodyId, usize), Vec<Export>>;

pub fn find_brought(
    program: &Program,
    controls: &PrimaryMap<BodyId, Control>,
    budget: &mut Budget,
) -> Result<Brought, Problem> {
    let mut tracer = Tracer {
        program,
        namesakes: program.namesakes(),
        importers: SecondaryMap::new(),
        exports: SecondaryMap::new(),
        offers: SecondaryMap::with_default((MAIN, 0)),
        allowance: MOST_READ + program.size,
        brought: Brought::default(),
    };
    for command in program.bodies.values().flat_map(|body| &body.commands) {
        if let Action::Import(file) = command.action {
            tracer.importers[file] += 1;
        }
    }
    for body in program.imports_first() {
        tracer.trace(body, &controls[body], budget)?;
    }
    Ok(tracer.brought)
}

struct Tracer<'a> {
    program: &'a Program,
    namesakes: SecondaryMap<NameId, Vec<BodyId>>,
    /// How many `~` name each file.
    importers: SecondaryMap<BodyId, usize>,
    exports: SecondaryMap<BodyId, Vec<Export>>,
    /// The last body that was offered each name, and by how many of its imports.
    offers: SecondaryMap<NameId, (BodyId, usize)>,
    allowance: usize,
    brought: Brought,
}

impl Tracer<'_> {
    fn trace(&mut self, id: BodyId, control: &Control, budget: &mut Budget) -> Result<(), Problem> {
        let body = &self.program.bodies[id];
        let mut declared = IndexSet::<_, FxBuildHasher>::default();
        let mut imports = Vec::new();
        for (place, command) in
            body.commands.iter().enumerate().filter(|&(place, _)| control.is_reached[place])
        {
            match command.action {
                Action::Declare(name, _) => declared.extend([name.id]),
                Action::Import(file) => {
                    budget.spend(self.exports[file].len() / PASSED_PER_DECLARED, command.span)?;
                    self.count_offers(file, id);
                    imports.push((place, file));
                }
                _ => {}
            }
        }
        let is_imported = body.opening.is_none() && id != MAIN;
        let needed = (is_imported && !imports.is_empty()).then(|| self.needed_by(id)).flatten();
        let mut exports = Vec::new();
        for (place, file) in imports {
            let offered = match self.importers[file] {
                1 => std::mem::take(&mut self.exports[file]),
                _ => self.exports[file].clone(),
            };
            let is_sure_to_run = control.only_after(place).contains(&body.commands.len());
            let (passed, brought): (Vec<_>, Vec<_>) = offered.into_iter().partition(|export| {
                // A `~` runs its file only once, so what a file with one importer leaves never changes.
                is_sure_to_run
                    && self.importers[export.holder] == 1
                    && self.offers[export.name] == (id, 1)
                    && !declared.contains(&export.name)
                    && needed.as_ref().is_some_and(|needed| !needed.contains(&export.name))
            });
            budget.spend(brought.len(), body.commands[place].span)?;
            exports.extend(passed);
            declared.extend(brought.iter().map(|export| export.name));
            self.brought.insert((id, place), brought);
        }
        if is_imported {
            exports.extend(declared.into_iter().map(|name| Export { name, holder: id }));
            self.exports[id] = exports;
        }
        Ok(())
    }

    fn count_offers(&mut self, file: BodyId, importer: BodyId) {
        for export in &self.exports[file] {
            let (last, count) = self.offers[export.name];
            self.offers[export.name] = (importer, if last == importer { count + 1 } else { 1 });
        }
    }

    /// The names that a top level, or any function that it may call, looks up.
    fn needed_by(&mut self, top_level: BodyId) -> Option<FxHashSet<NameId>> {
        let (mut needed, mut pending) = (FxHashSet::default(), vec![top_level]);
        while let Some(body) = pending.pop() {
            let commands = &self.program.bodies[body].commands;
            self.spend(1)?;
            for names in commands.iter().map(|command| command.action.uses()) {
                self.spend(names.len().max(1))?;
                for name in names.into_iter().filter(|name| needed.insert(name.id)) {
                    pending.extend(&self.namesakes[name.id]);
                }
            }
        }
        Some(needed)
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.allowance = self.allowance.saturating_sub(work);
        (self.allowance > 0).then_some(())
    }
}
