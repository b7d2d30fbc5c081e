//! Fixes that turn one command into several, and so must renumber the pointers.

use super::Context;
use crate::diagnostic::{Edit, Problem};
use crate::lang::asciifunc::tree::Type;

impl Context<'_> {
    /// The advice to write these commands in place of the one at `index`, which has no pointers.
    pub(super) fn rewrite(&self, problem: Problem, index: usize, commands: &[String]) -> Problem {
        let replacement = commands.join(" ");
        let help = format!("write `{replacement}`");
        if !self.may_rewrite {
            return problem.help(help);
        }
        let renumbered = self.renumber(index as i64, commands.len() as i64 - 1);
        let help = if renumbered.is_empty() { help } else { help + ", and renumber the jumps" };
        problem.fix(
            help,
            renumbered.into_iter().chain([Edit::replace(self.commands[index].span, replacement)]),
        )
    }

    fn renumber(&self, index: i64, added: i64) -> Vec<Edit> {
        let moved = |old: i64| if old > index { old.saturating_add(added) } else { old };
        let mut edits = Vec::new();
        for (from, written) in self.commands.iter().enumerate() {
            let pointers = match written.form.character {
                '#' => 0..1,
                '?' => 1..3,
                _ => continue,
            };
            for word in pointers.filter_map(|place| written.arguments.get(place)) {
                let Some((target, is_relative)) = word.as_pointer(from) else { continue };
                let origin = if is_relative { from as i64 } else { 0 };
                let amount = moved(target).saturating_sub(moved(origin));
                if amount != target.saturating_sub(origin) {
                    let sign = if is_relative && amount >= 0 { "+" } else { "" };
                    edits.push(Edit::replace(word.span, format!("{sign}{amount}")));
                }
            }
        }
        edits
    }

    /// A name that the file does not have yet.
    pub(super) fn new_name(&self, kind: Type) -> String {
        let stem = match kind {
            Type::Number => "number",
            Type::Text => "text",
            Type::Boolean => "flag",
        };
        let numbered = (2..1000).map(|number| format!("{stem}{number}"));
        let mut candidates = [stem.to_owned()].into_iter().chain(numbered);
        candidates
            .find(|name| !self.mentions.contains_key(name.as_str()))
            .unwrap_or_else(|| stem.to_owned())
    }
}

/// The command that gives a new variable this value, if it needs one.
pub fn setting(name: &str, kind: Type, value: &str) -> Option<String> {
    match kind {
        Type::Number => Some(format!("=({name}, {value})")),
        Type::Text => Some(format!(":({name}, {value})")),
        Type::Boolean => (value == "true").then(|| format!("!({name})")),
    }
}
