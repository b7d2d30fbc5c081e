//! Commands that run, but cannot have the effect that they are there for.

use super::{Checker, NEARBY};
use crate::diagnostic::{Edit, Lint, Problem};
use crate::lang::asciifunc::tree::{Action, Argument, Command, Literal, Name, Type};

impl Checker<'_> {
    /// The commands after the current one that use the variable.
    fn next_uses(&self, name: Name) -> impl Iterator<Item = &Command> {
        let later = self.program.bodies[self.body].commands[self.place + 1..].iter().take(NEARBY);
        later.filter(move |command| command.action.uses().iter().any(|used| used.id == name.id))
    }

    /// `@(text, 5, 2)`, as if the 2 were a length.
    pub(super) fn empty_slice(&self, target: Name, bounds: &[Argument; 2]) -> Option<Problem> {
        let [
            Argument::Literal(Literal::Number(from), _),
            Argument::Literal(Literal::Number(to), end),
        ] = *bounds
        else {
            return None;
        };
        (self.types(target) == [Type::Text] && 0.0 < to && to <= from).then(|| {
            Problem::warning(Lint::NoEffect, "this slice is always empty")
                .at(end, "this is where it ends, not its length")
                .fix(
                    "give the index after its last character",
                    [Edit::replace(end, (from + to).to_string())],
                )
        })
    }

    /// `%(a, b, r) !(r) ?(r, ...)`, as if `!` were "not".
    pub(super) fn negated_test(&self, command: &Command, name: Name) -> Option<Problem> {
        let previous = &self.program.bodies[self.body].commands[self.place.checked_sub(1)?];
        let is_outcome =
            matches!(previous.action, Action::Compare(_, result) if result.id == name.id);
        let test =
            self.next_uses(name).next().filter(|next| matches!(next.action, Action::Branch(..)))?;
        is_outcome.then(|| {
            Problem::warning(
                Lint::NoEffect,
                "`!` changes only the sign of a number, not whether it is true",
            )
            .at(command.span, "0 stays 0")
            .at(test.span, "so this goes the same way as without it")
            .help("swap the two pointers of the `?`")
        })
    }

    /// A sum or a text that is declared in a loop, while others are declared before it.
    pub(super) fn declaration_in_loop(&self, name: Name) -> Option<Problem> {
        let (commands, is_in_loop) =
            (&self.program.bodies[self.body].commands, &self.scopes.controls[self.body].is_in_loop);
        let is_declaration = |place: usize| matches!(commands[place].action, Action::Declare(..));
        // A jump back to the midst of the opening declarations only shows that they do no harm.
        let mut earlier = (self.place.saturating_sub(NEARBY)..self.place)
            .rev()
            .skip_while(|&place| is_declaration(place));
        let is_set_apart = is_in_loop[self.place]
            && earlier.any(|place| is_declaration(place) && !is_in_loop[place]);
        let next = self.next_uses(name).next().filter(|_| is_set_apart)?;
        let grows = matches!(next.action, Action::Add(target, _) | Action::Append(target, _) if target.id == name.id);
        let is_repeated = is_in_loop[commands.partition_point(|each| each.index < next.index)];
        let text = &self.program.names[name.id].text;
        (grows && is_repeated).then(|| {
            Problem::warning(Lint::NoEffect, format!("`$` does not clear `{text}` in the loop's later passes"))
                .at(name.span, "it is already declared then")
                .at(next.span, "so this adds to what the last pass left")
                .help("clear it with `=` or `:`, or declare it before the loop if it is to keep its value")
        })
    }
}
