//! Values, calls and bare formulas.

use esoc_runtime::formula::{self, Term};

use super::{Parsed, Parser};
use crate::diagnostic::{Edit, Problem};
use crate::lang::ether::builtin::Builtin;
use crate::lang::ether::lex::Kind;
use crate::lang::ether::tree::{Call, Expression};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self) -> Parsed<Expression<'a>> {
        let (token, text) = (self.peek(0), self.text(0));
        let expression = match token.kind {
            Kind::Integer => Expression::Integer(token.span, text),
            Kind::Text => Expression::Text(token.span, &text[1..text.len() - 1]),
            Kind::Name if matches!(self.text(1), "(" | ".") => return self.call(),
            Kind::Name => Expression::Name(self.intern(text, token.span)),
            _ => {
                return self
                    .unexpected("a value", "a value is a number, a string, a variable or a call");
            }
        };
        self.advance();
        Ok(expression)
    }

    fn call(&mut self) -> Parsed<Expression<'a>> {
        let (first, mut callee) = (self.text(0), self.name("a name", "")?);
        if self.eat(".") {
            let (second, member) = (
                self.text(0),
                self.name("a name", "a dot belongs in built-ins such as `timer.start()`")?,
            );
            callee = self.intern(&format!("{first}.{second}"), callee.span.to(member.span));
            if self.text(0) != "("
                && Builtin::named(&self.tree.spellings[callee.id])
                    .is_some_and(|builtin| builtin.parameters.is_empty())
            {
                let problem = Problem::error("a call has brackets, even with no arguments")
                    .at(callee.span, "a function");
                return self.fail(problem.fix("add `()`", [Edit::insert(member.span.end, "()")]));
            }
        } else if first.eq_ignore_ascii_case("eval")
            && !self.own_evals.contains(&first)
            && self.text(1).starts_with(|next: char| next.is_ascii_digit() || "{(+-".contains(next))
        {
            return self.formula(callee.span);
        }
        let arguments = self.arguments()?;
        Ok(Expression::Call(Call { callee, arguments, span: callee.span.to(self.last_span()) }))
    }

    pub(super) fn arguments(&mut self) -> Parsed<Vec<Expression<'a>>> {
        let opening = self.peek(0).span;
        if !self.eat("(") {
            return self.unexpected("`(`", "a call has brackets, even with no arguments");
        }
        self.nested(opening, |parser| {
            let mut arguments = Vec::new();
            while !(arguments.is_empty() && parser.eat(")")) {
                arguments.push(parser.expression()?);
                if parser.eat(")") {
                    break;
                }
                if !parser.eat(",") {
                    return parser.after_argument(opening);
                }
                if parser.text(0) == ")" {
                    let comma = parser.last_span();
                    let problem = Problem::error("no argument follows this `,`")
                        .at(comma, "expected a value after it");
                    return parser.fail(problem.fix("remove it", [Edit::remove(comma)]));
                }
            }
            Ok(arguments)
        })
    }

    fn after_argument<T>(&mut self, opening: Span) -> Parsed<T> {
        if self.peek(0).starts_line || matches!(self.text(0), ":" | "{" | "}") {
            let problem =
                Problem::error("this `(` is never closed").at(opening, "the arguments open here");
            let edit = Edit::insert(self.last_span().end, ")");
            return self.fail(problem.fix("add a `)` after the last argument", [edit]));
        }
        if self.peek(0).kind == Kind::Symbol {
            return self.unexpected(
                "`,` or `)`",
                "an argument is a number, a string, a variable or a call",
            );
        }
        if let Some(words) = self.unquoted_words(opening) {
            let problem =
                Problem::error("these words are no string").at(words, "they have no quotes");
            return self.fail(problem.rewrite(words, format!("\"{}\"", self.file.slice(words))));
        }
        let problem = Problem::error(format!("expected `,` or `)`, found `{}`", self.text(0)));
        let problem = problem.at(self.peek(0).span, "expected `,` or `)`");
        let is_printed = self.tokens[..self.at].iter().rev().nth(2).is_some_and(|callee| {
            self.file.slice(callee.span).to_ascii_lowercase().starts_with("print")
        });
        self.fail(if is_printed {
            problem.help("put two values together with `join(a, b)`")
        } else {
            problem.fix("put a `,` between arguments", [Edit::insert(self.last_span().end, ",")])
        })
    }

    /// The whole argument, if it starts with words that nothing before it has named.
    fn unquoted_words(&self, opening: Span) -> Option<Span> {
        let is_new_word = |span: Span| {
            let word = self.file.slice(span);
            let mut recent = self.tree.declared.iter().rev().take(1000);
            let is_declared = recent.any(|name| self.tree.spellings[name.id] == word);
            word.chars().all(char::is_alphabetic) && !is_declared
        };
        let first = self.last_span();
        let is_first = self.tokens[self.at.checked_sub(2)?].span == opening;
        let rest = self.tokens[self.at..].iter().take(100).take_while(|token| !token.starts_line);
        let last = rest
            .take_while(|token| token.kind != Kind::Text && self.file.slice(token.span) != ")")
            .last()?;
        (is_first && is_new_word(first) && is_new_word(self.peek(0).span))
            .then(|| first.to(last.span))
    }

    fn formula(&mut self, span: Span) -> Parsed<Expression<'a>> {
        let opening = self.advance().span;
        let (file, start) = (self.file, self.file.offset(opening.end));
        let parsed = formula::parse_bare(&file.text[start..]);
        let stop = start
            + parsed.as_ref().map_or_else(|malformed| malformed.offset, |&(_, length)| length);
        while self.peek(0).kind != Kind::End && file.offset(self.peek(0).span.start) < stop {
            self.advance();
        }
        let terms = match parsed {
            Ok((terms, _)) if self.eat(")") => terms,
            Ok(_) => return self.after_argument(opening),
            Err(malformed) => {
                let problem = Problem::error("this formula is malformed")
                    .at(file.character_span(stop), malformed.problem);
                return self.fail(problem.help(
                    "a formula has whole numbers, `{variables}`, brackets and `+ - * / % ^`",
                ));
            }
        };
        let place = |(term, offset): (Term<'a>, usize)| {
            let length =
                if let Term::Digits(text) | Term::Variable(text) = term { text.len() } else { 1 };
            (term, file.span(start + offset..start + offset + length))
        };
        Ok(Expression::Formula(span.to(self.last_span()), terms.into_iter().map(place).collect()))
    }
}
