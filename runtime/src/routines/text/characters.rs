//! A view of a text's code points, whichever way they are stored.

use alloc::borrow::Cow;
use core::cmp::Ordering;
use core::ops::Range;
use core::{slice, str};

use super::node::Node;
use super::packed;
use crate::abi::word;
use crate::value::Value;

#[derive(Clone, Copy)]
pub enum Characters<'a> {
    Narrow(&'a [u8]),
    Wide(&'a [u32]),
}

impl<'a> Characters<'a> {
    /// The characters of a value that is a text.
    ///
    /// They must be asked for again once another text has been dropped or made into a `Buffer`:
    /// that can move the texts that shared its room.
    #[inline(always)]
    pub fn of(text: &'a Value) -> Self {
        let in_word = (&raw const *text).cast::<u8>();
        match text.tag() {
            word::PACKED_TAG => Self::Narrow(Self::packed_bytes(text)),
            word::NARROW_TAG | word::WIDE_TAG => Node::of(text).characters(),
            // SAFETY: this is the aligned upper half of the word.
            _ => Self::Wide(unsafe { slice::from_raw_parts(in_word.add(4).cast(), 1) }),
        }
    }

    #[inline(always)]
    pub(super) fn packed_bytes(text: &'a Value) -> &'a [u8] {
        let in_word = (&raw const *text).cast::<u8>();
        // SAFETY: on a little-endian machine these are up to seven upper bytes of the word.
        unsafe { slice::from_raw_parts(in_word.add(1), packed::length(text)) }
    }

    #[inline]
    pub fn len(self) -> usize {
        match self {
            Self::Narrow(bytes) => bytes.len(),
            Self::Wide(points) => points.len(),
        }
    }

    #[inline]
    pub fn get(self, index: usize) -> u32 {
        match self {
            Self::Narrow(bytes) => bytes[index].into(),
            Self::Wide(points) => points[index],
        }
    }

    #[inline]
    pub fn range(self, range: Range<usize>) -> Self {
        match self {
            Self::Narrow(bytes) => Self::Narrow(&bytes[range]),
            Self::Wide(points) => Self::Wide(&points[range]),
        }
    }

    pub fn code_points(self) -> impl Iterator<Item = u32> + Clone {
        (0..self.len()).map(move |index| self.get(index))
    }

    pub fn chars(self) -> impl Iterator<Item = char> {
        self.code_points().map(|point| char::from_u32(point).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    #[inline]
    pub fn needs_width(self) -> bool {
        matches!(self, Self::Wide(points) if points.iter().any(|&point| point > 0xFF))
    }

    #[inline]
    pub fn to_latin1(self) -> Option<Cow<'a, [u8]>> {
        match self {
            Self::Narrow(bytes) => Some(bytes.into()),
            Self::Wide(_) => self
                .code_points()
                .map(|point| u8::try_from(point).ok())
                .collect::<Option<_>>()
                .map(Cow::Owned),
        }
    }

    pub fn to_utf8(self) -> Cow<'a, str> {
        if let Self::Narrow(bytes) = self
            && bytes.is_ascii()
        {
            // SAFETY: ASCII is UTF-8.
            return Cow::Borrowed(unsafe { str::from_utf8_unchecked(bytes) });
        }
        Cow::Owned(self.chars().collect())
    }

    #[inline]
    pub fn equals(self, other: Self) -> bool {
        match (self, other) {
            (Self::Narrow(left), Self::Narrow(right)) => left == right,
            (Self::Wide(left), Self::Wide(right)) => left == right,
            _ => self.len() == other.len() && self.compare(other).is_eq(),
        }
    }

    #[inline]
    pub fn compare(self, other: Self) -> Ordering {
        #[inline(never)]
        fn by_code_point(left: Characters<'_>, right: Characters<'_>) -> Ordering {
            match (left, right) {
                (Characters::Wide(left), Characters::Wide(right)) => left.cmp(right),
                _ => left.code_points().cmp(right.code_points()),
            }
        }
        match (self, other) {
            (Self::Narrow(left), Self::Narrow(right)) => left.cmp(right),
            _ => by_code_point(self, other),
        }
    }

    /// Each line must end in a newline, which is left out.
    pub fn lines(self) -> impl Iterator<Item = Self> {
        let mut start = 0;
        let ends = (0..self.len()).filter(move |&end| self.get(end) == u32::from(b'\n'));
        ends.map(move |end| self.range(core::mem::replace(&mut start, end + 1)..end))
    }
}
