//! The commands that a Blandfruit program can reach. Two may share characters.

use std::collections::BTreeMap;

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::source::Span;

/// A count of characters from the start of the text. Negative ones reach round from its end.
pub type Place = i64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NameId(u32);
entity_impl!(NameId);

pub struct Program {
    pub start: Option<Place>,
    pub commands: BTreeMap<Place, Command>,
    pub names: PrimaryMap<NameId, String>,
}

pub struct Command {
    pub character: char,
    /// The character and its arguments, as far as the end of the text.
    pub span: Span,
    /// The place after its last argument.
    pub end: Place,
    pub action: Action,
    /// The command that follows it in the text, if it goes on to that and there is one.
    pub next: Option<Place>,
}

pub enum Action {
    Write,
    Read,
    Clear,
    Insert(String),
    Use(Access, NameId),
    Jump(Jump),
    /// The jumps for equal and for unequal.
    Test(NameId, Box<[Jump; 2]>),
    /// The text ends before its last `.`.
    Unfinished,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    AppendTo,
    Fetch,
    Empty,
    ToInteger,
    ToText,
    Increment,
    Decrement,
}

pub struct Jump {
    pub offset: Span,
    pub landing: Landing,
}

pub enum Landing {
    /// On this character, from which reading comes to that command or to the end.
    Within {
        place: Place,
        character: Span,
        command: Option<Place>,
    },
    PastTheEnd,
    TooFarBack,
    /// The offset, which is no integer.
    Malformed(String),
}

impl Program {
    /// The commands that are reached other than from the one listed before them.
    pub fn entry_points(&self) -> impl Iterator<Item = Place> {
        let jumps = self.commands.values().flat_map(Command::jumps).filter_map(Jump::command);
        let following = self.commands.keys().skip(1).map(Some).chain([None]);
        let skips =
            self.commands.values().zip(following).filter_map(|(command, following)| {
                command.next.filter(|next| Some(next) != following)
            });
        self.start.into_iter().chain(jumps).chain(skips)
    }
}

impl Command {
    pub fn jumps(&self) -> &[Jump] {
        match &self.action {
            Action::Jump(jump) => std::slice::from_ref(jump),
            Action::Test(_, jumps) => &jumps[..],
            _ => &[],
        }
    }

    pub fn name(&self) -> Option<NameId> {
        match self.action {
            Action::Use(_, name) | Action::Test(name, _) => Some(name),
            _ => None,
        }
    }
}

impl Jump {
    pub fn command(&self) -> Option<Place> {
        match self.landing {
            Landing::Within { command, .. } => command,
            _ => None,
        }
    }
}
