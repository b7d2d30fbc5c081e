//! Finds the variables that are likely to hold numerals.
//!
//! A counter stays an integer inside, also while the program takes it for a text. Its limit, which
//! is often read as digits, is best held as an integer too, so that `x` compares two words.
//! Digits that meet no counter stay a text, as they are joined more often than not.

use cranelift_entity::EntityRef;
use esoc_runtime::numeral::Numeral;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::tree::{Access, Action, NameId, Place, Program};

/// So many always make a small integer.
const MOST_DIGITS: usize = 18;

/// What the working space holds.
#[derive(Clone, Copy)]
enum Space {
    Empty,
    /// What the `"` at this place inserted.
    Numeral(Place),
    /// The variable that the `^` at this place fetched.
    CopyOf(Place, NameId),
    Other,
}

/// The place of each `^` and `x` whose variable is about to be compared as a numeral, and of each
/// `"` whose numeral goes to a counter or is compared with one.
pub fn compared_as_numerals(program: &Program) -> FxHashSet<Place> {
    let mut kin = UnionFind::new(program.names.len());
    let mut uses = Vec::<(Place, NameId)>::new();
    // Being a guess, this may ignore jumps.
    let mut space = Space::Empty;
    for (&place, command) in &program.commands {
        match (&command.action, space) {
            (Action::Clear, _) => space = Space::Empty,
            (&Action::Use(Access::Fetch, name), Space::Empty) => space = Space::CopyOf(place, name),
            (Action::Insert(text), Space::Empty)
                if text.len() <= MOST_DIGITS && Numeral::canonical(text.as_bytes()).is_some() =>
            {
                space = Space::Numeral(place)
            }
            (Action::Read | Action::Insert(_) | Action::Use(Access::Fetch, _), _) => {
                space = Space::Other
            }
            (&Action::Use(Access::AppendTo, name), Space::CopyOf(_, source)) => {
                kin.union(name.index(), source.index());
            }
            (&Action::Test(name, _), Space::CopyOf(fetch, source)) => {
                kin.union(name.index(), source.index());
                uses.extend([(fetch, source), (place, name)]);
            }
            (&Action::Use(Access::AppendTo, name), Space::Numeral(insert)) => {
                uses.push((insert, name))
            }
            (&Action::Test(name, _), Space::Numeral(insert)) => {
                uses.extend([(insert, name), (place, name)])
            }
            _ => {}
        }
    }
    let counters = program.commands.values().filter_map(|command| match command.action {
        Action::Use(Access::ToInteger, name) => Some(kin.find(name.index())),
        _ => None,
    });
    let counters: FxHashSet<_> = counters.collect();
    uses.retain(|(_, name)| counters.contains(&kin.find(name.index())));
    uses.into_iter().map(|(place, _)| place).collect()
}
