//! Diagnostics as text, for people and for editors.

use std::fmt;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::json;

use super::suggestion::{Correction, PlacedEdit};
use super::{Diagnostic, Label, Lint, Location, Severity};

const LONGEST_SENTENCE: usize = 1000;

/// Replaces what could steer a terminal, or reorder the text around it, with one visible character.
pub fn printable(text: &str) -> String {
    let visible = |character: char| match character {
        '\t' => '\t',
        '\0'..='\x1F' => {
            char::from_u32(0x2400 + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER)
        }
        '\x7F' => '\u{2421}',
        '\u{80}'..='\u{9F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
            char::REPLACEMENT_CHARACTER
        }
        other => other,
    };
    text.chars().map(visible).collect()
}

/// A printable sentence of bounded length. What it quotes is cut from the middle.
pub(super) fn abridged(sentence: &str) -> String {
    if sentence.len() <= LONGEST_SENTENCE {
        return printable(sentence);
    }
    let head = &sentence[..sentence.floor_char_boundary(LONGEST_SENTENCE / 8)];
    let tail = &sentence[sentence.ceil_char_boundary(sentence.len() - LONGEST_SENTENCE / 8)..];
    printable(&format!("{head}...{tail}"))
}

impl Severity {
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", printable(&self.file), self.line, self.column)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(Renderer::plain()))
    }
}

impl Diagnostic {
    pub(crate) fn styled(&self) -> String {
        self.render(Renderer::styled())
    }

    /// What follows a warning's first line, to name it.
    fn tag(&self) -> String {
        self.lint.map(|lint| format!(" [{}]", lint.name())).unwrap_or_default()
    }

    fn render(&self, renderer: Renderer) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(self.message.clone() + &self.tag()));
        for (index, label) in self.labels.iter().enumerate() {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let snippet = Snippet::source(&label.excerpt)
                .path(printable(&label.location.file))
                .line_start(label.location.line as usize)
                .fold(false)
                .annotation(kind.span(label.underlined.clone()).label(&label.text));
            group = group.element(snippet);
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        let corrections = self.suggestion.as_ref().map_or(&[][..], |fix| &fix.corrections);
        let groups = match &self.help {
            Some(help) if !corrections.is_empty() => {
                let fix = Group::with_title(Level::HELP.secondary_title(help));
                vec![group, fix.elements(corrections.iter().map(corrected_line))]
            }
            help => vec![group.elements(help.iter().map(|help| Level::HELP.message(help)))],
        };
        // The renderer counts columns in the excerpt, which may be only a part of the line.
        self.labels.iter().fold(renderer.render(&groups), |text, label| {
            let column = label.excerpt[..label.underlined.start].chars().count() as u32 + 1;
            let miscounted = Location { column, ..label.location.clone() };
            text.replacen(&format!("{miscounted}\n"), &format!("{}\n", label.location), 1)
        })
    }

    pub(crate) fn short(&self) -> String {
        let place = self.location().map_or_else(|| "esoc".to_owned(), Location::to_string);
        let help = self.help.as_ref().map(|help| format!(" ({help})")).unwrap_or_default();
        format!("{place}: {}: {}{help}{}", self.severity.word(), self.message, self.tag())
    }

    pub(crate) fn json(&self) -> String {
        let label = |label: &Label| {
            json!({
                "file": label.location.file,
                "line": label.location.line,
                "column": label.location.column,
                "end_line": label.end.line,
                "end_column": label.end.column,
                "text": label.text,
            })
        };
        let edit = |edit: &PlacedEdit| {
            json!({
                "file": edit.start.file,
                "line": edit.start.line,
                "column": edit.start.column,
                "end_line": edit.end.line,
                "end_column": edit.end.column,
                "replacement": edit.replacement,
            })
        };
        let edits = self.suggestion.as_ref().map(|fix| fix.edits.iter().map(edit));
        let object = json!({
            "severity": self.severity.word(),
            "name": self.lint.map(Lint::name),
            "message": self.message,
            "file": self.location().map(|location| &location.file),
            "line": self.location().map(|location| location.line),
            "column": self.location().map(|location| location.column),
            "labels": self.labels.iter().map(label).collect::<Vec<_>>(),
            "notes": self.notes,
            "help": self.help,
            "suggestion": edits.map(Vec::from_iter),
        });
        // JSON lets the control characters above 31 stand raw; a file's name may hold them.
        let escaped = |character: char| match character {
            '\x7F'..='\u{9F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
                format!("\\u{:04x}", u32::from(character))
            }
            other => other.to_string(),
        };
        object.to_string().chars().map(escaped).collect()
    }
}

fn corrected_line(correction: &Correction) -> Snippet<'_, Annotation<'_>> {
    let changes =
        correction.changes.iter().map(|bytes| AnnotationKind::Context.span(bytes.clone()));
    Snippet::source(&correction.text)
        .line_start(correction.line as usize)
        .fold(false)
        .annotations(changes)
}
