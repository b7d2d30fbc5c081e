//! The model of an Ether program.
//!
//! The tree knows the keywords and the declarations. Every other name is told by the token after it,
//! as in the grammar, so the names in a statement that did not parse are found too.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_ident::is_xid_continue;

use super::builtin::Builtin;
use super::check::{Names, boolean_named};
use super::lex::{Kind, Token, Tokens};
use super::lints::{self, Variables};
use super::tree::{Name, Tree};
use crate::model::{Call, Expected, Model, Occurrence, Pair, Role, Symbol, SymbolId, TokenKind};
use crate::source::{Position, SourceFile, Span};

const KEYWORDS: [&str; 8] = ["let", "define", "args", "if", "while", "fornumb", "break", "return"];

pub fn describe(file: &SourceFile, tokens: &Tokens, tree: &Tree<'_>, names: &Names<'_>) -> Model {
    let mut describer = Describer {
        file,
        tokens: &tokens.tokens,
        tree,
        names,
        variables: lints::variables(tree, names, file),
        keywords: tree.keywords.iter().map(|span| span.start).collect(),
        declarations: declarations(tree),
        functions: tree.defined.iter().map(|name| tree.spellings[name.id].as_str()).collect(),
        symbols: FxHashMap::default(),
        open: Vec::new(),
        open_evals: 0,
        model: Model { outside_calls: Expected::Word, ..Model::default() },
    };
    describer.summarise_functions();
    let mut index = 0;
    while tokens.tokens[index].kind != Kind::End {
        index += describer.token(index);
    }
    while let Some(bracket) = describer.open.pop() {
        describer.close(bracket, None);
    }
    let mut model = describer.model;
    model.add_comments(file.span(0..file.code_start()), &file.text[..file.code_start()]);
    tokens.comments.iter().for_each(|&comment| model.add_token(comment, TokenKind::Comment));
    model.in_order()
}

struct Declaration {
    is_function: bool,
    extent: Span,
}

/// By the start of the token that names it.
fn declarations(tree: &Tree<'_>) -> FxHashMap<Position, Declaration> {
    let entry =
        |name: &Name, is_function, extent| (name.span.start, Declaration { is_function, extent });
    let variables = tree.declared.iter().map(|name| entry(name, false, name.span));
    let headings = tree.defined.iter().map(|name| entry(name, true, name.span));
    let definitions = tree.definitions.values();
    let wholes =
        definitions.map(|each| entry(&each.name, true, each.keyword.to(each.closing_brace)));
    variables.chain(headings).chain(wholes).collect()
}

struct Bracket {
    span: Span,
    /// The name before a `(`, and the function that it means.
    callee: Option<(Span, Option<SymbolId>)>,
    commas: Vec<Span>,
}

struct Describer<'a> {
    file: &'a SourceFile,
    tokens: &'a [Token],
    tree: &'a Tree<'a>,
    names: &'a Names<'a>,
    variables: Variables,
    keywords: FxHashSet<Position>,
    declarations: FxHashMap<Position, Declaration>,
    functions: FxHashSet<&'a str>,
    /// By the spelling, and whether it is a function's.
    symbols: FxHashMap<(&'a str, bool), SymbolId>,
    open: Vec<Bracket>,
    /// How many of those are of a call of `eval`.
    open_evals: usize,
    model: Model,
}

impl<'a> Describer<'a> {
    fn text(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| self.file.slice(token.span))
    }

    fn symbol(&mut self, name: &'a str, is_function: bool) -> SymbolId {
        *self.symbols.entry((name, is_function)).or_insert_with(|| {
            let known = self.names.variables.get(name).and_then(|&id| self.variables.types[id]);
            let summary = match known {
                _ if is_function => format!("{name}()"),
                Some(known) => format!("{name}: {}", known.word()),
                None => name.to_owned(),
            };
            self.model.symbols.push(Symbol { name: name.to_owned(), is_function, summary })
        })
    }

    fn summarise_functions(&mut self) {
        let spelling = |name: &Name| self.tree.spellings[name.id].as_str();
        // Of several with one name, the first is shown.
        for definition in self.tree.definitions.values().rev() {
            let name = spelling(&definition.name);
            let parameters: Vec<_> = definition.parameters.iter().map(spelling).collect();
            let result = definition.result.map(|result| format!(" -> {}", result.word()));
            let symbol = self.symbol(name, true);
            self.model.symbols[symbol].summary =
                format!("{name}({}){}", parameters.join(", "), result.unwrap_or_default());
        }
    }

    fn occurrence(&mut self, span: Span, is_function: bool, role: Role) -> SymbolId {
        let symbol = self.symbol(self.file.slice(span), is_function);
        self.model.occurrences.push(Occurrence { span, symbol, role });
        let kind = if is_function { TokenKind::Function } else { TokenKind::Variable };
        self.model.add_token(span, kind);
        symbol
    }

    /// Gives the number of tokens that it has taken.
    fn token(&mut self, index: usize) -> usize {
        let Token { kind, span, .. } = self.tokens[index];
        match (kind, self.text(index)) {
            (Kind::Name, _) => return self.name(index),
            (Kind::Integer, _) => self.model.add_token(span, TokenKind::Number),
            (Kind::Text, _) => self.string(span),
            (Kind::Unclosed, _) => self.model.add_token(span, TokenKind::Text),
            (_, "(" | "{") => self.open.push(Bracket { span, callee: None, commas: Vec::new() }),
            (_, ")" | "}") => self.closing(span),
            (_, ",") => self.open.last_mut().into_iter().for_each(|open| open.commas.push(span)),
            (_, ":") => {}
            _ => self.model.add_token(span, TokenKind::Operator),
        }
        1
    }

    fn name(&mut self, index: usize) -> usize {
        let is_dotted = self.text(index + 1) == "." && self.tokens[index + 2].kind == Kind::Name;
        let length = if is_dotted { 3 } else { 1 };
        let span = self.tokens[index].span.to(self.tokens[index + length - 1].span);
        let (word, is_called) = (self.file.slice(span), self.text(index + length) == "(");
        let declaration = self.declarations.get(&span.start).filter(|_| !is_dotted);
        let is_heading = declaration.is_some();
        let is_own = if is_called {
            self.functions.contains(word)
        } else {
            self.names.variables.contains_key(word)
        };
        let is_keyword = || KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word));
        let mut function = None;
        match declaration {
            Some(&Declaration { is_function, extent }) => {
                self.occurrence(span, is_function, Role::Declaration(extent));
            }
            None if index > 0 && self.text(index - 1) == "->" => {
                self.model.add_token(span, TokenKind::Type)
            }
            None if self.keywords.contains(&span.start) || (!is_own && is_keyword()) => {
                self.model.add_token(span, TokenKind::Keyword)
            }
            None if is_dotted || (!is_own && is_called && Builtin::named(word).is_some()) => {
                self.model.add_token(span, TokenKind::Builtin)
            }
            None if !is_own && !is_called && boolean_named(word).is_some() => {
                self.model.add_token(span, TokenKind::Keyword)
            }
            None => function = Some(self.occurrence(span, is_called, Role::Use)),
        }
        if !is_called {
            return length;
        }
        let callee = (!is_heading).then_some((span, function));
        let bracket =
            Bracket { span: self.tokens[index + length].span, callee, commas: Vec::new() };
        self.open_evals += usize::from(self.is_eval(&bracket));
        self.open.push(bracket);
        length + 1
    }

    fn is_eval(&self, bracket: &Bracket) -> bool {
        matches!(bracket.callee, Some((name, None)) if self.file.slice(name).eq_ignore_ascii_case("eval"))
    }

    /// A string may declare a variable, or name some in a formula.
    fn string(&mut self, span: Span) {
        let length = self.file.slice(span).len();
        let inside = span.part(1..length - 1);
        let (mut names, mut role) = (Vec::new(), Role::Use);
        if self.declarations.contains_key(&span.start) {
            names.extend((length > 2).then_some(inside));
            role = Role::Declaration(span);
        } else if self.open_evals > 0 || self.variables.has_unknown_formula {
            names = names_in_formula(inside, self.file.slice(inside)).unwrap_or_default();
            names.retain(|&name| self.names.variables.contains_key(self.file.slice(name)));
        }
        let mut start = span.start;
        for name in names {
            self.model.add_token(Span { start, end: name.start }, TokenKind::Text);
            self.occurrence(name, false, role);
            start = name.end;
        }
        self.model.add_token(Span { start, end: span.end }, TokenKind::Text);
    }

    fn closing(&mut self, span: Span) {
        let file = self.file;
        let is_round = |open: &mut Bracket| file.slice(open.span) == "(";
        let innermost = if file.slice(span) == ")" {
            self.open.pop_if(is_round)
        } else {
            while let Some(unclosed) = self.open.pop_if(is_round) {
                self.close(unclosed, None);
            }
            self.open.pop()
        };
        if let Some(bracket) = innermost {
            self.close(bracket, Some(span));
        }
    }

    /// A call that is still being typed runs to the end of its line.
    fn close(&mut self, bracket: Bracket, closing: Option<Span>) {
        self.open_evals -= usize::from(self.is_eval(&bracket));
        self.model.pairs.extend(closing.map(|closing| Pair { opening: bracket.span, closing }));
        let Some((name, function)) = bracket.callee else { return };
        let last = bracket.commas.last().unwrap_or(&bracket.span);
        let line = self.file.line_range(self.file.line_column(last.start).line);
        let end = closing.map_or(self.file.position(line.end), |closing| closing.start);
        let starts = [&bracket.span].into_iter().chain(&bracket.commas).map(|before| before.end);
        let ends = bracket.commas.iter().map(|comma| comma.start).chain([end]);
        let arguments = starts.zip(ends).map(|(start, end)| (Span { start, end }, Expected::Word));
        self.model.calls.push(Call { name, function, arguments: arguments.collect() });
    }
}

/// The names in braces, if the text could be a formula or a piece of one.
fn names_in_formula(span: Span, text: &str) -> Option<Vec<Span>> {
    let is_arithmetic = |part: &str| {
        part.chars().all(|next| next.is_whitespace() || "0123456789+-*/%^()".contains(next))
    };
    let (mut names, mut rest) = (Vec::new(), text);
    while let Some((before, inside)) = rest.split_once('{') {
        let (padded, after) = inside.split_once('}').filter(|_| is_arithmetic(before))?;
        let name = Some(padded.trim()).filter(|name| name.chars().all(is_xid_continue))?;
        let start = text.len() - inside.trim_start().len();
        names.push(span.part(start..start + name.len()));
        rest = after;
    }
    is_arithmetic(rest).then_some(names)
}
