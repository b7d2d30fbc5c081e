//! Recursive descent over the tokens. No word is reserved: what follows a name says what it is.
//!
//! After an error the parser goes on at the next line, so that one run finds all independent ones.

use esoc_runtime::formula::{self, Term};
use rustc_hash::FxHashMap;

use super::config::Config;
use super::habits;
use super::lex::{Kind, Token, Tokens, is_curly_quote};
use super::tree::{Call, Definition, Expression, Name, NameId, Statement, Tree, Type};
use crate::diagnostic::{Problem, Severity};
use crate::session::{DEEPEST_NESTING, Session};
use crate::source::{SourceFile, Span};
use crate::suggest;

const TYPES: [(&str, Option<Type>); 7] = [
    ("int", Some(Type::Integer)),
    ("integer", Some(Type::Integer)),
    ("str", Some(Type::String)),
    ("string", Some(Type::String)),
    ("bool", Some(Type::Boolean)),
    ("boolean", Some(Type::Boolean)),
    ("none", None),
];

/// A syntax error that has been reported.
struct Failed;
type Parsed<T> = Result<T, Failed>;

/// What a `return` must look like here.
#[derive(Clone, Copy, PartialEq)]
enum Returning {
    Value,
    Nothing,
    /// Outside a function, or in a block whose heading did not parse.
    Unknown,
}

pub fn parse<'a>(
    file: &'a SourceFile,
    tokens: &Tokens,
    config: &Config,
    session: &mut Session,
) -> Tree<'a> {
    let is_definition = |pair: &&[Token]| file.slice(pair[0].span).eq_ignore_ascii_case("define");
    let defined =
        tokens.tokens.windows(2).filter(is_definition).map(|pair| file.slice(pair[1].span));
    let mut parser = Parser {
        file,
        tokens: &tokens.tokens,
        comments: if config.announce_comments { &tokens.comments } else { &[] },
        error_length: config.error_length,
        session,
        own_evals: defined.filter(|name| name.eq_ignore_ascii_case("eval")).collect(),
        at: 0,
        depth: 0,
        returning: Returning::Unknown,
        names: FxHashMap::default(),
        tree: Tree {
            is_cut_short: tokens.tokens.iter().any(|token| token.kind == Kind::Unclosed),
            ..Tree::default()
        },
    };
    parser.own_evals.sort_unstable();
    parser.own_evals.dedup();
    if !parser.tree.is_cut_short {
        parser.tree.statements = parser.statements(false);
    }
    parser.tree
}

struct Parser<'a, 'b> {
    file: &'a SourceFile,
    tokens: &'b [Token],
    comments: &'b [Span],
    error_length: usize,
    session: &'b mut Session,
    /// The spellings of `eval` that the program defines itself.
    own_evals: Vec<&'a str>,
    at: usize,
    depth: usize,
    returning: Returning,
    names: FxHashMap<String, NameId>,
    tree: Tree<'a>,
}

impl<'a> Parser<'a, '_> {
    fn peek(&self, ahead: usize) -> Token {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn text(&self, ahead: usize) -> &'a str {
        self.file.slice(self.peek(ahead).span)
    }

    fn advance(&mut self) -> Token {
        let token = self.peek(0);
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.text(0).eq_ignore_ascii_case(text);
        self.at += usize::from(is_there);
        is_there
    }

    fn intern(&mut self, spelling: &str, span: Span) -> Name {
        let known = self.names.get(spelling).copied();
        let id = known.unwrap_or_else(|| {
            *self
                .names
                .entry(spelling.to_owned())
                .or_insert(self.tree.spellings.push(spelling.to_owned()))
        });
        Name { id, span }
    }

    fn fail<T>(&mut self, mut problem: Problem) -> Parsed<T> {
        if self.tree.is_cut_short {
            return Err(Failed);
        }
        if self.error_length > 0 && self.at > 0 && self.session.has_room_for(Severity::Error) {
            let before = self.tokens[self.at.saturating_sub(self.error_length)..self.at].iter();
            let before: Vec<_> = before.map(|token| self.file.slice(token.span)).collect();
            problem = problem.note(format!("the tokens before it are: {}", before.join(" ")));
        }
        self.session.report(problem);
        Err(Failed)
    }

    /// An error at the next token. `advice` gives way to what is known of that token.
    fn unexpected<T>(&mut self, wanted: &str, advice: &str) -> Parsed<T> {
        let (token, text) = (self.peek(0), self.text(0));
        let problem = match text.chars().next() {
            None => {
                Problem::error(format!("expected {wanted}, found the end of the file")).help(advice)
            }
            Some(quote) if is_curly_quote(quote) => Problem::error(format!(
                "the curly quote `{quote}` (U+{:04X}) cannot start a string",
                u32::from(quote)
            ))
            .help("use straight quotes: `\"` or `'`"),
            Some(_) => {
                let habit =
                    (token.kind != Kind::Text).then(|| habits::advice_on_symbol(text)).flatten();
                let shown = if text.starts_with("//") || text.starts_with("/*") {
                    &text[..2]
                } else {
                    text
                };
                Problem::error(format!("expected {wanted}, found `{shown}`"))
                    .help(habit.as_deref().unwrap_or(advice))
            }
        };
        self.fail(problem.at(token.span, format!("expected {wanted}")))
    }

    fn name(&mut self, wanted: &str, advice: &str) -> Parsed<Name> {
        if self.peek(0).kind != Kind::Name {
            return self.unexpected(wanted, advice);
        }
        let (text, token) = (self.text(0), self.advance());
        Ok(self.intern(text, token.span))
    }

    fn nested<T>(
        &mut self,
        opening: Span,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.depth == DEEPEST_NESTING {
            self.session.report(Problem::nested_too_deeply(opening));
            (self.at, self.tree.is_cut_short) = (self.tokens.len() - 1, true);
            return Err(Failed);
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn statements(&mut self, is_in_block: bool) -> Vec<Statement<'a>> {
        let mut statements = Vec::new();
        loop {
            self.comments_before_next(&mut statements);
            if self.peek(0).kind == Kind::End || (is_in_block && self.text(0) == "}") {
                return statements;
            }
            let start = self.at;
            match self.statement() {
                Ok(statement) => statements.push(statement),
                Err(Failed) => self.recover(start, is_in_block),
            }
        }
    }

    fn comments_before_next(&mut self, statements: &mut Vec<Statement<'a>>) {
        let previous_end = self.at.checked_sub(1).map(|previous| self.tokens[previous].span.end);
        let next = self.peek(0);
        while let [comment, later @ ..] = self.comments
            && (next.kind == Kind::End || comment.start < next.span.start)
        {
            if previous_end <= Some(comment.start) {
                statements.push(Statement::Comment(*comment, self.file.slice(*comment)));
            }
            self.comments = later;
        }
    }

    /// Passes over the rest of the line, and looks for errors in any block that it opens.
    fn recover(&mut self, start: usize, is_in_block: bool) {
        let is_done = |parser: &Self| {
            let continues_call = matches!(parser.text(0), ")" | "," | "{");
            let is_new_line = parser.peek(0).starts_line && parser.at > start && !continues_call;
            is_new_line
                || parser.peek(0).kind == Kind::End
                || (is_in_block && parser.text(0) == "}")
        };
        let mut words = start;
        while !is_done(self) {
            if self.text(0) == "{" {
                self.doubt(words);
                let returning = std::mem::replace(&mut self.returning, Returning::Unknown);
                let is_variable = self.peek(1).kind == Kind::Name && self.text(2) == "}";
                if is_variable {
                    self.at += 3
                } else {
                    drop(self.block())
                }
                (self.returning, words) = (returning, self.at);
            } else {
                self.advance();
            }
        }
        self.doubt(words);
    }

    fn doubt(&mut self, from: usize) {
        let words = self.tokens[from..self.at]
            .iter()
            .map(|token| self.file.slice(token.span).trim_matches(['"', '\'']));
        self.tree.in_doubt.extend(words);
    }

    fn statement(&mut self) -> Parsed<Statement<'a>> {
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
            Returning::Value if !starts_value => {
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

    fn block(&mut self) -> Parsed<Vec<Statement<'a>>> {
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

    fn expression(&mut self) -> Parsed<Expression<'a>> {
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

    fn arguments(&mut self) -> Parsed<Vec<Expression<'a>>> {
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
