//! Integers too large for a word.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::string::{String, ToString};

use dashu_int::{IBig, UBig};

use super::text;
use crate::abi::word;
use crate::audit;
use crate::numeral::Numeral;
use crate::value::Value;

#[repr(C)]
pub struct Big {
    count: usize,
    /// Reached through the object, so that a program that makes no big integer links no code to
    /// print one.
    spell: fn(&IBig) -> Value,
    integer: IBig,
}

pub fn to_value(integer: IBig) -> Value {
    if let Some(small) = i64::try_from(&integer).ok().and_then(word::small) {
        return Value::immediate(small);
    }
    let spell = |integer: &IBig| text::from_latin1(integer.to_string().as_bytes());
    audit::count_objects(1);
    let big = Box::into_raw(Box::new(Big { count: 1, spell, integer }));
    // SAFETY: the box was just made, with a count of one.
    unsafe { Value::counted(big, word::BIG_TAG) }
}

fn object(value: &Value) -> &Big {
    assert!(value.tag() == word::BIG_TAG);
    // SAFETY: the tag gives the type, and the value keeps the object alive.
    unsafe { &*value.object() }
}

/// Any integer, small or big.
pub fn of(value: &Value) -> Cow<'_, IBig> {
    match value.as_small() {
        Some(small) => Cow::Owned(small.into()),
        None => Cow::Borrowed(&object(value).integer),
    }
}

pub fn to_text(value: &Value) -> Value {
    let big = object(value);
    (big.spell)(&big.integer)
}

#[cold]
pub fn from_numeral(numeral: Numeral<'_>) -> Value {
    let digits: String = numeral.digits().map(char::from).collect();
    let size = IBig::from(UBig::from_str_radix(&digits, 10).unwrap_or_default());
    to_value(if numeral.is_negative { -size } else { size })
}

/// # Safety
/// Nothing may refer to `big` any more.
#[inline(never)]
pub unsafe fn destroy(big: *mut Big) {
    audit::count_objects(-1);
    // SAFETY: every `Big` whose count can reach zero came from the box in `to_value`.
    drop(unsafe { Box::from_raw(big) });
}
