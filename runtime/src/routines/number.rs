//! JavaScript's numbers.

use super::integer;
use super::text::{self, Characters};
use crate::abi::word;
use crate::numeral;
use crate::value::{Lent, Value};

/// A double, encoded as `abi::word` describes.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Number(u64);

impl Number {
    fn new(double: f64) -> Self {
        Self(word::number(double))
    }

    pub fn double(self) -> f64 {
        word::as_double(self.0)
    }
}

pub fn add(left: Number, right: Number) -> Number {
    Number::new(left.double() + right.double())
}

pub fn negate(number: Number) -> Number {
    Number::new(-number.double())
}

/// The bounds may come in either order. A NaN anywhere gives NaN.
pub fn clamp(number: Number, first: Number, second: Number) -> Number {
    let (number, first, second) = (number.double(), first.double(), second.double());
    if number.is_nan() || first.is_nan() || second.is_nan() {
        return Number::new(f64::NAN);
    }
    Number::new(number.clamp(first.min(second), first.max(second)))
}

pub fn or_zero(number: Number) -> Number {
    if number.double().is_nan() { Number(0) } else { number }
}

pub fn is_truthy(number: Number) -> Value {
    Value::boolean(number.double().abs() > 0.0)
}

/// A bound of a slice: truncated, with NaN as 0.
pub fn to_index(number: Number) -> Value {
    integer::from_size((number.double() as i64).clamp(-word::WHOLE_MAX, word::WHOLE_MAX))
}

pub fn to_text(number: Number) -> Value {
    match word::as_whole(number.0) {
        Some(whole) => text::of_machine_integer(whole),
        None => text::from_latin1(ryu_js::Buffer::new().format(number.double()).as_bytes()),
    }
}

/// As `to_text`, but a whole number stays an integer, for what can spell that into its destination.
pub fn to_spelling(number: Number) -> Value {
    word::as_whole(number.0).map_or_else(|| to_text(number), integer::from_size)
}

/// JavaScript's `Number()`.
#[inline]
pub fn from_text(text: Lent) -> Number {
    #[inline(never)]
    fn in_full(text: &Value) -> Number {
        Number::new(numeral::javascript_number(&Characters::of(text).to_utf8()))
    }
    plain(&text).unwrap_or_else(|| in_full(&text))
}

pub fn from_text_or_zero(text: Lent) -> Number {
    plain(&text).unwrap_or_else(|| or_zero(from_text(text)))
}

/// A whole number that may be padded with spaces, as the cells of a table are.
#[inline(always)]
fn plain(text: &Value) -> Option<Number> {
    let whole = numeral::plain(text::narrow_bytes(text)?.trim_ascii())?;
    Some(if whole.abs() <= word::WHOLE_MAX {
        Number(whole as u64)
    } else {
        Number::new(whole as f64)
    })
}

/// JavaScript's `parseFloat`.
pub fn from_prefix(text: Lent) -> Number {
    if let Some(number) = plain(&text) {
        return number;
    }
    let prefix =
        numeral::decimal_prefix(numeral::trim_javascript(&Characters::of(&text).to_utf8()));
    Number::new(prefix.map_or(f64::NAN, |(value, _)| value))
}

/// Whether a text is `true`, or a number that equals 1.
pub fn spells_true(text: Lent) -> Value {
    let text = Characters::of(&text).to_utf8();
    Value::boolean(
        numeral::trim_javascript(&text) == "true" || numeral::javascript_number(&text) == 1.0,
    )
}
