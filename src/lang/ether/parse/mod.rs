//! Recursive descent over the tokens. No word is reserved: what follows a name says what it is.
//!
//! After an error the parser goes on at the next line, so that one run finds all independent ones.

mod expressions;
mod statements;

use rustc_hash::FxHashMap;

use super::config::Config;
use super::habits;
use super::lex::{Kind, Token, Tokens, is_curly_quote};
use super::tree::{Name, NameId, Statement, Tree};
use crate::diagnostic::{Problem, Severity};
use crate::session::Session;
use crate::source::{DEEPEST_NESTING, SourceFile, Span};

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
                // What follows a block, such as an `else`, is a statement of its own.
                if !is_variable && self.peek(0).kind == Kind::Name {
                    return;
                }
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
}
