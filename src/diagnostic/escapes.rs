//! Finds backslashes that are meant as escapes, in a language that has few or none.

use super::{Edit, Lint, Problem};
use crate::source::Span;

/// Each escape, with what it is meant for.
const ESCAPES: [(&str, char); 6] = [
    ("\\n", '\n'),
    ("\\t", '\t'),
    ("\\033", '\x1B'),
    ("\\x1b", '\x1B'),
    ("\\x1B", '\x1B'),
    ("\\e", '\x1B'),
];

/// `span` is that of the text, and `working` lists the escapes that the language does have.
///
/// A text with any other backslash is taken for a picture or a path.
pub fn check(text: &str, span: Span, language: &str, working: &[&str]) -> Option<Problem> {
    let mut found = Vec::new();
    for (offset, _) in text.match_indices('\\') {
        let rest = &text[offset..];
        let &(escape, meant) = ESCAPES.iter().find(|(escape, _)| rest.starts_with(escape))?;
        let is_path = matches!(
            text.as_bytes()[..offset],
            [b'A'..=b'Z', b':'] | [.., b' ', b'A'..=b'Z', b':']
        );
        if is_path || (meant == '\x1B' && !rest[escape.len()..].starts_with('[')) {
            return None;
        }
        if !working.contains(&escape) {
            found.push((escape, Edit::replace(span.part(offset..offset + escape.len()), meant)));
        }
    }
    let (escape, first) = found.first()?;
    let what = match *escape {
        "\\n" => "a line break",
        "\\t" => "a tab",
        _ => "the escape character",
    };
    let problem = Problem::warning(Lint::Escape, format!("`{escape}` is no escape in {language}"))
        .at(first.span, "the backslash stays as it is");
    Some(
        problem.fix(
            format!("type {what} itself into the text"),
            found.into_iter().map(|(_, edit)| edit),
        ),
    )
}
