//! Texts: sequences of code points, changed in place when nothing else refers to them.

mod buffer;
mod characters;
mod narrow;

use alloc::vec;

use buffer::Buffer;
pub use buffer::destroy;
pub use characters::Characters;

use super::{big, integer};
use crate::abi::{Site, word};
use crate::fault::Fault;
use crate::value::{Lent, Value};

#[inline]
pub fn from_characters(characters: Characters<'_>) -> Value {
    if characters.len() <= word::PACKED_CAPACITY
        && let Some(short) = word::short_text(characters.code_points())
    {
        return Value::immediate(short);
    }
    let mut buffer = Buffer::with_capacity(characters.len(), characters.needs_width());
    buffer.push(characters);
    buffer.finish()
}

#[inline(never)]
pub fn from_latin1(bytes: &[u8]) -> Value {
    from_characters(Characters::Narrow(bytes))
}

pub fn from_code_points(code_points: impl Iterator<Item = u32>) -> Value {
    let mut buffer = Buffer::with_capacity(code_points.size_hint().0, false);
    for point in code_points {
        buffer.push(Characters::Wide(&[point]));
    }
    buffer.finish()
}

/// Each invalid sequence becomes one U+FFFD.
pub fn from_utf8(bytes: &[u8]) -> Value {
    if bytes.is_ascii() {
        return from_latin1(bytes);
    }
    let chars = bytes.utf8_chunks().flat_map(|chunk| {
        let invalid = (!chunk.invalid().is_empty()).then_some(char::REPLACEMENT_CHARACTER);
        chunk.valid().chars().chain(invalid)
    });
    from_code_points(chars.map(u32::from))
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

/// A negative index counts from the end.
pub fn character_at(text: Lent, index: Lent, site: Site) -> Value {
    let characters = Characters::of(&text);
    match place(&index, characters.len()) {
        Some(place) if place < characters.len() => {
            Value::immediate(word::character(characters.get(place)))
        }
        _ => out_of_range(&index, characters.len(), site),
    }
}

fn place(index: &Value, length: usize) -> Option<usize> {
    let index = integer::saturate(index);
    usize::try_from(if index < 0 { index + length as i64 } else { index }).ok()
}

fn out_of_range(index: &Value, length: usize, site: Site) -> ! {
    let fault = Fault::at(site).say("the index ").quote(index);
    fault.say(" is out of range for a String of length ").number(length as i64).end()
}

/// The texts of two values, joined. If one is the empty text, the result is the other value as it
/// is, so that an integer is not spelt out before it must be.
#[inline]
pub fn join(left: Value, right: Lent) -> Value {
    match narrow::join(left, &right) {
        Ok(joined) => joined,
        Err(left) => join_any(left, &right),
    }
}

#[inline(never)]
fn join_any(left: Value, right: &Value) -> Value {
    if right.word() == word::EMPTY_TEXT {
        left
    } else if left.word() == word::EMPTY_TEXT {
        right.clone()
    } else if left.is_text() && right.is_text() {
        join_texts(left, right)
    } else {
        let spelt = of(&left);
        drop(left);
        join_texts(spelt, &of(right))
    }
}

fn join_texts(left: Value, right: &Value) -> Value {
    let more = Characters::of(right);
    let mut buffer = Buffer::from_text(left, more.len());
    buffer.push(more);
    buffer.finish()
}

/// As in Python and JavaScript: negative bounds count from the end, and both are clamped.
pub fn slice(text: Value, start: Lent, end: Lent) -> Value {
    let length = Characters::of(&text).len();
    let clamped = |bound: &Value| place(bound, length).map_or(0, |place| place.min(length));
    let (start, end) = (clamped(&start), clamped(&end));
    if end <= start {
        Value::EMPTY
    } else if end - start == length {
        text
    } else if start == 0 && text.is_unique() {
        let mut buffer = Buffer::from_text(text, 0);
        buffer.truncate(end);
        buffer.finish()
    } else if let Characters::Narrow(bytes) = Characters::of(&text)
        && end - start > word::PACKED_CAPACITY
    {
        narrow::concatenate(&bytes[start..end], &[])
    } else {
        from_characters(Characters::of(&text).range(start..end))
    }
}

pub fn join_slice(left: Value, text: Lent, start: Lent, end: Lent) -> Value {
    join(left, Lent::of(&slice(text.clone(), start, end)))
}

/// As `slice`, where the compiler has found the bounds to be at most seven apart.
pub fn short_slice(text: Value, start: Lent, end: Lent) -> Value {
    slice(text, start, end)
}

/// Python's `text[start:end:step]`.
pub fn slice_stepped(text: Lent, start: Lent, end: Lent, step: Lent, site: Site) -> Value {
    let characters = Characters::of(&text);
    let (length, step) = (characters.len(), integer::saturate(&step));
    let (lowest, highest) = match step {
        0 => Fault::at(site).say("the step of a slice cannot be 0").end(),
        1.. => (0, length as i64),
        _ => (-1, length as i64 - 1),
    };
    let clamped =
        |bound: &Value| place(bound, length).map_or(lowest, |place| highest.min(place as i64));
    let (start, end) = (clamped(&start), clamped(&end));
    let count = ((end - start) * step.signum()).max(0).unsigned_abs().div_ceil(step.unsigned_abs());
    from_code_points((0..count as i64).map(|nth| characters.get((start + nth * step) as usize)))
}

/// Puts a text of any length in place of one character. Past the end, it appends.
pub fn replace(text: Value, index: Lent, replacement: Lent, site: Site) -> Value {
    let length = Characters::of(&text).len();
    let Some(place) = place(&index, length) else { out_of_range(&index, length, site) };
    let replacement = Characters::of(&replacement);
    let mut buffer = Buffer::from_text(text, replacement.len());
    buffer.splice(place.min(length), length.min(place + 1), replacement);
    buffer.finish()
}

/// Removes each occurrence, from the left. Knuth, Morris and Pratt's search keeps it linear.
pub fn remove_all(text: Lent, unwanted: Lent) -> Value {
    let (characters, pattern) = (Characters::of(&text), Characters::of(&unwanted));
    if pattern.len() == 0 || pattern.len() > characters.len() {
        return text.clone();
    }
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

    let mut kept = Buffer::with_capacity(characters.len(), false);
    let (mut start, mut matched) = (0, 0);
    for (index, point) in characters.code_points().enumerate() {
        matched = extend(&borders, matched, point);
        if matched == pattern.len() {
            kept.push(characters.range(start..index + 1 - matched));
            (start, matched) = (index + 1, 0);
        }
    }
    kept.push(characters.range(start..characters.len()));
    kept.finish()
}

pub fn upper_case(text: Lent) -> Value {
    from_utf8(Characters::of(&text).to_utf8().to_uppercase().as_bytes())
}

pub fn lower_case(text: Lent) -> Value {
    from_utf8(Characters::of(&text).to_utf8().to_lowercase().as_bytes())
}
