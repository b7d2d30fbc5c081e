//! Unicode's full case mappings.

use super::buffer::{Buffer, build};
use super::node::End;
use super::{Characters, from_utf8};
use crate::value::Value;

pub fn upper_case(text: Value) -> Value {
    map_ascii(text, u8::to_ascii_uppercase).unwrap_or_else(|text| map(&text, char::to_uppercase))
}

pub fn lower_case(text: Value) -> Value {
    map_ascii(text, u8::to_ascii_lowercase).unwrap_or_else(|text| {
        let characters = Characters::of(&text);
        // The one letter whose mapping depends on its neighbours, by rules that only `str` has.
        if characters.len() > 1 && characters.chars().any(|character| character == 'Σ') {
            return from_utf8(characters.to_utf8().to_lowercase().as_bytes());
        }
        map(&text, char::to_lowercase)
    })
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

fn map<T: Iterator<Item = char>>(text: &Value, convert: impl Fn(char) -> T) -> Value {
    let characters = Characters::of(text);
    if characters.len() == 1
        && let mut converted = characters.chars().flat_map(&convert)
        && let (Some(only), None) = (converted.next(), converted.next())
    {
        return super::from_characters(Characters::Wide(&[only.into()]));
    }
    let mut buffer = Buffer::with_capacity(characters.len(), false);
    for character in characters.chars() {
        for converted in convert(character) {
            buffer.push(converted);
        }
    }
    buffer.finish()
}
