//! The source lines that a listing shows above what they became.

use std::fmt::{self, Write};

use super::printable;
use crate::source::{Position, Sources};

const LONGEST_QUOTATION: usize = 100;

pub struct Quoter<'a> {
    sources: &'a Sources,
    line: Option<(&'a str, u32)>,
}

impl<'a> Quoter<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Self { sources, line: None }
    }

    /// Writes the position's line as a comment, unless that is the one written last.
    pub fn quote(&mut self, out: &mut dyn Write, position: Position) -> fmt::Result {
        let (file, line, text) = self.sources.line_at(position);
        if self.line.replace((file, line)) == Some((file, line)) {
            return Ok(());
        }
        let text = text[..text.floor_char_boundary(LONGEST_QUOTATION)].trim();
        writeln!(out, "    ; {}", printable(&format!("{file}:{line}: {text}")))
    }
}
