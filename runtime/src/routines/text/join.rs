//! Joining: the longer side grows, at whichever end, so only the shorter is copied.

use core::mem::ManuallyDrop;

use super::buffer::{Buffer, Narrow};
use super::node::{End, Node};
use super::sharing::{self, LARGEST_COPY};
use super::slice::{clamped_range, slice};
use super::{Characters, of, packed};
use crate::abi::word;
use crate::value::{Lent, Value};

/// Up to this many bytes, a fresh text is made sooner than room in an old one.
const LARGEST_CONCATENATION: usize = 1024;
/// Unless one side is this many times the other: that one is likely to go on growing.
const LOPSIDED: usize = 4;

/// What is added to a text.
#[derive(Clone, Copy)]
enum Piece<'a> {
    Text(&'a Value),
    Digits(&'a str),
}

impl<'a> Piece<'a> {
    #[inline(always)]
    fn characters(self) -> Characters<'a> {
        match self {
            Self::Text(text) => Characters::of(text),
            Self::Digits(digits) => Characters::Narrow(digits.as_bytes()),
        }
    }
}

/// The texts of two values, joined.
#[inline(always)]
pub fn join(left: Value, right: Value) -> Value {
    if packed::is_packed(&left) && packed::is_packed(&right) {
        join_packed(left, right)
    } else {
        join_narrow(left, right)
    }
}

/// It is apart from the other cases, as it needs few registers.
#[inline(never)]
fn join_packed(left: Value, right: Value) -> Value {
    let [left, right] = [left, right].map(ManuallyDrop::new);
    if packed::length(&left) + packed::length(&right) <= word::PACKED_CAPACITY {
        return packed::join(&left, &right);
    }
    Buffer::concatenate(Narrow::of_packed(&left), Narrow::of_packed(&right))
}

#[inline(never)]
fn join_narrow(mut left: Value, right: Value) -> Value {
    if let Some(second) = Narrow::of(&right) {
        if Buffer::try_append(&mut left, second) {
            return left;
        }
        if let Some(first) = Narrow::of(&left)
            && let (left_length @ 1.., right_length @ 1..) = (first.bytes.len(), second.bytes.len())
        {
            let is_growing = |side: &Value, own, other| own > LOPSIDED * other && side.is_unique();
            if left_length + right_length <= LARGEST_CONCATENATION
                && !is_growing(&left, left_length, right_length)
                && !is_growing(&right, right_length, left_length)
            {
                return Buffer::concatenate(first, second);
            }
        }
    }
    join_any(left, right)
}

/// As `join`, but beside an empty text a value stays as it is, so that an integer is not spelt out
/// before it must be.
pub fn join_lazily(left: Value, right: Value) -> Value {
    match (left.word(), right.word()) {
        (_, word::EMPTY_TEXT) => left,
        (word::EMPTY_TEXT, _) => right,
        _ => join(left, right),
    }
}

pub fn join_slice(mut left: Value, text: Lent, start: Lent, end: Lent) -> Value {
    if let Some(source) = Narrow::of(&text)
        && Buffer::try_append(
            &mut left,
            source.range(clamped_range(&start, &end, source.bytes.len())),
        )
    {
        return left;
    }
    join(left, slice(text.clone(), start, end))
}

#[inline(never)]
fn join_any(left: Value, right: Value) -> Value {
    match (left.as_small(), right.as_small()) {
        (_, Some(integer)) => add_digits(spelt(left), End::Back, integer),
        (Some(integer), None) => add_digits(spelt(right), End::Front, integer),
        (None, None) => join_texts(spelt(left), spelt(right)),
    }
}

/// The text of any value, which it takes over.
#[inline(always)]
pub fn spelt(value: Value) -> Value {
    if value.is_text() { value } else { of(&value) }
}

fn add_digits(text: Value, end: End, integer: i64) -> Value {
    let mut digits = itoa::Buffer::new();
    let digits = digits.format(integer);
    match end {
        _ if digits.len() > word::PACKED_CAPACITY => extend(text, end, Piece::Digits(digits)),
        End::Front => join(packed::from_bytes(digits.as_bytes()), text),
        End::Back => join(text, packed::from_bytes(digits.as_bytes())),
    }
}

fn join_texts(left: Value, right: Value) -> Value {
    let grows_at_back = match (Characters::of(&left).len(), Characters::of(&right).len()) {
        (_, 0) => return left,
        (0, _) => return right,
        (first, second) if first >= second => can_grow(&left) || !right.is_unique(),
        _ => left.is_unique() && !can_grow(&right),
    };
    if grows_at_back {
        extend(left, End::Back, Piece::Text(&right))
    } else {
        extend(right, End::Front, Piece::Text(&left))
    }
}

fn can_grow(text: &Value) -> bool {
    text.is_unique() || is_worth_sharing(text)
}

fn is_worth_sharing(text: &Value) -> bool {
    text.is_counted() && Node::of(text).size() > LARGEST_COPY
}

#[inline(never)]
fn extend(text: Value, end: End, more: Piece<'_>) -> Value {
    if !text.is_unique()
        && is_worth_sharing(&text)
        && let Some(longer) = sharing::extended(Node::of(&text), end, more.characters())
    {
        return longer;
    }
    let mut buffer = Buffer::from_text(text, end, more.characters().len());
    buffer.add(end, more.characters());
    buffer.finish()
}
