//! Values, calls and bare formulas.

use esoc_runtime::formula::{self, Term};

use super::{Parsed, Parser};
use crate::diagnostic::Problem;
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
        if token.kind == Kind::Integer && self.text(0) == "." {
            return self.unexpected("the end of the number", "Ether's numbers are whole");
        }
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
        } else if first.eq_ignore_ascii_case("eval")
            && !self.own_evals.contains(&first)
            && self.text(1).starts_with(|next: char| next.is_ascii_digit() || "{(+-".contains(next))
        {
            return self.formula(callee.span);
        }
        Ok(Expression::Call(Call { callee, arguments: self.arguments()? }))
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
                    return parser.unexpected("a value", "remove the `,` after the last argument");
                }
            }
            Ok(arguments)
        })
    }

    fn after_argument<T>(&mut self, opening: Span) -> Parsed<T> {
        if self.peek(0).starts_line || matches!(self.text(0), ":" | "{" | "}") {
            let problem =
                Problem::error("this `(` is never closed").at(opening, "the arguments open here");
            return self.fail(problem.help("add a `)` after the last argument"));
        }
        let is_assignment = self.text(0) == "=";
        self.unexpected(
            "`,` or `)`",
            if is_assignment {
                "compare with `isequal(a, b)`"
            } else {
                "put a `,` between arguments"
            },
        )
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
        Ok(Expression::Formula(span, terms.into_iter().map(place).collect()))
    }
}
