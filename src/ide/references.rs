//! From a name, a jump, a bracket or an import to what it means, and from a name to all its uses.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Program;
use crate::jumps::{Landing, Listing};
use crate::model::{Occurrence, SymbolId};
use crate::source::{Position, SourceFile, Span};

pub struct Reference<'a> {
    pub identity: &'a Path,
    pub file: &'a Arc<SourceFile>,
    pub span: Span,
    pub is_declaration: bool,
}

/// `listing` is that of the main file, in a language whose jumps are numbers.
pub fn definitions(program: &Program, listing: Option<&Listing>, position: Position) -> Vec<Span> {
    let model = &program.model;
    if let Some(occurrence) = model.occurrence_at(position) {
        return declarations(program, occurrence);
    }
    if let Some(&(_, start)) = model.imports.iter().find(|(path, _)| path.touches(position)) {
        return vec![Span { start, end: start }];
    }
    let targets = listing.map(|listing| targets(program.main(), listing, position));
    targets.filter(|targets| !targets.is_empty()).unwrap_or_else(|| {
        let partner = model.pair_at(position).map(|pair| {
            let is_opening = pair.opening.touches(position) && !pair.closing.contains(position);
            if is_opening { pair.closing } else { pair.opening }
        });
        Vec::from_iter(partner)
    })
}

/// Those in the same function, if it has any.
fn declarations(program: &Program, occurrence: Occurrence) -> Vec<Span> {
    let model = &program.model;
    let functions = model.occurrences.iter().filter(|each| model.symbols[each.symbol].is_function);
    let round = functions.filter_map(|function| function.extent());
    let innermost = round.rev().find(|extent| extent.contains(occurrence.span.start));
    let declarations =
        model.occurrences_of(occurrence.symbol).filter(|each| each.extent().is_some());
    let (near, far): (Vec<_>, Vec<_>) = declarations
        .map(|declaration| declaration.span)
        .partition(|span| innermost.is_some_and(|extent| extent.contains(span.start)));
    if near.is_empty() { far } else { near }
}

/// Where the number at the position leads, or else each number of the command there.
fn targets(file: &SourceFile, listing: &Listing, position: Position) -> Vec<Span> {
    let offset = file.offset(position);
    let before =
        &listing.commands[..listing.commands.partition_point(|each| each.text.start <= offset)];
    let command = before.last().filter(|command| offset <= command.text.end);
    let jumps = command.map_or(&[][..], |command| listing.jumps_of(command.text.start));
    let chosen = jumps.iter().find(|jump| file.span(jump.number.clone()).touches(position));
    let target = |landing| match landing {
        Landing::Command { offset, .. } => {
            Some(file.span(listing.command_at(offset)?.text.clone()))
        }
        Landing::End => Some(file.span(file.text.len()..file.text.len())),
        Landing::Nowhere => None,
    };
    chosen
        .map_or(jumps, std::slice::from_ref)
        .iter()
        .filter_map(|jump| target(jump.landing))
        .collect()
}

/// The symbol is the first program's. Another that imports a file of it may use the symbol too, and
/// may join it to further ones.
pub fn references<'a>(programs: &[&'a Program], symbol: SymbolId) -> Vec<Reference<'a>> {
    let reference = |program: &'a Program, occurrence: Occurrence| {
        let index = program.sources.index_of(occurrence.span.start);
        let (identity, file) =
            (program.identities[index].as_path(), &program.sources.files()[index]);
        let is_declaration = occurrence.extent().is_some();
        let key = (identity, file.offset(occurrence.span.start));
        (key, Reference { identity, file, span: occurrence.span, is_declaration })
    };
    let (mut found, mut taken) = (BTreeMap::new(), FxHashSet::default());
    let mut pending = vec![(0, symbol)];
    while !pending.is_empty() {
        for (index, symbol) in pending.drain(..).filter(|&key| taken.insert(key)) {
            let occurrences = programs[index].model.occurrences_of(symbol);
            found.extend(occurrences.map(|occurrence| reference(programs[index], occurrence)));
        }
        for (index, program) in programs.iter().enumerate() {
            let occurrences = program.model.occurrences.iter();
            let shared =
                occurrences.filter(|&&each| found.contains_key(&reference(program, each).0));
            pending
                .extend(shared.map(|each| (index, each.symbol)).filter(|key| !taken.contains(key)));
        }
    }
    found.into_values().collect()
}
