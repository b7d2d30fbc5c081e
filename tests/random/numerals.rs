//! The ways in which Ether and Blandfruit read a text as an integer.

use num_bigint::BigInt;

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Digits, with an optional `-`.
pub fn strict(text: &str) -> Option<BigInt> {
    is_digits(text.strip_prefix('-').unwrap_or(text)).then(|| text.parse().unwrap())
}

/// What Python's `int()` accepts in ASCII.
pub fn lenient(text: &str) -> Option<BigInt> {
    let text = text.trim_matches([' ', '\t', '\n', '\r', '\x0b', '\x0c']);
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    digits.split('_').all(is_digits).then(|| text.replace('_', "").parse().unwrap())
}
