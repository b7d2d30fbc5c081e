//! Recursive descent over the tokens. No word is reserved: what follows a name says what it is.
//!
//! After an error the parser goes on at the next line, so that one run finds all independent ones.

mod expressions;
mod foreign;
mod layout;
mod recovery;
mod statements;

use rustc_hash::FxHashMap;

use super::config::Config;
use super::lex::{Kind, Token, Tokens};
use super::tree::{Name, NameId, Statement, Tree};
use crate::diagnostic::Problem;
use crate::session::Session;
use crate::source::{DEEPEST_NESTING, SourceFile, Span};

/// A syntax error, unless it has been reported. Recovery may find a better one.
struct Failed(Option<Problem>);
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
            is_unbalanced: tokens.tokens.iter().any(|token| token.kind == Kind::Unclosed),
            ..Tree::default()
        },
    };
    parser.own_evals.sort_unstable();
    parser.own_evals.dedup();
    parser.tree.statements = parser.statements(false, usize::MAX);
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

    fn keyword(&mut self) -> Span {
        let span = self.advance().span;
        self.tree.keywords.push(span);
        span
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

    /// The span of the token that was read last.
    fn last_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    fn fail<T>(&self, problem: Problem) -> Parsed<T> {
        Err(Failed(Some(problem)))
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
            (self.at, self.tree.is_unbalanced) = (self.tokens.len() - 1, true);
            return Err(Failed(None));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Reads as far as the block's `}` if it `is_in_block`, and never past the token at `end`.
    fn statements(&mut self, is_in_block: bool, end: usize) -> Vec<Statement<'a>> {
        let (mut statements, mut previous) = (Vec::new(), None);
        loop {
            self.comments_before_next(&mut statements);
            let is_closed = is_in_block && self.text(0) == "}";
            if self.peek(0).kind == Kind::End || is_closed || self.at >= end {
                return statements;
            }
            let start = self.at;
            match self.statement() {
                Ok(statement) => {
                    statements.push(statement);
                    previous = Some(start);
                }
                Err(Failed(problem)) => self.recover(problem, previous.take(), start, is_in_block),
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
}
