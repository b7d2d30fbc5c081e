//! The texts of a program, and places in them.
//!
//! All files share one range of offsets, so that a place is a single number.

mod decode;
mod files;

use std::path::PathBuf;
use std::sync::Arc;

pub use decode::{decode, encode_like, line_endings, read_limited};
pub use files::{Disk, Files};

/// How deeply brackets and blocks may nest, in any language.
pub const DEEPEST_NESTING: usize = 10_000;

/// A byte offset among all the files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(pub u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: Position,
    pub end: Position,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn contains(self, position: Position) -> bool {
        self.start <= position && position < self.end
    }

    /// As a cursor does that stands in it or just after it.
    pub fn touches(self, position: Position) -> bool {
        self.start <= position && position <= self.end
    }

    /// The part at these offsets from its start.
    pub fn part(self, offsets: std::ops::Range<usize>) -> Span {
        let [start, end] =
            [offsets.start, offsets.end].map(|by| Position(self.start.0 + by as u32));
        Span { start, end }
    }
}

/// Counted from 1; the column in code points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

pub struct SourceFile {
    /// As shown in messages.
    pub name: String,
    /// None if the text came from no file.
    pub path: Option<PathBuf>,
    pub text: String,
    start: u32,
    code_start: usize,
    line_starts: Vec<u32>,
    /// The code points before each `STRIDE` bytes, so that a column on a huge line is found
    /// quickly.
    characters_before: Vec<u32>,
}

const STRIDE: usize = 64;

fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

/// The length of a first line such as `#!/usr/bin/env esoc`, with its ending, or else 0.
pub fn script_line_length(text: &str) -> usize {
    let line = text.split_inclusive('\n').next().unwrap_or_default();
    if line.starts_with("#!") && line.contains("esoc") { line.len() } else { 0 }
}

impl SourceFile {
    fn new(name: String, path: Option<PathBuf>, text: String, start: u32) -> Self {
        let after_newlines = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_newlines).collect();
        let mut characters_before = vec![0];
        for stride in text.as_bytes().chunks(STRIDE) {
            characters_before
                .push(characters_before[characters_before.len() - 1] + count_characters(stride));
        }
        let code_start = script_line_length(&text);
        Self { name, path, text, start, code_start, line_starts, characters_before }
    }

    /// A text that belongs to no compilation. Its positions are those of a main file.
    pub fn detached(text: String) -> Self {
        Self::new(String::new(), None, text, 0)
    }

    /// The offset at which the program starts, after any `#!` line.
    pub fn code_start(&self) -> usize {
        self.code_start
    }

    pub fn position(&self, offset: usize) -> Position {
        Position(self.start + offset as u32)
    }

    pub fn span(&self, offsets: std::ops::Range<usize>) -> Span {
        Span { start: self.position(offsets.start), end: self.position(offsets.end) }
    }

    /// The span of the character at `offset`, which is empty at the end of the text.
    pub fn character_span(&self, offset: usize) -> Span {
        self.span(offset..offset + self.text[offset..].chars().next().map_or(0, char::len_utf8))
    }

    pub fn offset(&self, position: Position) -> usize {
        (position.0 - self.start) as usize
    }

    pub fn offsets(&self, span: Span) -> std::ops::Range<usize> {
        self.offset(span.start)..self.offset(span.end)
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[self.offsets(span)]
    }

    /// The code points before the offset.
    pub fn characters_before(&self, offset: usize) -> u32 {
        let stride = offset / STRIDE;
        self.characters_before[stride]
            + count_characters(&self.text.as_bytes()[stride * STRIDE..offset])
    }

    /// Counted from 1.
    pub fn line_of(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|&start| start as usize <= offset) as u32
    }

    pub fn line_column(&self, position: Position) -> LineColumn {
        let offset = self.offset(position);
        let line = self.line_of(offset);
        let line_start = self.line_range(line).start;
        let column = self.characters_before(offset) - self.characters_before(line_start) + 1;
        LineColumn { line, column }
    }

    /// The offsets of a line, without its ending.
    pub fn line_range(&self, line: u32) -> std::ops::Range<usize> {
        let end =
            self.line_starts.get(line as usize).map_or(self.text.len(), |&next| next as usize - 1);
        self.line_starts[line as usize - 1] as usize..end
    }
}

/// The program's main file comes first.
#[derive(Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
}

impl Sources {
    pub fn add(&mut self, name: String, path: Option<PathBuf>, text: String) -> Arc<SourceFile> {
        let file = Arc::new(SourceFile::new(name, path, text, self.size() as u32));
        self.files.push(Arc::clone(&file));
        file
    }

    /// The offsets in use. Each file has one for its end.
    pub fn size(&self) -> usize {
        self.files.last().map_or(0, |last| last.start as usize + last.text.len() + 1)
    }

    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.files.iter().filter_map(|file| file.path.clone())
    }

    pub fn files(&self) -> &[Arc<SourceFile>] {
        &self.files
    }

    pub fn index_of(&self, position: Position) -> usize {
        self.files.partition_point(|file| file.start <= position.0) - 1
    }

    /// The file's name, the line's number and its text.
    pub fn line_at(&self, position: Position) -> (&str, u32, &str) {
        let file = self.file_of(position);
        let line = file.line_column(position).line;
        (&file.name, line, &file.text[file.line_range(line)])
    }

    pub fn file_of(&self, position: Position) -> &SourceFile {
        &self.files[self.index_of(position)]
    }
}
