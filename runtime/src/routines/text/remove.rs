//! Removing each occurrence of one text from another.

use alloc::vec;

use memchr::memmem;

use super::buffer::{Narrow, Unit, build};
use super::{Characters, packed};
use crate::abi::word;
use crate::value::{Lent, Value};

const WORD: usize = size_of::<u64>();
/// Below this many bytes, setting up a search costs more than it saves.
const SHORTEST_SEARCHED: usize = 64;

/// Occurrences are taken from the left, and do not overlap.
pub fn remove_all(text: Lent, unwanted: Lent) -> Value {
    match Narrow::of(&text) {
        Some(narrow) if unwanted.word() & 0xFF == word::NARROW_CHARACTER => {
            without_byte(narrow, (unwanted.word() >> 8) as u8)
        }
        _ => without_any(&text, &unwanted),
    }
}

#[inline(never)]
fn without_any(text: &Value, unwanted: &Value) -> Value {
    let (characters, pattern) = (Characters::of(text), Characters::of(unwanted));
    if pattern.len() == 0 || pattern.len() > characters.len() {
        return text.clone();
    }
    match characters {
        Characters::Narrow(bytes) => match pattern.to_latin1() {
            Some(pattern) => without_bytes(bytes, &pattern),
            None => text.clone(),
        },
        Characters::Wide(points) if pattern.len() == 1 => without_point(points, pattern.get(0)),
        Characters::Wide(points) => without_points(points, pattern),
    }
}

/// What is left of a short text often fits in a word, so no room is taken until that is known.
#[inline(always)]
fn without_byte(text: Narrow<'_>, unwanted: u8) -> Value {
    let length = text.bytes.len();
    if length <= 2 * WORD {
        let (mut kept, mut count) = squeeze(text.word_at(0), length, unwanted);
        if length > WORD {
            let (more, added) = squeeze(text.word_at(WORD), length - WORD, unwanted);
            (kept, count) = (kept | more.wrapping_shl(8 * count as u32), count + added);
        }
        if count <= word::PACKED_CAPACITY {
            return packed::from_low_bytes(kept, count);
        }
    }
    without_byte_on_heap(text, unwanted)
}

#[inline(never)]
fn without_byte_on_heap(text: Narrow<'_>, unwanted: u8) -> Value {
    let length = text.bytes.len();
    build(length + WORD, |room: &mut [u8]| {
        let mut filled = 0;
        for place in (0..length).step_by(WORD) {
            let (kept, count) = squeeze(text.word_at(place), length - place, unwanted);
            room[filled..][..WORD].copy_from_slice(&kept.to_le_bytes());
            filled += count;
        }
        filled
    })
}

/// Of the first `length` bytes of a word, those that are not `unwanted`, and their number.
///
/// Each moves down by the number that are dropped before it. All move at once: by one byte if that
/// distance is odd, then by two and by four, as in Warren's "Hacker's Delight", section 7-4.
#[inline(always)]
fn squeeze(bytes: u64, length: usize, unwanted: u8) -> (u64, usize) {
    const ONES: u64 = u64::MAX / 0xFF;
    let differences = bytes ^ (ONES * u64::from(unwanted));
    let differ = (((differences & (0x7F * ONES)) + 0x7F * ONES) | differences) >> 7;
    let within = if length < WORD { (1 << (8 * length)) - 1 } else { u64::MAX };
    let is_kept = differ & ONES & within;
    let mask = is_kept * 0xFF;
    let (mut kept, mut distances) = (bytes & mask, (is_kept ^ ONES).wrapping_mul(ONES) & mask);
    for bit in 0..WORD.ilog2() {
        let moving = (distances >> bit & ONES) * 0xFF;
        [kept, distances] =
            [kept, distances].map(|lanes| lanes & !moving | (lanes & moving) >> (8 << bit));
    }
    (kept, (is_kept.wrapping_mul(ONES) >> 56) as usize)
}

/// It has no branch to mispredict, however the occurrences fall.
fn without_point(points: &[u32], unwanted: u32) -> Value {
    build(points.len(), |room| {
        let mut kept = 0;
        for &point in points {
            room[kept] = point;
            kept += usize::from(point != unwanted);
        }
        kept
    })
}

#[inline(never)]
fn without_bytes(bytes: &[u8], pattern: &[u8]) -> Value {
    if bytes.len() >= SHORTEST_SEARCHED {
        return without_ranges(bytes, memmem::find_iter(bytes, pattern), pattern.len());
    }
    build(bytes.len(), |room| {
        let (mut rest, mut kept) = (bytes, 0);
        while let [byte, after @ ..] = rest {
            if *byte == pattern[0] && rest.iter().take(pattern.len()).eq(pattern) {
                rest = &rest[pattern.len()..];
            } else {
                room[kept] = *byte;
                (rest, kept) = (after, kept + 1);
            }
        }
        kept
    })
}

/// Knuth, Morris and Pratt's search keeps it linear.
#[inline(never)]
fn without_points(points: &[u32], pattern: Characters<'_>) -> Value {
    let extend = |borders: &[usize], mut matched: usize, point: u32| {
        while matched > 0 && pattern.get(matched) != point {
            matched = borders[matched - 1];
        }
        matched + usize::from(pattern.get(matched) == point)
    };
    let mut borders = vec![0; pattern.len()];
    for index in 1..pattern.len() {
        borders[index] = extend(&borders, borders[index - 1], pattern.get(index));
    }
    let mut matched = 0;
    let starts = points.iter().enumerate().filter_map(|(index, &point)| {
        matched = extend(&borders, matched, point);
        (matched == pattern.len()).then(|| index + 1 - core::mem::take(&mut matched))
    });
    without_ranges(points, starts, pattern.len())
}

fn without_ranges<T: Unit>(
    units: &[T],
    starts: impl Iterator<Item = usize>,
    length: usize,
) -> Value {
    build(units.len(), |room| {
        let (mut next, mut kept) = (0, 0);
        for start in starts.chain([units.len()]) {
            let between = &units[next..start];
            room[kept..][..between.len()].copy_from_slice(between);
            (next, kept) = (start + length, kept + between.len());
        }
        kept
    })
}
