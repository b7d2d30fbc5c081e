//! Between offsets in a source and a client's lines and columns.
//!
//! A source has no byte-order mark, and only LF for a line's end. Neither changes a line's number,
//! and only the mark changes a column.

use std::sync::Arc;

use lsp_types::{Range, TextEdit};

use crate::diagnostic::Edit;
use crate::source::{Position, SourceFile, Span, line_endings};

const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// What a column counts.
#[derive(Clone, Copy)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    fn width(self, character: char) -> u32 {
        match self {
            Self::Utf8 => character.len_utf8() as u32,
            Self::Utf16 => character.len_utf16() as u32,
            Self::Utf32 => 1,
        }
    }

    pub fn length(self, text: &str) -> u32 {
        text.chars().map(|character| self.width(character)).sum()
    }

    /// A column past the end means the end, and one inside a character means its start.
    fn offset_in(self, line: &str, column: u32) -> usize {
        let mut end = 0;
        let holder = line.char_indices().find(|&(_, character)| {
            end += self.width(character);
            end > column
        });
        holder.map_or(line.len(), |(offset, _)| offset)
    }

    /// The offset in a text as the client has it.
    pub fn offset(self, text: &str, place: lsp_types::Position) -> usize {
        let mut endings = line_endings(text);
        let start = match place.line.checked_sub(1).map(|line| endings.nth(line as usize)) {
            None => 0,
            Some(Some((offset, ending))) => offset + ending.len(),
            Some(None) => return text.len(),
        };
        let end = endings.next().map_or(text.len(), |(offset, _)| offset);
        start + self.offset_in(&text[start..end], place.character)
    }
}

pub struct Lines {
    pub file: Arc<SourceFile>,
    encoding: Encoding,
    /// The columns that the client's byte-order mark takes.
    mark: u32,
    ending: &'static str,
    /// The offset of each character beyond ASCII, and how many fewer columns than bytes there are up
    /// to its end. So a column on a huge line is found quickly.
    savings: Vec<(u32, u32)>,
}

impl Lines {
    /// `written` is the same text as the client has it, or its start.
    pub fn new(file: Arc<SourceFile>, written: &str, encoding: Encoding) -> Self {
        let (mut savings, mut saved) = (Vec::new(), 0);
        if !file.text.is_ascii() {
            for (offset, character) in file.text.char_indices().filter(|(_, each)| !each.is_ascii())
            {
                saved += character.len_utf8() as u32 - encoding.width(character);
                savings.push((offset as u32, saved));
            }
        }
        let mark =
            if written.starts_with(BYTE_ORDER_MARK) { encoding.width(BYTE_ORDER_MARK) } else { 0 };
        let ending = line_endings(written).next().map_or("\n", |(_, ending)| ending);
        Self { file, encoding, mark, ending, savings }
    }

    fn columns_before(&self, offset: usize) -> u32 {
        let earlier = self.savings.partition_point(|&(start, _)| (start as usize) < offset);
        offset as u32 - self.savings[..earlier].last().map_or(0, |&(_, saved)| saved)
    }

    pub fn place(&self, offset: usize) -> lsp_types::Position {
        let line = self.file.line_of(offset);
        let column =
            self.columns_before(offset) - self.columns_before(self.file.line_range(line).start);
        lsp_types::Position::new(line - 1, column + if line == 1 { self.mark } else { 0 })
    }

    pub fn range(&self, span: Span) -> Range {
        let offsets = self.file.offsets(span);
        Range::new(self.place(offsets.start), self.place(offsets.end))
    }

    pub fn offset(&self, place: lsp_types::Position) -> usize {
        if place.line >= self.file.line_of(self.file.text.len()) {
            return self.file.text.len();
        }
        let line = self.file.line_range(place.line + 1);
        let column = place.character.saturating_sub(if place.line == 0 { self.mark } else { 0 });
        line.start + self.encoding.offset_in(&self.file.text[line], column)
    }

    pub fn position(&self, place: lsp_types::Position) -> Position {
        self.file.position(self.offset(place))
    }

    pub fn edit(&self, edit: &Edit) -> TextEdit {
        TextEdit::new(self.range(edit.span), edit.replacement.replace('\n', self.ending))
    }
}
