//! Conversions between integers, texts and Booleans.

use super::integer;
use super::text::{self, Characters};
use crate::abi::{Site, TYPE_NAMES, word};
use crate::fault::Fault;
use crate::numeral::{self, Numeral};
use crate::value::{Lent, Value};

pub fn require_set(value: Lent, complaint: Lent, site: Site) {
    if value.word() == word::UNSET {
        Fault::at(site).text(&complaint).end();
    }
}

/// An integer as it is, or a text of digits with an optional `-`. `name` is the variable that the
/// value is in, or is empty.
pub fn to_integer(value: Lent, name: Lent, site: Site) -> Value {
    as_integer(&value).unwrap_or_else(|| wrong_type(&value, &name, "an Integer", site))
}

#[inline(always)]
pub fn as_integer(value: &Value) -> Option<Value> {
    match as_plain_integer(value) {
        Some(integer) => Some(integer::from_size(integer)),
        None => read_integer(value, |digits| Numeral::strict(digits)),
    }
}

/// As `to_integer`, and a Boolean as 0 or 1.
pub fn cast_to_integer(value: Lent, name: Lent, site: Site) -> Value {
    match value.as_boolean() {
        Some(truth) => integer::from_size(truth.into()),
        None => to_integer(value, name, site),
    }
}

/// An integer as it is, or a text that Python's `int()` accepts. `name` is the variable it is in.
pub fn parse_integer(value: Lent, name: Lent, site: Site) -> Value {
    if let Some(integer) = as_plain_integer(&value) {
        return integer::from_size(integer);
    }
    read_integer(&value, |digits| Numeral::python(digits)).unwrap_or_else(|| {
        let fault = Fault::at(site).say("the variable `").text(&name).say("` holds ");
        fault.quote(&value).say(", which is not an integer").end()
    })
}

/// A small integer, or a narrow text that `numeral::plain` accepts.
#[inline(always)]
pub fn as_plain_integer(value: &Value) -> Option<i64> {
    value.as_small().or_else(|| numeral::plain(text::narrow_bytes(value)?))
}

#[inline]
pub fn read_integer(value: &Value, read: impl Fn(&[u8]) -> Option<Numeral<'_>>) -> Option<Value> {
    if value.is_integer() {
        return Some(value.clone());
    }
    let latin1 = value.is_text().then(|| Characters::of(value).to_latin1())??;
    read(&latin1).map(integer::from_numeral)
}

/// The small integer whose text this is, if there is one, and otherwise the value as it is.
pub fn prefer_integer(value: Value) -> Value {
    if let Some(bytes) = text::narrow_bytes(&value)
        && !matches!(bytes, [b'0', _, ..] | [b'-', b'0', ..])
        && let Some(integer) = numeral::plain(bytes)
    {
        return integer::from_size(integer);
    }
    value
}

/// A Boolean as it is, or the text of one.
pub fn to_boolean(value: Lent, name: Lent, site: Site) -> Value {
    read_boolean(&value).unwrap_or_else(|| wrong_type(&value, &name, "a Boolean", site))
}

pub fn read_boolean(value: &Value) -> Option<Value> {
    let is_spelt = |truth: &bool| text::of_boolean(*truth).word() == value.word();
    value.as_boolean().or_else(|| [false, true].into_iter().find(is_spelt)).map(Value::boolean)
}

pub fn wrong_type(value: &Value, name: &Value, wanted: &str, site: Site) -> ! {
    let fault = Fault::at(site).say("expected ").say(wanted).say(", found the ");
    let fault = fault.say(name_of_type(value)).say(" ").quote(value);
    match name.word() {
        word::EMPTY_TEXT => fault.end(),
        _ => fault.say(" in `").text(name).say("`").end(),
    }
}

pub fn to_text(value: Value) -> Value {
    text::spelt(value)
}

/// False for 0, the empty text and False.
pub fn is_truthy(value: Lent) -> Value {
    Value::boolean(!matches!(value.word(), 0 | word::EMPTY_TEXT | word::FALSE))
}

pub fn type_name(value: Lent) -> Value {
    text::from_latin1(name_of_type(&value).as_bytes())
}

fn name_of_type(value: &Value) -> &'static str {
    let [integer, text, boolean] = TYPE_NAMES.map(|(_, name)| name);
    if value.is_integer() {
        integer
    } else if value.is_text() {
        text
    } else {
        boolean
    }
}

pub fn both(left: Lent, right: Lent) -> Value {
    Value::boolean(left.word() == word::TRUE && right.word() == word::TRUE)
}

pub fn either(left: Lent, right: Lent) -> Value {
    Value::boolean(left.word() == word::TRUE || right.word() == word::TRUE)
}
