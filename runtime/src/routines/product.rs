//! `(left * right + addend)` divided, as in modular and fixed-point arithmetic. While the factors
//! have at most 64 bits, the product is never made into a value.

use super::{big, integer};
use crate::abi::{Site, word};
use crate::value::{Lent, Value};

pub fn divide(left: Value, right: Lent, addend: Lent, divisor: Lent, site: Site) -> Value {
    match in_128_bits(&left, &right, &addend, &divisor) {
        Some((sum, divisor)) => big::from_unsigned(sum / divisor, left),
        None => at_any_size(left, right, addend, divisor, site, integer::divide),
    }
}

pub fn remainder(left: Value, right: Lent, addend: Lent, divisor: Lent, site: Site) -> Value {
    let all = left.word() | right.word() | addend.word() | divisor.word();
    let are_small_naturals = all & (word::SMALL_MASK | 1 << 63) == 0;
    if are_small_naturals && divisor.word() != 0 {
        let [left, right, addend, divisor] = [&left, &right, &addend, &divisor]
            .map(|value| u128::from(value.word() >> word::SMALL_SHIFT));
        return integer::from_size(((left * right + addend) % divisor) as i64);
    }
    remainder_of_any(left, right, addend, divisor, site)
}

#[inline(never)]
fn remainder_of_any(left: Value, right: Lent, addend: Lent, divisor: Lent, site: Site) -> Value {
    match in_128_bits(&left, &right, &addend, &divisor) {
        Some((sum, divisor)) if divisor & (divisor - 1) == 0 => {
            big::from_unsigned(sum & (divisor - 1), left)
        }
        Some((sum, divisor)) => big::from_unsigned(sum % divisor, left),
        None => at_any_size(left, right, addend, divisor, site, integer::remainder),
    }
}

/// The sum and the divisor, if nothing is negative or too large, and the divisor is not 0.
#[inline(always)]
fn in_128_bits(
    left: &Value,
    right: &Value,
    addend: &Value,
    divisor: &Value,
) -> Option<(u128, u128)> {
    let in_64_bits = |value| u64::try_from(big::as_unsigned(value)?).ok().map(u128::from);
    let sum = in_64_bits(left)? * in_64_bits(right)? + in_64_bits(addend)?;
    Some((sum, big::as_unsigned(divisor).filter(|&divisor| divisor != 0)?))
}

#[inline(never)]
fn at_any_size(
    left: Value,
    right: Lent,
    addend: Lent,
    divisor: Lent,
    site: Site,
    division: fn(Lent, Lent, Site) -> Value,
) -> Value {
    let sum = integer::add(integer::multiply(left, right, site), addend, site);
    division(Lent::of(&sum), divisor, site)
}
