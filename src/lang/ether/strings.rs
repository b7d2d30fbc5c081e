//! What goes wrong between quotes: they end too early or never, or hold what other languages expand.

use super::lex::{Kind, Token};
use crate::diagnostic::{Edit, Problem};
use crate::source::SourceFile;

/// The text as a string constant, if either kind of quote can hold it.
pub fn quoted(text: &str) -> Option<String> {
    let quote = ['"', '\''].into_iter().find(|&quote| !text.contains(quote))?;
    Some(format!("{quote}{text}{quote}"))
}

/// Calls of a function of two arguments that take all of these in turn.
pub fn chained(function: &str, operands: impl IntoIterator<Item = String>) -> Option<String> {
    operands.into_iter().reduce(|left, right| format!("{function}({left}, {right})"))
}

/// The calls of `join` that put each `{name}` or `${name}` into the text. Nothing if there is none,
/// or if braces hold anything else.
pub fn interpolated(text: &str, is_variable: impl Fn(&str) -> bool) -> Option<String> {
    const MOST_PIECES: usize = 50;
    let (mut pieces, mut rest) = (Vec::new(), text);
    while let Some((before, inside)) = rest.split_once('{') {
        let (name, after) = inside.split_once('}').filter(|&(name, _)| is_variable(name))?;
        let before = before.strip_suffix('$').unwrap_or(before);
        if !before.is_empty() {
            pieces.push(quoted(before)?);
        }
        pieces.push(name.to_owned());
        rest = after;
    }
    if pieces.is_empty() || pieces.len() > MOST_PIECES {
        return None;
    }
    if !rest.is_empty() {
        pieces.push(quoted(rest)?);
    }
    chained("join", pieces)
}

fn rest_of_line(file: &SourceFile, offset: usize) -> &str {
    file.text[offset..].split('\n').next().unwrap_or_default()
}

/// If the string was cut short by a quote that is meant to be a part of it: the error, and the
/// offset at which the string was meant to end.
pub fn inner_quote(file: &SourceFile, token: Token) -> Option<(Problem, usize)> {
    let (start, end) = (file.offset(token.span.start), file.offset(token.span.end));
    let (written, rest) = (file.slice(token.span), rest_of_line(file, end));
    let quote =
        written.chars().next().filter(|_| token.kind == Kind::Text && !written.contains('\n'))?;
    let is_escaped = written[..written.len() - 1].ends_with('\\');
    if !is_escaped && !rest.starts_with(char::is_alphanumeric) {
        return None;
    }
    let closes = |&(at, _): &(usize, &str)| {
        let after = rest[at + 1..].trim_start();
        !rest[..at].ends_with('\\')
            && (after.is_empty() || after.starts_with([')', ',', ';', '#', '}']))
    };
    let meant_end = end + rest.match_indices(quote).find(closes)?.0 + 1;
    let problem = if is_escaped {
        Problem::error("a backslash does not escape a quote, as Ether's strings have no escapes")
    } else {
        Problem::error("a quote inside a string ends it")
    };
    let problem = problem.at(file.character_span(end - 1), "the string ends here");
    let meant =
        file.text[start + 1..meant_end - 1].replace(&format!("\\{quote}"), &quote.to_string());
    let problem = match quoted(&meant) {
        Some(mended) => {
            let edit = Edit::replace(file.span(start..meant_end), mended);
            problem.fix("put the string in the other kind of quotes", [edit])
        }
        None => {
            problem.help("put each kind of quote in a string of the other kind, and `join` them")
        }
    };
    Some((problem, meant_end))
}

/// The quote at `offset` has no partner. The one that is really missing is likely that of the first
/// string to run over a line's end and stop where no value could. Gives that token's index.
pub fn runaway(file: &SourceFile, earlier: &[Token], offset: usize) -> Option<usize> {
    earlier.iter().position(|token| {
        let text = file.slice(token.span);
        let next = file.text[file.offset(token.span.end)..].trim_start_matches(' ');
        token.kind == Kind::Text
            && text.starts_with(&file.text[offset..=offset])
            && text.contains('\n')
            && !next.starts_with([')', ',', '\n'])
    })
}

/// The error for the quote at `offset`, which has no partner.
pub fn unclosed(file: &SourceFile, earlier: &[Token], offset: usize) -> Problem {
    let quote = &file.text[offset..=offset];
    let suspect = runaway(file, earlier, offset);
    let opening = suspect.map_or(offset, |index| file.offset(earlier[index].span.start));
    let line = file.line_column(file.position(opening)).line;
    let before = earlier[..suspect.unwrap_or(earlier.len())].iter().rev().take(20);
    let before: Vec<_> =
        before.take_while(|token| file.line_column(token.span.start).line == line).collect();
    if let Some((problem, _)) = before.into_iter().rev().find_map(|&token| inner_quote(file, token))
    {
        return problem;
    }

    let problem = Problem::error("a string is never closed");
    let problem = match suspect {
        Some(_) => problem
            .at(file.character_span(opening), "this one runs past the end of its line")
            .at(file.character_span(offset), "and so this quote has no partner"),
        None => problem.at(file.character_span(offset), "it opens here"),
    };
    let content = rest_of_line(file, opening + 1).trim_end_matches([' ', ')', ':', '{', '}', ';']);
    let end = opening + 1 + content.len();
    if content.ends_with(['"', '\'']) {
        let edit = Edit::replace(file.span(end - 1..end), quote);
        return problem.fix(format!("end the string with `{quote}`, as it begins"), [edit]);
    }
    let lacks_opening = content.is_empty() || content.starts_with([',', ')']);
    if lacks_opening && file.text[..opening].ends_with(|last: char| !"(, =".contains(last)) {
        return problem.help(format!("if this quote ends a string, begin that with `{quote}` too"));
    }
    let help = format!("end the string with `{quote}`");
    if content.contains([',', ')', '"', '\'']) && content.contains(['(', ')', '"', '\'']) {
        return problem.help(help);
    }
    problem.fix(help, [Edit::insert(file.position(end), quote)])
}
