//! The built-ins that only compute. Giving nothing is a run-time error.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::value::Value::{self, Boolean, Integer, Text};
use crate::numerals;

pub fn apply(name: &str, arguments: &[Value]) -> Option<Value> {
    let integer = |place: usize| arguments[place].integer();
    let boolean = |place: usize| arguments[place].boolean();
    let text = |place: usize| arguments[place].text();
    let characters = || text(0).chars().collect::<Vec<_>>();
    let index = |place| integer(place).map(saturated);
    let divisor = || integer(1).filter(|divisor| !divisor.is_zero());
    Some(match (name, &arguments[0]) {
        ("add", _) => Integer(integer(0)? + integer(1)?),
        ("subtr", _) => Integer(integer(0)? - integer(1)?),
        ("multi", _) => Integer(integer(0)? * integer(1)?),
        ("divi", _) => Integer(integer(0)?.div_floor(&divisor()?)),
        ("mod", _) => Integer(integer(0)?.mod_floor(&divisor()?)),
        ("pow", _) => Integer(power(integer(0)?, integer(1)?)?),
        ("sqrt", _) => Integer(integer(0).filter(|square| !square.is_negative())?.sqrt()),
        ("len", _) => Integer(characters().len().into()),
        ("integer", &Boolean(flag)) => Integer(flag.into()),
        ("integer", _) => Integer(integer(0)?),
        ("string", _) => Text(text(0)),
        ("boolean", &Boolean(flag)) => Boolean(flag),
        ("boolean", Integer(integer)) => Boolean(!integer.is_zero()),
        ("boolean", Text(text)) => Boolean(!text.is_empty()),
        ("type", Integer(_)) => Text("Integer".to_owned()),
        ("type", Text(_)) => Text("String".to_owned()),
        ("type", Boolean(_)) => Text("Boolean".to_owned()),
        ("not", _) => Boolean(!boolean(0)?),
        ("and", _) => Boolean(boolean(0)? & boolean(1)?),
        ("or", _) => Boolean(boolean(0)? | boolean(1)?),
        ("xor", _) => Boolean(boolean(0)? ^ boolean(1)?),
        ("isequal", _) => Boolean(text(0) == text(1)),
        ("isgreater", _) => Boolean(order(&text(0), &text(1)).is_gt()),
        ("islesser", _) => Boolean(order(&text(0), &text(1)).is_lt()),
        ("join", _) => Text(text(0) + &text(1)),
        ("remove.substring", _) => Text(text(0).replace(&text(1), "")),
        ("gtchar", _) => {
            let characters = characters();
            Text(characters.get(from_start(index(1)?, characters.len())?)?.to_string())
        }
        ("rpchar", _) => {
            let mut characters = characters();
            let length = characters.len();
            let place = from_start(index(1)?, length)?.min(length);
            characters.splice(place..length.min(place + 1), text(2).chars());
            Text(characters.into_iter().collect())
        }
        ("slice", _) => Text(slice(&characters(), index(1)?, index(2)?, index(3)?)?),
        _ => panic!("the interpreter lacks `{name}`"),
    })
}

/// An index beyond any text stays beyond it.
fn saturated(index: BigInt) -> i64 {
    index.clamp(i32::MIN.into(), i32::MAX.into()).to_i64().unwrap()
}

fn from_start(index: i64, length: usize) -> Option<usize> {
    usize::try_from(if index < 0 { index + length as i64 } else { index }).ok()
}

fn slice(characters: &[char], start: i64, end: i64, step: i64) -> Option<String> {
    let length = characters.len() as i64;
    let (lowest, highest) = match step.signum() {
        0 => return None,
        1 => (0, length),
        _ => (-1, length - 1),
    };
    let [start, end] = [start, end]
        .map(|bound| if bound < 0 { bound + length } else { bound }.clamp(lowest, highest));
    let places = (0..).map(|count| start + count * step);
    let places = places.take_while(|place| (end - place).signum() == step.signum());
    Some(places.map(|place| characters[place as usize]).collect())
}

fn power(base: BigInt, exponent: BigInt) -> Option<BigInt> {
    if base.abs().is_one() {
        Some(if exponent.is_even() { BigInt::one() } else { base })
    } else if exponent.is_negative() {
        (!base.is_zero()).then(BigInt::zero)
    } else {
        Some(base.pow(exponent.to_u32()?))
    }
}

fn order(left: &str, right: &str) -> Ordering {
    match (numerals::lenient(left), numerals::lenient(right)) {
        (Some(left), Some(right)) => left.cmp(&right),
        _ => left.cmp(right),
    }
}
