//! Jumps that look miscounted, and commands that the text ends in.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::diagnostic::{Lint, Problem};
use crate::lang::blandfruit::tree::{Action, Command, Jump, Landing, Place};
use crate::source::Span;

const LONGEST_SKIP: usize = 1000;
const HOW_TO_COUNT: &str = "count from the `@` or `x` itself; a line break is one character";
const HOW_TO_TEST: &str = "write `xname.equal.unequal.`, with an offset for each outcome";

impl Checker<'_> {
    pub(super) fn jumps(&mut self) {
        let commands = &self.program.commands;
        for (&place, command) in commands {
            // A missing offset puts the other out too.
            let mut jumps: Vec<_> = command.jumps().iter().collect();
            jumps.sort_by_key(|jump| !matches!(jump.landing, Landing::Malformed(_)));
            if let Some(problem) =
                jumps.into_iter().find_map(|jump| self.doubt(place, command, jump))
            {
                self.report(problem);
            }
        }
        if !self.findings.is_empty() {
            return;
        }
        let jumps = commands.values().flat_map(Command::jumps);
        let arrivals: FxHashMap<_, _> =
            jumps.filter_map(|jump| Some((jump.command()?, jump))).collect();
        for (place, command) in
            commands.iter().filter(|(_, each)| matches!(each.action, Action::Unfinished))
        {
            let message = format!(
                "this `{}` lacks a `.`, so the program fails if it gets here",
                command.character
            );
            let problem = Problem::warning(Lint::Unpaired, message)
                .at(command.span, "the text ends before its argument does")
                .help(if command.character == 'x' {
                    HOW_TO_TEST
                } else {
                    "end the argument with `.`"
                });
            self.report(match arrivals.get(place) {
                Some(jump) => problem.at(jump.offset, "this jump leads there"),
                None => problem,
            });
        }
    }

    /// The text that a landing is in, among the commands after `previous` that nothing else reaches.
    fn skipped_host(&self, previous: &Command, landing: Span) -> Option<char> {
        let skipped = (previous.span.end <= landing.start)
            .then(|| self.file.slice(Span { start: previous.span.end, end: landing.start }))?;
        let mut rest = Some(skipped).filter(|skipped| skipped.len() < LONGEST_SKIP)?;
        loop {
            // Anything else may be prose, which the jump is there to skip.
            rest = rest
                .trim_start_matches(|next: char| next.is_whitespace() || "><*:".contains(next))
                .strip_prefix('"')?;
            match rest.split_once('.') {
                Some((_, after)) => rest = after,
                None => return (self.file.slice(landing) != ".").then_some('"'),
            }
        }
    }

    fn doubt(&self, from: Place, command: &Command, jump: &Jump) -> Option<Problem> {
        let warning =
            |message: &str| Problem::warning(Lint::StrayJump, message).at(command.span, "the jump");
        Some(match jump.landing {
            Landing::PastTheEnd => return None,
            Landing::Malformed(ref offset) => {
                let is_missing =
                    command.character == 'x' && !offset.chars().all(char::is_alphanumeric);
                warning(&format!("the offset `{offset}` is no integer, so this jump fails if taken")).help(if is_missing {
                    HOW_TO_TEST
                } else {
                    "there are no labels: write the number of characters to go, such as `12` or `-7`"
                })
            }
            Landing::TooFarBack => {
                warning("this jump goes back by more than the whole text, so it fails if taken")
                    .help(HOW_TO_COUNT)
            }
            Landing::Within { place: place @ ..0, character, .. } => {
                warning(&format!("this jump goes before the start, to position {place}"))
                    .at(character, "which counts from the end, so it lands here")
                    .help(HOW_TO_COUNT)
            }
            Landing::Within { command: Some(reached), .. } if reached == from => Problem::warning(
                Lint::EndlessLoop,
                "this jump comes back to itself, so the program never ends if it is taken",
            )
            .at(jump.offset, "no command lies between")
            .help(format!("an offset is a distance in characters: {HOW_TO_COUNT}")),
            Landing::Within { .. }
                if command.jumps().iter().all(|jump| stays_within(from, command, jump)) =>
            {
                warning("this jump lands on its own offset, so it skips nothing").help(format!(
                    "an offset counts characters, not commands or lines: {HOW_TO_COUNT}"
                ))
            }
            Landing::Within { place, character, command: reached } => {
                let (_, previous) = self.program.commands.range(..place).next_back()?;
                let is_inside = reached.is_some_and(|reached| reached < previous.end);
                let host = if is_inside {
                    previous.character
                } else {
                    self.skipped_host(previous, character)?
                };
                warning("this jump lands inside an argument, whose rest is then read as commands")
                    .at(character, format!("it lands here, in the argument of `{host}`"))
                    .help(HOW_TO_COUNT)
            }
        })
    }
}

fn stays_within(from: Place, command: &Command, jump: &Jump) -> bool {
    matches!(jump.landing, Landing::Within { place, .. } if (from..command.end).contains(&place))
}
