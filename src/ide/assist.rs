//! Help at the cursor: what is there, what can be written there, and what the call round it takes.

use std::ops::Range;

use rustc_hash::FxHashSet;
use unicode_ident::is_xid_continue;

use super::Program;
use crate::model::{Entry, Expected, Symbol, TokenKind, parameters_of};
use crate::source::{Position, Span};

/// A heading in the language, and Markdown that explains it.
pub struct Explanation<'a> {
    pub usage: &'a str,
    pub text: &'a str,
}

impl<'a> From<&'a Entry> for Explanation<'a> {
    fn from(entry: &'a Entry) -> Self {
        Self { usage: &entry.usage, text: &entry.text }
    }
}

impl<'a> From<&'a Symbol> for Explanation<'a> {
    fn from(symbol: &'a Symbol) -> Self {
        Self { usage: &symbol.summary, text: "" }
    }
}

fn from_manual<'a>(program: &'a Program, name: &str) -> Vec<Explanation<'a>> {
    program.language.manual().about(name).into_iter().map(Explanation::from).collect()
}

pub fn hover(program: &Program, position: Position) -> Option<(Span, Vec<Explanation<'_>>)> {
    let token = program.model.token_at(position)?;
    let text = program.main().slice(token.span);
    let explanations = match token.kind {
        TokenKind::Function | TokenKind::Variable => {
            vec![(&program.model.symbols[program.model.occurrence_at(position)?.symbol]).into()]
        }
        TokenKind::Keyword | TokenKind::Builtin => from_manual(program, text),
        TokenKind::Command => from_manual(program, &text[..1]),
        TokenKind::Setting => from_manual(program, "0"),
        TokenKind::Comment
        | TokenKind::Type
        | TokenKind::Number
        | TokenKind::Text
        | TokenKind::Operator => {
            return None;
        }
    };
    (!explanations.is_empty()).then_some((token.span, explanations))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Category {
    Keyword,
    Function,
    Variable,
}

pub struct Completion<'a> {
    pub name: &'a str,
    pub category: Category,
    pub explanation: Explanation<'a>,
}

/// Also gives what has been typed so far, which a completion replaces.
pub fn completions(program: &Program, position: Position) -> (Span, Vec<Completion<'_>>) {
    let (model, file) = (&program.model, program.main());
    let argument = model.argument_at(position).map(|(call, index)| call.arguments[index]);
    let mut expected = argument.map_or(model.outside_calls, |(_, expected)| expected);
    let line =
        &file.text[file.line_range(file.line_column(position).line).start..file.offset(position)];
    let typed = match (expected, argument) {
        (Expected::Word, _) => line.rsplit(|last| !is_xid_continue(last) && last != '.').next(),
        (_, Some((span, _))) => {
            file.slice(Span { start: span.start, end: position }).rsplit('\n').next()
        }
        (_, None) => None,
    };
    let typed = typed.unwrap_or_default().trim_start();
    let typed = file.span(file.offset(position) - typed.len()..file.offset(position));

    let before = Position(position.0.saturating_sub(1));
    let token = model.token_at(before).filter(|token| token.span.contains(before));
    match token.map(|token| token.kind) {
        Some(TokenKind::Text) if expected != Expected::Command => expected = Expected::Constant,
        Some(TokenKind::Comment) if expected == Expected::Word => expected = Expected::Constant,
        _ => {}
    }

    let mut completions = Vec::new();
    if matches!(expected, Expected::Word | Expected::Function | Expected::Variable) {
        let declared = model.occurrences.iter().filter(|each| each.extent().is_some());
        let others = declared.filter(|each| !each.span.touches(position));
        completions.extend(others.map(|each| &model.symbols[each.symbol]).filter_map(|symbol| {
            let category = if symbol.is_function { Category::Function } else { Category::Variable };
            let suits = expected == Expected::Word
                || symbol.is_function == (expected == Expected::Function);
            suits.then(|| Completion { name: &symbol.name, category, explanation: symbol.into() })
        }));
    }
    if matches!(expected, Expected::Word | Expected::Command) {
        completions.extend(program.language.manual().entries.iter().map(|entry| {
            let category = if entry.is_call { Category::Function } else { Category::Keyword };
            Completion { name: &entry.name, category, explanation: entry.into() }
        }));
    }
    if let Expected::OneOf(words) = expected {
        completions.extend(words.iter().map(|&name| {
            let explanation = Explanation { usage: name, text: "" };
            Completion { name, category: Category::Keyword, explanation }
        }));
    }
    let mut offered = FxHashSet::default();
    completions.retain(|each| !each.name.is_empty() && offered.insert((each.name, each.category)));
    (typed, completions)
}

pub struct Signature<'a> {
    pub explanation: Explanation<'a>,
    /// Offsets in the usage.
    pub parameters: Vec<Range<usize>>,
    /// The parameter that the cursor's argument is for.
    pub active: usize,
}

/// Each form of the call round the position.
pub fn signatures(program: &Program, position: Position) -> Vec<Signature<'_>> {
    let Some((call, index)) = program.model.argument_at(position) else { return Vec::new() };
    let forms = match call.function {
        Some(function) => vec![(&program.model.symbols[function]).into()],
        None => from_manual(program, program.main().slice(call.name)),
    };
    let signatures = forms.into_iter().map(|explanation: Explanation<'_>| {
        let parameters = parameters_of(explanation.usage);
        let takes_the_rest =
            parameters.iter().position(|each| explanation.usage[each.clone()].ends_with("..."));
        Signature { explanation, parameters, active: index.min(takes_the_rest.unwrap_or(index)) }
    });
    signatures.collect()
}
