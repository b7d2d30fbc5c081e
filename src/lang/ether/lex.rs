//! Cuts Ether source into tokens.

use unicode_ident::{is_xid_continue, is_xid_start};

use super::strings;
use crate::diagnostic::Problem;
use crate::source::{SourceFile, Span};

/// Ether's own, and those of other languages, so that an error can name them whole.
const SYMBOLS: [&str; 20] = [
    "===", "!==", "++", "--", "->", "==", "!=", "<=", ">=", "+=", "-=", "*=", "/=", "%=", "=>",
    "&&", "||", "**", "//", "/*",
];
/// How far back a word after `//` is looked for, to tell a divisor from a comment.
const TOKENS_SEARCHED: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name,
    Integer,
    /// With its quotes.
    Text,
    Symbol,
    /// A string that lacks its closing quote, as far as the end of its line.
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

/// Also gives the error for the first string that is never closed.
pub fn lex(file: &SourceFile) -> (Tokens, Option<Problem>) {
    let lexed = cut(file, file.text.len());
    let Some(last) = lexed.tokens.iter().position(|token| token.kind == Kind::Unclosed) else {
        return (lexed, None);
    };
    // After a missing quote, strings and code change places. Ending each with its line undoes that.
    let (earlier, offset) = (&lexed.tokens[..last], file.offset(lexed.tokens[last].span.start));
    let runaway = strings::runaway(file, earlier, offset);
    let from = runaway.map_or(offset, |index| file.offset(earlier[index].span.start));
    (cut(file, from), Some(strings::unclosed(file, earlier, offset)))
}

/// The strings that open at `one_line_from` or later cannot span lines.
fn cut(file: &SourceFile, one_line_from: usize) -> Tokens {
    let (mut tokens, mut comments) = (Vec::<Token>::new(), Vec::new());
    let (mut offset, mut starts_line) = (file.code_start(), true);
    while let Some(first) = file.text[offset..].chars().next() {
        let rest = &file.text[offset..];
        if first.is_whitespace() || first == ';' {
            starts_line |= first == '\n';
            offset += first.len_utf8();
            continue;
        }
        let (kind, length) = match first {
            '#' => (None, line_length(rest)),
            '/' if !starts_line && is_floor_division(rest, file, &tokens) => {
                (Some(Kind::Symbol), 2)
            }
            '"' | '\'' if offset >= one_line_from => {
                let stop = rest[1..].find([first, '\n']).map_or(rest.len(), |length| length + 1);
                if rest[stop..].starts_with(first) {
                    (Some(Kind::Text), stop + 1)
                } else {
                    (Some(Kind::Unclosed), stop)
                }
            }
            _ => measure(rest, first),
        };
        let span = file.span(offset..offset + length);
        match kind {
            None => comments.push(span),
            Some(kind) => {
                tokens.push(Token { kind, span, starts_line: std::mem::take(&mut starts_line) })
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
        '/' if after.starts_with('/') => (Kind::Symbol, line_length(rest)),
        '`' => match after.find(['`', '\n']) {
            Some(length) if after[length..].starts_with('`') => (Kind::Symbol, length + 2),
            _ => (Kind::Symbol, width),
        },
        '/' if after.starts_with('*') => {
            (Kind::Symbol, rest.find("*/").map_or(rest.len(), |end| (end + 2).max(2)))
        }
        _ => {
            let is_single = matches!(first, '(' | ')' | ',' | '{' | '}' | ':');
            let symbol = SYMBOLS.iter().find(|symbol| !is_single && rest.starts_with(**symbol));
            (Kind::Symbol, symbol.map_or(width, |symbol| symbol.len()))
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

/// Whether `rest` starts with a `//` that has a divisor after it, rather than prose.
fn is_floor_division(rest: &str, file: &SourceFile, earlier: &[Token]) -> bool {
    let Some(after) = rest.strip_prefix("//") else { return false };
    let after = after.trim_start_matches(' ');
    let (word, beyond) =
        after.split_at(after.find(|next| !is_xid_continue(next)).unwrap_or(after.len()));
    let is_known =
        || earlier.iter().rev().take(TOKENS_SEARCHED).any(|token| file.slice(token.span) == word);
    let ends_operand = !beyond.trim_start_matches(' ').starts_with(char::is_alphabetic);
    after.starts_with('{')
        || (ends_operand && (word.starts_with(|next: char| next.is_ascii_digit()) || is_known()))
}
