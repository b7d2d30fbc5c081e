//! The shape of the main file: its outline, and the stretches that can be folded.

use rustc_hash::FxHashSet;

use super::Program;
use crate::model::{Symbol, TokenKind};
use crate::source::Span;

/// Deeper functions are listed side by side, as editors read the outline recursively.
const DEEPEST_OUTLINE: usize = 20;

pub struct Item<'a> {
    pub symbol: &'a Symbol,
    pub name: Span,
    pub extent: Span,
    pub children: Vec<Item<'a>>,
}

/// Every function, and each variable where a function or the top level first declares it.
pub fn outline(program: &Program) -> Vec<Item<'_>> {
    let model = &program.model;
    let (mut top_level, mut open, mut listed) =
        (Vec::new(), Vec::<Item<'_>>::new(), FxHashSet::default());
    for occurrence in
        model.occurrences.iter().take_while(|each| program.is_in_main(each.span.start))
    {
        let Some(extent) = occurrence.extent() else { continue };
        while let Some(item) = open.pop_if(|item| item.extent.end < extent.end) {
            open.last_mut().map_or(&mut top_level, |parent| &mut parent.children).push(item);
        }
        let symbol = &model.symbols[occurrence.symbol];
        let item = Item { symbol, name: occurrence.span, extent, children: Vec::new() };
        if symbol.is_function && open.len() < DEEPEST_OUTLINE {
            open.push(item);
        } else if symbol.is_function
            || listed.insert((occurrence.symbol, open.last().map(|parent| parent.name)))
        {
            open.last_mut().map_or(&mut top_level, |parent| &mut parent.children).push(item);
        }
    }
    while let Some(item) = open.pop() {
        open.last_mut().map_or(&mut top_level, |parent| &mut parent.children).push(item);
    }
    top_level
}

/// Lines are counted from 1. The first stays in view.
pub struct Fold {
    pub first_line: u32,
    pub last_line: u32,
    pub is_comment: bool,
}

pub fn folds(program: &Program) -> Vec<Fold> {
    let file = program.main();
    let line_of = |span: Span| file.line_of(file.offset(span.start));
    // The line of a closing bracket stays in view too.
    let brackets = program.model.pairs.iter().map(|pair| Fold {
        first_line: line_of(pair.opening),
        last_line: line_of(pair.closing) - 1,
        is_comment: false,
    });

    let lines =
        program.model.tokens.chunk_by(|first, second| line_of(first.span) == line_of(second.span));
    let of_comment = lines.filter(|line| line.iter().all(|token| token.kind == TokenKind::Comment));
    let of_comment: Vec<_> = of_comment.map(|line| line_of(line[0].span)).collect();
    let comments = of_comment.chunk_by(|above, below| above + 1 == *below).map(|run| Fold {
        first_line: run[0],
        last_line: run[run.len() - 1],
        is_comment: true,
    });

    let mut folds: Vec<_> =
        brackets.chain(comments).filter(|fold| fold.first_line < fold.last_line).collect();
    folds.sort_by_key(|fold| fold.first_line);
    folds
}
