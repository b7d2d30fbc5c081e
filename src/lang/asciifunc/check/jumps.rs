//! Jumps that land in the wrong place, and loops that cannot end.

use rustc_hash::FxHashSet;

use super::Checker;
use crate::diagnostic::{Lint, Problem, counted};
use crate::lang::asciifunc::tree::{Action, Command, Meaning, NameId, Pointer};

const LONGEST_LOOP: usize = 100;
const HOW_TO_COUNT: &str = "pointers count the whole file's commands from 0, not its lines; one with a sign counts from its own command";

impl Checker<'_> {
    pub(super) fn pointers(&mut self, command: &Command) {
        let (body, pointers) = (&self.program.bodies[self.body], command.action.pointers());
        if let Some(problem) = pointers.iter().find_map(|&pointer| self.pointer(pointer)) {
            self.findings.report(problem);
        } else if pointers.len() == 2
            && pointers.iter().all(|&pointer| body.landing(pointer) == Some(self.place + 1))
        {
            let problem =
                Problem::warning(Lint::NoEffect, "this `?` goes on to the next command either way")
                    .at(command.span, "it skips nothing");
            self.findings.report(
                problem.help("give it a second pointer, to where a false value should lead"),
            );
        }
    }

    fn pointer(&self, pointer: Pointer) -> Option<Problem> {
        let body = &self.program.bodies[self.body];
        let (index, length) = (
            pointer.index,
            self.lengths[self.findings.session.sources.index_of(pointer.span.start)],
        );
        let is_closed =
            matches!(body.commands.last(), Some(Command { action: Action::Return(_), .. }));
        let (lint, message, help) = match body.landing(pointer) {
            None => (
                Lint::StrayJump,
                "goes before the first command, so it fails if taken",
                HOW_TO_COUNT.to_owned(),
            ),
            Some(landing)
                if landing == self.place && index == body.commands[landing].index as i64 =>
            {
                (
                    Lint::EndlessLoop,
                    "goes to itself, so the program never ends if it is taken",
                    HOW_TO_COUNT.to_owned(),
                )
            }
            Some(landing) if is_closed && landing == body.commands.len() => (
                Lint::StrayJump,
                if self.is_in_main_file(pointer.span.start) {
                    "goes past the end of its function, so it ends the program"
                } else {
                    "goes past the end of its function, so it ends the running import or the program"
                },
                format!(
                    "to return, jump to the `\\`, which has index {}",
                    body.commands[landing - 1].index
                ),
            ),
            Some(_) if index > length as i64 => (
                Lint::StrayJump,
                "goes beyond the end of the file",
                format!(
                    "the file has {}; to end it, jump to {length}; {HOW_TO_COUNT}",
                    counted(length, "command")
                ),
            ),
            Some(landing)
                if body.commands.get(landing).map_or(length, |next| next.index) as i64 > index =>
            {
                (
                    Lint::StrayJump,
                    if landing == 0 && body.opening.is_some() {
                        "goes to before its function, so it starts that again"
                    } else {
                        "goes into the body of a function, which it passes over"
                    },
                    HOW_TO_COUNT.to_owned(),
                )
            }
            Some(_) => return None,
        };
        let problem = Problem::warning(lint, format!("this jump {message}"));
        Some(problem.at(pointer.span, format!("this is index {index}")).help(help))
    }

    /// Looks at the stretch that each backward jump of the current body repeats.
    pub(super) fn loops(&mut self) {
        let body = &self.program.bodies[self.body];
        for (last, command) in body.commands.iter().enumerate() {
            let landings =
                command.action.pointers().iter().filter_map(|&pointer| body.landing(pointer));
            let first = landings.filter(|&first| first < last && last - first < LONGEST_LOOP).min();
            if let Some(problem) = first.and_then(|first| self.endless_loop(first, last)) {
                self.findings.report(problem);
            }
        }
    }

    /// In a loop with one path, a test of a value that no earlier pass has affected comes out the
    /// same each time.
    fn endless_loop(&self, first: usize, last: usize) -> Option<Problem> {
        let body = &self.program.bodies[self.body];
        let (commands, closing) = (&body.commands[first..=last], &body.commands[last]);
        if commands.iter().any(|each| each.is_explained)
            || self.findings.any_within(commands[0].span.to(closing.span))
        {
            return None;
        }
        let mut varying: FxHashSet<NameId> =
            commands.iter().filter_map(|each| Some(each.action.target()?.id)).collect();
        let (mut test, mut is_heard) = (None, false);
        for (place, command) in (first..).zip(commands) {
            let action = &command.action;
            let stays_on_path = |&pointer: &Pointer| {
                let landing = body.landing(pointer);
                landing == Some(if place == last { first } else { place + 1 })
                    || landing.is_none_or(|to| !(first..=last).contains(&to))
            };
            match action {
                Action::Call(..)
                | Action::Import(_)
                | Action::Return(_)
                | Action::Declare(_, Meaning::Function(_)) => return None,
                Action::Jump(_) if place < last => return None,
                Action::Branch(name, _)
                    if varying.contains(&name.id)
                        || !action.pointers().iter().all(stays_on_path) =>
                {
                    return None;
                }
                Action::Branch(name, _) => test = test.or(Some(*name)),
                Action::Print(_) | Action::Read(..) => is_heard = true,
                _ => {}
            }
            let Some(target) = action.target().map(|name| name.id) else { continue };
            let mut inputs =
                action.uses().into_iter().filter(|name| action.overwrites() != Some(name.id));
            if matches!(action, Action::Read(..)) || inputs.any(|name| varying.contains(&name.id)) {
                varying.insert(target);
            } else {
                varying.remove(&target);
            }
        }
        let problem = Problem::warning(Lint::EndlessLoop, "once it repeats, this loop never ends");
        let Some(test) = test else {
            let problem =
                problem.at(closing.span, "nothing is tested or printed on the way back here");
            return (!is_heard).then(|| problem.help(HOW_TO_COUNT));
        };
        // A truth machine prints its input for ever.
        let only_prints = commands.iter().all(|each| each.action.target().is_none());
        let mut earlier = body.commands[..first].iter().rev().take(LONGEST_LOOP);
        if only_prints && earlier.any(|each| matches!(each.action, Action::Read(..))) {
            return None;
        }
        let name = &self.program.names[test.id].text;
        let problem = problem
            .at(closing.span, format!("it goes back to index {}", commands[0].index))
            .at(test.span, format!("`{name}` is the same in every pass"));
        Some(
            problem.help(
                "jump to after what starts the count, and before what changes and compares it",
            ),
        )
    }
}
