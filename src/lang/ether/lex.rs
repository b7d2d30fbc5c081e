//! Cuts Ether source into tokens.

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::diagnostic::Problem;
use crate::session::Session;
use crate::source::{SourceFile, Span};

/// Ether's own, and those of other languages, so that an error can name them whole.
const PAIRS: [&str; 16] = [
    "++", "--", "->", "==", "!=", "<=", ">=", "+=", "-=", "*=", "/=", "&&", "||", "**", "//", "/*",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name,
    Integer,
    /// With its quotes.
    Text,
    Symbol,
    /// Already reported. Nothing after it is read, as strings and code may have changed places.
    Unclosed,
    End,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    pub starts_line: bool,
}

pub struct Tokens {
    /// The last is `End`.
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
}

pub fn is_curly_quote(character: char) -> bool {
    matches!(character, '\u{2018}'..='\u{201F}' | '«' | '»')
}

pub fn lex(file: &SourceFile, session: &mut Session) -> Tokens {
    let (mut tokens, mut comments) = (Vec::<Token>::new(), Vec::new());
    let (mut offset, mut starts_line) = (0, true);
    while let Some(first) = file.text[offset..].chars().next() {
        let rest = &file.text[offset..];
        if first.is_whitespace() || first == ';' {
            starts_line |= first == '\n';
            offset += first.len_utf8();
            continue;
        }
        let (kind, length) =
            if first == '#' { (None, line_length(rest)) } else { measure(rest, first) };
        let span = file.span(offset..offset + length);
        match kind {
            None => comments.push(span),
            Some(kind) => {
                if kind == Kind::Unclosed {
                    session.report(unclosed_string(file, &tokens, offset));
                }
                tokens.push(Token { kind, span, starts_line: std::mem::take(&mut starts_line) });
            }
        }
        offset += length;
    }
    let end = tokens.last().map_or(0, |last| file.offset(last.span.end));
    tokens.push(Token { kind: Kind::End, span: file.span(end..end), starts_line: true });
    Tokens { tokens, comments }
}

fn line_length(rest: &str) -> usize {
    rest.find('\n').unwrap_or(rest.len())
}

/// The kind and the length of the token that `rest` starts with.
fn measure(rest: &str, first: char) -> (Option<Kind>, usize) {
    let (width, after) = (first.len_utf8(), &rest[first.len_utf8()..]);
    let run = |belongs: fn(char) -> bool| {
        width + after.find(|next| !belongs(next)).unwrap_or(after.len())
    };
    let starts_with_digit = |text: &str| text.starts_with(|next: char| next.is_ascii_digit());
    let (kind, length) = match first {
        '"' | '\'' => after
            .find(first)
            .map_or((Kind::Unclosed, rest.len()), |length| (Kind::Text, length + 2)),
        // One token too, lest an apostrophe in it open a string.
        _ if is_curly_quote(first) => (Kind::Symbol, width + curly_string_length(after, first)),
        '0'..='9' => (Kind::Integer, run(|next| next.is_ascii_digit())),
        '-' if starts_with_digit(after) => (Kind::Integer, run(|next| next.is_ascii_digit())),
        _ if first == '_' || is_xid_start(first) => (Kind::Name, run(is_xid_continue)),
        // Another language's comment is one token, so that its words cause no further errors.
        '/' if after.starts_with('/') && !is_floor_division(&after[1..]) => {
            (Kind::Symbol, line_length(rest))
        }
        '/' if after.starts_with('*') => {
            (Kind::Symbol, rest.find("*/").map_or(rest.len(), |end| (end + 2).max(2)))
        }
        _ => {
            (Kind::Symbol, if PAIRS.iter().any(|pair| rest.starts_with(pair)) { 2 } else { width })
        }
    };
    (Some(kind), length)
}

/// Up to the next quote of the same kind, curly or straight, or else the end of the line.
fn curly_string_length(after: &str, opening: char) -> usize {
    let is_single = |quote: char| matches!(quote, '\'' | '\u{2018}'..='\u{201B}');
    let ends_it = |&(_, next): &(usize, char)| {
        let is_quote = is_curly_quote(next) || matches!(next, '"' | '\'');
        next == '\n' || (is_quote && is_single(next) == is_single(opening))
    };
    match after.char_indices().find(ends_it) {
        Some((offset, '\n')) => offset,
        Some((offset, quote)) => offset + quote.len_utf8(),
        None => after.len(),
    }
}

/// Whether what follows a `//` looks like a divisor rather than prose.
fn is_floor_division(after: &str) -> bool {
    after.trim_start_matches(' ').starts_with(|next: char| next.is_ascii_digit() || next == '{')
}

/// The quote that is really missing is likely that of the first string to run over a line's end.
fn unclosed_string(file: &SourceFile, earlier: &[Token], offset: usize) -> Problem {
    let quote = &file.text[offset..=offset];
    let is_suspect = |token: &&Token| {
        token.kind == Kind::Text
            && file.slice(token.span).starts_with(quote)
            && file.slice(token.span).contains('\n')
    };
    let problem = Problem::error("a string is never closed");
    let problem = match earlier.iter().find(is_suspect) {
        Some(suspect) => problem
            .at(
                file.character_span(file.offset(suspect.span.start)),
                "this one runs past the end of its line",
            )
            .at(file.character_span(offset), "and so this quote has no partner"),
        None => problem.at(file.character_span(offset), "it opens here"),
    };
    problem.help(format!(
        "end the string with `{quote}`; there are no escapes, so put a quote inside the other kind"
    ))
}
