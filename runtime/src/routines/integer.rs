//! Arithmetic on unbounded integers, with Python's rounding.

use alloc::borrow::Cow;

use dashu_int::ops::{BitTest, DivRem, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, Sign};

use super::big;
use crate::abi::{Site, word};
use crate::fault::Fault;
use crate::numeral::Numeral;
use crate::value::{Lent, Value};

const MOST_BITS: u64 = 1 << 32;

#[inline]
pub fn from_machine(integer: i64) -> Value {
    #[cold]
    fn boxed(integer: i64) -> Value {
        big::to_value(integer.into())
    }
    word::small(integer).map_or_else(|| boxed(integer), Value::immediate)
}

/// Replaces a machine integer with the value that stands for it.
pub fn box_in_place(slot: *mut i64) {
    // SAFETY: compiled code passes the address of a variable, which is as large as a value.
    unsafe { slot.cast::<Value>().write(from_machine(*slot)) }
}

/// For a length, an index or a count, which is always small.
pub fn from_size(size: i64) -> Value {
    Value::immediate((size << word::SMALL_SHIFT) as u64)
}

pub fn from_numeral(numeral: Numeral<'_>) -> Value {
    numeral.to_i64().map_or_else(|| big::from_numeral(numeral), from_machine)
}

/// The integer, or the nearest small one: no text is long enough to tell the difference.
#[inline]
pub fn saturate(value: &Value) -> i64 {
    #[cold]
    fn extreme(value: &Value) -> i64 {
        if big::of(value).sign() == Sign::Negative { word::SMALL_MIN } else { word::SMALL_MAX }
    }
    value.as_small().unwrap_or_else(|| extreme(value))
}

/// The result, if it and both operands are small.
#[inline(always)]
fn in_word(
    left: &Value,
    right: &Value,
    operation: impl FnOnce(i64, i64) -> Option<i64>,
) -> Option<Value> {
    word::small(operation(left.as_small()?, right.as_small()?)?).map(Value::immediate)
}

#[inline]
pub fn add(left: Value, right: Lent, site: Site) -> Value {
    #[inline(never)]
    fn at_any_size(left: Value, right: &Value, site: Site) -> Value {
        big::update(left, |left| within_limit(left.into_owned() + &*big::of(right), site))
    }
    in_word(&left, &right, i64::checked_add).unwrap_or_else(|| at_any_size(left, &right, site))
}

#[inline]
pub fn subtract(left: Value, right: Lent, site: Site) -> Value {
    #[inline(never)]
    fn at_any_size(left: Value, right: &Value, site: Site) -> Value {
        big::update(left, |left| within_limit(left.into_owned() - &*big::of(right), site))
    }
    in_word(&left, &right, i64::checked_sub).unwrap_or_else(|| at_any_size(left, &right, site))
}

#[inline]
pub fn multiply(left: Value, right: Lent, site: Site) -> Value {
    #[inline(never)]
    fn at_any_size(left: Value, right: &Value, site: Site) -> Value {
        if let Some(product) = big::as_unsigned(&left)
            .zip(big::as_unsigned(right))
            .and_then(|(left, right)| left.checked_mul(right))
        {
            return big::from_unsigned(product, left);
        }
        let right = big::of(right);
        big::update(left, |left| {
            require_room((bits(&left) + bits(&right)).saturating_sub(2), site);
            let product = match left {
                Cow::Owned(left) => left * &*right,
                Cow::Borrowed(left) => left * &*right,
            };
            within_limit(product, site)
        })
    }
    in_word(&left, &right, i64::checked_mul).unwrap_or_else(|| at_any_size(left, &right, site))
}

#[inline]
pub fn divide(left: Lent, right: Lent, site: Site) -> Value {
    #[inline(never)]
    fn at_any_size(left: &Value, right: &Value) -> Value {
        match big::as_unsigned(left).zip(big::as_unsigned(right)) {
            Some((left, right)) => big::from_unsigned(left / right, Value::EMPTY),
            None => big::to_value(floor_big(&big::of(left), &big::of(right))),
        }
    }
    require_divisor(&right, site);
    in_word(&left, &right, |left, right| Some(floor_small(left, right).0))
        .unwrap_or_else(|| at_any_size(&left, &right))
}

#[inline]
pub fn remainder(left: Lent, right: Lent, site: Site) -> Value {
    #[inline(never)]
    fn at_any_size(left: &Value, right: &Value) -> Value {
        if let Some((left, right)) = big::as_unsigned(left).zip(big::as_unsigned(right)) {
            return big::from_unsigned(left % right, Value::EMPTY);
        }
        let divisor = big::of(right);
        let rest = &*big::of(left) % &*divisor;
        let is_on_wrong_side = !rest.is_zero() && rest.sign() != divisor.sign();
        big::to_value(if is_on_wrong_side { rest + &*divisor } else { rest })
    }
    require_divisor(&right, site);
    in_word(&left, &right, |left, right| Some(floor_small(left, right).1))
        .unwrap_or_else(|| at_any_size(&left, &right))
}

fn require_divisor(divisor: &Value, site: Site) {
    if divisor.as_small() == Some(0) {
        Fault::at(site).say("division by zero").end();
    }
}

fn floor_small(left: i64, right: i64) -> (i64, i64) {
    let (quotient, rest) = (left / right, left % right);
    if rest != 0 && (rest < 0) != (right < 0) {
        (quotient - 1, rest + right)
    } else {
        (quotient, rest)
    }
}

fn floor_big(left: &IBig, right: &IBig) -> IBig {
    let (quotient, rest) = left.div_rem(right);
    if !rest.is_zero() && rest.sign() != right.sign() { quotient - IBig::ONE } else { quotient }
}

/// A negative exponent truncates toward zero.
pub fn power(base: Lent, exponent: Lent, site: Site) -> Value {
    let times = saturate(&exponent);
    match base.as_small() {
        Some(0) if times < 0 => {
            Fault::at(site).say("division by zero: 0 to the power ").quote(&exponent).end()
        }
        Some(0) => from_size((times == 0).into()),
        Some(-1) if big::of(&exponent).bit(0) => from_size(-1),
        Some(1 | -1) => from_size(1),
        _ if times < 0 => from_size(0),
        _ => {
            let small = |base: i64, times| base.checked_pow(u32::try_from(times).ok()?);
            in_word(&base, &exponent, small).unwrap_or_else(|| big_power(&base, times, site))
        }
    }
}

#[inline(never)]
fn big_power(base: &Value, times: i64, site: Site) -> Value {
    let base = big::of(base);
    // The logarithm takes longer than a modest power, so the size in bits rules most out first.
    if bits(&base).saturating_mul(times as u64) >= MOST_BITS {
        require_room((log2_from_below(&base) * times as f64) as u64, site);
    }
    big::to_value(within_limit(base.pow(times as usize), site))
}

/// Finds the fraction bit by bit, by squaring, as `core` has no logarithm of a double.
fn log2_from_below(integer: &IBig) -> f64 {
    let whole = bits(integer) - 1;
    let dropped = whole.saturating_sub(52);
    let leading = u64::try_from(integer.unsigned_abs() >> dropped as usize).unwrap_or(1);
    let mut mantissa = leading as f64 / (1_u64 << (whole - dropped)) as f64;
    let (mut logarithm, mut weight) = (whole as f64, 1.0);
    for _ in 0..40 {
        (mantissa, weight) = (mantissa * mantissa, weight / 2.0);
        if mantissa >= 2.0 {
            (mantissa, logarithm) = (mantissa / 2.0, logarithm + weight);
        }
    }
    logarithm
}

pub fn square_root(value: Lent, site: Site) -> Value {
    if saturate(&value) < 0 {
        Fault::at(site).say("the square root of a negative number: ").quote(&value).end();
    }
    match value.as_small() {
        Some(small) => from_size(small.isqrt()),
        None => big::to_value(big::of(&value).sqrt().into()),
    }
}

fn bits(integer: &IBig) -> u64 {
    let (_, words) = integer.as_sign_words();
    words.last().map_or(0, |top| 64 * words.len() as u64 - u64::from(top.leading_zeros()))
}

fn within_limit(integer: IBig, site: Site) -> IBig {
    require_room(bits(&integer).saturating_sub(1), site);
    integer
}

/// Refuses a result that is sure to have more bits than `bits_exceeded`, if that is too many.
fn require_room(bits_exceeded: u64, site: Site) {
    if bits_exceeded >= MOST_BITS {
        Fault::at(site).say("the result is too large: an Integer holds at most 2^32 bits").end();
    }
}
