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
    pub declared: Vec<Name>,
    /// The name after each `define`, even if the rest of that did not parse.
    pub defined: Vec<Name>,
    /// The words that were read as keywords, for none is reserved.
    pub keywords: Vec<Span>,
    /// The words of statements that did not parse, any of which may have been declared there.
    pub in_doubt: FxHashSet<&'a str>,
    /// Whether a quote or a brace is missing, so that further errors might only follow from that.
    pub is_unbalanced: bool,
}

pub struct Definition<'a> {
    pub keyword: Span,
    pub name: Name,
    pub parameters: Vec<Name>,
    pub result: Option<Type>,
    /// What stands between the parameters and the block: ` -> type`, or nothing.
    pub result_span: Span,
    pub body: Vec<Statement<'a>>,
    pub closing_brace: Span,
}

pub enum Statement<'a> {
    Assign {
        name: Name,
        value: Expression<'a>,
        has_let: bool,
    },
    Increment(Name),
    Decrement(Name),
    Call(Call<'a>),
    Evaluate(Expression<'a>),
    If(Expression<'a>, Vec<Statement<'a>>),
    While {
        /// From the keyword to the closing brace.
        span: Span,
        condition: Expression<'a>,
        body: Vec<Statement<'a>>,
    },
    Repeat {
        span: Span,
        count: Expression<'a>,
        counter: Option<Name>,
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
    /// As far as the closing bracket.
    pub span: Span,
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

impl Type {
    /// As in a function's heading.
    pub fn word(self) -> &'static str {
        match self {
            Self::Integer => "int",
            Self::String => "str",
            Self::Boolean => "bool",
        }
    }
}

impl<'a> Statement<'a> {
    /// A place on its first line. A definition does nothing there.
    pub fn place(&self) -> Option<Span> {
        Some(match self {
            Self::Assign { name, .. } | Self::Increment(name) | Self::Decrement(name) => name.span,
            Self::Call(call) => call.span,
            Self::Evaluate(expression) | Self::If(expression, _) => expression.span(),
            Self::While { span, .. } | Self::Repeat { span, .. } => *span,
            Self::Break(span) | Self::Return(span, _) | Self::Comment(span, _) => *span,
            Self::Define(_) => return None,
        })
    }

    /// What it evaluates before anything else. For a call, that is its arguments.
    pub fn operands(&self) -> &[Expression<'a>] {
        match self {
            Self::Assign { value: operand, .. }
            | Self::Evaluate(operand)
            | Self::If(operand, _)
            | Self::While { condition: operand, .. }
            | Self::Repeat { count: operand, .. } => std::slice::from_ref(operand),
            Self::Call(call) => &call.arguments,
            Self::Return(_, value) => value.as_slice(),
            Self::Increment(_)
            | Self::Decrement(_)
            | Self::Break(_)
            | Self::Define(_)
            | Self::Comment(..) => &[],
        }
    }

    /// The block that it runs, if any.
    pub fn block(&self) -> &[Statement<'a>] {
        match self {
            Self::If(_, body) | Self::While { body, .. } | Self::Repeat { body, .. } => body,
            _ => &[],
        }
    }

    pub fn assigned(&self) -> Option<Name> {
        match *self {
            Self::Assign { name, .. } | Self::Increment(name) | Self::Decrement(name) => Some(name),
            Self::Repeat { counter, .. } => counter,
            _ => None,
        }
    }
}

impl Expression<'_> {
    pub fn span(&self) -> Span {
        match self {
            Self::Integer(span, _) | Self::Text(span, _) | Self::Formula(span, _) => *span,
            Self::Name(Name { span, .. }) | Self::Call(Call { span, .. }) => *span,
        }
    }

    pub fn name(&self) -> Option<NameId> {
        match self {
            Self::Name(name) => Some(name.id),
            _ => None,
        }
    }
}
