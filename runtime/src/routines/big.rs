//! Integers too large for a word.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::string::{String, ToString};

use dashu_int::{IBig, Sign, UBig};

use super::text;
use crate::abi::layout::REFERENCE;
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

#[inline(always)]
fn as_small(integer: &IBig) -> Option<Value> {
    i64::try_from(integer).ok().and_then(word::small).map(Value::immediate)
}

pub fn to_value(integer: IBig) -> Value {
    as_small(&integer).unwrap_or_else(|| boxed(integer))
}

#[inline(always)]
fn boxed(integer: IBig) -> Value {
    let spell = |integer: &IBig| text::from_latin1(integer.to_string().as_bytes());
    audit::count_objects(1);
    let big = Box::into_raw(Box::new(Big { count: REFERENCE, spell, integer }));
    // SAFETY: the box was just made, with one reference.
    unsafe { Value::counted(big, word::BIG_TAG) }
}

/// The integer in a big value that nothing else refers to.
#[inline(always)]
fn unique(value: &mut Value) -> Option<&mut IBig> {
    // SAFETY: the tag gives the type, and the value is the only way to the object.
    (value.tag() == word::BIG_TAG && value.is_unique())
        .then(|| unsafe { &mut (*value.object::<Big>()).integer })
}

/// Changes any integer, in place if nothing else refers to it.
#[inline(always)]
pub fn update(mut value: Value, change: impl FnOnce(Cow<'_, IBig>) -> IBig) -> Value {
    let Some(integer) = unique(&mut value) else { return to_value(change(of(&value))) };
    *integer = change(Cow::Owned(core::mem::take(integer)));
    as_small(integer).unwrap_or(value)
}

/// Reuses the object of `spare` if it can.
#[inline(always)]
pub fn from_unsigned(integer: u128, mut spare: Value) -> Value {
    if integer <= word::SMALL_MAX as u128 {
        return super::integer::from_size(integer as i64);
    }
    let Some(place) = unique(&mut spare) else { return boxed(integer.into()) };
    *place = integer.into();
    spare
}

/// Any integer, if it is not negative and has at most 128 bits.
#[inline(always)]
pub fn as_unsigned(value: &Value) -> Option<u128> {
    if let Some(small) = value.as_small() {
        return u128::try_from(small).ok();
    }
    match object(value).integer.as_sign_words() {
        (Sign::Positive, &[low]) => Some(low.into()),
        (Sign::Positive, &[low, high]) => Some(u128::from(high) << u64::BITS | u128::from(low)),
        _ => None,
    }
}

#[inline(always)]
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
    // SAFETY: every `Big` came from the box in `boxed`.
    drop(unsafe { Box::from_raw(big) });
}
