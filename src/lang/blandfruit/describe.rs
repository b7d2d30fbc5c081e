//! The model of a Blandfruit program.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::jumps::{self, Written};
use super::text::Text;
use super::tree::Place;
use crate::model::{Call, Expected, Model, Occurrence, Pair, Role, Symbol, SymbolId, TokenKind};
use crate::source::{SourceFile, Span};

pub fn describe(file: &SourceFile) -> Model {
    let text = Text::new(file);
    let (commands, _) = jumps::read(file, &text, &|jump| jump.landing);
    let mut describer =
        Describer { file, text: &text, symbols: FxHashMap::default(), model: Model::default() };
    let mut end = file.position(0);
    for command in &commands {
        let span = text.span(command.place..command.end);
        // One that starts inside another is shown as a part of that.
        if end <= span.start {
            describer.comments(Span { start: end, end: span.start });
            describer.command(command);
            end = span.end;
        }
    }
    describer.comments(Span { start: end, end: file.position(file.text.len()) });
    describer.finish()
}

struct Variable {
    id: SymbolId,
    is_declared: bool,
    is_counter: bool,
}

struct Describer<'a> {
    file: &'a SourceFile,
    text: &'a Text<'a>,
    symbols: FxHashMap<&'a str, Variable>,
    model: Model,
}

impl<'a> Describer<'a> {
    fn comments(&mut self, span: Span) {
        self.model.add_comments(span, self.file.slice(span));
    }

    /// It may be empty, and at the very end.
    fn span(&self, command: &Written, places: Range<Place>) -> Span {
        let start = self.text.span(command.place..places.start).end;
        Span { start, end: self.text.span(command.place..places.end).end }
    }

    fn command(&mut self, command: &Written) {
        let name = self.text.span(command.place..command.place + 1);
        self.model.add_token(name, TokenKind::Command);
        let mut places: Vec<_> = command.arguments().collect();
        let finished = places.len();
        if !command.is_finished {
            places.push(places.last().map_or(command.place, |last| last.end) + 1..command.end);
        }
        let mut arguments = Vec::new();
        for (position, places) in places.into_iter().enumerate() {
            let span = self.span(command, places.clone());
            let (kind, expected) = match (command.character, position) {
                ('"', _) => (TokenKind::Text, Expected::Constant),
                ('@', _) | ('x', 1..) => (TokenKind::Number, Expected::Constant),
                _ => (TokenKind::Variable, Expected::Variable),
            };
            self.model.add_token(span, kind);
            arguments.push((span, expected));
            if position == finished {
                break;
            }
            let dot = self.span(command, places.end..places.end + 1);
            self.model.add_token(dot, TokenKind::Operator);
            if places.end + 1 == command.end {
                self.model.pairs.push(Pair { opening: name, closing: dot });
            }
            if expected == Expected::Variable {
                self.variable(command, span);
            }
        }
        if !arguments.is_empty() {
            self.model.calls.push(Call { name, function: None, arguments });
        }
    }

    /// The first command that creates a variable counts as its declaration.
    fn variable(&mut self, command: &Written, span: Span) {
        let name: &'a str = self.file.slice(span);
        let variable = self.symbols.entry(name).or_insert_with(|| {
            let symbol =
                Symbol { name: name.to_owned(), is_function: false, summary: String::new() };
            Variable { id: self.model.symbols.push(symbol), is_declared: false, is_counter: false }
        });
        variable.is_counter |= command.character == '#';
        let creates = matches!(command.character, 'v' | '_') && command.is_reached;
        let role = if creates && !std::mem::replace(&mut variable.is_declared, true) {
            Role::Declaration(self.text.span(command.place..command.end))
        } else {
            Role::Use
        };
        self.model.occurrences.push(Occurrence { span, symbol: variable.id, role });
    }

    fn finish(mut self) -> Model {
        for (name, variable) in self.symbols {
            let types = if variable.is_counter { "string or integer" } else { "string" };
            self.model.symbols[variable.id].summary = format!("{name}: {types}");
        }
        self.model
    }
}
