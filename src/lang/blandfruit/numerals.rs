//! Finds the variables that are likely to hold numerals.
//!
//! A counter stays an integer inside, also while the program takes it for a text. Its limit, which
//! is often read as digits, is best held as an integer too, so that `x` compares two words.

use cranelift_entity::EntityRef;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Access, Action, NameId, Place, Program};

/// For each `^` and `x` whose variable is about to be compared as a numeral: its place.
pub fn compared_as_numerals(program: &Program) -> FxHashSet<Place> {
    let mut kin = UnionFind::new(program.names.len());
    let mut uses = FxHashMap::<Place, NameId>::default();
    // The `^` that the working space was last filled by. Being a guess, it may ignore jumps.
    let (mut source, mut is_empty) = (None::<(Place, NameId)>, true);
    for (&place, command) in &program.commands {
        match command.action {
            Action::Clear => (source, is_empty) = (None, true),
            Action::Read | Action::Insert(_) => (source, is_empty) = (None, false),
            Action::Use(Access::Fetch, name) => {
                (source, is_empty) = (is_empty.then_some((place, name)), false);
            }
            Action::Use(Access::AppendTo, name) | Action::Test(name, _) => {
                if let Some((_, other)) = source {
                    kin.union(name.index(), other.index());
                }
                if matches!(command.action, Action::Test(..)) {
                    uses.extend(source.into_iter().chain([(place, name)]));
                }
            }
            _ => {}
        }
    }
    let counters = program.commands.values().filter_map(|command| match command.action {
        Action::Use(Access::ToInteger, name) => Some(kin.find(name.index())),
        _ => None,
    });
    let counters: FxHashSet<_> = counters.collect();
    uses.retain(|_, name| counters.contains(&kin.find(name.index())));
    uses.into_keys().collect()
}
