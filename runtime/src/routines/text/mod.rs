//! Texts: sequences of code points, changed in place when nothing else refers to them.

mod buffer;
mod case;
mod characters;
mod join;
mod node;
mod packed;
mod remove;
mod sharing;
mod slice;

use alloc::string::String;

use buffer::Buffer;
pub use buffer::{Unit, build};
pub use case::{lower_case, upper_case};
pub use characters::Characters;
pub use join::{join, join_lazily, join_slice, spelt};
use node::{End, Node};
pub use remove::remove_all;
pub use slice::{character_at, replace, slice, slice_stepped, splice};

use super::{big, integer};
use crate::abi::word;
use crate::audit;
use crate::value::{Lent, Value};

/// The characters of any value that is a text of one byte a character.
#[inline(always)]
pub fn narrow_bytes(value: &Value) -> Option<&[u8]> {
    if !matches!(value.tag(), word::NARROW_TAG | word::PACKED_TAG) {
        return None;
    }
    match Characters::of(value) {
        Characters::Narrow(bytes) => Some(bytes),
        Characters::Wide(_) => None,
    }
}

/// The text in a word, if it fits in one.
#[inline(always)]
fn in_word(characters: Characters<'_>) -> Option<Value> {
    match characters {
        _ if characters.len() > word::PACKED_CAPACITY => None,
        Characters::Narrow(bytes) => Some(packed::from_bytes(bytes)),
        Characters::Wide(points) => word::short_text(points.iter().copied()).map(Value::immediate),
    }
}

#[inline]
pub fn from_characters(characters: Characters<'_>) -> Value {
    #[inline(never)]
    fn from_code_points(points: &[u32]) -> Value {
        let characters = Characters::Wide(points);
        in_word(characters).unwrap_or_else(|| {
            let mut buffer = Buffer::with_capacity(points.len(), characters.needs_width());
            buffer.add(End::Back, characters);
            buffer.finish()
        })
    }
    match characters {
        Characters::Narrow(bytes) => from_latin1(bytes),
        Characters::Wide(points) => from_code_points(points),
    }
}

#[inline(never)]
pub fn from_latin1(bytes: &[u8]) -> Value {
    if bytes.len() <= word::PACKED_CAPACITY {
        packed::from_bytes(bytes)
    } else {
        Buffer::of_bytes(bytes)
    }
}

/// Each invalid sequence becomes one U+FFFD.
pub fn from_utf8(bytes: &[u8]) -> Value {
    if bytes.is_ascii() {
        return from_latin1(bytes);
    }
    let repaired = String::from_utf8_lossy(bytes);
    // Any character beyond Latin-1 starts with such a byte.
    if repaired.bytes().any(|byte| byte >= 0xC4) {
        decode(&repaired, u32::from)
    } else {
        decode(&repaired, |character| character as u8)
    }
}

fn decode<T: Unit>(text: &str, to_unit: impl Fn(char) -> T) -> Value {
    build(text.chars().count(), |room| {
        for (unit, character) in room.iter_mut().zip(text.chars()) {
            *unit = to_unit(character);
        }
        room.len()
    })
}

/// # Safety
/// `text` must be a counted text whose last reference is gone.
#[inline(always)]
pub unsafe fn destroy(text: &Value) {
    let node = Node::of(text);
    audit::require(|| node.is_worth_its_room(), "a text was too short for its room");
    // SAFETY: the caller's promise.
    unsafe { node.destroy() }
}

/// The text of any value.
#[inline]
pub fn of(value: &Value) -> Value {
    #[inline(never)]
    fn spelt(value: &Value) -> Value {
        match (value.as_small(), value.as_boolean()) {
            (Some(small), _) => of_machine_integer(small),
            (_, Some(truth)) => of_boolean(truth),
            _ => big::to_text(value),
        }
    }
    if value.is_text() { value.clone() } else { spelt(value) }
}

pub fn of_machine_integer(integer: i64) -> Value {
    from_latin1(itoa::Buffer::new().format(integer).as_bytes())
}

pub fn of_boolean(truth: bool) -> Value {
    from_latin1(if truth { b"True" } else { b"False" })
}

/// Whether it is a text on the heap, at one byte a character.
pub fn is_narrow(value: Lent) -> Value {
    Value::boolean(value.tag() == word::NARROW_TAG)
}

pub fn is_wide(value: Lent) -> Value {
    Value::boolean(value.tag() == word::WIDE_TAG)
}

pub fn length(text: Lent) -> Value {
    integer::from_size(Characters::of(&text).len() as i64)
}
