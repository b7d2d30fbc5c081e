//! Reports warnings and remembers where, so that one mistake gives one message.

use std::collections::BTreeSet;

use super::Session;
use crate::diagnostic::{Problem, Severity};
use crate::source::{Position, Span};

pub struct Findings<'a> {
    pub session: &'a mut Session,
    places: BTreeSet<Position>,
    /// Stretches that get no warnings, in order.
    muted: Vec<Span>,
}

impl<'a> Findings<'a> {
    pub fn new(session: &'a mut Session) -> Self {
        Self { session, places: BTreeSet::new(), muted: Vec::new() }
    }

    /// The stretch must come after those that are muted already.
    pub fn mute(&mut self, stretch: Span) {
        self.muted.push(stretch);
    }

    fn is_muted(&self, place: Position) -> bool {
        let next = self.muted.get(self.muted.partition_point(|stretch| stretch.end <= place));
        next.is_some_and(|stretch| stretch.start <= place)
    }

    /// Leaves out a second warning at the same place.
    pub fn report(&mut self, problem: Problem) {
        let is_allowed = problem.lint().is_some_and(|lint| self.session.allows(lint));
        if !is_allowed
            && problem
                .span()
                .is_none_or(|span| !self.is_muted(span.start) && self.places.insert(span.start))
        {
            self.session.report(problem);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    pub fn any_within(&self, span: Span) -> bool {
        self.places.range(span.start..).next().is_some_and(|&place| place < span.end)
    }

    /// Whether one more would be shown, and so is worth costly advice.
    pub fn has_room(&self) -> bool {
        self.session.has_room_for(Severity::Warning)
    }
}
