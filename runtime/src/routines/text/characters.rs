//! A view of a text's code points, whichever way they are stored.

use alloc::borrow::Cow;
use alloc::string::String;
use core::cmp::Ordering;
use core::ops::Range;
use core::slice;

use crate::abi::layout::TextHeader;
use crate::abi::word;
use crate::value::Value;

#[derive(Clone, Copy)]
pub enum Characters<'a> {
    Narrow(&'a [u8]),
    Wide(&'a [u32]),
}

impl<'a> Characters<'a> {
    /// The characters of a value that is a text.
    #[inline(always)]
    pub fn of(text: &'a Value) -> Self {
        let in_word = (&raw const *text).cast::<u8>();
        let header = text.object::<TextHeader>();
        let on_heap = header.wrapping_add(1);
        match text.tag() {
            word::PACKED_TAG => {
                let length = (text.word() & word::PACKED_BITS_MASK) as usize / 8;
                // SAFETY: on a little-endian machine these are up to seven upper bytes of the word.
                Self::Narrow(unsafe { slice::from_raw_parts(in_word.add(1), length) })
            }
            word::NARROW_TAG => {
                // SAFETY: the tag gives the width, and a borrowed text is neither freed nor changed.
                Self::Narrow(unsafe { slice::from_raw_parts(on_heap.cast(), (*header).length) })
            }
            word::WIDE_TAG => {
                // SAFETY: as above.
                Self::Wide(unsafe { slice::from_raw_parts(on_heap.cast(), (*header).length) })
            }
            // SAFETY: this is the aligned upper half of the word.
            _ => Self::Wide(unsafe { slice::from_raw_parts(in_word.add(4).cast(), 1) }),
        }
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

    pub fn to_utf8(self) -> String {
        self.chars().collect()
    }

    #[inline]
    pub fn equals(self, other: Self) -> bool {
        match (self, other) {
            (Self::Narrow(left), Self::Narrow(right)) => left == right,
            _ => self.len() == other.len() && self.compare(other).is_eq(),
        }
    }

    #[inline]
    pub fn compare(self, other: Self) -> Ordering {
        #[inline(never)]
        fn by_code_point(left: Characters<'_>, right: Characters<'_>) -> Ordering {
            left.code_points().cmp(right.code_points())
        }
        match (self, other) {
            (Self::Narrow(left), Self::Narrow(right)) => left.cmp(right),
            _ => by_code_point(self, other),
        }
    }

    /// The number, from 0, of the first line that equals `wanted`. Every line ends in a newline.
    pub fn position_of_line(self, wanted: Self) -> Option<usize> {
        let mut start = 0;
        (0..self.len()).filter(|&end| self.get(end) == u32::from(b'\n')).position(|end| {
            let line = self.range(start..end);
            start = end + 1;
            line.equals(wanted)
        })
    }
}
