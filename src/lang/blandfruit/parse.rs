//! Decodes a command at each place that execution can reach.
//!
//! A jump may land on any character, and reading starts afresh there.

use std::ops::Range;

use cranelift_entity::PrimaryMap;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::text::Text;
use super::tree::{Access, Action, Command, Jump, NameId, Place, Program};
use crate::diagnostic::Problem;
use crate::source::SourceFile;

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

struct Decoder<'a> {
    text: &'a Text<'a>,
    names: PrimaryMap<NameId, String>,
    ids: FxHashMap<&'a str, NameId>,
}

impl Decoder<'_> {
    fn command(&mut self, place: Place) -> Command {
        let text = self.text;
        let character = text.character(place);
        let mut end = place + 1;
        let action = self.action(character, place, &mut end).unwrap_or(Action::Unfinished);
        let goes_on = !matches!(action, Action::Jump(_) | Action::Test(..) | Action::Unfinished);
        let next = text.command_from(end).filter(|_| goes_on);
        Command { character, span: text.span(place..end), end, action, next }
    }

    /// Moves `end` past each argument. Gives nothing if one has no `.`.
    fn action(&mut self, character: char, place: Place, end: &mut Place) -> Option<Action> {
        let text = self.text;
        let mut argument = || text.argument(*end).inspect(|argument| *end = argument.end + 1);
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
