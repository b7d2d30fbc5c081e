//! Statements, definitions and blocks.

use super::{Parsed, Parser, Returning, layout};
use crate::diagnostic::{Edit, Problem, suggest};
use crate::lang::ether::habits;
use crate::lang::ether::lex::Kind;
use crate::lang::ether::tree::{Definition, Expression, Name, Statement, Type};
use crate::source::Span;

pub(super) const TYPES: [(&str, Option<Type>); 7] = [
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
        if let closing @ ("}" | ")") = self.text(0) {
            let (opening, span) = (if closing == "}" { '{' } else { '(' }, self.peek(0).span);
            let problem = Problem::error(format!("this `{closing}` closes nothing"))
                .at(span, format!("there is no `{opening}` for it"));
            let help = format!("remove it, or add the `{opening}` that it belongs to");
            return self.fail(problem.fix(help, [Edit::remove(span)]));
        }
        if self.peek(0).kind != Kind::Name {
            return self.unexpected("a statement", ADVICE);
        }
        let (word, span) = (self.text(0), self.peek(0).span);
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        match self.text(1) {
            "=" | "++" | "--" => self.assignment(),
            ":" if is("let") => {
                self.keyword();
                self.advance();
                let name = self.name(
                    "a variable's name",
                    "a name has no quotes, and starts with a letter or `_`",
                )?;
                self.tree.declared.push(name);
                if !self.eat("=") {
                    let problem = Problem::error(format!("expected `=`, found `{}`", self.text(0)));
                    let help =
                        "write `let: name = value`, where a name has only letters, digits and `_`";
                    return self.fail(problem.at(self.peek(0).span, "expected `=`").help(help));
                }
                Ok(Statement::Assign { name, value: self.assigned_value()?, has_let: true })
            }
            "(" | "." => self.call_statement(),
            _ if is("define") => self.definition(),
            _ if is("break") => Ok(Statement::Break(self.keyword())),
            _ if is("return") => self.return_statement(),
            _ => match habits::advice_on_word(word) {
                Some((message, advice)) => {
                    self.fail(Problem::error(message).at(span, "here").help(advice))
                }
                None if let keyword @ Some(_) = self.misspelt_keyword(word) => {
                    let problem = Problem::error(format!("`{word}` is no keyword"))
                        .at(span, "a statement starts here");
                    self.fail(problem.suggest(span, keyword))
                }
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

    /// The keyword that suits what follows, if the word is like it.
    fn misspelt_keyword(&self, word: &str) -> Option<&'static str> {
        let fitting: &[&str] = match self.text(1) {
            ":" => &["let"],
            _ if self.peek(1).starts_line || self.text(1) == "}" => &["break", "return"],
            _ => &["define", "return"],
        };
        suggest::closest(word, fitting.iter().copied())
    }

    fn assigned_value(&mut self) -> Parsed<Expression<'a>> {
        let is_let = self.text(0).eq_ignore_ascii_case("let") && self.text(1) == ":";
        let starts_statement = is_let || matches!(self.text(1), "=" | "++" | "--");
        if self.peek(0).starts_line && (starts_statement || self.peek(0).kind == Kind::End) {
            let problem = Problem::error("this assignment has no value")
                .at(self.last_span(), "nothing follows");
            return self
                .fail(problem.help("put a number, a string, a variable or a call after the `=`"));
        }
        self.expression()
    }

    fn assignment(&mut self) -> Parsed<Statement<'a>> {
        let (name, operator) = (self.name("a name", "")?, self.text(0));
        self.advance();
        Ok(match operator {
            "++" => Statement::Increment(name),
            "--" => Statement::Decrement(name),
            _ => Statement::Assign { name, value: self.assigned_value()?, has_let: false },
        })
    }

    fn return_statement(&mut self) -> Parsed<Statement<'a>> {
        let span = self.keyword();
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
                self.fail(
                    problem
                        .help("give the function a result type, such as `-> int`, before its `:`"),
                )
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
        if matches!(word.as_str(), "if" | "while" | "fornumb") {
            self.tree.keywords.push(call.callee.span);
        }
        let (start, mut arguments) = (call.span, call.arguments.into_iter());
        Ok(match (word.as_str(), arguments.next(), arguments.next(), arguments.next()) {
            ("if", Some(condition), None, _) => Statement::If(condition, self.block()?),
            ("while", Some(condition), None, _) => {
                let body = self.block()?;
                Statement::While { span: start.to(self.last_span()), condition, body }
            }
            ("fornumb", Some(count), counter, None) => {
                let counter = counter.map(|counter| self.counter(&count, &counter)).transpose()?;
                let counter = counter.filter(|counter| !self.tree.spellings[counter.id].is_empty());
                let body = self.block()?;
                Statement::Repeat { span: start.to(self.last_span()), count, counter, body }
            }
            ("if" | "while" | "fornumb", ..) => {
                let usage = if word == "fornumb" {
                    "`fornumb(count)` or `fornumb(count, \"name\")`, which counts up from 0"
                        .to_owned()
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
        const LABEL: &str = "only `if`, `while` and `fornumb` take a block";
        self.fail(match habits::advice_on_word(word) {
            Some((message, advice)) => Problem::error(message).at(span, LABEL).help(advice),
            None => Problem::error(format!("`{}` takes no block", self.file.slice(span)))
                .at(span, LABEL)
                .help("a function is made with `define`")
                .suggest(span, suggest::closest(word, ["if", "while", "fornumb"])),
        })
    }

    fn counter(&mut self, count: &Expression<'a>, counter: &Expression<'a>) -> Parsed<Name> {
        let [first, second] = [count, counter].map(|argument| self.file.slice(argument.span()));
        let both = count.span().to(counter.span());
        match (count, counter) {
            (_, Expression::Text(..)) => {}
            (Expression::Text(..), _) => {
                let problem = Problem::error("the arguments of `fornumb` are in the wrong order");
                let problem = problem.at(both, "the count comes first, then the counter's name");
                return self.fail(problem.rewrite(both, format!("{second}, {first}")));
            }
            (_, Expression::Name(_)) => {}
            _ => {
                let problem = Problem::error("`fornumb` takes a count, not a range")
                    .at(counter.span(), "expected the counter's name, in quotes");
                return self.fail(problem.help(
                    "it counts up from 0, as in `fornumb(10, \"i\")`; add the start to `i`",
                ));
            }
        }
        self.declared_by_string(counter, "counter")
    }

    fn declared_by_string(&mut self, written: &Expression<'a>, role: &str) -> Parsed<Name> {
        let &Expression::Text(span, spelling) = written else {
            let span = written.span();
            let problem = Problem::error(format!("a {role} is named by a string"))
                .at(span, "expected a name in quotes");
            return self.fail(match written {
                Expression::Name(_) => {
                    problem.rewrite(span, format!("\"{}\"", self.file.slice(span)))
                }
                _ => problem.help("write a name such as `\"n\"`"),
            });
        };
        let name = self.intern(spelling, span);
        self.tree.declared.push(name);
        Ok(name)
    }

    fn definition(&mut self) -> Parsed<Statement<'a>> {
        let keyword = self.keyword();
        let name = self.name(
            "the function's name",
            "define a function as in `define twice args(\"n\") -> int: { ... }`",
        )?;
        self.tree.defined.push(name);
        let has_keyword = self.text(0).eq_ignore_ascii_case("args");
        if has_keyword {
            self.keyword();
        }
        let written =
            if has_keyword || self.text(0) == "(" { self.arguments()? } else { Vec::new() };
        let parameters = written
            .iter()
            .map(|parameter| self.declared_by_string(parameter, "parameter"))
            .collect::<Parsed<_>>()?;
        let (mut result, heading_end) = (None, self.last_span().end);
        if self.eat("->") {
            let Some(&(_, named)) =
                TYPES.iter().find(|(spelling, _)| spelling.eq_ignore_ascii_case(self.text(0)))
            else {
                return self.unexpected("a type", "the types are `int`, `str`, `bool` and `none`");
            };
            result = named;
            self.advance();
        }
        let result_span = Span { start: heading_end, end: self.last_span().end };
        let returning = std::mem::replace(
            &mut self.returning,
            if result.is_some() { Returning::Value } else { Returning::Nothing },
        );
        let body = self.block();
        self.returning = returning;
        let definition = Definition {
            keyword,
            name,
            parameters,
            result,
            result_span,
            body: body?,
            closing_brace: self.last_span(),
        };
        Ok(Statement::Define(self.tree.definitions.push(definition)))
    }

    pub(super) fn block(&mut self) -> Parsed<Vec<Statement<'a>>> {
        self.eat(":");
        let opening = self.peek(0).span;
        if !self.eat("{") {
            return self.unexpected("`{`", "a block stands in braces, however short it is");
        }
        let statements = self.nested(opening, |parser| Ok(parser.statements(true, usize::MAX)))?;
        if !self.eat("}") && !std::mem::replace(&mut self.tree.is_unbalanced, true) {
            self.session.report(layout::unclosed_block(self.file, self.tokens, opening));
        }
        Ok(statements)
    }
}
