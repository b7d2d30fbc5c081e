//! Reads a statement that did not parse once more, by the grammar of Python, JavaScript and C, and
//! writes it as Ether. The first habit that it meets is the error, and the translation is the fix.
//!
//! `if a > 1 and not done {` becomes `if(and(isgreater(a, 1), not(done))) {`.

mod expressions;
mod statements;

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use crate::diagnostic::{Edit, Problem};
use crate::lang::ether::builtin::Builtin;
use crate::lang::ether::lex::{Kind, Token};
use crate::lang::ether::tree::Type;
use crate::source::{SourceFile, Span};

pub struct Reading {
    pub problem: Problem,
    /// The index of the first token that was not read.
    pub end: usize,
}

/// Why there is no translation: a habit that has none, or no habit that is known.
struct Stop(Option<Problem>);
type Read<T> = Result<T, Stop>;

pub fn read(file: &SourceFile, tokens: &[Token], start: usize) -> Option<Reading> {
    let mut reader = Reader {
        file,
        tokens,
        start,
        at: start,
        depth: 0,
        is_in_condition: false,
        habit: None,
        closing: None,
        texts: OnceCell::new(),
    };
    let problem = match reader.statement() {
        Ok(translation) => reader.explain(translation)?,
        Err(Stop(problem)) => problem?,
    };
    Some(Reading { problem, end: reader.at })
}

struct Reader<'a> {
    file: &'a SourceFile,
    tokens: &'a [Token],
    start: usize,
    at: usize,
    depth: usize,
    /// There, `=` is taken for a comparison.
    is_in_condition: bool,
    habit: Option<Problem>,
    /// The brace that an indented block lacks.
    closing: Option<Edit>,
    /// The variables that are given a String somewhere.
    texts: OnceCell<FxHashSet<&'a str>>,
}

impl<'a> Reader<'a> {
    fn explain(&mut self, translation: String) -> Option<Problem> {
        let (habit, read) = (self.habit.take()?, &self.tokens[self.start..self.at]);
        let help = format!("write `{translation}`");
        let gap = |pair: &[Token]| Span { start: pair[0].span.end, end: pair[1].span.start };
        if read.windows(2).any(|pair| self.file.slice(gap(pair)).contains('#')) {
            return Some(habit.help(help));
        }
        let edit = Edit::replace(read.first()?.span.to(read.last()?.span), translation);
        Some(habit.fix(help, [edit].into_iter().chain(self.closing.take())))
    }

    fn peek(&self, ahead: usize) -> Token {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn text(&self, ahead: usize) -> &'a str {
        self.file.slice(self.peek(ahead).span)
    }

    fn advance(&mut self) -> &'a str {
        let text = self.text(0);
        self.at += usize::from(self.peek(0).kind != Kind::End);
        text
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.text(0).eq_ignore_ascii_case(text);
        self.at += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, text: &str) -> Read<()> {
        if self.eat(text) { Ok(()) } else { Err(Stop(None)) }
    }

    fn name(&mut self) -> Read<&'a str> {
        if self.peek(0).kind == Kind::Name { Ok(self.advance()) } else { Err(Stop(None)) }
    }

    /// Whether the token after the next follows it with no space.
    fn is_glued(&self) -> bool {
        self.peek(0).span.end == self.peek(1).span.start
    }

    /// The next token is a habit, which can be translated.
    fn notice(&mut self, message: impl Into<String>, label: &str) {
        let span = self.peek(0).span;
        self.habit.get_or_insert_with(|| Problem::error(message).at(span, label));
    }

    /// The next token is a habit that cannot be.
    fn refuse<T>(&mut self, message: impl Into<String>, help: &str) -> Read<T> {
        let problem = Problem::error(message).at(self.peek(0).span, "here").help(help);
        self.advance();
        Err(Stop(Some(problem)))
    }

    /// The type of the value that starts at a token, where that shows it.
    fn evident_type(&self, index: usize) -> Option<Type> {
        let text = self.file.slice(self.tokens.get(index)?.span);
        match self.tokens[index].kind {
            Kind::Text => Some(Type::String),
            Kind::Integer => Some(Type::Integer),
            _ if ["true", "false"].contains(&&*text.to_ascii_lowercase()) => Some(Type::Boolean),
            _ => Builtin::named(text)?.result_type(),
        }
    }

    fn holds_text(&self, name: &str) -> bool {
        let text = |index: usize| self.file.slice(self.tokens[index].span);
        let assignments = (1..self.tokens.len()).filter(|&index| text(index) == "=");
        let of_texts =
            assignments.filter(|&index| self.evident_type(index + 1) == Some(Type::String));
        self.texts.get_or_init(|| of_texts.map(|index| text(index - 1)).collect()).contains(name)
    }
}
