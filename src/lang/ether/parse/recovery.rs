//! After a syntax error: finds what the author most likely meant, reports that, and goes on.

use super::foreign::{self, Reading};
use super::{Parsed, Parser, Returning, layout};
use crate::diagnostic::{Edit, Problem, Severity};
use crate::lang::ether::lex::{Kind, is_curly_quote};
use crate::lang::ether::{habits, strings};

impl Parser<'_, '_> {
    /// An error at the next token. `advice` gives way to what is known of that token.
    pub(super) fn unexpected<T>(&self, wanted: &str, advice: &str) -> Parsed<T> {
        let (token, text) = (self.peek(0), self.text(0));
        let label = format!("expected {wanted}");
        self.fail(match text.chars().next() {
            None => {
                let problem = Problem::error(format!("{label}, found the end of the file"));
                problem.at(token.span, label).help(advice)
            }
            Some(quote) if is_curly_quote(quote) => {
                let code = u32::from(quote);
                let message =
                    format!("the curly quote `{quote}` (U+{code:04X}) cannot start a string");
                let inside = text[quote.len_utf8()..]
                    .strip_suffix(|last| is_curly_quote(last) || last == '"');
                let edit =
                    inside.and_then(strings::quoted).map(|text| Edit::replace(token.span, text));
                Problem::error(message)
                    .at(token.span, label)
                    .fix("use straight quotes: `\"` or `'`", edit)
            }
            Some('/') if text.len() > 2 || token.starts_line && text.len() == 2 => {
                let problem = Problem::error(format!("`{}` does not start a comment", &text[..2]));
                let edit = match text.strip_prefix("/*") {
                    None => Some(Edit::replace(token.span.part(0..2), "#")),
                    Some(_) if !self.peek(1).starts_line => None,
                    Some(inside) => inside.strip_suffix("*/").map(|inside| {
                        Edit::replace(
                            token.span,
                            format!("#{}", inside.trim_end().replace('\n', "\n#")),
                        )
                    }),
                };
                problem
                    .at(token.span, label)
                    .fix("a comment starts with `#`, and ends with its line", edit)
            }
            Some(_) => {
                let habit = habits::advice_on_symbol(text);
                let problem = Problem::error(format!("{label}, found `{text}`"));
                problem.at(token.span, label).help(habit.as_deref().unwrap_or(advice))
            }
        })
    }

    /// The statement from the token `start` has failed here. The one from `previous` seemed whole, but
    /// may be the start of the same, as `x = a` is of `x = a + 1`.
    pub(super) fn recover(
        &mut self,
        problem: Option<Problem>,
        previous: Option<usize>,
        start: usize,
        is_in_block: bool,
    ) {
        let Some(mut problem) = problem.filter(|_| !self.tree.is_unbalanced) else {
            return self.skip_statement(start, is_in_block);
        };
        if !self.session.has_room_for(Severity::Error) {
            self.session.report(problem);
            return self.skip_statement(start, is_in_block);
        }
        let before = self.tokens[self.at.saturating_sub(self.error_length)..self.at].iter();
        let before: Vec<_> = before.map(|token| self.file.slice(token.span)).collect();
        let continues = |_: &usize| {
            !self.tokens[start].starts_line && self.file.slice(self.tokens[start - 1].span) != "}"
        };
        let (previous, mut first) = (previous.filter(continues), start);
        let last = self.at.min(self.tokens.len() - 1);
        let mut strings = self.tokens[previous.unwrap_or(start)..=last].iter().rev().take(3);
        if let Some((found, end)) =
            strings.find_map(|&token| strings::inner_quote(self.file, token))
        {
            problem = found;
            while self.peek(0).kind != Kind::End && self.file.offset(self.peek(0).span.start) < end
            {
                self.advance();
            }
        } else if let Some((from, reading)) = previous.into_iter().chain([start]).find_map(|from| {
            Some((
                from,
                foreign::read(self.file, self.tokens, from).filter(|read| read.end >= self.at)?,
            ))
        }) {
            let Reading { problem: found, end } = reading;
            (problem, first, self.at) = (found, from, end);
        }
        if !before.is_empty() {
            problem = problem.note(format!("the tokens before it are: {}", before.join(" ")));
        }
        self.session.report(problem);
        self.doubt(first);
        self.skip_statement(start, is_in_block);
        self.skip_indented_block(first, is_in_block);
    }

    /// Passes over the rest of the line, and looks for errors in any block that it opens.
    fn skip_statement(&mut self, start: usize, is_in_block: bool) {
        let is_done = |parser: &Self| {
            let continues_call = matches!(parser.text(0), ")" | "," | "{");
            let is_new_line = parser.peek(0).starts_line && parser.at > start && !continues_call;
            is_new_line
                || parser.peek(0).kind == Kind::End
                || (is_in_block && parser.text(0) == "}")
        };
        let mut words = start;
        while !is_done(self) {
            if self.text(0) != "{" {
                self.advance();
            } else if self.peek(1).kind == Kind::Name && self.text(2) == "}" {
                self.at += 3;
            } else {
                self.doubt(words);
                self.without_heading(|parser| drop(parser.block()));
                words = self.at;
                // What follows a block, such as an `else`, is a statement of its own.
                if self.peek(0).kind == Kind::Name {
                    return;
                }
            }
        }
        self.doubt(words);
    }

    /// Lines that are indented under a failed heading are its block, so they may `break` or `return`.
    fn skip_indented_block(&mut self, heading: usize, is_in_block: bool) {
        let end = layout::indented_end(self.file, self.tokens, heading, self.at);
        if self.peek(0).starts_line && end > self.at {
            let opening = self.last_span();
            self.without_heading(|parser| {
                drop(parser.nested(opening, |parser| Ok(parser.statements(is_in_block, end))));
            });
            if self.text(0) == "end" && self.peek(1).starts_line {
                self.advance();
            }
        }
    }

    fn without_heading(&mut self, parse: impl FnOnce(&mut Self)) {
        let returning = std::mem::replace(&mut self.returning, Returning::Unknown);
        parse(self);
        self.returning = returning;
    }

    fn doubt(&mut self, from: usize) {
        let words = self.tokens[from..self.at]
            .iter()
            .map(|token| self.file.slice(token.span).trim_matches(['"', '\'']));
        self.tree.in_doubt.extend(words);
    }
}
