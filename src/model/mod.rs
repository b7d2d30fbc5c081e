//! What analysis has found out about a program, in the same terms for every language.
//!
//! Symbols and their occurrences cover the imports too. The rest is of the main file.

mod manual;

use cranelift_entity::{PrimaryMap, entity_impl};

pub use manual::{Entry, Manual, parameters_of};

use crate::source::{Position, Span};

/// All the occurrences of a name that must be spelt alike for the program to mean the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SymbolId(u32);
entity_impl!(SymbolId);

#[derive(Default)]
pub struct Model {
    pub symbols: PrimaryMap<SymbolId, Symbol>,
    /// In order, as are the tokens and the calls.
    pub occurrences: Vec<Occurrence>,
    /// They do not overlap.
    pub tokens: Vec<Token>,
    pub calls: Vec<Call>,
    pub pairs: Vec<Pair>,
    /// The path of each import, and the start of the file that it names.
    pub imports: Vec<(Span, Position)>,
    /// What can be written outside any call.
    pub outside_calls: Expected,
}

pub struct Symbol {
    pub name: String,
    pub is_function: bool,
    /// How a function is called, or a variable with what is known of its type.
    pub summary: String,
}

#[derive(Clone, Copy)]
pub struct Occurrence {
    /// The name alone, without any quotes.
    pub span: Span,
    pub symbol: SymbolId,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// With all that is declared, such as a function's heading and body.
    Declaration(Span),
    Use,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub span: Span,
    pub kind: TokenKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    Comment,
    Keyword,
    /// One of a language whose commands are single characters.
    Command,
    Builtin,
    Function,
    Variable,
    Type,
    Number,
    /// Digits that are a command.
    Setting,
    Text,
    Operator,
}

/// A call, or a command that has arguments.
pub struct Call {
    /// By which the manual knows it.
    pub name: Span,
    /// The program's own function that it calls.
    pub function: Option<SymbolId>,
    /// Each runs from one separator to the next. There is at least one.
    pub arguments: Vec<(Span, Expected)>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Expected {
    #[default]
    Command,
    /// Any name, the built-in ones included.
    Word,
    Variable,
    Function,
    OneOf(&'static [&'static str]),
    Constant,
}

/// Brackets, or the like.
#[derive(Clone, Copy)]
pub struct Pair {
    pub opening: Span,
    pub closing: Span,
}

impl Model {
    pub fn add_token(&mut self, span: Span, kind: TokenKind) {
        if span.start < span.end {
            self.tokens.push(Token { span, kind });
        }
    }

    /// Each line of this text, which no command reads, without the white space round it.
    pub fn add_comments(&mut self, span: Span, text: &str) {
        let mut start = 0;
        for line in text.split_inclusive('\n') {
            let indentation = line.len() - line.trim_start().len();
            let content = start + indentation..start + indentation + line.trim().len();
            self.add_token(span.part(content), TokenKind::Comment);
            start += line.len();
        }
    }

    pub fn in_order(mut self) -> Self {
        self.occurrences.sort_by_key(|occurrence| occurrence.span);
        self.tokens.sort_by_key(|token| token.span);
        self.calls.sort_by_key(|call| call.name);
        self
    }

    pub fn occurrence_at(&self, position: Position) -> Option<Occurrence> {
        let later = self.occurrences.partition_point(|each| each.span.start <= position);
        self.occurrences[..later].last().copied().filter(|each| each.span.touches(position))
    }

    pub fn token_at(&self, position: Position) -> Option<Token> {
        let later = self.tokens.partition_point(|token| token.span.start <= position);
        self.tokens[..later].last().copied().filter(|token| token.span.touches(position))
    }

    /// The innermost call round the position, and the index of the argument that it is in.
    pub fn argument_at(&self, position: Position) -> Option<(&Call, usize)> {
        let later = self.calls.partition_point(|call| call.name.start < position);
        self.calls[..later].iter().rev().find_map(|call| {
            Some((call, call.arguments.iter().position(|(span, _)| span.touches(position))?))
        })
    }

    /// The pair of the bracket at the position, or else of one just before it.
    pub fn pair_at(&self, position: Position) -> Option<Pair> {
        let find = |is_at: fn(Span, Position) -> bool| {
            let mut pairs = self.pairs.iter().copied();
            pairs.find(|pair| is_at(pair.opening, position) || is_at(pair.closing, position))
        };
        find(Span::contains).or_else(|| find(Span::touches))
    }

    pub fn occurrences_of(&self, symbol: SymbolId) -> impl Iterator<Item = Occurrence> {
        self.occurrences.iter().copied().filter(move |each| each.symbol == symbol)
    }
}

impl Occurrence {
    pub fn extent(self) -> Option<Span> {
        match self.role {
            Role::Declaration(extent) => Some(extent),
            Role::Use => None,
        }
    }
}
