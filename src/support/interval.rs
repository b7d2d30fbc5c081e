//! Ranges of integers, for proving that checks are not needed.

use esoc_runtime::abi::word;

/// Stands for every bound beyond 64 bits. Far enough out that sums of bounds stay beyond them.
const INFINITY: i128 = 1 << 100;

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub const ALL: Self = Self { low: -INFINITY, high: INFINITY };
    pub const MACHINE: Self = Self::between(i64::MIN, i64::MAX);
    /// The integers that fit in a value's word.
    pub const SMALL: Self = Self::between(word::SMALL_MIN, word::SMALL_MAX);
    /// The numbers that are their own words.
    pub const WHOLE: Self = Self::between(-word::WHOLE_MAX, word::WHOLE_MAX);

    pub const NATURAL: Self = Self::between(0, i64::MAX);
    pub const DIGITS: Self = Self::between(0, 9);
    /// What speculative code checks a number against, so that adding a constant needs no check.
    pub const MODEST: Self = Self::between(-word::WHOLE_MAX / 4, word::WHOLE_MAX / 4);
    /// Any other index is an error, in the longest text too.
    pub const INDEXES: Self = Self::between(-(1 << 31), (1 << 31) - 1);

    pub const fn between(low: i64, high: i64) -> Self {
        Self { low: low as i128, high: high as i128 }
    }

    pub const fn exactly(value: i64) -> Self {
        Self::between(value, value)
    }

    fn outward(low: i128, high: i128) -> Self {
        let Self { low: least, high: most } = Self::MACHINE;
        Self {
            low: if low < least { -INFINITY } else { low.min(most) },
            high: if high > most { INFINITY } else { high.max(least) },
        }
    }

    pub fn as_exact(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low as i64)
    }

    pub fn is_within(self, other: Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Self { low, high })
    }

    /// What is left once a check has shown the value to be within `limits`.
    pub fn limited_to(self, limits: Self) -> Self {
        self.intersection(limits).unwrap_or(limits)
    }

    /// Every integer that is at most one of these plus `offset`.
    pub fn and_below(self, offset: i128) -> Self {
        Self::outward(-INFINITY, self.high + offset)
    }

    /// Every integer that is at least one of these plus `offset`.
    pub fn and_above(self, offset: i128) -> Self {
        Self::outward(self.low + offset, INFINITY)
    }

    pub fn negated(self) -> Self {
        Self::outward(-self.high, -self.low)
    }

    pub fn plus(self, other: Self) -> Self {
        Self::outward(self.low + other.low, self.high + other.high)
    }

    pub fn minus(self, other: Self) -> Self {
        Self::outward(self.low - other.high, self.high - other.low)
    }

    pub fn times(self, other: Self) -> Self {
        let corners = [self.low, self.high]
            .map(|left| [other.low, other.high].map(|right| left.saturating_mul(right)));
        let corners = corners.as_flattened().iter().copied();
        Self::outward(
            corners.clone().fold(i128::MAX, i128::min),
            corners.fold(i128::MIN, i128::max),
        )
    }

    /// Of floored division, where the divisor is not zero.
    pub fn quotient(self, divisor: Self) -> Self {
        if divisor.low < 0 {
            return self.hull(self.negated());
        }
        let least = divisor.low.max(1);
        let shrink =
            |bound: i128| if bound.abs() == INFINITY { bound } else { bound.div_euclid(least) };
        let ends = Self::outward(shrink(self.low), shrink(self.high));
        if divisor.as_exact().is_some() {
            ends
        } else {
            Self { low: ends.low.min(0), high: ends.high.max(0) }
        }
    }

    /// Of floored division, where the divisor is not zero.
    pub fn remainder(self, divisor: Self) -> Self {
        if let (Some(dividend), Some(divisor @ 1..)) = (self.as_exact(), divisor.as_exact()) {
            return Self::exactly(dividend.rem_euclid(divisor));
        }
        Self::outward((divisor.low + 1).min(0), (divisor.high - 1).max(0))
    }

    /// Of the root, rounded down, of those that are not negative.
    pub fn square_root(self) -> Self {
        let root = |bound: i128| if bound == INFINITY { bound } else { bound.max(0).isqrt() };
        Self { low: root(self.low), high: root(self.high) }
    }

    /// Of a value held between two bounds that come in either order.
    pub fn clamped(self, first: Self, second: Self) -> Self {
        let median = |value: i128, first: i128, second: i128| {
            value.clamp(first.min(second), first.max(second))
        };
        Self {
            low: median(self.low, first.low, second.low),
            high: median(self.high, first.high, second.high),
        }
    }

    /// Moves each end that has grown since `earlier` out to the next of a few landmarks, so that
    /// a loop's analysis ends.
    pub fn widened_from(self, earlier: Self, largest: i64) -> Self {
        let landmarks = [0, 1 << 31, i128::from(largest), i128::from(i64::MAX)];
        let landmark = |size: i128| {
            landmarks.into_iter().find(|&landmark| landmark >= size).unwrap_or(INFINITY)
        };
        Self {
            low: match self.low {
                low if low >= earlier.low => low,
                // A counter that runs down to a test for 0 stays positive.
                1.. => 1,
                low => -landmark(-low),
            },
            high: if self.high > earlier.high { landmark(self.high) } else { self.high },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_lie_within_their_intervals() {
        let points = [i64::MIN, -9, -2, -1, 0, 1, 2, 9, i64::MAX];
        let intervals = || {
            let bounded =
                points.into_iter().flat_map(|low| points.map(|high| Interval::between(low, high)));
            bounded.filter(|interval| interval.low <= interval.high).chain([Interval::ALL])
        };
        let members = |interval: Interval| {
            points
                .into_iter()
                .map(i128::from)
                .filter(move |point| (interval.low..=interval.high).contains(point))
        };
        let holds =
            |interval: Interval, value: i128| Interval::outward(value, value).is_within(interval);
        for (left, right) in
            intervals().flat_map(|left| intervals().map(move |right| (left, right)))
        {
            for (x, y) in members(left).flat_map(|x| members(right).map(move |y| (x, y))) {
                assert!(holds(left.plus(right), x + y) && holds(left.minus(right), x - y));
                assert!(holds(left.times(right), x * y));
                assert!(x < 0 || holds(left.square_root(), x.isqrt()));
                if y != 0 {
                    let quotient = x / y - i128::from(x % y != 0 && (x < 0) != (y < 0));
                    assert!(holds(left.quotient(right), quotient), "{left:?} / {right:?}");
                    assert!(holds(left.remainder(right), x - quotient * y), "{left:?} % {right:?}");
                }
            }
        }
    }
}
