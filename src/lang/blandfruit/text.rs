//! A Blandfruit text, by its places.
//!
//! The places before the start hold the text once more, so it is read as two copies, of which the
//! second starts at place 0.

use std::ops::Range;

use esoc_runtime::numeral::Numeral;

use super::tree::{Jump, Landing, Place};
use crate::source::{SourceFile, Span};

pub const COMMANDS: &str = "><v^*_\"#`+-@x:";

pub struct Text<'a> {
    file: &'a SourceFile,
    /// The program, without a `#!` line.
    code: &'a str,
    pub twice: String,
    pub length: Place,
    /// Where each character of one copy starts, and where the last ends.
    offsets: Vec<u32>,
    /// The places of these characters in the second copy.
    dots: Vec<u32>,
    commands: Vec<u32>,
}

impl<'a> Text<'a> {
    pub fn new(file: &'a SourceFile) -> Self {
        let code = &file.text[file.code_start()..];
        let starts = code.char_indices().map(|(offset, _)| offset);
        let offsets: Vec<_> = starts.chain([code.len()]).map(|offset| offset as u32).collect();
        let places_of = |wanted: &str| {
            let found = code.chars().zip(0..).filter(|&(next, _)| wanted.contains(next));
            found.map(|(_, place)| place).collect()
        };
        Self {
            file,
            code,
            twice: code.repeat(2),
            length: offsets.len() as Place - 1,
            offsets,
            dots: places_of("."),
            commands: places_of(COMMANDS),
        }
    }

    /// The first of these places, in either copy, that is not before `from`.
    fn first(&self, places: &[u32], from: Place) -> Option<Place> {
        [-self.length, 0].into_iter().find_map(|copy| {
            let index = places.partition_point(|&place| copy + Place::from(place) < from);
            Some(copy + Place::from(*places.get(index)?))
        })
    }

    pub fn command_from(&self, place: Place) -> Option<Place> {
        self.first(&self.commands, place)
    }

    /// The argument that starts here, without its `.`. Nothing if the text ends first.
    pub fn argument(&self, start: Place) -> Option<Range<Place>> {
        Some(start..self.first(&self.dots, start)?)
    }

    /// The command at a place that has one.
    pub fn character(&self, place: Place) -> char {
        char::from(self.twice.as_bytes()[self.offset(place)])
    }

    /// The place of an offset in the file.
    pub fn place(&self, offset: usize) -> Place {
        let before = |offset| Place::from(self.file.characters_before(offset));
        before(offset) - before(self.file.code_start())
    }

    fn offset(&self, place: Place) -> usize {
        match place {
            ..0 => self.offsets[(place + self.length) as usize] as usize,
            0.. => self.code.len() + self.offsets[place as usize] as usize,
        }
    }

    pub fn slice(&self, places: Range<Place>) -> &str {
        &self.twice[self.offset(places.start)..self.offset(places.end)]
    }

    pub fn span(&self, places: Range<Place>) -> Span {
        let (size, start) = (self.code.len(), self.offset(places.start));
        let length = self.offset(places.end) - start;
        let skipped = self.file.text.len() - size;
        self.file.span(skipped + start % size..skipped + size.min(start % size + length))
    }

    pub fn jump(&self, from: Place, offset: Range<Place>) -> Jump {
        let written = self.slice(offset.clone());
        let landing = match Numeral::python(written.as_bytes()) {
            None => Landing::Malformed(written.to_owned()),
            Some(numeral) => match numeral.to_i64().and_then(|offset| from.checked_add(offset)) {
                Some(place) if (-self.length..self.length).contains(&place) => Landing::Within {
                    place,
                    character: self.span(place..place + 1),
                    command: self.command_from(place),
                },
                _ if numeral.is_negative => Landing::TooFarBack,
                _ => Landing::PastTheEnd,
            },
        };
        Jump { offset: self.span(offset), landing }
    }
}
