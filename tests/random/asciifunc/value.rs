//! Values, with JavaScript's conversions and comparisons.

use std::mem::discriminant;

#[derive(Clone)]
pub enum Value {
    Number(f64),
    Text(String),
    Boolean(bool),
}

impl Value {
    /// What an argument stands for, unless it is a name.
    pub fn of_constant(argument: &str) -> Option<Self> {
        match argument.strip_prefix('"') {
            Some(rest) => Some(Self::Text(rest.strip_suffix('"')?.to_owned())),
            None => {
                argument.parse().ok().map(Self::Boolean).or(decimal(argument).map(Self::Number))
            }
        }
    }

    pub fn initial(type_word: &str) -> Self {
        match type_word {
            "str" => Self::Text(String::new()),
            "bool" => Self::Boolean(false),
            _ => Self::Number(0.0),
        }
    }

    pub fn from_line(type_word: &str, line: String) -> Self {
        match type_word {
            "num" => {
                let line = line.trim_start();
                let longest = (1..=line.len()).rev().find_map(|end| decimal(line.get(..end)?));
                Self::Number(longest.unwrap_or(f64::NAN))
            }
            "bool" => Self::Boolean(line.trim() == "true" || Self::Text(line).number() == 1.0),
            _ => Self::Text(line),
        }
    }

    pub fn has_type_of(&self, other: &Self) -> bool {
        discriminant(self) == discriminant(other)
    }

    pub fn is_true(&self) -> bool {
        match self {
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Text(text) => !text.is_empty(),
            Self::Boolean(flag) => *flag,
        }
    }

    pub fn number(&self) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Boolean(flag) => f64::from(*flag),
            Self::Text(text) if text.trim().is_empty() => 0.0,
            Self::Text(text) => decimal(text.trim()).or(prefixed(text.trim())).unwrap_or(f64::NAN),
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Number(number) => written(*number),
            Self::Text(text) => text.clone(),
            Self::Boolean(flag) => flag.to_string(),
        }
    }

    pub fn compare(&self, other: &Self) -> f64 {
        let ordering = match (self, other) {
            (Self::Text(left), Self::Text(right)) => Some(left.cmp(right)),
            _ => self.number().partial_cmp(&other.number()),
        };
        ordering.map_or(-1.0, |ordering| f64::from(ordering as i8))
    }

    /// Clamps a number, or slices a text.
    pub fn limited(&self, first: f64, second: f64) -> Self {
        match self {
            Self::Number(_) if first.is_nan() || second.is_nan() => Self::Number(f64::NAN),
            Self::Number(number) => {
                Self::Number(number.clamp(first.min(second), first.max(second)))
            }
            Self::Text(text) => {
                let length = text.chars().count() as i64;
                let [start, end] = [first as i64, second as i64].map(|bound| {
                    if bound < 0 { bound + length } else { bound }.clamp(0, length) as usize
                });
                Self::Text(text.chars().take(end).skip(start).collect())
            }
            Self::Boolean(_) => self.clone(),
        }
    }
}

fn decimal(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let starts_well = unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.');
    (starts_well || unsigned == "Infinity").then(|| text.parse().ok())?
}

fn prefixed(text: &str) -> Option<f64> {
    let radix = match text.get(..2)? {
        "0x" | "0X" => 16,
        "0o" | "0O" => 8,
        "0b" | "0B" => 2,
        _ => return None,
    };
    let digits = &text[2..];
    let is_valid = digits.chars().all(|digit| digit.is_digit(radix));
    let integer =
        num_bigint::BigUint::parse_bytes(digits.as_bytes(), radix).filter(|_| is_valid)?;
    integer.to_string().parse().ok()
}

fn written(number: f64) -> String {
    match number {
        0.0 => return "0".to_owned(),
        f64::INFINITY => return "Infinity".to_owned(),
        _ if number.is_nan() => return "NaN".to_owned(),
        ..0.0 => return format!("-{}", written(-number)),
        _ => {}
    }
    let (digits, exponent) = shortest_digits(number);
    let (count, point) = (digits.len() as i32, exponent + 1);
    match point {
        1..=21 if count <= point => digits + &"0".repeat((point - count) as usize),
        1..=21 => format!("{}.{}", &digits[..point as usize], &digits[point as usize..]),
        -5..=0 => format!("0.{}{digits}", "0".repeat(-point as usize)),
        _ if count == 1 => format!("{digits}e{exponent:+}"),
        _ => format!("{}.{}e{exponent:+}", &digits[..1], &digits[1..]),
    }
}

/// Of two that are equally short and equally near, JavaScript takes the even one.
fn shortest_digits(number: f64) -> (String, i32) {
    let shortest = format!("{number:e}");
    let decimals = shortest.find('e').unwrap().saturating_sub(2);
    let even = format!("{number:.decimals$e}");
    let chosen = if even.parse() == Ok(number) { even } else { shortest };
    let (digits, exponent) = chosen.split_once('e').unwrap();
    (digits.replace('.', ""), exponent.parse().unwrap())
}
