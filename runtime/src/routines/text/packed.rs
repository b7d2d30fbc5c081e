//! Texts of up to seven Latin-1 characters, worked on within their word.

use core::ops::Range;

use crate::abi::tables::MASKS;
use crate::abi::word;
use crate::value::Value;

/// The text of the `length` low bytes of `characters`, of which there are at most seven.
#[inline(always)]
pub fn from_low_bytes(characters: u64, length: usize) -> Value {
    let kept = characters << 8 & MASKS[length % MASKS.len()];
    Value::immediate(kept | (8 * length as u64) | word::PACKED_TAG)
}

/// There must be at most seven. Reads that overlap stand in for a loop.
#[inline(always)]
pub fn from_bytes(bytes: &[u8]) -> Value {
    let length = bytes.len();
    let byte_at = |index: usize| u64::from(bytes[index]) << (8 * index);
    let characters = match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&head), Some(&tail)) => {
            let [head, tail] = [head, tail].map(|half| u64::from(u32::from_le_bytes(half)));
            head | tail << (8 * (length - 4))
        }
        _ if length == 0 => 0,
        _ => byte_at(0) | byte_at(length / 2) | byte_at(length - 1),
    };
    Value::immediate(characters << 8 | (8 * length as u64) | word::PACKED_TAG)
}

#[inline(always)]
pub fn is_packed(value: &Value) -> bool {
    value.tag() == word::PACKED_TAG
}

#[inline(always)]
pub fn length(text: &Value) -> usize {
    (text.word() & word::PACKED_BITS_MASK) as usize / 8
}

#[inline(always)]
pub fn part(text: &Value, range: Range<usize>) -> Value {
    from_low_bytes(text.word() >> 8 >> (8 * range.start), range.len())
}

/// Together they must still fit.
#[inline(always)]
pub fn join(left: &Value, right: &Value) -> Value {
    let [left_bits, right_bits] = [left, right].map(|text| text.word() & word::PACKED_BITS_MASK);
    Value::immediate((left.word() + right_bits) | (right.word() & !0xFF) << left_bits)
}
