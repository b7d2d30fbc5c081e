//! Finds the characters of an old text again in a new one.
//!
//! One insertion or deletion is followed exactly, even if it turns commands into comments for a
//! moment. Anything else is compared line by line, then command by command. A command that is left
//! over is found again only if it has plainly been moved, or had its arguments edited.

use std::ops::Range;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use similar::{Algorithm, DiffTag};

use super::{Command, Jump, Landing, Lister, Listing};
use crate::diagnostic::Edit;
use crate::source::SourceFile;

/// Comparing texts that have little in common takes quadratic time. After this long, what is left
/// counts as replaced.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
struct Stretch {
    old: usize,
    new: usize,
    length: usize,
}

/// In the order of the old text.
pub struct Correspondence(Vec<Stretch>);

impl Correspondence {
    /// Nothing if the character is gone.
    pub fn map(&self, offset: usize) -> Option<usize> {
        let stretch = self.0[..self.0.partition_point(|each| each.old <= offset)].last()?;
        (offset - stretch.old < stretch.length).then(|| stretch.new + offset - stretch.old)
    }

    /// The edits are in order.
    pub fn of_edits(file: &SourceFile, edits: &[Edit]) -> Self {
        let (mut stretches, mut old, mut new) = (Vec::new(), 0, 0);
        for edit in edits {
            let replaced = file.offsets(edit.span);
            let length = replaced.start - old;
            stretches.push(Stretch { old, new, length });
            (old, new) = (replaced.end, new + length + edit.replacement.len());
        }
        stretches.push(Stretch { old, new, length: file.text.len() - old });
        Self(stretches)
    }

    /// `cursor` is where an editor says that the change began.
    pub fn between(
        old: &SourceFile,
        old_commands: &[Command],
        new: &SourceFile,
        cursor: Option<usize>,
        lister: Lister,
    ) -> Self {
        if let Some(place) = sole_change(&old.text, old_commands, &new.text, cursor) {
            let kept = old.text.len().min(new.text.len()) - place;
            let rest =
                Stretch { old: old.text.len() - kept, new: new.text.len() - kept, length: kept };
            return Self(vec![Stretch { old: 0, new: 0, length: place }, rest]);
        }
        let [old, new] = [old, new].map(|file| Side::new(file, lister));
        let deadline = Instant::now() + PATIENCE;
        let mut matcher = Matcher { old, new, deadline, stretches: Vec::new() };
        if matcher.old.skeleton().eq(matcher.new.skeleton()) {
            (0..matcher.old.commands.len()).for_each(|index| matcher.pair(index, index));
            return Self(matcher.stretches);
        }
        let gaps = matcher.match_lines();
        let gaps: Vec<_> = gaps.into_iter().flat_map(|gap| matcher.match_commands(gap)).collect();
        matcher.match_moved(&gaps);
        gaps.into_iter().for_each(|gap| matcher.match_edited(gap));
        matcher.stretches.sort_by_key(|stretch| stretch.old);
        Self(matcher.stretches)
    }
}

/// Where text was inserted or deleted, if that is all. Putting `<(a)` before `<(b)` looks the same
/// as putting `a)<(` inside it, so a place between commands is preferred.
fn sole_change(old: &str, commands: &[Command], new: &str, cursor: Option<usize>) -> Option<usize> {
    let same = |(first, second): &(u8, u8)| first == second;
    let latest = old.bytes().zip(new.bytes()).take_while(same).count();
    let suffix = old.bytes().rev().zip(new.bytes().rev()).take_while(same).count();
    let earliest = old.len().min(new.len()) - suffix;
    let is_inside_command = |place: usize| {
        let before = &commands[..commands.partition_point(|command| command.text.start < place)];
        before.last().is_some_and(|command| place < command.text.end)
    };
    let deleted = old.len().saturating_sub(new.len());
    (earliest..=latest).min_by_key(|&place| {
        let starts_line = place == 0 || old.as_bytes()[place - 1] == b'\n';
        let cuts =
            [place, place + deleted].into_iter().filter(|&end| is_inside_command(end)).count();
        (cuts, Some(place) != cursor, !starts_line)
    })
}

struct Side<'a> {
    text: &'a str,
    /// Read from left to right, as the jumps cannot be trusted.
    commands: Vec<Command>,
    jumps: Vec<Jump>,
    is_matched: Vec<bool>,
}

impl<'a> Side<'a> {
    fn new(file: &'a SourceFile, lister: Lister) -> Self {
        let Listing { commands, jumps, .. } = lister(file, &|_| Landing::Nowhere);
        Self { text: &file.text, is_matched: vec![false; commands.len()], commands, jumps }
    }

    /// What formatting and a repair leave as it is: each command without its white space, and of a
    /// jump only its character.
    fn skeleton(&self) -> impl Iterator<Item = String> {
        self.commands.iter().map(|command| {
            let is_jump =
                self.jumps.binary_search_by_key(&command.text.start, |jump| jump.command).is_ok();
            let characters = self.text[command.text.clone()].chars();
            characters
                .filter(|next| !next.is_whitespace())
                .take(if is_jump { 1 } else { usize::MAX })
                .collect()
        })
    }

    fn command(&self, index: usize) -> &'a str {
        &self.text[self.commands[index].text.clone()]
    }

    /// The indexes of those that start within the offsets.
    fn commands_in(&self, offsets: Range<usize>) -> Range<usize> {
        let before = |bound| self.commands.partition_point(|command| command.text.start < bound);
        before(offsets.start)..before(offsets.end)
    }

    /// The lines, and where each starts and the last ends.
    fn lines(&self) -> (Vec<&'a str>, Vec<usize>) {
        let lines: Vec<_> = self.text.split_inclusive('\n').collect();
        let ends = lines.iter().scan(0, |end, line| {
            *end += line.len();
            Some(*end)
        });
        let bounds = [0].into_iter().chain(ends).collect();
        (lines, bounds)
    }

    fn unmatched(&self, indexes: Range<usize>) -> Vec<usize> {
        indexes.filter(|&index| self.is_matched.get(index) == Some(&false)).collect()
    }
}

/// Commands of the old text, and those that stand in their place in the new one.
#[derive(Clone)]
struct Gap {
    old: Range<usize>,
    new: Range<usize>,
}

struct Matcher<'a> {
    old: Side<'a>,
    new: Side<'a>,
    deadline: Instant,
    stretches: Vec<Stretch>,
}

impl Matcher<'_> {
    fn compare(&self, old: &[&str], new: &[&str]) -> Vec<(DiffTag, Range<usize>, Range<usize>)> {
        let deadline = Some(self.deadline);
        let steps = similar::capture_diff_slices_deadline(Algorithm::Patience, old, new, deadline);
        steps.iter().map(|step| step.as_tag_tuple()).collect()
    }

    fn match_lines(&mut self) -> Vec<Gap> {
        let [(old_lines, old_bounds), (new_lines, new_bounds)] =
            [&self.old, &self.new].map(Side::lines);
        let (mut gaps, mut old_from, mut new_from) = (Vec::new(), 0, 0);
        for (tag, old, new) in self.compare(&old_lines, &new_lines) {
            if tag != DiffTag::Equal {
                continue;
            }
            let old = old_bounds[old.start]..old_bounds[old.end];
            let new = new_bounds[new.start]..new_bounds[new.end];
            // A blank line is like any other, and says nothing of the commands round it.
            if !self.old.text[old.clone()].trim().is_empty() {
                gaps.push(self.gap(old_from..old.start, new_from..new.start));
                self.stretches.push(Stretch { old: old.start, new: new.start, length: old.len() });
                (old_from, new_from) = (old.end, new.end);
            }
        }
        gaps.push(self.gap(old_from..self.old.text.len(), new_from..self.new.text.len()));
        gaps
    }

    fn gap(&self, old: Range<usize>, new: Range<usize>) -> Gap {
        Gap { old: self.old.commands_in(old), new: self.new.commands_in(new) }
    }

    /// An edited command keeps only its first character.
    fn pair(&mut self, old: usize, new: usize) {
        let text = self.old.command(old);
        let length = if text == self.new.command(new) { text.len() } else { 1 };
        (self.old.is_matched[old], self.new.is_matched[new]) = (true, true);
        let (old, new) = (self.old.commands[old].text.start, self.new.commands[new].text.start);
        self.stretches.push(Stretch { old, new, length });
    }

    fn match_commands(&mut self, gap: Gap) -> Vec<Gap> {
        let old: Vec<_> = gap.old.clone().map(|index| self.old.command(index)).collect();
        let new: Vec<_> = gap.new.clone().map(|index| self.new.command(index)).collect();
        let mut gaps = Vec::new();
        for (tag, old, new) in self.compare(&old, &new) {
            let old = gap.old.start + old.start..gap.old.start + old.end;
            let new = gap.new.start + new.start..gap.new.start + new.end;
            if tag == DiffTag::Equal {
                old.zip(new).for_each(|(old, new)| self.pair(old, new));
            } else {
                gaps.push(Gap { old, new });
            }
        }
        gaps
    }

    /// The pairs of commands that alone among these have their key.
    fn unique_pairs(
        &self,
        old: &[usize],
        new: &[usize],
        key: fn(&str) -> &str,
    ) -> Vec<(usize, usize)> {
        let mut holders = FxHashMap::<_, (Vec<_>, Vec<_>)>::default();
        old.iter()
            .for_each(|&old| holders.entry(key(self.old.command(old))).or_default().0.push(old));
        new.iter()
            .for_each(|&new| holders.entry(key(self.new.command(new))).or_default().1.push(new));
        let are_alone = |(old, new): &(Vec<usize>, Vec<usize>)| old.len() == 1 && new.len() == 1;
        let alone = holders.into_values().filter(are_alone);
        let mut pairs: Vec<_> = alone.map(|(old, new)| (old[0], new[0])).collect();
        pairs.sort_unstable();
        pairs
    }

    /// Heckel's method: a command that is unique on both sides, and the equal ones round it.
    fn match_moved(&mut self, gaps: &[Gap]) {
        let old: Vec<_> = gaps.iter().flat_map(|gap| gap.old.clone()).collect();
        let new: Vec<_> = gaps.iter().flat_map(|gap| gap.new.clone()).collect();
        let mut pending = self.unique_pairs(&old, &new, |text| text);
        while let Some((old_index, new_index)) = pending.pop() {
            let is_free = |side: &Side<'_>, left: &[usize], index| {
                left.binary_search(&index).is_ok() && !side.is_matched[index]
            };
            if is_free(&self.old, &old, old_index)
                && is_free(&self.new, &new, new_index)
                && self.old.command(old_index) == self.new.command(new_index)
            {
                self.pair(old_index, new_index);
                pending.push((old_index + 1, new_index + 1));
                pending.extend(old_index.checked_sub(1).zip(new_index.checked_sub(1)));
            }
        }
    }

    fn match_edited(&mut self, gap: Gap) {
        let (old, new) = (self.old.unmatched(gap.old), self.new.unmatched(gap.new));
        let in_turn: Vec<_> = old.iter().copied().zip(new.iter().copied()).collect();
        let are_alike = |&(old, new): &(usize, usize)| {
            self.old.command(old).chars().next() == self.new.command(new).chars().next()
        };
        let pairs = if old.len() == new.len() && in_turn.iter().all(are_alike) {
            in_turn
        } else {
            self.unique_pairs(&old, &new, up_to_first_argument)
        };
        pairs.into_iter().for_each(|(old, new)| self.pair(old, new));
    }
}

fn up_to_first_argument(command: &str) -> &str {
    let end = command.match_indices([',', '.', ')']).map(|(end, _)| end).find(|&end| end > 0);
    &command[..end.unwrap_or(command.len())]
}
