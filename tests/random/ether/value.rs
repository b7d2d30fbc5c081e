//! Values, and their conversion on use.

use num_bigint::BigInt;

use crate::numerals;

#[derive(Clone)]
pub enum Value {
    Integer(BigInt),
    Text(String),
    Boolean(bool),
}

impl Value {
    pub fn from_line(line: String) -> Self {
        let integer = numerals::strict(&line).filter(|integer| integer.to_string() == line);
        let text = Self::Text(line);
        integer.map(Self::Integer).or(text.boolean().map(Self::Boolean)).unwrap_or(text)
    }

    pub fn text(&self) -> String {
        match self {
            Self::Integer(integer) => integer.to_string(),
            Self::Text(text) => text.clone(),
            Self::Boolean(true) => "True".to_owned(),
            Self::Boolean(false) => "False".to_owned(),
        }
    }

    pub fn integer(&self) -> Option<BigInt> {
        match self {
            Self::Integer(integer) => Some(integer.clone()),
            other => numerals::strict(&other.text()),
        }
    }

    pub fn boolean(&self) -> Option<bool> {
        match self.text().as_str() {
            "True" => Some(true),
            "False" => Some(false),
            _ => None,
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Integer(integer) => integer.bits() as usize,
            Self::Text(text) => text.len(),
            Self::Boolean(_) => 1,
        }
    }
}
