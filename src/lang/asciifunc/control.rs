//! The paths through one body. A place counts the body's own commands, and their number is the
//! place of running off the end.

use std::ops::Range;

use super::tree::{Action, Body};

pub struct Control {
    pub is_reached: Vec<bool>,
    pub is_jumped_to: Vec<bool>,
    /// Whether a jump goes back to it or over it, without which it runs at most once in a call.
    pub is_in_loop: Vec<bool>,
    /// See `only_after`.
    guarded_until: Vec<usize>,
}

fn successors(body: &Body, place: usize) -> impl Iterator<Item = usize> {
    let action = body.commands.get(place).map(|command| &command.action);
    // A `?` goes on when its variable is not in scope.
    let goes_on = !matches!(action, None | Some(Action::Jump(_) | Action::Return(_)));
    let pointers = action.into_iter().flat_map(Action::pointers);
    pointers.filter_map(|&pointer| body.landing(pointer)).chain(goes_on.then_some(place + 1))
}

impl Control {
    /// With `calls_may_end`, each call counts as a way to the end.
    pub fn of(body: &Body, calls_may_end: bool) -> Self {
        let end = body.commands.len();
        let (mut is_reached, mut is_jumped_to) = (vec![false; end + 1], vec![false; end + 1]);
        // The first and the last place that leads to each.
        let mut sources = vec![(usize::MAX, 0); end + 1];
        let mut pending = vec![0];
        while let Some(place) = pending.pop() {
            if std::mem::replace(&mut is_reached[place], true) || place == end {
                continue;
            }
            let action = &body.commands[place].action;
            for landing in action.pointers().iter().filter_map(|&pointer| body.landing(pointer)) {
                is_jumped_to[landing] = true;
            }
            let ending = (calls_may_end && matches!(action, Action::Call(..))).then_some(end);
            for next in successors(body, place).chain(ending) {
                sources[next] = (sources[next].0.min(place), sources[next].1.max(place));
                pending.push(next);
            }
        }
        let mut loop_end = 0;
        let is_in_loop = sources.iter().enumerate().map(|(place, &(first, last))| {
            if first != usize::MAX {
                loop_end = loop_end.max(last + 1);
            }
            place < loop_end
        });
        Self {
            is_in_loop: is_in_loop.collect(),
            guarded_until: guarded_stretches(&sources, &is_jumped_to),
            is_reached,
            is_jumped_to,
        }
    }

    /// A stretch of places that cannot be reached without passing this one.
    pub fn only_after(&self, place: usize) -> Range<usize> {
        place + 1..self.guarded_until[place]
    }

    pub fn runs_off_the_end(&self) -> bool {
        self.is_reached.last() == Some(&true)
    }
}

/// For each place, where the stretch after it ends that no jump enters from outside.
///
/// These are fewer than the places that it dominates, but nearly all in structured code, and they
/// take linear time whatever the jumps.
fn guarded_stretches(sources: &[(usize, usize)], is_jumped_to: &[bool]) -> Vec<usize> {
    let count = sources.len();
    // For each place: the first that is entered from before it, and the last source up to there.
    let mut spans = vec![(count, 0); count];
    let mut ends = vec![count; count];
    let mut next_landing = count - 1;
    for place in (0..count - 1).rev() {
        let (mut end, mut last_source) = (place + 1, 0);
        while end < count && sources[end].0 >= place {
            last_source = last_source.max(sources[end].1).max(spans[end].1);
            end = spans[end].0;
        }
        spans[place] = (end, last_source);
        if is_jumped_to[place + 1] {
            next_landing = place + 1;
        }
        ends[place] = if last_source < end { end } else { next_landing };
    }
    ends
}
