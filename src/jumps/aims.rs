//! What each jump is meant to reach, followed through the edits of its text.
//!
//! A jump is meant to reach what it reached when its number was written. So a number that the author
//! changes is taken at its word, and one that is changed back, as by an undo, has its old aim again.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::correspondence::Correspondence;
use super::{Jump, Landing, Lister, Listing};
use crate::source::SourceFile;

const NUMBERS_REMEMBERED: usize = 4;
const TEXTS_REMEMBERED: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    At(Landing),
    /// The command that it reached is gone.
    Lost,
}

/// A jump that does not land where it is meant to.
pub struct Stray<'a> {
    pub jump: &'a Jump,
    pub aim: Aim,
}

/// A number that a jump has had.
#[derive(Clone)]
struct Version {
    number: String,
    aim: Aim,
}

#[derive(Clone)]
pub struct Aims {
    lister: Lister,
    pub file: Arc<SourceFile>,
    pub listing: Listing,
    /// By a jump's command and slot, the latest first. They outlast a spell in which the command is read as a comment.
    versions: FxHashMap<(usize, usize), Vec<Version>>,
    /// The hashes of recent texts that had no stray jump. An undo brings back what was deleted.
    sound_texts: VecDeque<u64>,
}

impl Aim {
    pub(super) fn follow(self, correspondence: &Correspondence) -> Self {
        let Self::At(Landing::Command { offset, laps, is_exact }) = self else { return self };
        let moved = correspondence.map(offset);
        moved.map_or(Self::Lost, |offset| Self::At(Landing::Command { offset, laps, is_exact }))
    }

    /// A jump that named its command exactly is to do so again, though it may reach it anyway.
    pub(super) fn is_met_by(self, landing: Landing) -> bool {
        self == Self::At(landing) || self == Self::At(landing.inexact())
    }

    pub(super) fn landing(self) -> Landing {
        match self {
            Self::At(landing) => landing,
            Self::Lost => Landing::Nowhere,
        }
    }
}

impl Aims {
    /// Each jump is meant to land where it does.
    pub fn new(file: Arc<SourceFile>, lister: Lister) -> Self {
        let (listing, versions, sound_texts) = Default::default();
        let mut aims = Self { lister, file, listing, versions, sound_texts };
        aims.list();
        aims
    }

    pub(super) fn lister(&self) -> Lister {
        self.lister
    }

    /// Takes each jump to be meant as it now is.
    pub fn accept(&mut self) {
        self.versions.clear();
        self.list();
    }

    /// `cursor` is the offset at which an editor says that the change began.
    pub fn follow(&mut self, new: Arc<SourceFile>, cursor: Option<usize>) {
        let old = std::mem::replace(&mut self.file, new);
        if self.versions.is_empty() || self.sound_texts.contains(&self.hash()) {
            return self.accept();
        }
        let correspondence =
            Correspondence::between(&old, &self.listing.commands, &self.file, cursor, self.lister);
        let moved =
            std::mem::take(&mut self.versions).into_iter().filter_map(|(key, mut versions)| {
                for version in &mut versions {
                    version.aim = version.aim.follow(&correspondence);
                }
                Some(((correspondence.map(key.0)?, key.1), versions))
            });
        self.versions = moved.collect();
        self.list();
    }

    fn hash(&self) -> u64 {
        FxBuildHasher.hash_one(&self.file.text)
    }

    fn list(&mut self) {
        self.listing = (self.lister)(&self.file, &|jump| self.aim_of(jump).landing());
        for jump in &self.listing.jumps {
            let (number, aim) = (&self.file.text[jump.number.clone()], self.aim_of(jump));
            if aim == Aim::At(Landing::Nowhere) {
                continue;
            }
            let versions = self.versions.entry((jump.command, jump.slot)).or_default();
            if versions.first().is_none_or(|latest| latest.number != number) {
                versions.retain(|version| version.number != number);
                versions.insert(0, Version { number: number.to_owned(), aim });
                versions.truncate(NUMBERS_REMEMBERED);
            }
        }
        if self.strays().next().is_none() {
            self.sound_texts.push_front(self.hash());
            self.sound_texts.truncate(TEXTS_REMEMBERED);
        }
    }

    pub fn aim_of(&self, jump: &Jump) -> Aim {
        let (number, actual) = (&self.file.text[jump.number.clone()], Aim::At(jump.landing));
        let versions = self.versions.get(&(jump.command, jump.slot)).map_or(&[][..], Vec::as_slice);
        if versions.first().is_some_and(|latest| latest.aim == actual) {
            return actual;
        }
        versions
            .iter()
            .find(|version| version.number == number)
            .map_or(actual, |version| version.aim)
    }

    pub fn strays(&self) -> impl Iterator<Item = Stray<'_>> {
        self.listing.jumps.iter().filter_map(|jump| {
            let aim = match self.aim_of(jump) {
                Aim::At(landing) if landing.inexact() == jump.landing.inexact() => return None,
                // Its character is still there, but in a comment or an argument.
                Aim::At(Landing::Command { offset, .. })
                    if self.listing.command_at(offset).is_none() =>
                {
                    Aim::Lost
                }
                aim => aim,
            };
            Some(Stray { jump, aim })
        })
    }
}
