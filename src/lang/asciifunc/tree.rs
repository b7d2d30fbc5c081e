//! An AsciiFunc program with its imports, as bodies of commands.

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use crate::source::{SourceFile, Span};

/// A variable's name or a function's. The two kinds are apart even when spelt alike.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NameId(u32);
entity_impl!(NameId);

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BodyId(u32);
entity_impl!(BodyId);

/// The top level of the main file.
pub const MAIN: BodyId = BodyId(0);

#[derive(Default)]
pub struct Program {
    pub names: PrimaryMap<NameId, Spelling>,
    pub bodies: PrimaryMap<BodyId, Body>,
    /// Each file's top level, after those of the files that it imports.
    pub top_levels: Vec<BodyId>,
    /// The number of commands and arguments.
    pub size: usize,
    /// Whether a warning has shown that the commands are not those that the author meant.
    pub is_garbled: bool,
}

pub struct Spelling {
    pub text: String,
    pub is_function: bool,
    /// Whether a declaration that drew a warning may have been meant for it.
    pub is_in_doubt: bool,
}

/// A function or a top level, without the functions that are written inside it.
pub struct Body {
    pub file: Arc<SourceFile>,
    /// The `/`, for a function.
    pub opening: Option<Span>,
    pub name: Option<NameId>,
    /// None for one that only holds its place.
    pub parameters: Vec<Option<NameId>>,
    pub commands: Vec<Command>,
}

pub struct Command {
    pub character: char,
    /// Among all the commands of its file.
    pub index: usize,
    pub span: Span,
    pub action: Action,
    /// Whether its form has drawn a warning, after which its meaning needs none.
    pub is_explained: bool,
}

#[derive(Clone, Copy)]
pub struct Name {
    pub id: NameId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Number,
    Text,
    Boolean,
}

/// What a name can stand for at some moment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meaning {
    Undeclared,
    Variable(Type),
    Function(BodyId),
}

pub enum Literal {
    Number(f64),
    Text(String),
    Boolean(bool),
}

pub enum Argument {
    Name(Name),
    Literal(Literal, Span),
}

#[derive(Clone, Copy)]
pub struct Pointer {
    /// The index that it names, which may be outside the file.
    pub index: i64,
    pub span: Span,
}

pub enum Action {
    Nothing,
    Import(BodyId),
    /// `$` and `/`.
    Declare(Name, Meaning),
    Add(Name, Argument),
    /// `=` and `:`.
    Set(Type, Name, Argument),
    Append(Name, Argument),
    Compare([Name; 2], Name),
    Invert(Name),
    LowerCase(Name),
    Limit(Name, Box<[Argument; 2]>),
    /// `"` and `1`, from the first name into the second.
    Convert(Type, Name, Name),
    Jump(Pointer),
    Branch(Name, [Pointer; 2]),
    Print(Name),
    Read(Type, Name),
    Return(Option<Name>),
    Call(Name, Vec<Argument>),
}

impl Program {
    /// Every body, after the files that it imports.
    pub fn imports_first(&self) -> impl Iterator<Item = BodyId> {
        let functions = self.bodies.keys().filter(|&id| self.bodies[id].opening.is_some());
        self.top_levels.iter().copied().chain(functions)
    }

    /// The functions that have each name.
    pub fn namesakes(&self) -> SecondaryMap<NameId, Vec<BodyId>> {
        let mut namesakes = SecondaryMap::<NameId, Vec<BodyId>>::new();
        for (id, body) in &self.bodies {
            body.name.into_iter().for_each(|name| namesakes[name].push(id));
        }
        namesakes
    }
}

impl Type {
    pub const ALL: [Self; 3] = [Self::Number, Self::Text, Self::Boolean];

    pub fn word(self) -> &'static str {
        match self {
            Self::Number => "num",
            Self::Text => "str",
            Self::Boolean => "bool",
        }
    }
}

impl Meaning {
    pub fn as_type(self) -> Option<Type> {
        match self {
            Self::Variable(found) => Some(found),
            _ => None,
        }
    }

    pub fn as_function(self) -> Option<BodyId> {
        match self {
            Self::Function(body) => Some(body),
            _ => None,
        }
    }
}

impl Literal {
    pub fn kind(&self) -> Type {
        match self {
            Self::Number(_) => Type::Number,
            Self::Text(_) => Type::Text,
            Self::Boolean(_) => Type::Boolean,
        }
    }
}

impl Argument {
    pub fn name(&self) -> Option<Name> {
        match *self {
            Self::Name(name) => Some(name),
            Self::Literal(..) => None,
        }
    }

    pub fn span(&self) -> Span {
        match *self {
            Self::Name(Name { span, .. }) | Self::Literal(_, span) => span,
        }
    }
}

impl Action {
    /// The names that it looks up.
    pub fn uses(&self) -> Vec<Name> {
        let (first, arguments): (&Name, &[Argument]) = match self {
            Self::Nothing | Self::Import(_) | Self::Declare(..) | Self::Jump(_) => {
                return Vec::new();
            }
            Self::Return(name) => return Vec::from_iter(*name),
            &Self::Compare([left, right], result) => return vec![left, right, result],
            &Self::Convert(_, source, target) => return vec![source, target],
            Self::Add(name, value) | Self::Set(_, name, value) | Self::Append(name, value) => {
                (name, std::slice::from_ref(value))
            }
            Self::Limit(name, bounds) => (name, &bounds[..]),
            Self::Call(name, arguments) => (name, arguments),
            Self::Invert(name)
            | Self::LowerCase(name)
            | Self::Branch(name, _)
            | Self::Print(name)
            | Self::Read(_, name) => (name, &[]),
        };
        [*first].into_iter().chain(arguments.iter().filter_map(Argument::name)).collect()
    }

    /// The variable that it changes, unless it is a call.
    pub fn target(&self) -> Option<Name> {
        match *self {
            Self::Add(target, _)
            | Self::Set(_, target, _)
            | Self::Append(target, _)
            | Self::Compare(_, target)
            | Self::Invert(target)
            | Self::LowerCase(target)
            | Self::Limit(target, _)
            | Self::Convert(_, _, target)
            | Self::Read(_, target) => Some(target),
            Self::Nothing
            | Self::Import(_)
            | Self::Declare(..)
            | Self::Jump(_)
            | Self::Branch(..)
            | Self::Print(_)
            | Self::Return(_)
            | Self::Call(..) => None,
        }
    }

    /// The variable that it sets without regard to what that held.
    pub fn overwrites(&self) -> Option<NameId> {
        let sets =
            matches!(self, Self::Set(..) | Self::Compare(..) | Self::Convert(..) | Self::Read(..));
        let target = self.target().filter(|_| sets)?.id;
        (self.uses().iter().filter(|name| name.id == target).count() == 1).then_some(target)
    }

    pub fn pointers(&self) -> &[Pointer] {
        match self {
            Self::Jump(pointer) => std::slice::from_ref(pointer),
            Self::Branch(_, pointers) => pointers,
            _ => &[],
        }
    }
}

impl Body {
    /// The place among its own commands at which it goes on; their number if it has none left.
    /// Nothing for a pointer before the start of the file.
    pub fn landing(&self, pointer: Pointer) -> Option<usize> {
        let index = usize::try_from(pointer.index).ok()?;
        Some(self.commands.partition_point(|command| command.index < index))
    }

    pub fn span(&self) -> Span {
        self.opening.unwrap_or(self.file.span(0..0))
    }
}
