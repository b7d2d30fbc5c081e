//! A `v` that is taken for an assignment, though it appends, or that stores less than it seems to.

use cranelift_entity::SecondaryMap;

use super::Checker;
use crate::diagnostic::{Edit, Lint, Problem};
use crate::lang::blandfruit::tree::{Access, Action, Command, Landing, NameId, Place};

/// What is done with one variable, in the order of the text.
#[derive(Clone, Default)]
struct History<'a> {
    is_emptied: bool,
    /// How many `v` commands name it.
    stores: usize,
    /// The last `v`, with the constant that was all it stored, and whether that has been fetched since.
    constant: Option<(&'a Command, &'a str, bool)>,
    /// A `v` in a loop that stores one character of input.
    key: Option<&'a Command>,
    /// One that does so outside any loop.
    character: Option<&'a Command>,
}

impl Checker<'_> {
    pub(super) fn stores(&mut self) {
        let commands: Vec<_> = self.program.commands.range(0..).collect();
        let mut histories = SecondaryMap::<NameId, History<'_>>::new();
        for (_, command) in &commands {
            match command.action {
                Action::Use(Access::Empty, name) => histories[name].is_emptied = true,
                Action::Use(Access::AppendTo, name) => histories[name].stores += 1,
                _ => {}
            }
        }
        let (mut content, is_in_loop) = (Some(Vec::<&Action>::new()), in_loops(&commands));
        for (&(_, command), is_in_loop) in commands.iter().zip(is_in_loop) {
            let mut problem = None;
            match (&command.action, content.as_deref()) {
                (Action::Clear, _) => content = Some(Vec::new()),
                (Action::Insert(_) | Action::Read, _) => {
                    content.iter_mut().for_each(|parts| parts.push(&command.action))
                }
                (&Action::Use(Access::Fetch, name), _) => {
                    histories[name].constant.iter_mut().for_each(|stored| stored.2 = true);
                    content = None;
                }
                (&Action::Use(Access::AppendTo, name), stored) if !histories[name].is_emptied => {
                    let history = &mut histories[name];
                    match (stored, history.constant.take()) {
                        (Some([Action::Insert(text)]), Some((first, earlier, true)))
                            if are_alike(earlier, text) =>
                        {
                            problem = Some(
                                self.appended(command, name)
                                    .at(first.span, format!("it already holds `{earlier}`")),
                            );
                        }
                        (Some([Action::Insert(text)]), _) => {
                            history.constant = Some((command, text, false))
                        }
                        (Some([Action::Read]), _) if is_in_loop => history.key = Some(command),
                        (Some([Action::Read]), _) => history.character = Some(command),
                        (Some([]), _) => problem = self.comma_before(command),
                        _ => {}
                    }
                }
                (&Action::Test(name, _), compared) => {
                    if let Some([Action::Insert(text)]) = compared
                        && text.chars().count() == 1
                        && let Some(store) = histories[name].key.take()
                    {
                        problem = Some(
                            self.appended(store, name)
                                .at(command.span, "so after the first pass this is never equal"),
                        );
                    }
                    if let (Some([Action::Insert(text)]), Some(store)) =
                        (compared, histories[name].character)
                        && text.chars().count() > 1
                        && histories[name].stores == 1
                    {
                        problem = Some(
                            Problem::warning(Lint::ImpossibleComparison, "one character is compared with a longer text")
                                .at(command.span, "so they are never equal")
                                .at(store.span, "`<` has read a single character")
                                .help("write a `<` for each character, or read in a loop up to the line break"),
                        );
                    }
                    content = None;
                }
                (Action::Jump(_), _) => content = None,
                (Action::Use(..) | Action::Write | Action::Unfinished, _) => {}
            }
            problem.into_iter().for_each(|problem| self.report(problem));
        }
    }

    fn appended(&self, store: &Command, name: NameId) -> Problem {
        let spelling = &self.program.names[name];
        Problem::warning(
            Lint::AppendedValue,
            format!("`v` appends to `{spelling}`, and does not replace it"),
        )
        .at(store.span, "the old text stays at its start")
        .fix("empty it first, with `_`", [Edit::insert(store.span.start, format!("_{spelling}."))])
    }

    fn comma_before(&self, store: &Command) -> Option<Problem> {
        let before =
            self.file.text[..self.file.offset(store.span.start)].trim_end().strip_suffix(',')?;
        let comma = self.file.character_span(before.len());
        (!before.ends_with(char::is_alphanumeric)).then(|| {
            Problem::warning(Lint::ForeignSyntax, "`,` is Brainfuck, and Blandfruit ignores it")
                .at(comma, "so nothing is read, and nothing is stored")
                .fix("read a character with `<`", [Edit::replace(comma, "<")])
        })
    }
}

/// Two numbers or two words, as the values of one variable would be. Pieces of a text have spaces.
fn are_alike(first: &str, second: &str) -> bool {
    [char::is_numeric, char::is_alphabetic].into_iter().any(|kind| {
        let is_whole = |text: &str| !text.is_empty() && text.chars().all(kind);
        is_whole(first) && is_whole(second)
    }) && first != second
}

/// For each command, whether a later jump goes back to it or over it.
fn in_loops(commands: &[(&Place, &Command)]) -> Vec<bool> {
    let (mut is_in_loop, mut earliest) = (vec![false; commands.len()], Place::MAX);
    for (index, &(&place, command)) in commands.iter().enumerate().rev() {
        for jump in command.jumps() {
            if let Landing::Within { place: landing, .. } = jump.landing {
                earliest = earliest.min(landing);
            }
        }
        is_in_loop[index] = earliest <= place;
    }
    is_in_loop
}
