//! Sets of the forms that a word can take.

use core::ops::{BitAnd, BitOr, Sub};

/// A set of forms. One variable holds either values or numbers, as their encodings overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u16);

impl Kinds {
    pub const NONE: Self = Self(0);
    /// The content of a variable that has no value yet.
    pub const UNSET: Self = Self(1);
    pub const SMALL: Self = Self(1 << 1);
    pub const BIG: Self = Self(1 << 2);
    pub const BOOLEAN: Self = Self(1 << 3);
    /// A text of exactly one character, within Latin-1.
    pub const BYTE: Self = Self(1 << 4);
    pub const WIDE_CHARACTER: Self = Self(1 << 10);
    pub const EMPTY: Self = Self(1 << 12);
    /// Any other text that fits in the word, the empty one among them.
    pub const PACKED: Self = Self(1 << 5).or(Self::EMPTY);
    /// A text on the heap, at one byte a character or at four.
    pub const NARROW: Self = Self(1 << 6);
    pub const WIDE: Self = Self(1 << 11);
    /// A number held as a machine integer.
    pub const WHOLE: Self = Self(1 << 7);
    /// A number held as a double.
    pub const DOUBLE: Self = Self(1 << 8);
    /// Not a form but a forecast: the number derives from a constant that is not whole.
    pub const FRACTION: Self = Self(1 << 9);

    pub const ANY: Self = Self::VALUE.or(Self::UNSET).or(Self::NUMBER).or(Self::FRACTION);
    pub const INTEGER: Self = Self::SMALL.or(Self::BIG);
    pub const CHARACTER: Self = Self::BYTE.or(Self::WIDE_CHARACTER);
    pub const CHARACTER_OR_EMPTY: Self = Self::CHARACTER.or(Self::EMPTY);
    pub const LONG: Self = Self::NARROW.or(Self::WIDE);
    pub const ANY_WIDE: Self = Self::WIDE_CHARACTER.or(Self::WIDE);
    pub const SHORT_TEXT: Self = Self::CHARACTER.or(Self::PACKED);
    pub const TEXT: Self = Self::SHORT_TEXT.or(Self::LONG);
    pub const LATIN1_TEXT: Self = Self::BYTE.or(Self::PACKED).or(Self::NARROW);
    /// A number's text, for which a small integer may stand.
    pub const SPELLING: Self = Self::LATIN1_TEXT.or(Self::SMALL);
    pub const VALUE: Self = Self::INTEGER.or(Self::TEXT).or(Self::BOOLEAN);
    pub const NUMBER: Self = Self::WHOLE.or(Self::DOUBLE);
    /// The forms that hold a counted reference.
    pub const COUNTED: Self = Self::BIG.or(Self::LONG);

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether there is a form in this set, and none outside `other`.
    pub const fn is(self, other: Self) -> bool {
        self.0 != 0 && self.0 & !other.0 == 0
    }
}

impl BitOr for Kinds {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        self.or(other)
    }
}

impl BitAnd for Kinds {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Kinds {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// What `Routine::TypeName` gives.
pub const TYPE_NAMES: [(Kinds, &str); 3] =
    [(Kinds::INTEGER, "Integer"), (Kinds::TEXT, "String"), (Kinds::BOOLEAN, "Boolean")];
