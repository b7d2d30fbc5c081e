//! Parts of texts, and changes to one place in a text.

use core::mem::ManuallyDrop;
use core::ops::Range;

use super::buffer::{Buffer, Narrow, Unit, build};
use super::node::{End, Node};
use super::sharing::{self, LARGEST_COPY};
use super::{Characters, from_characters, join, packed, spelt};
use crate::abi::{Site, word};
use crate::fault::Fault;
use crate::routines::integer;
use crate::value::{Lent, Value};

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

#[inline(always)]
fn place(index: &Value, length: usize) -> Option<usize> {
    let index = integer::saturate(index);
    usize::try_from(if index < 0 { index + length as i64 } else { index }).ok()
}

fn out_of_range(index: &Value, length: usize, site: Site) -> ! {
    let fault = Fault::at(site).say("the index ").quote(index);
    fault.say(" is out of range for a String of length ").number(length as i64).end()
}

/// As in Python and JavaScript: negative bounds count from the end, and both are clamped.
#[inline(always)]
pub fn clamped_range(start: &Value, end: &Value, length: usize) -> Range<usize> {
    let [start, end] =
        [start, end].map(|bound| place(bound, length).map_or(0, |place| place.min(length)));
    start..end.max(start)
}

pub fn slice(text: Value, start: Lent, end: Lent) -> Value {
    let range = clamped_range(&start, &end, Characters::of(&text).len());
    part(text, range)
}

/// `head[..head_end] + middle + tail[tail_start..tail_end]`. Where the head and the tail are one
/// text that nothing else refers to, the middle is written in place between them.
pub fn splice(
    head: Value,
    head_end: Lent,
    middle: Value,
    tail: Value,
    tail_start: Lent,
    tail_end: Lent,
) -> Value {
    let before = clamped_range(&integer::from_size(0), &head_end, Characters::of(&head).len());
    let after = clamped_range(&tail_start, &tail_end, Characters::of(&tail).len());
    let is_one_text = head.word() == tail.word() && head.is_counted() && before.end <= after.start;
    if !is_one_text || before.is_empty() || after.is_empty() {
        let (head, tail) = (part(head, before), part(tail, after));
        return join(join(head, middle), tail);
    }
    drop(head);
    let (middle, cell) = (spelt(middle), before.end..after.start);
    let added = Characters::of(&middle).len().saturating_sub(cell.len());
    let mut buffer = Buffer::from_text(part(tail, 0..after.end), End::Back, added);
    buffer.replace(cell, Characters::of(&middle));
    buffer.finish()
}

#[inline(always)]
fn part(text: Value, range: Range<usize>) -> Value {
    if packed::is_packed(&text) {
        return packed::part(&ManuallyDrop::new(text), range);
    }
    let characters = Characters::of(&text);
    if range.len() == characters.len() {
        return text;
    }
    if text.is_counted() {
        let node = Node::of(&text);
        if node.has_one_reference() && range.len() >= node.shortest.get() {
            node.first.set(node.first.get().wrapping_add(node.bytes_for(range.start)));
            node.length.set(range.len());
            return text;
        }
        if node.bytes_for(range.len()) > LARGEST_COPY {
            return sharing::view(node, range);
        }
    }
    match Narrow::of(&text) {
        Some(narrow) if range.len() <= word::PACKED_CAPACITY => {
            packed::from_low_bytes(narrow.word_at(range.start), range.len())
        }
        Some(narrow) => Buffer::of_bytes(&narrow.bytes[range]),
        None => from_characters(characters.range(range)),
    }
}

/// Python's `text[start:end:step]`.
pub fn slice_stepped(text: Lent, start: Lent, end: Lent, step: Lent, site: Site) -> Value {
    let characters = Characters::of(&text);
    let (length, step) = (characters.len(), integer::saturate(&step));
    let range = match step {
        0 => Fault::at(site).say("the step of a slice cannot be 0").end(),
        1 => return slice(text.clone(), start, end),
        2.. => clamped_range(&start, &end, length),
        _ => {
            // Going backward, the start is included and the end is not.
            let [start, end] = [&start, &end]
                .map(|bound| place(bound, length).map_or(0, |place| length.min(place + 1)));
            end.min(start)..start
        }
    };
    match characters.range(range) {
        Characters::Narrow(bytes @ [_, _, _, _, _, _, _, _, ..]) if step == -1 => reversed(bytes),
        Characters::Narrow(bytes) => {
            every_in_word(step, bytes).unwrap_or_else(|| every(step, bytes))
        }
        Characters::Wide(points) => every(step, points),
    }
}

/// As `every`, if the result fits in a word.
#[inline(always)]
fn every_in_word(step: i64, bytes: &[u8]) -> Option<Value> {
    if bytes.len() as u64 > step.unsigned_abs().saturating_mul(word::PACKED_CAPACITY as u64) {
        return None;
    }
    let mut index = if step < 0 { bytes.len().wrapping_sub(1) } else { 0 };
    let (mut characters, mut count) = (0, 0);
    while let Some(&byte) = bytes.get(index) {
        characters |= u64::from(byte) << (8 * count);
        (index, count) = (index.wrapping_add_signed(step as isize), count + 1);
    }
    Some(packed::from_low_bytes(characters, count))
}

#[inline(never)]
fn every<T: Unit>(step: i64, units: &[T]) -> Value {
    let stride = step.unsigned_abs() as usize;
    let count = if stride == 1 { units.len() } else { units.len().div_ceil(stride) };
    build(count, |room| {
        let mut index = if step < 0 { units.len().wrapping_sub(1) } else { 0 };
        for unit in room {
            *unit = units[index];
            index = index.wrapping_add_signed(step as isize);
        }
        count
    })
}

/// Goes a word at a time, of which there must be one. The last overlaps the one before it.
fn reversed(bytes: &[u8]) -> Value {
    const WORD: usize = size_of::<u64>();
    build(bytes.len(), |room: &mut [u8]| {
        let last = bytes.len() - WORD;
        for offset in (0..last).step_by(WORD).chain([last]) {
            let word = bytes[last - offset..].first_chunk().copied().unwrap_or_default();
            room[offset..][..WORD].copy_from_slice(&u64::from_le_bytes(word).to_be_bytes());
        }
        bytes.len()
    })
}

/// Puts a text of any length in place of one character. Past the end, it appends.
pub fn replace(text: Value, index: Lent, replacement: Lent, site: Site) -> Value {
    let (length, count) = (Characters::of(&text).len(), Characters::of(&replacement).len());
    let Some(place) = place(&index, length) else { out_of_range(&index, length, site) };
    // At either end it is a way to push or to pop.
    if place >= length || (place == length - 1 && count != 1) {
        return join(part(text, 0..place.min(length)), replacement.clone());
    }
    if place == 0 && count != 1 {
        return join(replacement.clone(), part(text, 1..length));
    }
    let mut buffer = Buffer::from_text(text, End::Back, count.saturating_sub(1));
    buffer.replace(place..place + 1, Characters::of(&replacement));
    buffer.finish()
}
