//! Warns of reachable commands that cannot work, and of jumps that look miscounted.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::tree::{Access, Action, Command, Jump, Landing, NameId, Place, Program};
use crate::diagnostic::suggest;
use crate::diagnostic::{Problem, Severity};
use crate::session::Session;

const HOW_TO_COUNT: &str = "count from the `@` or `x` itself; a line break is one character";

pub fn check(program: &Program, session: &mut Session) {
    let jumps = || program.commands.values().flat_map(Command::jumps);
    let arrivals: FxHashMap<Place, &Jump> =
        jumps().filter_map(|jump| Some((jump.command()?, jump))).collect();
    let mut is_known = SecondaryMap::<NameId, bool>::new();
    for command in program.commands.values() {
        if let Action::Use(Access::AppendTo | Access::Empty, name) = command.action {
            is_known[name] = true;
        }
    }
    let created = program.names.iter().filter(|&(id, _)| is_known[id]);
    let created: Vec<_> = created.map(|(_, name)| name.as_str()).collect();

    for (place, command) in &program.commands {
        let stranger = command.name().filter(|&name| !std::mem::replace(&mut is_known[name], true));
        let problem = match (&command.action, stranger) {
            (Action::Unfinished, _) => Some(unfinished(command)),
            (_, Some(name)) => {
                let has_room = session.has_room_for(Severity::Warning);
                Some(never_created(
                    command,
                    &program.names[name],
                    if has_room { &created } else { &[] },
                ))
            }
            _ => None,
        };
        if let Some(problem) = problem {
            session.report(match arrivals.get(place) {
                Some(jump) => problem.at(jump.offset, "this jump leads there"),
                None => problem,
            });
        }
        for problem in command.jumps().iter().filter_map(|jump| doubt(program, command, jump)) {
            session.report(problem);
        }
    }
}

fn unfinished(command: &Command) -> Problem {
    let help = match command.character {
        'x' => "write `xname.equal.unequal.`; outside an argument every `x` is a command",
        _ => "end the argument with `.`; if this is a comment, write it in capitals",
    };
    Problem::warning(format!(
        "this `{}` lacks a `.`, so the program fails if it gets here",
        command.character
    ))
    .at(command.span, "the text ends before its argument does")
    .help(help)
}

fn never_created(command: &Command, name: &str, created: &[&str]) -> Problem {
    Problem::warning(format!(
        "the variable `{name}` is never created, so the program fails if it gets here"
    ))
    .at(command.span, "used here")
    .help(format!("create it first, with `_{name}.`"))
    .suggest(suggest::closest(name, created.iter().copied()))
}

fn doubt(program: &Program, command: &Command, jump: &Jump) -> Option<Problem> {
    let warning = |message: &str| Problem::warning(message).at(command.span, "the jump");
    Some(match jump.landing {
        Landing::PastTheEnd => return None,
        Landing::Malformed(ref offset) => {
            warning(&format!("the offset `{offset}` is no integer, so this jump fails if taken"))
                .help("write the number of characters to go, such as `12` or `-7`")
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
        Landing::Within { place, character, command: reached } => {
            let (_, host) = program.commands.range(..place).next_back()?;
            if reached? >= host.end {
                return None;
            }
            warning("this jump lands inside an argument, which then runs as commands")
                .at(character, format!("it lands here, in the argument of `{}`", host.character))
                .help(HOW_TO_COUNT)
        }
    })
}
