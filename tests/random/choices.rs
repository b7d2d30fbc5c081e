//! The sequence of choices that a program is made from.
//!
//! Any bytes give a program, and zeros give the simplest, so shrinking needs to know no language.

use std::cell::{Cell, RefCell};
use std::ops::{Range, RangeInclusive};

use arbitrary::Unstructured;

/// The bytes that one choice takes.
pub const WIDTH: usize = size_of::<u16>();

/// Enough for the largest program.
const SUPPLY: usize = 1 << 18;

/// No choice is 0, which leaves a part out: the rest of a program may depend on it.
pub fn bytes_from(seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; SUPPLY];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    for choice in bytes.chunks_mut(WIDTH).filter(|choice| **choice == [0; WIDTH]) {
        choice.fill(1);
    }
    bytes
}

pub struct Choices<'a> {
    bytes: &'a [u8],
    used: Cell<usize>,
    parts: RefCell<Vec<Range<usize>>>,
    /// Most programs are short. They compile sooner, and more is known of their values.
    is_terse: bool,
}

impl<'a> Choices<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let choices =
            Self { bytes, used: Cell::new(0), parts: RefCell::default(), is_terse: false };
        Self { is_terse: !choices.one_in(4), ..choices }
    }

    pub fn used(&self) -> usize {
        self.used.get()
    }

    /// The bytes that each part took, with every part before those inside it.
    pub fn into_parts(self) -> Vec<Range<usize>> {
        let mut parts = self.parts.into_inner();
        parts.sort_by_key(|part| part.start);
        parts
    }

    pub fn next(&self) -> u16 {
        let mut rest = Unstructured::new(&self.bytes[self.used()..]);
        let choice = rest.arbitrary().unwrap_or(0);
        self.used.set(self.bytes.len() - rest.len());
        choice
    }

    pub fn below(&self, limit: usize) -> usize {
        usize::from(self.next()) % limit
    }

    pub fn count(&self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() - range.start() + 1)
    }

    pub fn between(&self, low: i64, high: i64) -> i64 {
        low + self.below((high - low + 1) as usize) as i64
    }

    pub fn one_in(&self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn pick<T: Clone>(&self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// Makes something that shrinking may leave out, without disturbing the choices after it.
    pub fn part<T>(&self, make: impl FnOnce() -> T) -> Option<T> {
        let start = self.used();
        let made = (self.next() != 0).then(make)?;
        self.parts.borrow_mut().push(start..self.used());
        Some(made)
    }

    pub fn parts<T>(&self, count: RangeInclusive<usize>, mut make: impl FnMut() -> T) -> Vec<T> {
        let (fewest, most) = count.into_inner();
        let most = if self.is_terse { fewest + (most - fewest).div_ceil(4) } else { most };
        (0..self.count(fewest..=most)).filter_map(|_| self.part(&mut make)).collect()
    }
}

#[test]
fn a_seed_leaves_no_part_out() {
    let bytes = bytes_from(2794);
    let choices = Choices::new(&bytes);
    while choices.used() < SUPPLY {
        assert!(choices.part(|| ()).is_some());
    }
}
