//! Errors and warnings as data.
//!
//! A compiler stage describes a [`Problem`] in terms of spans. Reporting it makes a [`Diagnostic`],
//! which carries its own excerpts and so outlives the sources.

mod quote;
mod render;
pub mod suggest;

use std::io;

pub use quote::Quoter;
pub use render::printable;

use crate::source::{DEEPEST_NESTING, Sources, Span};

/// How much of a long line is shown on each side of a place.
const CONTEXT_BYTES: usize = 100;

/// Whether a diagnostic stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program cannot be compiled.
    Error,
    /// The program compiles, but may not do what its author meant.
    Warning,
}

pub struct Problem {
    severity: Severity,
    message: String,
    /// The first is where the problem is; the others explain it.
    labels: Vec<(Span, String)>,
    notes: Vec<String>,
    help: Option<String>,
}

impl Problem {
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
        }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    /// A failure to do something with a file, such as "cannot read `x`".
    pub fn io(failure: String, cause: &io::Error) -> Self {
        let cause = match cause.kind() {
            io::ErrorKind::NotFound => "there is no such file or folder".to_owned(),
            io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
            io::ErrorKind::NotADirectory => "a part of its path is not a folder".to_owned(),
            io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
            io::ErrorKind::StorageFull => "no space left on the device".to_owned(),
            io::ErrorKind::ReadOnlyFilesystem => "the file system is read-only".to_owned(),
            io::ErrorKind::FileTooLarge => "the file is too large (see `ulimit -f`)".to_owned(),
            _ => cause.to_string(),
        };
        Self::error(format!("{failure}: {cause}"))
    }

    pub fn nested_too_deeply(opening: Span) -> Self {
        Self::error(format!("this is nested more than {DEEPEST_NESTING} deep, which is the limit"))
            .at(opening, "one level too many")
            .help("flatten the nesting")
    }

    pub fn at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.labels.push((span, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Offers the likely name in place of the general advice, if there is one.
    pub fn suggest(self, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub fn severity(&self) -> Severity {
        self.severity
    }

    pub fn resolve(self, sources: &Sources) -> Diagnostic {
        let labels =
            self.labels.into_iter().map(|(span, label)| Label::new(sources, span, label)).collect();
        let notes = self.notes.iter().map(|note| render::abridged(note)).collect();
        let help = self.help.as_deref().map(render::abridged);
        Diagnostic {
            severity: self.severity,
            message: render::abridged(&self.message),
            labels,
            notes,
            help,
        }
    }
}

/// An error or a warning about a program. `Display` gives it as esoc prints it, without colour.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    labels: Vec<Label>,
    notes: Vec<String>,
    help: Option<String>,
}

/// A place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name, as it was given.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in code points.
    pub column: u32,
}

impl Diagnostic {
    /// Whether this is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// What is wrong, in one line. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it is wrong, unless it concerns a file as a whole.
    pub fn location(&self) -> Option<&Location> {
        self.labels.first().map(|label| &label.location)
    }
}

#[derive(Clone, Debug)]
struct Label {
    location: Location,
    end: crate::source::LineColumn,
    text: String,
    /// The first line of the span, or a part of it, and the bytes in that to underline.
    excerpt: String,
    underlined: std::ops::Range<usize>,
}

impl Label {
    fn new(sources: &Sources, span: Span, text: String) -> Self {
        let file = sources.file_of(span.start);
        let start = file.line_column(span.start);
        let line = file.line_range(start.line);
        let from = file.offset(span.start);
        let to = file
            .text
            .floor_char_boundary(file.offset(span.end).min(line.end).min(from + CONTEXT_BYTES));
        let shown_from =
            file.text.ceil_char_boundary(from.saturating_sub(CONTEXT_BYTES).max(line.start));
        let shown_to = file.text.floor_char_boundary((to + CONTEXT_BYTES).min(line.end));

        let mut excerpt = String::from(if shown_from > line.start { "..." } else { "" });
        excerpt += &printable(&file.text[shown_from..from]);
        let underline_start = excerpt.len();
        excerpt += &printable(&file.text[from..to]);
        let underlined = underline_start..excerpt.len();
        excerpt += &printable(&file.text[to..shown_to]);
        excerpt += if shown_to < line.end { "..." } else { "" };

        let location = Location { file: file.name.clone(), line: start.line, column: start.column };
        Self {
            location,
            end: file.line_column(span.end),
            text: render::abridged(&text),
            excerpt,
            underlined,
        }
    }
}

/// "1 argument", "2 arguments".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
