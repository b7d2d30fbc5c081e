//! A text that the client has open, and what is known of it.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::diagnostics::Report;
use super::positions::{Encoding, Lines};
use super::uri;
use crate::ide::Program;
use crate::jumps::Aims;
use crate::lang::Language;
use crate::source::{self, Disk, Files, SourceFile};

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub path: PathBuf,
    pub identity: PathBuf,
    /// None for a file that programs only read, such as `Config.json`.
    pub language: Option<Language>,
    /// As the client has it.
    pub text: Arc<str>,
    pub lines: Lines,
    /// In a language whose jumps are numbers.
    pub aims: Option<Aims>,
    /// None until it has been checked as it now is.
    pub report: Option<Report>,
    pub program: OnceCell<Option<Program>>,
}

fn lines_of(text: &str, encoding: Encoding) -> Lines {
    let file = SourceFile::detached(source::decode(text.as_bytes()).text);
    Lines::new(Arc::new(file), text, encoding)
}

impl Document {
    pub fn new(item: TextDocumentItem, encoding: Encoding) -> Self {
        let (path, lines) = (uri::path_of(&item.uri), lines_of(&item.text, encoding));
        let language = Language::from_name(&item.language_id)
            .or_else(|| Language::from_path(&path))
            .or_else(|| Language::of_script(&lines.file));
        let lister = language.and_then(Language::jump_lister);
        Self {
            uri: item.uri,
            version: item.version,
            identity: Disk.identity(&path),
            path,
            language,
            text: item.text.into(),
            aims: lister.map(|lister| Aims::new(Arc::clone(&lines.file), lister)),
            lines,
            report: None,
            program: OnceCell::new(),
        }
    }

    pub fn change(&mut self, changes: Vec<TextDocumentContentChangeEvent>, encoding: Encoding) {
        let first = changes.first().and_then(|change| change.range);
        let cursor = first.map(|range| self.lines.offset(range.start));
        let mut text = String::from(&*self.text);
        for change in changes {
            let Some(range) = change.range else {
                text = change.text;
                continue;
            };
            let [start, end] = [range.start, range.end].map(|place| encoding.offset(&text, place));
            text.replace_range(start.min(end)..end.max(start), &change.text);
        }
        self.lines = lines_of(&text, encoding);
        self.text = text.into();
        if let Some(aims) = &mut self.aims {
            aims.follow(Arc::clone(&self.lines.file), cursor);
        }
        self.forget_analyses();
    }

    pub fn forget_analyses(&mut self) {
        (self.report, self.program) = (None, OnceCell::new());
    }
}
