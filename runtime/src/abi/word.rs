//! How a value or a number is held in one 64-bit word.
//!
//! | low bits | value |
//! |---|---|
//! | `x00` | small integer, in the upper 62 bits |
//! | `010` | packed text: the length in bits 3 to 5, then up to seven Latin-1 characters |
//! | `110` | unset, a Boolean, or one character beyond Latin-1 in the upper half |
//! | `001` | counted text, one byte a character |
//! | `101` | counted text, four bytes a character |
//! | `011` | counted big integer |
//!
//! A value that fits in the word is never on the heap, so such words are equal only if their
//! values are.
//!
//! A number (a JavaScript double) has an encoding of its own: a whole number up to [`WHOLE_MAX`]
//! in size may be the word itself, and any double may be its bits plus [`DOUBLE_OFFSET`]. The
//! offset moves a range of NaNs that no processor produces onto the whole numbers.

pub const TAG_MASK: u64 = 0b111;
pub const COUNTED_BIT: u64 = 0b001;
pub const NARROW_TAG: u64 = 0b001;
pub const WIDE_TAG: u64 = 0b101;
pub const BIG_TAG: u64 = 0b011;
pub const PACKED_TAG: u64 = 0b010;

pub const SMALL_SHIFT: u32 = 2;
pub const SMALL_MASK: u64 = (1 << SMALL_SHIFT) - 1;
pub const SMALL_MAX: i64 = i64::MAX >> SMALL_SHIFT;
pub const SMALL_MIN: i64 = i64::MIN >> SMALL_SHIFT;

pub const PACKED_CAPACITY: usize = 7;
/// Selects a packed text's length times eight, which is the number of bits its characters take.
pub const PACKED_BITS_MASK: u64 = 0b11_1000;
pub const EMPTY_TEXT: u64 = PACKED_TAG;
/// The low byte of a packed text of one character.
pub const NARROW_CHARACTER: u64 = PACKED_TAG | 8;
/// The low byte of a single character beyond Latin-1.
pub const WIDE_CHARACTER: u64 = 0x0E;

pub const UNSET: u64 = 0x06;
pub const FALSE: u64 = 0x16;
pub const TRUE: u64 = FALSE | 0x100;

pub const DOUBLE_OFFSET: u64 = 1 << 50;
pub const WHOLE_MAX: i64 = DOUBLE_OFFSET as i64 - 1;

pub const fn small(integer: i64) -> Option<u64> {
    if SMALL_MIN <= integer && integer <= SMALL_MAX {
        Some((integer << SMALL_SHIFT) as u64)
    } else {
        None
    }
}

pub const fn boolean(truth: bool) -> u64 {
    if truth { TRUE } else { FALSE }
}

/// Words made here are ordered as their characters are.
pub const fn character(code_point: u32) -> u64 {
    if code_point <= 0xFF {
        (code_point as u64) << 8 | NARROW_CHARACTER
    } else {
        (code_point as u64) << 32 | WIDE_CHARACTER
    }
}

/// The word for a text, if it fits in one.
pub fn short_text(code_points: impl IntoIterator<Item = u32>) -> Option<u64> {
    let mut code_points = code_points.into_iter().enumerate();
    let mut word = EMPTY_TEXT;
    while let Some((index, code_point)) = code_points.next() {
        if index == PACKED_CAPACITY {
            return None;
        }
        if code_point > 0xFF {
            return (index == 0 && code_points.next().is_none()).then(|| character(code_point));
        }
        word += u64::from(code_point) << (8 * index + 8) | 8;
    }
    Some(word)
}

/// The word for a double: the whole form where it has one. No program can tell -0 from 0.
pub fn number(double: f64) -> u64 {
    let whole = double as i64;
    if whole as f64 == double && (-WHOLE_MAX..=WHOLE_MAX).contains(&whole) {
        whole as u64
    } else {
        double.to_bits().wrapping_add(DOUBLE_OFFSET)
    }
}

pub fn as_whole(number: u64) -> Option<i64> {
    let whole = number as i64;
    (-WHOLE_MAX..=WHOLE_MAX).contains(&whole).then_some(whole)
}

pub fn as_double(number: u64) -> f64 {
    match as_whole(number) {
        Some(whole) => whole as f64,
        None => f64::from_bits(number.wrapping_sub(DOUBLE_OFFSET)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_survive_encoding() {
        let border = WHOLE_MAX as f64;
        for size in [0.0, 0.5, 5e-324, border, border + 1.0, f64::MAX, f64::INFINITY] {
            assert_eq!(as_double(number(size)), size);
            assert_eq!(as_double(number(-size)), -size);
        }
        assert!(as_double(number(f64::NAN)).is_nan());
        assert!(as_double(number(-f64::NAN)).is_nan());
    }

    #[test]
    fn only_short_texts_fit() {
        let fit = |text: &str| short_text(text.chars().map(u32::from));
        assert_eq!(fit(""), Some(EMPTY_TEXT));
        assert_eq!(fit("é"), Some(character(0xE9)));
        assert_eq!(fit("€"), Some(character(0x20AC)));
        assert_eq!(fit("abcdefg"), Some(u64::from_le_bytes(*b"\x3aabcdefg")));
        assert_eq!([fit("abcdefgh"), fit("€a"), fit("a€")], [None; 3]);
    }
}
