//! The spellings of numbers that the languages inherit from Python and JavaScript.

use core::cmp::Ordering;

/// An integer as it is written.
#[derive(Clone, Copy, Debug)]
pub struct Numeral<'a> {
    pub is_negative: bool,
    /// Digits and underscores, without leading zeros.
    body: &'a [u8],
}

impl<'a> Numeral<'a> {
    /// ASCII digits with an optional `-`.
    pub fn strict(text: &'a [u8]) -> Option<Self> {
        let digits = text.strip_prefix(b"-").unwrap_or(text);
        let is_valid = !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
        is_valid.then(|| Self::new(digits.len() < text.len(), digits))
    }

    /// The one spelling that an integer is written in.
    pub fn canonical(text: &'a [u8]) -> Option<Self> {
        Self::strict(text).filter(|numeral| {
            text == b"0" || numeral.body.len() + usize::from(numeral.is_negative) == text.len()
        })
    }

    /// What Python's `int()` accepts in ASCII.
    pub fn python(mut text: &'a [u8]) -> Option<Self> {
        while let [b'\t'..=b'\r' | b' ', rest @ ..] | [rest @ .., b'\t'..=b'\r' | b' '] = text {
            text = rest;
        }
        let body = match text {
            [b'+' | b'-', rest @ ..] => rest,
            _ => text,
        };
        let mut follows_digit = false;
        for byte in body {
            follows_digit = match byte {
                b'0'..=b'9' => true,
                b'_' if follows_digit => false,
                _ => return None,
            };
        }
        follows_digit.then(|| Self::new(text.starts_with(b"-"), body))
    }

    fn new(has_minus: bool, mut body: &'a [u8]) -> Self {
        while let [b'0' | b'_', rest @ ..] = body {
            body = rest;
        }
        Self { is_negative: has_minus && !body.is_empty(), body }
    }

    /// The significant digits, in ASCII. Zero has none.
    pub fn digits(&self) -> impl Iterator<Item = u8> + use<'a> {
        self.body.iter().copied().filter(u8::is_ascii_digit)
    }

    pub fn to_i64(self) -> Option<i64> {
        let size = self.digits().try_fold(0_i64, |size, digit| {
            size.checked_mul(10)?.checked_add(i64::from(digit - b'0'))
        })?;
        Some(if self.is_negative { -size } else { size })
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let by_length = self.digits().count().cmp(&other.digits().count());
        let by_size = by_length.then_with(|| self.digits().cmp(other.digits()));
        let by_sign = other.is_negative.cmp(&self.is_negative);
        by_sign.then(if self.is_negative { by_size.reverse() } else { by_size })
    }
}

/// The commonest numeral, in one pass: a few digits with an optional `-`. Every grammar here that
/// allows leading zeros gives it this value.
#[inline]
pub fn plain(text: &[u8]) -> Option<i64> {
    const MOST_DIGITS: usize = 18;
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    if digits.is_empty() || digits.len() > MOST_DIGITS {
        return None;
    }
    let size = digits.iter().try_fold(0, |size, digit| {
        digit.is_ascii_digit().then(|| 10 * size + i64::from(digit - b'0'))
    })?;
    Some(if digits.len() < text.len() { -size } else { size })
}

/// The longest JavaScript decimal literal that `text` starts with: its value and its length.
pub fn decimal_prefix(text: &str) -> Option<(f64, usize)> {
    let bytes = text.as_bytes();
    let after_sign = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let after_digits =
        |at: usize| at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();

    let start = after_sign(0);
    let mut end = after_digits(start);
    if bytes[start..].starts_with(b"Infinity") {
        end = start + "Infinity".len();
    } else {
        if bytes.get(end) == Some(&b'.') {
            end = after_digits(end + 1);
        }
        if matches!(bytes.get(end), Some(b'e' | b'E')) {
            let exponent = after_sign(end + 1);
            if after_digits(exponent) > exponent {
                end = after_digits(exponent);
            }
        }
    }
    Some((text[..end].parse().ok()?, end))
}

/// The value of `text` if all of it is a JavaScript decimal literal.
pub fn decimal(text: &str) -> Option<f64> {
    let (value, length) = decimal_prefix(text)?;
    (length == text.len()).then_some(value)
}

/// JavaScript's `trim`, whose idea of white space differs from Unicode's in two characters.
pub fn trim_javascript(text: &str) -> &str {
    text.trim_matches(|next: char| next == '\u{FEFF}' || (next.is_whitespace() && next != '\u{85}'))
}

/// JavaScript's `Number()` on a string.
pub fn javascript_number(text: &str) -> f64 {
    let text = trim_javascript(text);
    let value = match text.as_bytes() {
        [] => Some(0.0),
        [b'0', b'x' | b'X', digits @ ..] => power_of_two_radix(digits, 4),
        [b'0', b'o' | b'O', digits @ ..] => power_of_two_radix(digits, 3),
        [b'0', b'b' | b'B', digits @ ..] => power_of_two_radix(digits, 1),
        _ => decimal(text),
    };
    value.unwrap_or(f64::NAN)
}

/// Rounds once, at the end: digits beyond the first 60 bits only count as a sticky bit.
fn power_of_two_radix(digits: &[u8], bits: u32) -> Option<f64> {
    let (mut leading, mut scale) = (0_u64, 1.0);
    for &digit in digits {
        let digit = u64::from(char::from(digit).to_digit(1 << bits)?);
        if leading >> 60 == 0 {
            leading = leading << bits | digit;
        } else {
            leading |= u64::from(digit != 0);
            scale *= f64::from(1 << bits);
        }
    }
    (!digits.is_empty()).then_some(leading as f64 * scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn python_integers() {
        let read = |text: &str| Numeral::python(text.as_bytes()).and_then(Numeral::to_i64);
        assert_eq!([read(" -0_12\n"), read("+5"), read("-0")], [Some(-12), Some(5), Some(0)]);
        for text in ["", "-", "_1", "1_", "1__0", "- 1", "1 2", "1.0"] {
            assert_eq!(read(text), None, "{text:?}");
        }
    }

    #[test]
    fn canonical_integers() {
        let is_canonical = |text: &str| Numeral::canonical(text.as_bytes()).is_some();
        assert!(["0", "7", "-10"].into_iter().all(is_canonical));
        assert!(!["-0", "00", "07", "-07", "+7", ""].into_iter().any(is_canonical));
    }

    #[test]
    fn javascript_numbers() {
        assert_eq!(javascript_number("\u{FEFF} 1.e2 "), 100.0);
        assert_eq!(javascript_number("0x20000000000001001"), 36893488147419111424.0);
        assert_eq!(decimal_prefix("-.5e+x"), Some((-0.5, 3)));
        for text in [".", "e5", "1e", "0x", "-0x1", "inf", "NaN", "1_0"] {
            assert!(javascript_number(text).is_nan(), "{text:?}");
        }
    }
}
