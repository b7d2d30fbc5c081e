//! Errors and warnings as data.
//!
//! A compiler stage describes a [`Problem`] in terms of spans. Reporting it makes a [`Diagnostic`],
//! which carries its own excerpts and so outlives the sources.

pub mod escapes;
mod lint;
mod quote;
mod render;
pub mod suggest;
mod suggestion;

use std::io;

pub use lint::Lint;
pub use quote::Quoter;
pub use render::printable;
pub use suggestion::Edit;
use suggestion::Suggestion;

use crate::source::{DEEPEST_NESTING, Position, SourceFile, Sources, Span};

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

pub struct Problem(Box<Parts>);

struct Parts {
    severity: Severity,
    lint: Option<Lint>,
    message: String,
    /// The first is where the problem is; the others explain it.
    labels: Vec<(Span, String)>,
    notes: Vec<String>,
    help: Option<String>,
    edits: Vec<Edit>,
}

impl Problem {
    pub fn error(message: impl Into<String>) -> Self {
        Self(Box::new(Parts {
            severity: Severity::Error,
            lint: None,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            edits: Vec::new(),
        }))
    }

    pub fn warning(lint: Lint, message: impl Into<String>) -> Self {
        Self::error(message).graded(Severity::Warning, Some(lint))
    }

    /// The last word, when there were too many to show.
    pub fn only_the_first(count: usize, severity: Severity) -> Self {
        let message = format!("only the first {count} {}s are shown", severity.word());
        Self::error(message).graded(severity, None)
    }

    /// For a warning that turns out to be the cause of an error.
    pub fn into_error(self) -> Self {
        self.graded(Severity::Error, None)
    }

    fn graded(mut self, severity: Severity, lint: Option<Lint>) -> Self {
        (self.0.severity, self.0.lint) = (severity, lint);
        self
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
        self.0.labels.push((span, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Replaces any earlier advice.
    pub fn help(self, help: impl Into<String>) -> Self {
        self.fix(help, [])
    }

    /// Advice, with the edits that carry it out. They must make the message go away.
    pub fn fix(mut self, help: impl Into<String>, edits: impl IntoIterator<Item = Edit>) -> Self {
        (self.0.help, self.0.edits) = (Some(help.into()), edits.into_iter().collect());
        self
    }

    /// The advice to write this in place of the span.
    pub fn rewrite(self, span: Span, replacement: impl Into<String>) -> Self {
        let edit = Edit::replace(span, replacement);
        self.fix(format!("write `{}`", edit.replacement), [edit])
    }

    /// Offers the likely name in place of the general advice, if there is one.
    pub fn suggest(self, span: Span, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.respell([span], name),
            None => self,
        }
    }

    /// Offers the name for each place of a misspelling that is reported only once.
    pub fn respell(self, spans: impl IntoIterator<Item = Span>, name: &str) -> Self {
        let edits = spans.into_iter().map(|span| Edit::replace(span, name));
        self.fix(format!("did you mean `{name}`?"), edits)
    }

    pub fn edits_mut(&mut self) -> &mut Vec<Edit> {
        &mut self.0.edits
    }

    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    pub fn lint(&self) -> Option<Lint> {
        self.0.lint
    }

    pub fn span(&self) -> Option<Span> {
        self.0.labels.first().map(|&(span, _)| span)
    }

    pub fn resolve(self, sources: &Sources) -> Diagnostic {
        let Parts { severity, lint, message, labels, notes, help, edits } = *self.0;
        let label = |(span, text)| Label::new(sources, span, text);
        Diagnostic {
            severity,
            lint,
            message: render::abridged(&message),
            labels: labels.into_iter().map(label).collect(),
            notes: notes.iter().map(|note| render::abridged(note)).collect(),
            help: help.as_deref().map(render::abridged),
            suggestion: Suggestion::new(edits, sources),
        }
    }
}

/// An error or a warning about a program. `Display` gives it as esoc prints it, without colour.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    lint: Option<Lint>,
    message: String,
    labels: Vec<Label>,
    notes: Vec<String>,
    help: Option<String>,
    suggestion: Option<Suggestion>,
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

impl Location {
    fn of(file: &SourceFile, position: Position) -> Self {
        let place = file.line_column(position);
        Self { file: file.name.clone(), line: place.line, column: place.column }
    }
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

    pub(crate) fn lint(&self) -> Option<Lint> {
        self.lint
    }

    /// The first is where the problem is.
    pub(crate) fn labels(&self) -> impl Iterator<Item = (Span, &str)> {
        self.labels.iter().map(|label| (label.span, label.text.as_str()))
    }

    pub(crate) fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// What carries out the help, in order.
    pub(crate) fn edits(&self) -> Vec<Edit> {
        let edits = self.suggestion.iter().flat_map(|suggestion| &suggestion.edits);
        edits.map(|edit| Edit::replace(edit.span, &edit.replacement)).collect()
    }
}

#[derive(Clone, Debug)]
struct Label {
    span: Span,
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

        Self {
            span,
            location: Location::of(file, span.start),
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
