//! Gives a symbol another name, and makes sure that each program still means the same.
//!
//! No rule of any language is repeated here. The changed programs are analysed, and the new name is
//! refused unless they have the same tokens and the same symbols as before.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::references::references;
use super::{Analyser, Overlay, Program};
use crate::diagnostic::Edit;
use crate::jumps::{self, Aims};
use crate::model::{SymbolId, TokenKind};
use crate::source::SourceFile;

/// The edits of one file, in order.
pub type Changes = (Arc<SourceFile>, Vec<Edit>);

/// The symbol is the first program's. On failure, says why.
pub fn rename(
    analyser: &Analyser,
    programs: &[&Program],
    symbol: SymbolId,
    name: &str,
) -> Result<Vec<Changes>, String> {
    let invalid = || format!("`{name}` cannot be a name here");
    if name.contains(['\r', '\n']) {
        return Err(invalid());
    }
    let (mut changes, mut overlay) = (Vec::new(), Overlay::over(Arc::clone(&analyser.files)));
    let references = references(programs, symbol);
    for in_file in references.chunk_by(|first, second| first.identity == second.identity) {
        let file = Arc::new(SourceFile::detached(in_file[0].file.text.clone()));
        let spans = in_file.iter().map(|each| file.span(each.file.offsets(each.span)));
        let mut edits: Vec<_> = spans.map(|span| Edit::replace(span, name)).collect();
        if let Some(lister) = programs[0].language.jump_lister() {
            let repair = jumps::repair(&Aims::new(Arc::clone(&file), lister), &edits);
            edits = repair.ok().filter(|repair| repair.lost.is_empty()).ok_or_else(invalid)?.edits;
        }
        overlay.insert(in_file[0].identity.to_owned(), Edit::apply_all(&edits, &file).into());
        let original = in_file[0].file;
        let placed =
            |edit: Edit| Edit::replace(original.span(file.offsets(edit.span)), edit.replacement);
        changes.push((Arc::clone(original), edits.into_iter().map(placed).collect()));
    }

    let analyser = Analyser { files: Arc::new(overlay), ..analyser.clone() };
    for (index, before) in programs.iter().enumerate() {
        let after = analyser.describe(before.language, &before.path).ok_or_else(invalid)?;
        let mut pairs = before.model.occurrences.iter().zip(&after.model.occurrences);
        let is_spelt_so = index > 0
            || pairs.all(|(old, new)| {
                old.symbol != symbol || after.model.symbols[new.symbol].name == name
            });
        if !is_spelt_so || !token_kinds(before).eq(token_kinds(&after)) {
            return Err(invalid());
        }
        if symbol_pattern(before) != symbol_pattern(&after) {
            return Err(format!(
                "`{name}` already means something else in `{}`",
                before.main().name
            ));
        }
        if after.errors > before.errors {
            return Err(invalid());
        }
    }
    Ok(changes)
}

fn token_kinds(program: &Program) -> impl Iterator<Item = TokenKind> {
    program.model.tokens.iter().map(|token| token.kind)
}

/// For each occurrence, the index of the first that has the same symbol.
fn symbol_pattern(program: &Program) -> Vec<usize> {
    let mut firsts = FxHashMap::default();
    let occurrences = program.model.occurrences.iter().enumerate();
    occurrences.map(|(index, each)| *firsts.entry(each.symbol).or_insert(index)).collect()
}
