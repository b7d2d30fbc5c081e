//! Values at the borders between the forms that compiled code holds them in.
//!
//! No text has a quote, a backslash, a full stop or a line break, so each suits every language.

use crate::choices::Choices;

pub fn small_integer(choices: &Choices) -> i64 {
    match choices.below(10) {
        0..5 => choices.between(0, 9),
        5..8 => choices.between(-9, 9),
        8 => choices.between(-40, 300),
        _ => choices.between(-30_000, 30_000),
    }
}

/// Near one of these powers of two, on either side of zero.
pub fn near_power(choices: &Choices, exponents: &[u32]) -> i128 {
    let power = 1_i128 << choices.pick(exponents);
    choices.pick(&[power, -power]) + i128::from(choices.pick(&[0, -1, 1, -2, 2, -3, 3, -5, 6]))
}

/// One that is at a limit of the word or of a register, or gets there by one small operation.
pub fn border_integer(choices: &Choices) -> i128 {
    match choices.below(10) {
        0..4 => near_power(choices, &[61]),
        4..6 => near_power(choices, &[60, 60, 59, 58, 31, 32, 30]),
        6 => near_power(choices, &[62, 63, 63, 64, 100]),
        7 => near_power(choices, &[61, 63, 63]) / choices.pick(&[3, 5, 7, 10, 1000]),
        8 => choices.pick(&[3_037_000_499, 3_037_000_500, -3_037_000_500, 1_518_500_250]),
        _ => 10_i128.pow(choices.pick(&[6, 7, 8, 18, 19])) - choices.pick(&[0, 1]),
    }
}

/// One that is about to gain or to lose a digit, or has any digits, of about as many as a word
/// holds.
pub fn digit_border(choices: &Choices) -> i128 {
    let power = 10_i128.pow(choices.pick(&[1, 1, 2, 3, 4, 4, 5, 6, 7, 7, 8, 15]));
    let any = i128::from(choices.next()) * i128::from(choices.next()) % power;
    choices.pick(&[power, power - 1, any, any]) * choices.pick(&[1, 1, 1, 1, 1, -1])
}

/// A text that is a numeral by some rule, or nearly one.
pub fn odd_numeral(choices: &Choices) -> String {
    let digits = choices.between(0, 12);
    match choices.below(10) {
        0 | 1 => digits.to_string(),
        2 => format!("0{digits}"),
        3 => format!("-{digits}"),
        4 => format!("+{digits}"),
        5 => format!(" {digits}"),
        6 => format!("{digits} "),
        7 => format!("1_{digits}"),
        8 => border_integer(choices).to_string(),
        _ => choices.pick(&["-0", "-", "00", "9", ":", "/", "9a", "1__0", "00000007"]).to_owned(),
    }
}

pub fn text(choices: &Choices) -> String {
    if choices.one_in(7) {
        return odd_numeral(choices);
    }
    let length = choices.pick(&[0, 1, 1, 1, 2, 2, 3, 4, 6, 7, 7, 8, 8, 9, 15, 17, 31, 32, 33, 70]);
    let alphabet =
        choices.pick(&["ab", "ab", "abcxyzAZ 09", "abcdefgh", "aéÿß\u{b5}É", "abéĀλ語😀", "019"]);
    let alphabet: Vec<_> = alphabet.chars().collect();
    (0..length).map(|_| choices.pick(&alphabet)).collect()
}
