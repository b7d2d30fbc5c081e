//! The model of an AsciiFunc program and its imports.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::bindings::Meanings;
use super::lex::{self, Word, Written};
use super::resolve::Scopes;
use super::symbols::Symbols;
use super::tree::{Action, BodyId, Literal, MAIN, Meaning, NameId, Program};
use crate::model::{Call, Expected, Model, Occurrence, Pair, Role, Symbol, SymbolId, TokenKind};
use crate::source::{SourceFile, Span};

const TYPES: Expected = Expected::OneOf(&["num", "str", "bool"]);

pub fn describe(program: &Program, scopes: Option<&Scopes>) -> Model {
    let ids = program.names.iter().map(|(id, name)| ((name.text.as_str(), name.is_function), id));
    let mut describer = Describer {
        program,
        ids: ids.collect(),
        symbols: Symbols::new(program, scopes),
        mentions: Vec::new(),
        model: Model::default(),
    };
    let mut places = FxHashMap::default();
    for (id, body) in &program.bodies {
        let commands = body.commands.iter().enumerate();
        places.extend(commands.map(|(place, command)| (command.span.start, (id, place))));
    }
    for &top_level in &program.top_levels {
        let file = &program.bodies[top_level].file;
        let listing = lex::list(file);
        for written in &listing.commands {
            // Only nesting that is too deep leaves a command without a place.
            if let Some(&(body, place)) = places.get(&written.span.start) {
                describer.names(written, body, place);
            }
        }
        if top_level == MAIN {
            describer.syntax(file, &listing);
        }
    }
    describer.finish(scopes)
}

fn expected(command: char, position: usize) -> Expected {
    match (command, position) {
        ('/' | '|', 0) => Expected::Function,
        ('$', 1) | ('>', 0) => TYPES,
        ('~' | '#', _) | ('?', 1..) => Expected::Constant,
        _ => Expected::Variable,
    }
}

struct Mention {
    span: Span,
    body: BodyId,
    name: NameId,
    role: Role,
    /// What a declaration makes of it.
    meaning: Option<Meaning>,
}

struct Describer<'a> {
    program: &'a Program,
    /// By the spelling, and whether it is a function's.
    ids: FxHashMap<(&'a str, bool), NameId>,
    symbols: Symbols<'a>,
    mentions: Vec<Mention>,
    model: Model,
}

impl Describer<'_> {
    /// They are taken from the text, so that a command which does nothing has them too.
    fn names(&mut self, written: &Written<'_>, body: BodyId, place: usize) {
        let action = &self.program.bodies[body].commands[place].action;
        if let (&Action::Import(file), Some(path)) = (action, written.arguments.first()) {
            self.model.imports.push((path.span, self.program.bodies[file].span().start));
        }
        for (position, word) in written.arguments.iter().enumerate().take(written.form.most) {
            let is_function = match expected(written.form.character, position) {
                Expected::Function => true,
                Expected::Variable => false,
                _ => continue,
            };
            let known = self.ids.get(&(word.text, is_function)).filter(|_| !word.is_quoted);
            let Some(&name) = known else { continue };
            let (body, role, meaning) = match (action, position) {
                (&Action::Declare(_, meaning @ Meaning::Function(function)), 0) => {
                    let last = self.program.bodies[function].commands.last();
                    let extent = written.span.to(last.map_or(written.span, |last| last.span));
                    (body, Role::Declaration(extent), Some(meaning))
                }
                (&Action::Declare(_, Meaning::Function(function)), _) => {
                    (function, Role::Declaration(word.span), None)
                }
                (&Action::Declare(_, meaning), _) => {
                    (body, Role::Declaration(written.span), Some(meaning))
                }
                _ => {
                    self.symbols.add_use(body, place, name);
                    (body, Role::Use, None)
                }
            };
            self.mentions.push(Mention { span: word.span, body, name, role, meaning });
        }
    }

    fn syntax(&mut self, file: &SourceFile, listing: &lex::Listing<'_>) {
        let (mut end, mut functions) = (0, Vec::new());
        let unclosed = listing.unclosed.iter().map(|(written, _)| (written, false));
        for (written, is_closed) in listing.commands.iter().map(|each| (each, true)).chain(unclosed)
        {
            let offsets = file.offsets(written.span);
            self.model.add_comments(file.span(end..offsets.start), &file.text[end..offsets.start]);
            end = offsets.end;
            let name = written.span.part(0..1);
            self.model.add_token(name, TokenKind::Command);
            for (position, word) in written.arguments.iter().enumerate() {
                self.model.add_token(word.span, token_kind(written, position, *word));
            }
            let inside = offsets.start + 2..end - usize::from(is_closed);
            let arguments = arguments(file, written, inside.clone());
            self.model.calls.push(Call { name, function: None, arguments });
            if is_closed {
                let closing = file.span(inside.end..end);
                self.model.pairs.push(Pair { opening: written.span.part(1..2), closing });
            }
            match written.form.character {
                '/' => functions.push(name),
                '\\' => self
                    .model
                    .pairs
                    .extend(functions.pop().map(|opening| Pair { opening, closing: name })),
                _ => {}
            }
        }
        self.model.add_comments(file.span(end..file.text.len()), &file.text[end..]);
    }

    fn finish(mut self, scopes: Option<&Scopes>) -> Model {
        let mut ids = FxHashMap::default();
        let mut meanings = SecondaryMap::<SymbolId, Meanings>::new();
        for Mention { span, body, name, role, meaning } in std::mem::take(&mut self.mentions) {
            let symbol = *ids.entry(self.symbols.class(body, name)).or_insert_with(|| {
                let spelling = &self.program.names[name];
                let (name, is_function) = (spelling.text.clone(), spelling.is_function);
                self.model.symbols.push(Symbol { name, is_function, summary: String::new() })
            });
            let passed = scopes.and_then(|scopes| scopes.bindings[body].get(&name));
            if let Some(parameter) = passed.filter(|_| role != Role::Use && meaning.is_none()) {
                meanings[symbol].insert_all(&parameter.meanings);
            }
            meanings[symbol].insert_all(meaning.as_slice());
            self.model.occurrences.push(Occurrence { span, symbol, role });
        }
        for (id, symbol) in &mut self.model.symbols {
            symbol.summary = summary(self.program, symbol, &meanings[id]);
        }

        let mut model = self.model.in_order();
        for index in 0..model.calls.len() {
            let (first, expected) = model.calls[index].arguments[0];
            let named = model.occurrences.partition_point(|each| each.span.start < first.start);
            let callee = model.occurrences.get(named).filter(|each| {
                expected == Expected::Function
                    && each.role == Role::Use
                    && first.contains(each.span.start)
            });
            model.calls[index].function = callee.map(|callee| callee.symbol);
        }
        model
    }
}

fn token_kind(written: &Written<'_>, position: usize, word: Word<'_>) -> TokenKind {
    match (expected(written.form.character, position), word.literal()) {
        _ if position >= written.form.most => TokenKind::Comment,
        (_, Some(Literal::Text(_))) => TokenKind::Text,
        (_, Some(Literal::Number(_))) => TokenKind::Number,
        (_, Some(Literal::Boolean(_))) => TokenKind::Keyword,
        (Expected::Function, None) => TokenKind::Function,
        (TYPES, None) => TokenKind::Type,
        (_, None) => TokenKind::Variable,
    }
}

/// The stretches between the commas that are outside strings.
fn arguments(
    file: &SourceFile,
    written: &Written<'_>,
    inside: std::ops::Range<usize>,
) -> Vec<(Span, Expected)> {
    let (mut spans, mut start, mut is_quoted) = (Vec::new(), inside.start, false);
    for (distance, found) in file.text[inside.clone()].match_indices([',', '"']) {
        is_quoted ^= found == "\"";
        if found == "," && !is_quoted {
            spans.push(file.span(start..inside.start + distance));
            start = inside.start + distance + 1;
        }
    }
    spans.push(file.span(start..inside.end));
    let spans = spans.into_iter().enumerate();
    spans.map(|(position, span)| (span, expected(written.form.character, position))).collect()
}

fn summary(program: &Program, symbol: &Symbol, meanings: &[Meaning]) -> String {
    if !symbol.is_function {
        let types = meanings.iter().filter_map(|meaning| Some(meaning.as_type()?.word()));
        let types = types.collect::<Vec<_>>().join(" or ");
        return if types.is_empty() {
            symbol.name.clone()
        } else {
            format!("{}: {types}", symbol.name)
        };
    }
    let mut arguments = vec![symbol.name.as_str()];
    if let Some(function) = meanings.iter().find_map(|meaning| meaning.as_function()) {
        let body = &program.bodies[function];
        let spelling = |name: Option<NameId>| name.map_or("_", |name| &program.names[name].text);
        arguments.extend(body.parameters.iter().copied().map(spelling));
        if body.commands.last().is_some_and(|last| matches!(last.action, Action::Return(Some(_)))) {
            arguments.push("result");
        }
    }
    format!("|({})", arguments.join(", "))
}
