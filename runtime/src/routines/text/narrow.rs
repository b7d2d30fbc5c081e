//! Short cuts for the commonest work on texts of one byte a character.

use super::{Buffer, Characters};
use crate::abi::word;
use crate::value::Value;

#[inline(always)]
fn bytes(value: &Value) -> Option<&[u8]> {
    if !matches!(value.tag(), word::NARROW_TAG | word::PACKED_TAG) {
        return None;
    }
    match Characters::of(value) {
        Characters::Narrow(bytes @ [_, ..]) => Some(bytes),
        _ => None,
    }
}

/// Gives `left` back unless both are such texts, and the result is on the heap.
#[inline(always)]
pub fn join(left: Value, right: &Value) -> Result<Value, Value> {
    let (Some(first), Some(second)) = (bytes(&left), bytes(right)) else { return Err(left) };
    if left.is_unique() {
        let mut buffer = Buffer::from_text(left, 0);
        buffer.push_bytes(second);
        Ok(buffer.finish_narrow())
    } else if first.len() + second.len() > word::PACKED_CAPACITY {
        Ok(concatenate(first, second))
    } else {
        Err(left)
    }
}

/// Together they must be too long for a word.
#[inline(always)]
pub fn concatenate(first: &[u8], second: &[u8]) -> Value {
    let mut buffer = Buffer::with_capacity(first.len() + second.len(), false);
    buffer.push_bytes(first);
    buffer.push_bytes(second);
    buffer.finish_narrow()
}
