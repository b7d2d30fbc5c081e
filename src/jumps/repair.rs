//! Rewrites the numbers of jumps so that each reaches its aim.
//!
//! In Blandfruit a longer number moves all that follows it, and so can put other jumps out. Each
//! round therefore lists the text as the last one left it, until nothing is out.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::correspondence::Correspondence;
use super::{Aim, Aims, Jump, Landing, Listing, Notation};
use crate::diagnostic::{Edit, Problem};
use crate::source::{SourceFile, Span};

/// Two numbers can keep changing each other's lengths. After this many rounds, none gets shorter.
const FREE_ROUNDS: usize = 6;
const MOST_ROUNDS: usize = 100;

pub struct Repair {
    /// In order. They include those that were given.
    pub edits: Vec<Edit>,
    /// The numbers that are left as they are, as no number would reach their aims.
    pub lost: BTreeSet<Span>,
}

/// `edits` are further changes to the text, in order, that the numbers have to allow for.
pub fn repair(aims: &Aims, edits: &[Edit]) -> Result<Repair, Problem> {
    let file = &*aims.file;
    let (mut numbers, mut lost) = (BTreeMap::new(), BTreeSet::new());
    for round in 0..MOST_ROUNDS {
        let renumbered = numbers.iter().map(|(&span, number)| Edit::replace(span, number));
        let mut edits: Vec<_> = edits.iter().cloned().chain(renumbered).collect();
        edits.sort_by_key(|edit| edit.span);
        edits.retain(|edit| edit.replacement != file.slice(edit.span));
        let draft = SourceFile::detached(Edit::apply_all(&edits, file));
        let originals = follow_jumps(aims, &Correspondence::of_edits(file, &edits));
        let original = |jump: &Jump| originals.get(&(jump.command, jump.slot)).copied();
        let listing = aims.lister()(&draft, &|jump| {
            original(jump).map_or(jump.landing, |(_, aim)| aim.landing())
        });

        let mut is_settled = true;
        for jump in &listing.jumps {
            let Some((span, aim)) = original(jump) else { continue };
            if aim.is_met_by(jump.landing) || lost.contains(&span) {
                continue;
            }
            let written = &draft.text[jump.number.clone()];
            let width =
                if round >= FREE_ROUNDS || is_padded(file.slice(span)) { written.len() } else { 0 };
            match number_for(jump, aim, &listing)
                .map(|value| spell(value, jump.notation, written, width))
            {
                Some(number) if number != written => {
                    numbers.insert(span, number);
                    is_settled = false;
                }
                _ => {
                    is_settled &= numbers.remove(&span).is_none();
                    lost.insert(span);
                }
            }
        }
        if is_settled {
            return Ok(Repair { edits, lost });
        }
    }
    Err(Problem::error("the jumps cannot be mended, as their numbers keep moving each other"))
}

/// By the command and the slot that a jump has after the edits: where its number was, and its aim.
fn follow_jumps(aims: &Aims, edits: &Correspondence) -> FxHashMap<(usize, usize), (Span, Aim)> {
    let follow = |jump: &Jump| {
        let key = (edits.map(jump.command)?, jump.slot);
        Some((key, (aims.file.span(jump.number.clone()), aims.aim_of(jump).follow(edits))))
    };
    aims.listing.jumps.iter().filter_map(follow).collect()
}

fn number_for(jump: &Jump, aim: Aim, listing: &Listing) -> Option<i64> {
    let target = match aim.landing() {
        Landing::Command { offset, laps, .. } => {
            listing.command_at(offset)?.address + i64::from(laps) * listing.end
        }
        Landing::End => listing.end,
        Landing::Nowhere => return None,
    };
    Some(match jump.notation {
        Notation::Address => target,
        Notation::Distance | Notation::SignedDistance => {
            target - listing.command_at(jump.command)?.address
        }
    })
}

/// Authors pad numbers so that they can change them without moving anything.
fn is_padded(number: &str) -> bool {
    let digits = number.trim_start_matches(['+', '-']);
    number.trim() != number || (digits.len() > 1 && digits.starts_with('0'))
}

/// In the style of the number that was `written`, and no shorter than `width`.
fn spell(value: i64, notation: Notation, written: &str, width: usize) -> String {
    let has_sign = notation == Notation::SignedDistance || written.trim_start().starts_with('+');
    let plain = if has_sign { format!("{value:+}") } else { value.to_string() };
    if written.starts_with(' ') {
        format!("{plain:>width$}")
    } else if written.ends_with(' ') {
        format!("{plain:<width$}")
    } else if has_sign {
        format!("{value:+0width$}")
    } else {
        format!("{value:0width$}")
    }
}
