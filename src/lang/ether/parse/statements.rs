//! Statements, definitions and blocks.

use super::{Parsed, Parser, Returning};
use crate::diagnostic::Problem;
use crate::diagnostic::suggest;
use crate::lang::ether::habits;
use crate::lang::ether::lex::Kind;
use crate::lang::ether::tree::{Definition, Expression, NameId, Statement, Type};
use crate::source::Span;

const TYPES: [(&str, Option<Type>); 7] = [
    ("int", Some(Type::Integer)),
    ("integer", Some(Type::Integer)),
    ("str", Some(Type::String)),
    ("string", Some(Type::String)),
    ("bool", Some(Type::Boolean)),
    ("boolean", Some(Type::Boolean)),
    ("none", None),
];

impl<'a> Parser<'a, '_> {
    pub(super) fn statement(&mut self) -> Parsed<Statement<'a>> {
        const ADVICE: &str =
            "a statement is a call, an assignment, or starts with a keyword such as `let:`";
        if self.text(0) == "}" {
            let problem = Problem::error("this `}` closes no block")
                .at(self.peek(0).span, "there is no `{` for it");
            return self.fail(problem.help("remove it, or add the `{` that it belongs to"));
        }
        if self.peek(0).kind != Kind::Name {
            return self.unexpected("a statement", ADVICE);
        }
        let (word, span) = (self.text(0), self.peek(0).span);
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        match self.text(1) {
            "=" | "++" | "--" => self.assignment(),
            ":" if is("let") => {
                self.at += 2;
                let name =
                    self.name("a variable's name", "declare a variable as in `let: name = value`")?;
                self.tree.declared.push(name.id);
                if !self.eat("=") {
                    return self.unexpected(
                        "`=`",
                        "a variable is declared with its first value: `let: name = value`",
                    );
                }
                Ok(Statement::Assign(name, self.expression()?))
            }
            "(" if is("for") && matches!(self.text(3), "=" | "in") => {
                self.misplaced_block("for", span)
            }
            "(" | "." => self.call_statement(),
            _ if is("define") => self.definition(),
            _ if is("break") => Ok(Statement::Break(self.advance().span)),
            _ if is("return") => self.return_statement(),
            _ => match habits::advice_on_word(word) {
                Some(advice) => self.fail(
                    Problem::error(format!("`{word}` cannot start a statement like this"))
                        .at(span, "here")
                        .help(advice),
                ),
                None if self.peek(1).kind == Kind::Symbol && self.text(1) != "}" => {
                    self.advance();
                    self.unexpected("`=`, `++`, `--` or `(`", ADVICE)
                }
                None => self.fail(
                    Problem::error(format!("`{word}` on its own is not a statement"))
                        .at(span, "nothing is done with this")
                        .help(format!("call it as `{word}()`, or assign it as `{word} = value`")),
                ),
            },
        }
    }

    fn assignment(&mut self) -> Parsed<Statement<'a>> {
        let (name, operator) = (self.name("a name", "")?, self.text(0));
        self.advance();
        Ok(match operator {
            "++" => Statement::Increment(name),
            "--" => Statement::Decrement(name),
            _ => Statement::Assign(name, self.expression()?),
        })
    }

    fn return_statement(&mut self) -> Parsed<Statement<'a>> {
        let span = self.advance().span;
        let next = self.peek(0);
        let starts_value = matches!(next.kind, Kind::Name | Kind::Integer | Kind::Text);
        let starts_statement = next.kind == Kind::Name
            && (next.starts_line
                || matches!(self.text(1), "=" | "++" | "--" | ":" | "(" | ".")
                || ["define", "break", "return"]
                    .iter()
                    .any(|keyword| keyword.eq_ignore_ascii_case(self.text(0))));
        match self.returning {
            Returning::Value if next.kind == Kind::End || self.text(0) == "}" => {
                let problem = Problem::error("this `return` needs a value")
                    .at(span, "the function has a result type");
                self.fail(problem.help("return a value, or remove the `-> type` from the function"))
            }
            Returning::Nothing if starts_value && !starts_statement => {
                let problem = Problem::error("this function returns no value")
                    .at(next.span, "so nothing can follow `return`");
                self.fail(problem.help("give the function a result type, such as `-> int`"))
            }
            Returning::Value => Ok(Statement::Return(span, Some(self.expression()?))),
            Returning::Unknown if starts_value && !next.starts_line => {
                Ok(Statement::Return(span, Some(self.expression()?)))
            }
            _ => Ok(Statement::Return(span, None)),
        }
    }

    fn call_statement(&mut self) -> Parsed<Statement<'a>> {
        let word = self.text(0).to_ascii_lowercase();
        let call = match self.expression()? {
            Expression::Call(call) => call,
            formula => return Ok(Statement::Evaluate(formula)),
        };
        if !matches!(self.text(0), ":" | "{") {
            return Ok(Statement::Call(call));
        }
        let mut arguments = call.arguments.into_iter();
        Ok(match (word.as_str(), arguments.next(), arguments.next(), arguments.next()) {
            ("if", Some(condition), None, _) => Statement::If(condition, self.block()?),
            ("while", Some(condition), None, _) => Statement::While(condition, self.block()?),
            ("fornumb", Some(count), counter, None) => {
                let counter = counter
                    .map(|counter| self.declared_by_string(&counter, "counter"))
                    .transpose()?;
                let counter = counter.filter(|&counter| !self.tree.spellings[counter].is_empty());
                Statement::Repeat { count, counter, body: self.block()? }
            }
            ("if" | "while" | "fornumb", ..) => {
                let usage = if word == "fornumb" {
                    "`fornumb(count)` or `fornumb(count, \"name\")`".to_owned()
                } else {
                    format!("`{word}(condition)`")
                };
                let problem = Problem::error(format!("wrong number of arguments for `{word}`"))
                    .at(call.callee.span, "here");
                return self.fail(problem.help(format!("write {usage}")));
            }
            _ => return self.misplaced_block(&word, call.callee.span),
        })
    }

    fn misplaced_block<T>(&mut self, word: &str, span: Span) -> Parsed<T> {
        let problem = Problem::error(format!("`{}` takes no block", self.file.slice(span)))
            .at(span, "this is not `if`, `while` or `fornumb`");
        let problem = problem
            .help(habits::advice_on_word(word).unwrap_or("a function is made with `define`"));
        self.fail(
            problem.suggest(
                suggest::closest(word, ["if", "while", "fornumb"])
                    .filter(|_| habits::advice_on_word(word).is_none()),
            ),
        )
    }

    fn declared_by_string(&mut self, written: &Expression<'a>, role: &str) -> Parsed<NameId> {
        let &Expression::Text(span, spelling) = written else {
            let problem = Problem::error(format!("a {role} is named by a string"))
                .at(written.span(), "expected a name in quotes");
            return self
                .fail(problem.help(format!("write `\"{}\"`", self.file.slice(written.span()))));
        };
        let name = self.intern(spelling, span);
        self.tree.declared.push(name.id);
        Ok(name.id)
    }

    fn definition(&mut self) -> Parsed<Statement<'a>> {
        self.advance();
        let name = self.name(
            "the function's name",
            "define a function as in `define twice args(\"n\") -> int: { ... }`",
        )?;
        let written =
            if self.eat("args") || self.text(0) == "(" { self.arguments()? } else { Vec::new() };
        let parameters = written
            .iter()
            .map(|parameter| self.declared_by_string(parameter, "parameter"))
            .collect::<Parsed<_>>()?;
        let mut result = None;
        if self.eat("->") {
            let Some(&(_, named)) =
                TYPES.iter().find(|(spelling, _)| spelling.eq_ignore_ascii_case(self.text(0)))
            else {
                return self.unexpected("a type", "the types are `int`, `str`, `bool` and `none`");
            };
            result = named;
            self.advance();
        }
        let returning = std::mem::replace(
            &mut self.returning,
            if result.is_some() { Returning::Value } else { Returning::Nothing },
        );
        let body = self.block();
        self.returning = returning;
        let definition = Definition {
            name,
            parameters,
            result,
            body: body?,
            closing_brace: self.tokens[self.at - 1].span,
        };
        Ok(Statement::Define(self.tree.definitions.push(definition)))
    }

    pub(super) fn block(&mut self) -> Parsed<Vec<Statement<'a>>> {
        self.eat(":");
        let opening = self.peek(0).span;
        if !self.eat("{") {
            return self.unexpected("`{`", "a block stands in braces, however short it is");
        }
        let statements = self.nested(opening, |parser| Ok(parser.statements(true)))?;
        if !self.eat("}") && !std::mem::replace(&mut self.tree.is_cut_short, true) {
            let problem =
                Problem::error("this `{` is never closed").at(opening, "the block opens here");
            self.session.report(problem.help("add a `}` after the block's last statement"));
        }
        Ok(statements)
    }
}
