//! The commands of an AsciiFunc file by their indexes, and where each pointer leads.

use super::lex;
use crate::jumps::{Command, Jump, Landing, Listing, Notation, Redirect};
use crate::source::SourceFile;

/// Which text is a command does not depend on the jumps, so none needs redirecting.
pub fn list_jumps(file: &SourceFile, _: Redirect<'_>) -> Listing {
    let written = lex::list(file).commands;
    // The indexes of each body's own commands, and the body of each command.
    let (mut bodies, mut owners, mut open) = (vec![Vec::new()], Vec::new(), Vec::new());
    for (index, command) in written.iter().enumerate() {
        let owner = open.last().copied().unwrap_or(0);
        bodies[owner].push(index);
        owners.push(owner);
        match command.form.character {
            '/' => {
                open.push(bodies.len());
                bodies.push(Vec::new());
            }
            '\\' => drop(open.pop()),
            _ => {}
        }
    }

    let start_of = |index: usize| file.offset(written[index].span.start);
    let mut listing = Listing { end: written.len() as i64, ..Listing::default() };
    for (index, command) in written.iter().enumerate() {
        let address = index as i64;
        listing.commands.push(Command { text: file.offsets(command.span), address });
        for (slot, word) in command.pointers().iter().enumerate() {
            let Some((named, is_relative)) = word.as_pointer(index) else { continue };
            let own = &bodies[owners[index]];
            let landing = match usize::try_from(named) {
                Err(_) => Landing::Nowhere,
                Ok(named) => match own.get(own.partition_point(|&other| other < named)) {
                    Some(&reached) => Landing::Command {
                        offset: start_of(reached),
                        laps: 0,
                        is_exact: reached == named,
                    },
                    None => Landing::End,
                },
            };
            let notation = if is_relative { Notation::SignedDistance } else { Notation::Address };
            let (command, number) = (start_of(index), file.offsets(word.span));
            listing.jumps.push(Jump { command, slot, number, notation, landing });
        }
    }
    listing
}
