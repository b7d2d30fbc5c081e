//! Makes a failing case smaller, by simplifying the choices that it was made from.

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::case::{Case, Generator};
use crate::choices::{Choices, WIDTH};
use crate::trial::{Failure, Trial};

/// How many of the parts inside a part are tried in its place.
const MOST_HOISTED: usize = 6;

pub struct Specimen {
    pub case: Case,
    bytes: Vec<u8>,
    parts: Vec<Range<usize>>,
}

impl Specimen {
    pub fn new(generator: Generator, mut bytes: Vec<u8>) -> Option<Self> {
        let choices = Choices::new(&bytes);
        let case = generator(&choices)?;
        let (used, parts) = (choices.used(), choices.into_parts());
        bytes.truncate(used);
        Some(Self { case, bytes, parts })
    }
}

pub struct Shrinker {
    pub generator: Generator,
    pub trial: Trial,
    pub smallest: Specimen,
    pub failure: Failure,
}

impl Shrinker {
    pub fn shrink(&mut self, time: Duration) {
        let deadline = Instant::now() + time;
        let passes = [Self::omit_part, Self::omit_part, Self::hoist_part, Self::zero_choice];
        loop {
            let size = self.smallest.case.size();
            for pass in passes {
                let mut index = 0;
                while Instant::now() < deadline {
                    let Some(has_shrunk) = pass(self, index) else { break };
                    index += usize::from(!has_shrunk);
                }
            }
            if self.smallest.case.size() == size {
                return;
            }
        }
    }

    // Each pass says whether the case has shrunk, or nothing once the index is past the end.

    fn omit_part(&mut self, index: usize) -> Option<bool> {
        let part = self.smallest.parts.get(index)?.clone();
        Some(self.try_replacing(part, vec![0; WIDTH]))
    }

    fn hoist_part(&mut self, index: usize) -> Option<bool> {
        let (outer, later) = self.smallest.parts.get(index..)?.split_first()?;
        let inner = later.iter().take_while(|part| part.end <= outer.end).take(MOST_HOISTED);
        let inner: Vec<_> = inner.map(|part| self.smallest.bytes[part.clone()].to_vec()).collect();
        let outer = outer.clone();
        Some(inner.into_iter().any(|bytes| self.try_replacing(outer.clone(), bytes)))
    }

    fn zero_choice(&mut self, index: usize) -> Option<bool> {
        let choice = index * WIDTH..(index + 1) * WIDTH;
        let is_zero = self.smallest.bytes.get(choice.clone())? == [0; WIDTH];
        Some(!is_zero && self.try_replacing(choice, vec![0; WIDTH]))
    }

    fn try_replacing(&mut self, range: Range<usize>, replacement: Vec<u8>) -> bool {
        let mut bytes = self.smallest.bytes.clone();
        bytes.splice(range, replacement);
        let candidate = Specimen::new(self.generator, bytes);
        let Some(candidate) = candidate.filter(|new| new.case.size() < self.smallest.case.size())
        else {
            return false;
        };
        match self.trial.check(&candidate.case) {
            Err(failure) if failure.kind == self.failure.kind => {
                (self.smallest, self.failure) = (candidate, failure);
                true
            }
            _ => false,
        }
    }
}
