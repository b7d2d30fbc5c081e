//! What the code being generated may mention, and how daring it is.

use crate::choices::Choices;

pub const FUNCTION_PREFIX: &str = "fun";

/// What a variable or an expression is meant to hold. Keeping to it avoids run-time errors.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Integer,
    Text,
    Boolean,
    /// An Integer, or a String that serves as one.
    Numeral,
    Any,
}

impl Sort {
    pub const ALL: [Self; 5] = [Self::Integer, Self::Text, Self::Boolean, Self::Numeral, Self::Any];

    pub fn variable(self, suffix: impl std::fmt::Display) -> String {
        format!("{}{suffix}", ["n", "s", "b", "m", "x"][self as usize])
    }
}

pub struct Signature {
    pub name: String,
    pub parameters: Vec<(Sort, String)>,
    pub result: Option<Sort>,
}

/// What a stretch of code is mostly about.
#[derive(Clone, Copy, PartialEq)]
pub enum Theme {
    Arithmetic,
    /// A big integer can send a whole loop to baseline code, so only this theme has many.
    Borders,
    Texts,
    Mixture,
}

#[derive(Clone)]
pub struct Scope<'a> {
    pub choices: &'a Choices<'a>,
    pub theme: Theme,
    /// Whether there may be code that is likely to fail.
    pub is_reckless: bool,
    /// Whether `eval` may be given a computed String, which keeps every variable global.
    pub has_computed_eval: bool,
    pub variables: Vec<(Sort, String)>,
    pub counters: Vec<String>,
    pub functions: &'a [Signature],
    /// Only this many functions can be called without spending fuel, so that recursion ends.
    pub callable: usize,
    pub function: Option<&'a Signature>,
    pub loops: usize,
    pub depth: usize,
}

impl Scope<'_> {
    pub fn variable(&self, sort: Sort) -> String {
        let suitable = self.variables.iter().filter(|(other, _)| *other == sort);
        self.choices.pick(&suitable.map(|(_, name)| name).collect::<Vec<_>>()).clone()
    }

    pub fn sort(&self) -> Sort {
        use Sort::*;
        self.choices.pick(match self.theme {
            Theme::Arithmetic | Theme::Borders => {
                &[Integer, Integer, Integer, Integer, Integer, Integer, Boolean, Numeral]
            }
            Theme::Texts => &[Text, Text, Text, Text, Text, Boolean, Integer, Any],
            Theme::Mixture => &[Integer, Integer, Text, Text, Boolean, Numeral, Any, Any],
        })
    }

    /// Whether to leave out a guard against a run-time error.
    pub fn dares(&self) -> bool {
        self.choices.one_in(25) && self.is_reckless
    }

    pub fn nested(&self) -> Self {
        Self { depth: self.depth + 1, ..self.clone() }
    }
}
