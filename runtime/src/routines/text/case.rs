//! Unicode's full case mappings.

use core::cell::Cell;

use super::buffer::{Buffer, Unit, build};
use super::node::End;
use super::{Characters, from_utf8};
use crate::abi::word;
use crate::one_thread::OneThread;
use crate::value::Value;

/// Code points that were mapped lately, each beside the one that it became, by their low bits.
/// Searching Unicode's tables takes many times as long.
type Recent = [Cell<(u32, u32)>; RECENT_COUNT];
const RECENT_COUNT: usize = 512;

static RECENT_UPPER: OneThread<Recent> = OneThread([const { Cell::new((0, 0)) }; RECENT_COUNT]);
static RECENT_LOWER: OneThread<Recent> = OneThread([const { Cell::new((0, 0)) }; RECENT_COUNT]);

pub fn upper_case(text: Value) -> Value {
    map_ascii(text, u8::to_ascii_uppercase).unwrap_or_else(|text| {
        let characters = Characters::of(&text);
        map_each(characters, &RECENT_UPPER, |character| only(character.to_uppercase()))
            .unwrap_or_else(|| from_utf8(characters.to_utf8().to_uppercase().as_bytes()))
    })
}

pub fn lower_case(text: Value) -> Value {
    map_ascii(text, u8::to_ascii_lowercase).unwrap_or_else(|text| {
        let characters = Characters::of(&text);
        // What a sigma becomes depends on its neighbours, by rules that only `str` has.
        let convert = |character: char| only(character.to_lowercase()).filter(|_| character != 'Σ');
        map_each(characters, &RECENT_LOWER, convert)
            .unwrap_or_else(|| from_utf8(characters.to_utf8().to_lowercase().as_bytes()))
    })
}

fn only(mut characters: impl ExactSizeIterator<Item = char>) -> Option<char> {
    characters.next().filter(|_| characters.len() == 0)
}

/// Gives the text back if it is not all ASCII.
#[inline(always)]
fn map_ascii(text: Value, convert: impl Fn(&u8) -> u8) -> Result<Value, Value> {
    let Characters::Narrow(bytes) = Characters::of(&text) else { return Err(text) };
    if !bytes.is_ascii() {
        return Err(text);
    }
    if !text.is_unique() {
        return Ok(build(bytes.len(), |room| {
            for (converted, byte) in room.iter_mut().zip(bytes) {
                *converted = convert(byte);
            }
            bytes.len()
        }));
    }
    let mut buffer = Buffer::from_text(text, End::Back, 0);
    for byte in buffer.bytes_mut().unwrap_or_default() {
        *byte = convert(byte);
    }
    Ok(buffer.finish())
}

/// Gives nothing if some character does not become exactly one, whatever is round it.
#[inline(never)]
fn map_each(
    characters: Characters<'_>,
    recent: &Recent,
    convert: fn(char) -> Option<char>,
) -> Option<Value> {
    let map = |point: u32| {
        let entry = &recent[point as usize % RECENT_COUNT];
        if entry.get().0 != point {
            entry.set((point, convert(char::from_u32(point)?)?.into()));
        }
        Some(entry.get().1)
    };
    if characters.len() == 1 {
        return Some(Value::immediate(word::character(map(characters.get(0))?)));
    }
    let (mapped, count) = match characters {
        Characters::Narrow(bytes) => map_units(bytes, |byte| map(byte.into())?.try_into().ok()),
        Characters::Wide(points) => map_units(points, map),
    };
    (count == characters.len()).then_some(mapped)
}

/// Stops at the first that is not mapped, and tells how many were.
fn map_units<T: Unit>(units: &[T], map: impl Fn(T) -> Option<T>) -> (Value, usize) {
    let mut count = 0;
    let mapped = build(units.len(), |room| {
        for (place, mapped) in room.iter_mut().zip(units.iter().map_while(|&unit| map(unit))) {
            *place = mapped;
            count += 1;
        }
        count
    });
    (mapped, count)
}
