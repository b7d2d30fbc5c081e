//! Follows what each variable may be along every path, and finds the uses that suit none of it.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::diagnostic::{Edit, Lint, Problem, suggest};
use crate::lang::blandfruit::tree::{Access, Action, Command, Jump, NameId, Place};

/// Only so many variables are followed, which keeps the time linear.
const MOST_FOLLOWED: usize = u128::BITS as usize;
/// A tangle of jumps may take many rounds. After this many visits for each command, nothing is said.
const VISITS_PER_COMMAND: usize = 20;

/// For each state, the variables that may be in it.
#[derive(Clone, Copy, Default, PartialEq)]
struct States {
    uncreated: u128,
    empty: u128,
    text: u128,
    integer: u128,
}

impl States {
    fn join(self, other: Self) -> Self {
        Self {
            uncreated: self.uncreated | other.uncreated,
            empty: self.empty | other.empty,
            text: self.text | other.text,
            integer: self.integer | other.integer,
        }
    }

    /// A use that fails is taken to succeed, so that it is the only one to be blamed.
    fn after(mut self, action: &Action) -> Self {
        let &Action::Use(access, name) = action else { return self };
        let bit = bit_of(name);
        for set in [&mut self.uncreated, &mut self.empty, &mut self.text, &mut self.integer] {
            *set &= !bit;
        }
        match access {
            Access::Empty => self.empty |= bit,
            Access::AppendTo | Access::Fetch | Access::ToText => self.text |= bit,
            Access::ToInteger | Access::Increment | Access::Decrement => self.integer |= bit,
        }
        self
    }
}

fn bit_of(name: NameId) -> u128 {
    if name.index() < MOST_FOLLOWED { 1 << name.index() } else { 0 }
}

impl Checker<'_> {
    pub(super) fn types(&mut self) {
        let (program, mut is_created) = (self.program, SecondaryMap::<NameId, bool>::new());
        for command in program.commands.values() {
            if let Action::Use(Access::AppendTo | Access::Empty, name) = command.action {
                is_created[name] = true;
            }
        }
        let (at_entries, mut is_blamed) =
            (self.follow().unwrap_or_default(), SecondaryMap::<NameId, bool>::new());
        let mut next_states = None;
        for (place, command) in &program.commands {
            let states = at_entries.get(place).copied().or(next_states);
            next_states = states.map(|states: States| states.after(&command.action));
            let Some(name) = command.name().filter(|&name| !is_blamed[name]) else { continue };
            let problem = if is_created[name] {
                states.and_then(|states| self.misuse(command, name, states))
            } else {
                Some(self.never_created(command, name, &is_created))
            };
            is_blamed[name] = problem.is_some();
            problem.into_iter().for_each(|problem| self.report(problem));
        }
    }

    /// The states at each entry point.
    fn follow(&self) -> Option<FxHashMap<Place, States>> {
        let (commands, start) = (&self.program.commands, self.program.start?);
        let mut before: FxHashMap<_, _> =
            self.program.entry_points().map(|place| (place, None)).collect();
        before.insert(start, Some(States { uncreated: u128::MAX, ..States::default() }));
        let (mut pending, mut budget) =
            (BTreeSet::from([start]), VISITS_PER_COMMAND * commands.len());
        while let Some(entry) = pending.pop_first() {
            let mut states = before[&entry]?;
            for command in commands.range(entry..).map(|(_, command)| command) {
                budget = budget.checked_sub(1)?;
                states = states.after(&command.action);
                if command.next.is_some_and(|next| !before.contains_key(&next)) {
                    continue;
                }
                for next in command.jumps().iter().filter_map(Jump::command).chain(command.next) {
                    let joined = Some(before[&next].unwrap_or_default().join(states));
                    if before.insert(next, joined) != Some(joined) {
                        pending.insert(next);
                    }
                }
                break;
            }
        }
        before.into_iter().map(|(place, states)| Some((place, states?))).collect()
    }

    fn never_created(
        &self,
        command: &Command,
        name: NameId,
        is_created: &SecondaryMap<NameId, bool>,
    ) -> Problem {
        let spelling = &self.program.names[name];
        let message = format!(
            "the variable `{spelling}` is never created, so the program fails if it gets here"
        );
        let problem = Problem::warning(Lint::UnknownName, message).at(command.span, "used here");
        if !self.findings.has_room() || self.findings.session.allows(Lint::UnknownName) {
            return problem;
        }
        if let Some(offset) = self.file.text.find(&format!("V{spelling}.")) {
            let capital = self.file.character_span(offset);
            return problem
                .at(capital, "a capital is ignored")
                .fix("the command is a small `v`", [Edit::replace(capital, "v")]);
        }
        let help = match command.character {
            '+' | '-' if spelling.parse::<u64>().is_ok() => "its argument is a variable, which it changes by 1; repeat it for more".to_owned(),
            '^' => format!("create it first, with `v{spelling}.`; a text is inserted with `\"`"),
            'x' => "`x` compares a variable with the working space: store the text in one first, with `v`".to_owned(),
            _ => format!("create it first: `\"0.v{spelling}.*` gives it the text 0"),
        };
        let created = self
            .program
            .names
            .iter()
            .filter(|&(id, _)| is_created[id])
            .map(|(_, name)| name.as_str());
        let created: Vec<_> = created.collect();
        let trimmed = created.iter().copied().find(|other| other.trim() == spelling.trim());
        let likely = trimmed.or_else(|| suggest::closest(spelling, created));
        let Some(likely) = likely else { return problem.help(help) };
        // An argument that runs round from before the start has no one place.
        let uses = self.program.commands.range(0..).filter(|(_, each)| each.name() == Some(name));
        problem.respell(uses.map(|(_, each)| each.span.part(1..1 + spelling.len())), likely)
    }

    fn misuse(&self, command: &Command, name: NameId, states: States) -> Option<Problem> {
        let (spelling, character) = (&self.program.names[name], command.character);
        let may_be = [states.uncreated, states.empty, states.text, states.integer]
            .map(|set| set & bit_of(name) != 0);
        let fails = |lint, what: String| {
            Problem::warning(lint, format!("{what}, so the program fails if it gets here"))
                .at(command.span, "used here")
        };
        let convert_first = |problem: Problem, help: &str, conversion: char| {
            problem
                .fix(help, [Edit::insert(command.span.start, format!("{conversion}{spelling}."))])
        };
        Some(match (character, may_be) {
            ('v' | '_', [true, ..]) | ('_', _) => return None,
            (_, [true, false, false, false]) => {
                fails(Lint::UnsetVariable, format!("`{spelling}` has not been created yet"))
                    .help("create it earlier, with `v` or `_`")
            }
            ('#', [_, true, false, false]) => {
                fails(Lint::CertainFailure, format!("`{spelling}` is empty, which is no integer"))
                    .help(format!("give it digits first, as with `\"0.v{spelling}.*`"))
            }
            ('+' | '-', [_, true, false, false]) => fails(
                Lint::WrongType,
                format!("`{character}` needs an integer, but `{spelling}` is the empty string"),
            )
            .help(format!(
                "give it digits and convert it, as with `\"0.v{spelling}.*#{spelling}.`"
            )),
            ('+' | '-', [_, _, true, false]) => {
                let problem = fails(
                    Lint::WrongType,
                    format!("`{character}` needs an integer, but `{spelling}` is a string"),
                );
                convert_first(problem, "make it an integer first, with `#`", '#')
            }
            ('v' | '^', [_, false, false, true]) => {
                let problem = fails(
                    Lint::WrongType,
                    format!("`{character}` needs a string, but `{spelling}` is an integer"),
                );
                convert_first(problem, "make it a string first, with the backtick command", '`')
            }
            ('x', [_, false, false, true]) => {
                let problem = Problem::warning(
                    Lint::ImpossibleComparison,
                    format!("`{spelling}` is always an integer here, and so is never equal"),
                )
                .at(command.span, "only a string can equal the working space");
                convert_first(problem, "make it a string first, with the backtick command", '`')
            }
            _ => return None,
        })
    }
}
