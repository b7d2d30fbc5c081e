//! Jumps that are numbers: where they land, and how to keep them there when the text changes.
//!
//! A language lists its commands and jumps. `correspondence` finds each old command in a new text,
//! `aims` remembers by that what each jump is meant to reach, and `repair` rewrites the numbers.
//! Places are byte offsets in one file.

mod aims;
mod correspondence;
mod repair;

use std::ops::Range;

pub use aims::{Aim, Aims};
pub use repair::repair;

use crate::source::SourceFile;

/// Where reading is to go on after a jump. In Blandfruit that decides which text is a command, so a
/// jump whose number is out of date must be followed to where it is meant to land.
pub type Redirect<'a> = &'a dyn Fn(&Jump) -> Landing;

pub type Lister = fn(&SourceFile, Redirect<'_>) -> Listing;

#[derive(Clone, Default)]
pub struct Listing {
    /// In order, as are the jumps.
    pub commands: Vec<Command>,
    pub jumps: Vec<Jump>,
    /// The address after the last.
    pub end: i64,
}

#[derive(Clone)]
pub struct Command {
    pub text: Range<usize>,
    /// What jumps count: its index, or the characters before it.
    pub address: i64,
}

/// One number of a command.
#[derive(Clone)]
pub struct Jump {
    /// Where that command starts.
    pub command: usize,
    /// Which of its numbers this is.
    pub slot: usize,
    pub number: Range<usize>,
    pub notation: Notation,
    pub landing: Landing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Address,
    Distance,
    /// It has a sign even if it is positive.
    SignedDistance,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Landing {
    /// The first command that runs. Blandfruit's text repeats before its start, and `laps` is -1
    /// for a jump into that copy and 1 for a jump out of it.
    Command {
        offset: usize,
        laps: i8,
        /// Whether the number names this command, and not something before it that is passed over.
        is_exact: bool,
    },
    End,
    /// The program fails.
    Nowhere,
}

impl Landing {
    fn inexact(self) -> Self {
        match self {
            Self::Command { offset, laps, .. } => Self::Command { offset, laps, is_exact: false },
            Self::End | Self::Nowhere => self,
        }
    }

    pub fn offset(self) -> Option<usize> {
        match self {
            Self::Command { offset, .. } => Some(offset),
            Self::End | Self::Nowhere => None,
        }
    }
}

impl Listing {
    /// With each jump as it is written.
    pub fn of(file: &SourceFile, lister: Lister) -> Self {
        lister(file, &|jump| jump.landing)
    }

    pub fn command_at(&self, offset: usize) -> Option<&Command> {
        let index = self.commands.binary_search_by_key(&offset, |command| command.text.start);
        Some(&self.commands[index.ok()?])
    }

    /// Those of the command that starts at the offset.
    pub fn jumps_of(&self, command: usize) -> &[Jump] {
        let later = &self.jumps[self.jumps.partition_point(|jump| jump.command < command)..];
        &later[..later.partition_point(|jump| jump.command == command)]
    }

    /// Such as "12 (line 7)".
    pub fn describe(&self, landing: Landing, file: &SourceFile) -> String {
        match landing.offset().and_then(|offset| self.command_at(offset)) {
            Some(target) => {
                format!("{} (line {})", target.address, file.line_of(target.text.start))
            }
            None if landing == Landing::End => "the end".to_owned(),
            None => "nowhere".to_owned(),
        }
    }
}
