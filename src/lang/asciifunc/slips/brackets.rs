//! A `)` or a quote that is missing, so that a command swallows what follows it.

use super::Context;
use crate::diagnostic::{Edit, Lint, Problem};
use crate::lang::asciifunc::lex::{Word, Written, find_opening};
use crate::source::{Position, Span};

impl Context<'_> {
    /// A string that holds the `)` of its own command, and ends at a quote that opens another.
    pub(super) fn runaway_string(
        &self,
        written: &Written<'_>,
        is_unclosed: bool,
    ) -> Option<Problem> {
        let (place, word) =
            written.arguments.iter().enumerate().find(|(_, word)| word.is_quoted)?;
        let next = written.arguments.get(place + 1);
        let runs_on = next.map_or(is_unclosed, |next| self.is_joined(*word, *next));
        if word.text.ends_with('\\') && runs_on {
            let problem = Problem::warning(Lint::Escape, "a backslash does not escape a quote")
                .at(word.span.part(word.text.len()..word.text.len() + 2), "the string ends here");
            return Some(
                problem.help("a string cannot hold `\"`: write `'` or curly quotes in its place"),
            );
        }
        let (opening, _) = find_opening(word.text).filter(|_| runs_on)?;
        let closing = word.text[..opening].split('\n').next()?.rfind(')')?;
        Some(missing_quote(word.span.part(0..1), Some(word.span.part(0..1 + closing).end)))
    }

    /// Whether no comma stands between the two.
    pub(super) fn is_joined(&self, first: Word<'_>, second: Word<'_>) -> bool {
        !self.file.slice(Span { start: first.span.end, end: second.span.start }).contains(',')
    }

    /// A command with the opening of another among its arguments.
    pub(super) fn runaway_command(&self, written: &Written<'_>) -> Option<Problem> {
        // A name may hold a bracket, if it is declared and used that way.
        let is_odd = |word: &&Word<'_>| {
            let is_name = || !self.is_stranger(**word) && self.mentions.get(word.text) > Some(&1);
            !word.is_quoted && word.text.contains('(') && !is_name()
        };
        let word = written.arguments.iter().find(is_odd)?;
        let bracket = word.text.find('(')?;
        let opening = find_opening(&word.text[..=bracket]).map(|(offset, _)| offset);
        let inner = word.span.part(opening.unwrap_or(bracket)..bracket + 1);
        let before = self.file.slice(Span { start: written.span.part(0..2).end, end: inner.start });
        let is_on_later_line = before.contains('\n') && !before.trim_end().ends_with(',');
        let is_argument = before.trim_end().is_empty() || before.trim_end().ends_with(',');
        let follows_space = before.ends_with([' ', '"']);
        if is_on_later_line || (opening.is_some() && follows_space && !is_argument) {
            let arguments = before.split('\n').next()?.trim_end();
            let end = written.span.part(0..2 + arguments.len()).end;
            let problem = Problem::warning(
                Lint::Unpaired,
                "this command lacks its `)`, so it swallows what follows",
            )
            .at(written.span.part(0..2), "it opens here")
            .at(inner, "and this is read as a part of an argument");
            return Some(problem.fix("add the `)`", [Edit::insert(end, ")")]));
        }
        let (message, help) = match (written.form.character, opening) {
            (_, Some(_)) if is_argument => (
                "commands do not nest, so the one inside is read as a name",
                "run the inner command first, and then pass its variable",
            ),
            ('/' | '|', _) => (
                "a function's arguments have no brackets of their own",
                "they follow its name after commas, as in `/(name, a, b)` and `|(name, 1, 2, result)`",
            ),
            _ => (
                "an argument is a name or a constant, and cannot be a call or have brackets",
                "work the value out first with other commands; a function is called with `|(name, arguments..., result)`",
            ),
        };
        Some(
            Problem::warning(Lint::ForeignSyntax, message)
                .at(word.span, "this is taken for a name")
                .help(help),
        )
    }

    /// The command that the file ends in.
    pub(super) fn unclosed(&self, written: &Written<'_>, quote: Option<Span>) -> Problem {
        if let Some(problem) = self.runaway_string(written, true) {
            return problem;
        }
        let line_from = |span: Span| {
            self.file.text[self.file.offset(span.start)..].split('\n').next().unwrap_or_default()
        };
        if let Some(quote) = quote {
            let is_closing = self.file.text[..self.file.offset(quote.start)]
                .ends_with(|last: char| !"(, ".contains(last));
            let closing = line_from(quote).find(')').filter(|_| !is_closing);
            return missing_quote(quote, closing.map(|offset| quote.part(0..offset).end));
        }
        let end = written.span.part(0..line_from(written.span).trim_end().len()).end;
        let is_in_string = written.arguments.iter().any(|word| word.span.end > end);
        Problem::warning(Lint::Unpaired, "this command is never closed, so it is ignored")
            .at(written.span.part(0..2), "it opens here")
            .fix(
                "add a `)`, or put a space before the `(` if this is a comment",
                (!is_in_string).then(|| Edit::insert(end, ")")),
            )
    }
}

fn missing_quote(opening: Span, meant_end: Option<Position>) -> Problem {
    Problem::warning(
        Lint::Unpaired,
        "this quote has no partner, so its string swallows the commands after it",
    )
    .at(opening, "the string opens here")
    .fix("put `\"` at both ends of the string", meant_end.map(|end| Edit::insert(end, "\"")))
}
