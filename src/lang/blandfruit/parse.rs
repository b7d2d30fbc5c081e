//! Decodes a command at each place that execution can reach.
//!
//! A jump may land on any character, and reading starts afresh there. The places before the start
//! hold the text once more, so it is read as two copies, of which the second starts at place 0.

use std::ops::Range;

use cranelift_entity::PrimaryMap;
use esoc_runtime::numeral::Numeral;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::tree::{Access, Action, Command, Jump, Landing, NameId, Place, Program};
use crate::diagnostic::Problem;
use crate::source::{SourceFile, Span};

pub const COMMANDS: &str = "><v^*_\"#`+-@x:";
/// Jumps into one long argument each decode the rest of it, which can add up to any size. This
/// many bytes are allowed beyond the two copies.
const MOST_DECODED_AGAIN: usize = 32 << 20;

pub fn parse(file: &SourceFile) -> Result<Program, Problem> {
    let text = Text::new(file);
    let (names, ids) = Default::default();
    let mut decoder = Decoder { text: &text, names, ids };
    let (start, mut commands) = (text.command_from(0), Vec::new());
    let mut is_decoded = FixedBitSet::with_capacity(2 * text.length as usize);
    let mut pending = Vec::from_iter(start);
    let mut budget = text.twice.len() + MOST_DECODED_AGAIN;
    while let Some(place) = pending.pop() {
        if is_decoded.put((place + text.length) as usize) {
            continue;
        }
        let command = decoder.command(place);
        budget = budget.checked_sub(text.slice(place..command.end).len()).ok_or_else(|| {
            Problem::error("jumps into arguments make this program too large to compile")
                .at(command.span, "the text that is read more than once passes 32 MiB here")
                .help("check the offsets of the jumps that land in long arguments")
        })?;
        pending.extend(command.jumps().iter().filter_map(Jump::command).chain(command.next));
        commands.push((place, command));
    }
    Ok(Program { start, commands: commands.into_iter().collect(), names: decoder.names })
}

struct Text<'a> {
    file: &'a SourceFile,
    /// The program, without a `#!` line.
    code: &'a str,
    twice: String,
    length: Place,
    /// Where each character of one copy starts, and where the last ends.
    offsets: Vec<u32>,
    /// The places of these characters in the second copy.
    dots: Vec<u32>,
    commands: Vec<u32>,
}

impl<'a> Text<'a> {
    fn new(file: &'a SourceFile) -> Self {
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

    fn command_from(&self, place: Place) -> Option<Place> {
        self.first(&self.commands, place)
    }

    fn offset(&self, place: Place) -> usize {
        match place {
            ..0 => self.offsets[(place + self.length) as usize] as usize,
            0.. => self.code.len() + self.offsets[place as usize] as usize,
        }
    }

    fn slice(&self, places: Range<Place>) -> &str {
        &self.twice[self.offset(places.start)..self.offset(places.end)]
    }

    fn span(&self, places: Range<Place>) -> Span {
        let (size, start) = (self.code.len(), self.offset(places.start));
        let length = self.offset(places.end) - start;
        let skipped = self.file.text.len() - size;
        self.file.span(skipped + start % size..skipped + size.min(start % size + length))
    }

    fn jump(&self, from: Place, offset: Range<Place>) -> Jump {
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

struct Decoder<'a> {
    text: &'a Text<'a>,
    names: PrimaryMap<NameId, String>,
    ids: FxHashMap<&'a str, NameId>,
}

impl Decoder<'_> {
    fn command(&mut self, place: Place) -> Command {
        let text = self.text;
        let character = char::from(text.twice.as_bytes()[text.offset(place)]);
        let mut end = place + 1;
        let action = self.action(character, place, &mut end).unwrap_or(Action::Unfinished);
        let goes_on = !matches!(action, Action::Jump(_) | Action::Test(..) | Action::Unfinished);
        let next = text.command_from(end).filter(|_| goes_on);
        Command { character, span: text.span(place..end), end, action, next }
    }

    /// Moves `end` past each argument. Gives nothing if one has no `.`.
    fn action(&mut self, character: char, place: Place, end: &mut Place) -> Option<Action> {
        let text = self.text;
        let mut argument = || {
            let dot = text.first(&text.dots, *end)?;
            Some(std::mem::replace(end, dot + 1)..dot)
        };
        let access = match character {
            '>' => return Some(Action::Write),
            '<' => return Some(Action::Read),
            '*' => return Some(Action::Clear),
            ':' => return Some(Action::Insert(".".to_owned())),
            '"' => return Some(Action::Insert(text.slice(argument()?).to_owned())),
            '@' => return Some(Action::Jump(text.jump(place, argument()?))),
            'x' => {
                let (name, offsets) = (argument()?, [argument()?, argument()?]);
                let jumps = offsets.map(|offset| text.jump(place, offset));
                return Some(Action::Test(self.name(name), Box::new(jumps)));
            }
            'v' => Access::AppendTo,
            '^' => Access::Fetch,
            '_' => Access::Empty,
            '#' => Access::ToInteger,
            '`' => Access::ToText,
            '+' => Access::Increment,
            _ => Access::Decrement,
        };
        Some(Action::Use(access, self.name(argument()?)))
    }

    fn name(&mut self, places: Range<Place>) -> NameId {
        let spelling = self.text.slice(places);
        *self.ids.entry(spelling).or_insert_with(|| self.names.push(spelling.to_owned()))
    }
}
