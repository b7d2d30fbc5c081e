//! What a cell holds, and where a cell is.

use std::fmt;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

pub use crate::session::options::CellWidth;

/// A number that wraps at its width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    value: u32,
    pub width: CellWidth,
}

/// A number of cells to the right, usually of the pointer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Offset(pub i32);

impl Cell {
    pub fn new(value: i64, width: CellWidth) -> Self {
        Self { value: value as u32 & (u32::MAX >> (32 - width.bits())), width }
    }

    /// Another value of the same width.
    pub fn with(self, value: i64) -> Self {
        Self::new(value, self.width)
    }

    pub fn unsigned(self) -> u32 {
        self.value
    }

    pub fn signed(self) -> i32 {
        let unused = 32 - self.width.bits();
        (self.value << unused).cast_signed() >> unused
    }

    pub fn is_zero(self) -> bool {
        self.value == 0
    }

    /// n(n - 1) / 2, which is 0 + 1 + ... + (n - 1).
    pub fn pairs(self) -> Self {
        let count = u64::from(self.value);
        self.with((count * count.saturating_sub(1) / 2).cast_signed())
    }

    /// Only an odd number has one. Each round of Newton's method doubles the correct bits.
    pub fn inverse(self) -> Option<Self> {
        let improve = |guess: Self, _| guess * (self.with(2) - self * guess);
        (self.value % 2 == 1).then(|| (0..4).fold(self, improve))
    }
}

impl Add for Cell {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.with(self.value.wrapping_add(other.value).into())
    }
}

impl Sub for Cell {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.with(self.value.wrapping_sub(other.value).into())
    }
}

impl Mul for Cell {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.with(self.value.wrapping_mul(other.value).into())
    }
}

impl Neg for Cell {
    type Output = Self;

    fn neg(self) -> Self {
        self.with(self.value.wrapping_neg().into())
    }
}

impl Offset {
    pub const HERE: Self = Self(0);

    pub fn bytes(self, width: CellWidth) -> i32 {
        self.0 * width.bytes() as i32
    }
}

impl Add for Offset {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Offset {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Offset {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Offset {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl fmt::Display for Offset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "[{}]", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::{Cell, CellWidth};

    #[test]
    fn inverses_multiply_to_one() {
        for width in [CellWidth::Eight, CellWidth::Sixteen, CellWidth::ThirtyTwo] {
            for odd in [1, -1, 3, -7, 12345, 0x7FFF_FFFF].map(|odd| Cell::new(odd, width)) {
                assert_eq!((odd * odd.inverse().unwrap()).unsigned(), 1);
            }
            assert_eq!(Cell::new(6, width).inverse(), None);
        }
    }
}
