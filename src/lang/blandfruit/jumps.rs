//! The commands of a Blandfruit text as its author sees them, and where each offset leads.
//!
//! Those that a path from the start reaches come first. What they leave is read from left to right,
//! so that code which nothing reaches yet is listed too.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::text::Text;
use super::tree::{self, Place};
use crate::jumps::{Command, Jump, Landing, Listing, Notation, Redirect};
use crate::source::SourceFile;

/// No number that matters is longer, and jumps into one long argument would each read all of it.
const LONGEST_OFFSET: Place = 1000;

/// A command as it is written.
pub struct Written {
    pub place: Place,
    pub character: char,
    /// Those that have their `.`.
    arguments: [Option<Range<Place>>; 3],
    pub is_finished: bool,
    pub is_reached: bool,
    pub end: Place,
}

pub fn argument_count(character: char) -> usize {
    match character {
        '>' | '<' | '*' | ':' => 0,
        'x' => 3,
        _ => 1,
    }
}

impl Written {
    fn at(text: &Text<'_>, place: Place, is_reached: bool) -> Self {
        let (character, mut end) = (text.character(place), place + 1);
        let (mut arguments, mut is_finished) = ([None, None, None], true);
        for argument in &mut arguments[..argument_count(character)] {
            *argument = text.argument(end);
            is_finished &= argument.is_some();
            end = argument.as_ref().map_or(text.length, |argument| argument.end + 1);
        }
        Self { place, character, arguments, is_finished, is_reached, end }
    }

    pub fn arguments(&self) -> impl Iterator<Item = Range<Place>> {
        self.arguments.iter().flatten().cloned()
    }

    pub fn is_jump(&self) -> bool {
        matches!(self.character, '@' | 'x')
    }

    fn jumps(&self, file: &SourceFile, text: &Text<'_>) -> Vec<Jump> {
        if !self.is_jump() || !self.is_finished {
            return Vec::new();
        }
        let offset_of = |place: Place| file.offset(text.span(place..place + 1).start);
        let offsets = self.arguments().skip(usize::from(self.character == 'x')).enumerate();
        let jump = |(slot, offset): (usize, Range<Place>)| {
            let is_in_one_copy = (offset.start < 0) == (offset.end < 0);
            if !is_in_one_copy || offset.end - offset.start > LONGEST_OFFSET {
                return None;
            }
            let tree::Jump { offset, landing } = text.jump(self.place, offset);
            let landing = match landing {
                tree::Landing::Within { place, command: Some(reached), .. } => Landing::Command {
                    is_exact: place == reached,
                    offset: offset_of(reached),
                    laps: i8::from(self.place < 0) - i8::from(reached < 0),
                },
                tree::Landing::Within { .. } | tree::Landing::PastTheEnd => Landing::End,
                tree::Landing::TooFarBack => Landing::Nowhere,
                tree::Landing::Malformed(_) => return None,
            };
            let (command, number) = (offset_of(self.place), file.offsets(offset));
            Some(Jump { command, slot, number, notation: Notation::Distance, landing })
        };
        offsets.filter_map(jump).collect()
    }
}

/// The commands in the order of the text, of which some may overlap, and their jumps.
pub fn read(
    file: &SourceFile,
    text: &Text<'_>,
    redirect: Redirect<'_>,
) -> (Vec<Written>, Vec<Jump>) {
    let (mut reached, mut jumps) = (Vec::new(), Vec::new());
    let mut is_read = FixedBitSet::with_capacity(2 * text.length as usize);
    let mut pending = Vec::from_iter(text.command_from(0));
    while let Some(place) = pending.pop() {
        if is_read.put((place + text.length) as usize) {
            continue;
        }
        let command = Written::at(text, place, true);
        for jump in command.jumps(file, text) {
            if let Landing::Command { offset, laps, .. } = redirect(&jump) {
                let copy = Place::from(laps - i8::from(place < 0));
                let target = text.place(offset) + copy * text.length;
                pending.extend(text.command_from(target.max(-text.length)));
            }
            jumps.push(jump);
        }
        pending.extend(text.command_from(command.end).filter(|_| !command.is_jump()));
        reached.push(if place < 0 {
            Written::at(text, place + text.length, true)
        } else {
            command
        });
    }
    reached.sort_by_key(|command| command.place);
    reached.dedup_by_key(|command| command.place);

    let (mut commands, mut end) = (Vec::new(), 0);
    for next in reached.into_iter().map(Some).chain([None]) {
        let limit = next.as_ref().map_or(text.length, |next| next.place);
        while let Some(place) = text.command_from(end).filter(|&place| place < limit) {
            // What does not fit in the gap is prose that a jump skips.
            let command = Written::at(text, place, false);
            end = place + 1;
            if command.end <= limit && command.is_finished {
                end = command.end;
                jumps.extend(command.jumps(file, text));
                commands.push(command);
            }
        }
        end = end.max(next.as_ref().map_or(end, |next| next.end));
        commands.extend(next);
    }
    // Of a jump that is reached in both copies, the landing that says more is kept.
    jumps.sort_by_key(|jump| (jump.command, jump.slot, jump.landing.offset().is_none()));
    jumps.dedup_by_key(|jump| (jump.command, jump.slot));
    (commands, jumps)
}

pub fn list_jumps(file: &SourceFile, redirect: Redirect<'_>) -> Listing {
    let text = Text::new(file);
    let (commands, jumps) = read(file, &text, redirect);
    let listed = |command: Written| Command {
        text: file.offsets(text.span(command.place..command.end)),
        address: command.place,
    };
    Listing { commands: commands.into_iter().map(listed).collect(), jumps, end: text.length }
}
