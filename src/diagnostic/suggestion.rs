//! A fix as data: edits to the source, and the lines as those leave them.

use std::ops::Range;

use super::{CONTEXT_BYTES, Location, printable};
use crate::source::{LineColumn, Position, SourceFile, Sources, Span};

const MOST_LINES_SHOWN: usize = 4;

/// The edits of one fix do not overlap.
#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub replacement: String,
}

impl Edit {
    pub fn replace(span: Span, replacement: impl Into<String>) -> Self {
        Self { span, replacement: replacement.into() }
    }

    pub fn insert(position: Position, text: impl Into<String>) -> Self {
        Self::replace(Span { start: position, end: position }, text)
    }

    pub fn remove(span: Span) -> Self {
        Self::replace(span, "")
    }

    /// The file's text with these edits, which are in order.
    pub fn apply_all(edits: &[Self], file: &SourceFile) -> String {
        let (mut text, mut copied_to) = (String::new(), 0);
        for edit in edits {
            text += &file.text[copied_to..file.offset(edit.span.start)];
            text += &edit.replacement;
            copied_to = file.offset(edit.span.end);
        }
        text + &file.text[copied_to..]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Suggestion {
    /// In the order of their places.
    pub edits: Vec<PlacedEdit>,
    pub corrections: Vec<Correction>,
}

#[derive(Clone, Debug)]
pub(super) struct PlacedEdit {
    pub span: Span,
    pub start: Location,
    pub end: LineColumn,
    pub replacement: String,
}

/// A line with its edits made, which may have turned it into several.
#[derive(Clone, Debug)]
pub(super) struct Correction {
    pub line: u32,
    pub text: String,
    /// The bytes of `text` that are new.
    pub changes: Vec<Range<usize>>,
}

impl Suggestion {
    pub fn new(mut edits: Vec<Edit>, sources: &Sources) -> Option<Self> {
        edits.sort_by_key(|edit| edit.span);
        let file_of = |edit: &Edit| sources.file_of(edit.span.start);
        let shown = file_of(edits.first()?);
        let are_close = |first: &Edit, second: &Edit| {
            shown.line_column(first.span.end).line == shown.line_column(second.span.start).line
                && (second.span.start.0 - first.span.end.0) as usize <= CONTEXT_BYTES
        };
        // A corrected line does not name its file, so only those of one file are shown.
        let in_shown = &edits[..edits.partition_point(|edit| std::ptr::eq(file_of(edit), shown))];
        let groups = in_shown.chunk_by(are_close).take(MOST_LINES_SHOWN);
        let corrections = groups.filter_map(|group| Correction::new(group, shown)).collect();
        let place = |edit: Edit| PlacedEdit {
            span: edit.span,
            start: Location::of(file_of(&edit), edit.span.start),
            end: file_of(&edit).line_column(edit.span.end),
            replacement: edit.replacement,
        };
        Some(Self { edits: edits.into_iter().map(place).collect(), corrections })
    }
}

impl Correction {
    /// Nothing if it would be too long to read.
    fn new(edits: &[Edit], file: &SourceFile) -> Option<Self> {
        let (start, end) = (edits.first()?.span.start, edits.last()?.span.end);
        let line = file.line_column(start).line;
        let line_start = file.line_range(line).start;
        let line_end = file.line_range(file.line_column(end).line).end;
        let earliest = file.offset(start).saturating_sub(CONTEXT_BYTES);
        let from = file.text.ceil_char_boundary(earliest.max(line_start));
        let to = file.text.floor_char_boundary((file.offset(end) + CONTEXT_BYTES).min(line_end));

        let mut text = String::from(if from > line_start { "..." } else { "" });
        let (mut changes, mut copied_to) = (Vec::new(), from);
        for edit in edits {
            text += &printable(file.text.get(copied_to..file.offset(edit.span.start))?);
            for (index, part) in edit.replacement.split('\n').enumerate() {
                text += if index > 0 { "\n" } else { "" };
                let part = printable(part);
                let start = text.len() + part.len() - part.trim_start().len();
                changes.push(start..start + part.trim().len());
                text += &part;
            }
            copied_to = file.offset(edit.span.end);
        }
        text += &printable(&file.text[copied_to..to]);
        text += if to < line_end { "..." } else { "" };
        changes.retain(|change| !change.is_empty());
        let is_readable = text.len() <= 8 * CONTEXT_BYTES && !text.trim().is_empty();
        is_readable.then_some(Self { line, text, changes })
    }
}
