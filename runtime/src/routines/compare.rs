//! Comparisons. Each gives -1, 0 or 1.

use core::cmp::Ordering;

use super::number::Number;
use super::text::{self, Characters};
use super::{big, convert};
use crate::numeral::Numeral;
use crate::value::{Lent, Value};

/// 0 if two values have the same text, otherwise 1.
pub fn equality(left: Lent, right: Lent) -> i64 {
    let is_equal = if left.is_text() && right.is_text() {
        are_equal_texts(&left, &right)
    } else {
        left.word() == right.word() || has_same_text(&left, &right)
    };
    i64::from(!is_equal)
}

#[inline(always)]
pub fn are_equal_texts(left: &Value, right: &Value) -> bool {
    left.word() == right.word()
        || (left.is_counted()
            && right.is_counted()
            && Characters::of(left).equals(Characters::of(right)))
}

#[inline(never)]
fn has_same_text(left: &Value, right: &Value) -> bool {
    match (left.as_small(), right.as_small()) {
        (Some(small), _) if right.is_text() => spells(right, small),
        (_, Some(small)) if left.is_text() => spells(left, small),
        _ if left.is_integer() && right.is_integer() => big::of(left) == big::of(right),
        _ => Characters::of(&text::of(left)).equals(Characters::of(&text::of(right))),
    }
}

/// Goes from the last digit, where a counter and its limit most often differ.
#[inline]
fn spells(text: &Value, integer: i64) -> bool {
    let characters = Characters::of(text);
    let mut rest = integer.unsigned_abs();
    for index in (0..characters.len()).rev() {
        if characters.get(index) != u32::from(b'0' + (rest % 10) as u8) {
            return false;
        }
        rest /= 10;
        if rest == 0 {
            return if integer < 0 {
                index == 1 && characters.get(0) == u32::from(b'-')
            } else {
                index == 0
            };
        }
    }
    false
}

/// Two texts, by code point.
pub fn texts(left: Lent, right: Lent) -> i64 {
    Characters::of(&left).compare(Characters::of(&right)) as i64
}

/// As integers if Python's `int()` accepts both values' texts, otherwise as texts.
pub fn mixed(left: Lent, right: Lent) -> i64 {
    let ordering = match convert::as_plain_integer(&left).zip(convert::as_plain_integer(&right)) {
        Some((left, right)) => left.cmp(&right),
        None if left.is_text() && right.is_text() => as_numerals_or_texts(&left, &right),
        None if left.is_integer() && right.is_integer() => big::of(&left).cmp(&big::of(&right)),
        None => as_numerals_or_texts(&text::of(&left), &text::of(&right)),
    };
    ordering as i64
}

fn as_numerals_or_texts(left: &Value, right: &Value) -> Ordering {
    let (left, right) = (Characters::of(left), Characters::of(right));
    let may_be_numeral = |text: Characters<'_>| text.len() > 0 && text.get(0) <= u32::from(b'9');
    let as_numerals = || {
        let (left, right) = (left.to_latin1()?, right.to_latin1()?);
        Some(Numeral::python(&left)?.compare(&Numeral::python(&right)?))
    };
    let numeric = (may_be_numeral(left) && may_be_numeral(right)).then(as_numerals).flatten();
    numeric.unwrap_or_else(|| left.compare(right))
}

/// NaN counts as less, on either side.
pub fn numbers(left: Number, right: Number) -> i64 {
    left.double().partial_cmp(&right.double()).unwrap_or(Ordering::Less) as i64
}
