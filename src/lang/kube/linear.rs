//! Sums of multiples of registers, modulo 2^32.

use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    pub constant: i32,
    /// The factor of each register, by offset. None is 0.
    pub terms: BTreeMap<i32, i32>,
}

impl Linear {
    pub fn constant(constant: i32) -> Self {
        Self { constant, terms: BTreeMap::new() }
    }

    pub fn register(offset: i32) -> Self {
        Self { constant: 0, terms: BTreeMap::from([(offset, 1)]) }
    }

    pub fn as_constant(&self) -> Option<i32> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn plus_constant(mut self, amount: i32) -> Self {
        self.constant = self.constant.wrapping_add(amount);
        self
    }

    pub fn plus_multiple(mut self, other: &Self, factor: i32) -> Self {
        for (&offset, &other_factor) in &other.terms {
            let sum = self.terms.entry(offset).or_default();
            *sum = sum.wrapping_add(other_factor.wrapping_mul(factor));
        }
        self.terms.retain(|_, factor| *factor != 0);
        self.plus_constant(other.constant.wrapping_mul(factor))
    }

    pub fn minus(self, other: &Self) -> Self {
        self.plus_multiple(other, -1)
    }

    pub fn negated(&self) -> Self {
        Self::default().minus(self)
    }

    /// With these values in place of their registers, all at once.
    pub fn substituted(&self, values: &BTreeMap<i32, Self>) -> Self {
        self.terms.iter().fold(
            Self::constant(self.constant),
            |sum, (&offset, &factor)| match values.get(&offset) {
                Some(value) => sum.plus_multiple(value, factor),
                None => sum.plus_multiple(&Self::register(offset), factor),
            },
        )
    }
}
