//! An Ether program as it is written.

use cranelift_entity::{PrimaryMap, entity_impl};
use esoc_runtime::formula::Term;
use rustc_hash::FxHashSet;

use crate::source::Span;

/// A spelling. Variables and functions of one name share it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NameId(u32);
entity_impl!(NameId);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DefinitionId(u32);
entity_impl!(DefinitionId);

#[derive(Clone, Copy)]
pub struct Name {
    pub id: NameId,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Type {
    Integer,
    String,
    Boolean,
}

#[derive(Default)]
pub struct Tree<'a> {
    pub spellings: PrimaryMap<NameId, String>,
    pub statements: Vec<Statement<'a>>,
    pub definitions: PrimaryMap<DefinitionId, Definition<'a>>,
    /// Variables named by `let:`, as parameters or as counters.
    pub declared: Vec<NameId>,
    /// The words of statements that did not parse, any of which may have been declared there.
    pub in_doubt: FxHashSet<&'a str>,
    /// Whether the file was not read to its end.
    pub is_cut_short: bool,
}

pub struct Definition<'a> {
    pub name: Name,
    pub parameters: Vec<NameId>,
    pub result: Option<Type>,
    pub body: Vec<Statement<'a>>,
    pub closing_brace: Span,
}

pub enum Statement<'a> {
    Assign(Name, Expression<'a>),
    Increment(Name),
    Decrement(Name),
    Call(Call<'a>),
    Evaluate(Expression<'a>),
    If(Expression<'a>, Vec<Statement<'a>>),
    While(Expression<'a>, Vec<Statement<'a>>),
    Repeat {
        count: Expression<'a>,
        counter: Option<NameId>,
        body: Vec<Statement<'a>>,
    },
    Break(Span),
    Return(Span, Option<Expression<'a>>),
    Define(DefinitionId),
    /// Only with `Announce_comments`.
    Comment(Span, &'a str),
}

pub struct Call<'a> {
    pub callee: Name,
    pub arguments: Vec<Expression<'a>>,
}

pub enum Expression<'a> {
    Integer(Span, &'a str),
    Text(Span, &'a str),
    /// A variable, or `True` or `False`.
    Name(Name),
    Call(Call<'a>),
    /// A bare `eval`, in postfix order.
    Formula(Span, Vec<(Term<'a>, Span)>),
}

impl Expression<'_> {
    pub fn span(&self) -> Span {
        match self {
            Self::Integer(span, _) | Self::Text(span, _) | Self::Formula(span, _) => *span,
            Self::Name(name) | Self::Call(Call { callee: name, .. }) => name.span,
        }
    }
}
