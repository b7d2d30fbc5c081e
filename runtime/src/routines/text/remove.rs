//! Removing each occurrence of one text from another.

use alloc::vec;

use memchr::memmem;

use super::Characters;
use super::buffer::{Unit, build};
use crate::abi::word;
use crate::value::{Lent, Value};

/// Below this many bytes, setting up a search costs more than it saves.
const SHORTEST_SEARCHED: usize = 64;

/// Occurrences are taken from the left, and do not overlap.
pub fn remove_all(text: Lent, unwanted: Lent) -> Value {
    let (characters, pattern) = (Characters::of(&text), Characters::of(&unwanted));
    if pattern.len() == 0 || pattern.len() > characters.len() {
        return text.clone();
    }
    match (characters, pattern) {
        (Characters::Narrow(bytes), Characters::Narrow(&[byte]))
            if bytes.len() <= 2 * word::PACKED_CAPACITY =>
        {
            without_byte_in_registers(bytes, byte)
        }
        (Characters::Narrow(bytes), Characters::Narrow(&[byte])) => without_unit(bytes, byte),
        (Characters::Narrow(bytes), _) => match pattern.to_latin1() {
            Some(pattern) => without_bytes(bytes, &pattern),
            None => text.clone(),
        },
        (Characters::Wide(points), _) if pattern.len() == 1 => without_unit(points, pattern.get(0)),
        (Characters::Wide(points), _) => without_points(points, pattern),
    }
}

/// What is left of a short text often fits in a word, so no room is taken until that is known.
fn without_byte_in_registers(bytes: &[u8], unwanted: u8) -> Value {
    let (mut kept, mut count) = (0_u64, 0);
    for &byte in bytes.iter().rev() {
        let is_kept = u64::from(byte != unwanted);
        kept = kept << (8 * is_kept) | (u64::from(byte) * is_kept);
        count += is_kept;
    }
    if count > word::PACKED_CAPACITY as u64 {
        return without_unit(bytes, unwanted);
    }
    Value::immediate(kept << 8 | (8 * count) | word::PACKED_TAG)
}

/// It has no branch to mispredict, however the occurrences fall.
fn without_unit<T: Unit>(units: &[T], unwanted: T) -> Value {
    build(units.len(), |room| {
        let mut kept = 0;
        for &unit in units {
            room[kept] = unit;
            kept += usize::from(unit != unwanted);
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
