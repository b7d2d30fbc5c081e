//! Text that is never printed, or is printed again because `>` does not clear the working space.

use rustc_hash::FxHashSet;

use super::Checker;
use crate::diagnostic::{Edit, Lint, Problem};
use crate::lang::blandfruit::tree::{Access, Action, Command, Jump};

impl Checker<'_> {
    pub(super) fn output(&mut self) {
        self.never_printed();
        self.printed_again();
        self.cleared_too_early();
    }

    /// In straight code, a text is cleared unseen, and then the empty working space is printed.
    fn cleared_too_early(&mut self) {
        let commands = &self.program.commands;
        let arrivals: FxHashSet<_> =
            commands.values().flat_map(Command::jumps).filter_map(Jump::command).collect();
        let (mut is_unseen, mut is_empty, mut clearing) = (false, false, None::<&Command>);
        for (place, command) in commands {
            if arrivals.contains(place) {
                (is_unseen, is_empty, clearing) = (false, false, None);
            }
            match &command.action {
                Action::Insert(_) | Action::Read | Action::Use(Access::Fetch, _) => {
                    (is_unseen, is_empty) = (true, false)
                }
                Action::Clear => {
                    clearing = clearing.or(is_unseen.then_some(command));
                    (is_unseen, is_empty) = (false, true);
                }
                Action::Write if let Some(clearing) = clearing.filter(|_| is_empty) => {
                    let problem = Problem::warning(
                        Lint::UnusedValue,
                        "the working space is cleared before it is printed",
                    )
                    .at(clearing.span, "this clears all of it")
                    .at(command.span, "so this prints nothing");
                    return self.report(problem.help(
                        "print first, or keep the text in a variable meanwhile, with `v` and `^`",
                    ));
                }
                Action::Write
                | Action::Use(Access::AppendTo, _)
                | Action::Jump(_)
                | Action::Test(..) => (is_unseen, clearing) = (false, None),
                Action::Use(..) | Action::Unfinished => {}
            }
        }
    }

    fn never_printed(&mut self) {
        let commands = || self.program.commands.values();
        let fills = |command: &&Command| {
            matches!(
                command.action,
                Action::Insert(_) | Action::Read | Action::Use(Access::Fetch, _)
            )
        };
        let has_jumps = commands().any(|command| !command.jumps().is_empty());
        let mut effective = commands().skip_while(|command| !has_jumps && !fills(command));
        // What the manual gives as a comment ends with an empty variable.
        let last = commands()
            .next_back()
            .filter(|last| !matches!(last.action, Action::Use(Access::Empty, _) | Action::Clear));
        if let Some(text) = commands().rfind(fills).filter(|_| last.is_some())
            && !effective.any(|command| matches!(command.action, Action::Write))
        {
            let problem = Problem::warning(Lint::NoOutput, "this program prints nothing")
                .at(text.span, "this only adds to the working space");
            self.report(problem.fix(
                "print the working space with `>` after it",
                [Edit::insert(text.span.end, ">")],
            ));
        }
    }

    /// In straight code, a whole line or a prompt is printed, more is added, and all is printed or stored.
    fn printed_again(&mut self) {
        let commands = &self.program.commands;
        let arrivals: FxHashSet<_> =
            commands.values().flat_map(Command::jumps).filter_map(Jump::command).collect();
        // The last thing added to the working space, and the `>` that has printed it as a whole.
        let (mut ending, mut printed, mut has_grown) = (None, None::<&Command>, false);
        for (place, command) in commands {
            if arrivals.contains(place) {
                (ending, printed) = (None, None);
            }
            match &command.action {
                Action::Insert(text) => (ending, has_grown) = (Some(text.as_str()), true),
                Action::Read | Action::Use(Access::Fetch, _) => (ending, has_grown) = (None, true),
                Action::Write | Action::Use(Access::AppendTo, _) | Action::Test(..)
                    if let Some(first) = printed.filter(|_| has_grown) =>
                {
                    let problem = Problem::warning(
                        Lint::RepeatedOutput,
                        "what has been printed is still in the working space",
                    )
                    .at(first.span, "this prints it, but does not clear it")
                    .at(command.span, "so this has the same text at its start");
                    return self.report(
                        problem.fix("clear it with `*`", [Edit::insert(first.span.end, "*")]),
                    );
                }
                Action::Write => {
                    let is_whole = |text: &&str| {
                        text.contains(char::is_alphabetic)
                            && text.ends_with(['\n', ' ', '?', ':', '!'])
                    };
                    (printed, has_grown) = (ending.filter(is_whole).and(Some(command)), false);
                }
                Action::Clear | Action::Jump(_) | Action::Test(..) => {
                    (ending, printed) = (None, None)
                }
                Action::Use(..) | Action::Unfinished => {}
            }
        }
    }
}
