//! Generates the work on variables.
//!
//! Between operations the texts and numerals are strings, the integers are integers, and each of
//! the drifters is a numeral in either form.

use super::program::Scope;
use crate::choices::Choices;
use crate::{long_texts, numerals, samples};

pub const TEXTS: [&str; 3] = ["s", "t", ""];
pub const NUMERALS: [&str; 3] = ["m", "n", "o"];
pub const INTEGERS: [&str; 2] = ["i", "j"];
pub const DRIFTERS: [&str; 2] = ["d", "e"];

/// The prompt is `L` for the limit of a loop, `N` for a numeral, or else asks for any text.
pub fn input_line(choices: &Choices, prompt: &str) -> String {
    match prompt {
        "L" => choices.between(2, 11).to_string(),
        "long" => long_texts::text(choices),
        "N" => numeral(choices),
        _ => samples::text(choices),
    }
}

pub fn numeral(choices: &Choices) -> String {
    match choices.below(8) {
        0..3 => choices.between(-2, 4).to_string(),
        3 => samples::digit_border(choices).to_string(),
        4 => choices.pick(&[9, 10, 99, 9_999_998, 10_000_001, -999_999]).to_string(),
        5 => samples::near_power(choices, &[61, 61, 61, 62, 63]).to_string(),
        _ => Some(samples::odd_numeral(choices))
            .filter(|text| numerals::lenient(text).is_some())
            .unwrap_or("-0".to_owned()),
    }
}

pub fn assign(name: &str, text: &str) -> String {
    format!("*\"{text}._{name}.v{name}.")
}

pub fn show(name: &str) -> String {
    format!("*^{name}.\" .>")
}

impl Scope<'_> {
    /// A variable that holds a string.
    pub fn string(self) -> &'static str {
        let choices = self.choices;
        if self.dares() {
            return choices.pick(&["i", "d", "late"]);
        }
        choices.pick(&choices.pick(&[TEXTS, NUMERALS]))
    }

    pub fn read_line(self, name: &str, prompt: &str) -> String {
        let [again, first, second, done] = [(); 4].map(|()| self.label());
        format!(
            "*\"{prompt}.>_{name}.[{again}]*<xbreak.{{{done}}}.{{{first}}}.[{first}]\
             xnothing.{{{done}}}.{{{second}}}.[{second}]v{name}.@{{{again}}}.[{done}]"
        )
    }

    /// Adds to the working space.
    pub fn filling(self) -> String {
        let choices = self.choices;
        let piece = || match choices.below(8) {
            0..4 => format!("^{}.", self.string()),
            4 => format!("\"{}.", samples::text(choices)),
            5 => format!("\"{}.", numeral(choices)),
            6 => format!("\"{}.", choices.pick(&["", "0", "-", "1", "a", "é", "λ"])),
            _ => ":".to_owned(),
        };
        choices.parts(1..=choices.pick(&[1, 1, 2, 3]), piece).concat()
    }

    pub fn steps(self, name: &str) -> String {
        format!("{}{name}.", self.choices.pick(&["+", "+", "-"])).repeat(self.choices.count(1..=2))
    }

    pub fn operation(self) -> String {
        let choices = self.choices;
        let (text, integer) = (choices.pick(&TEXTS), choices.pick(&INTEGERS));
        let (numeral, drifter) = (choices.pick(&NUMERALS), choices.pick(&DRIFTERS));
        let source = if self.dares() { self.string() } else { choices.pick(&NUMERALS) };
        match choices.below(24) {
            0..3 => format!("*{}>", self.filling()),
            3 => format!("*{}_{text}.v{text}.", self.filling()),
            4 => format!("*^{}._{text}.v{text}.", self.string()),
            5 => format!("*^{source}.v{text}.{}", show(text)),
            6 => format!("*^{text}._t.vt.\"{}.>v{text}._{text}.", samples::text(choices)),
            7 => format!("*\"{}.v{text}.>", choices.pick(&["a", "7", "é", "λ", "abc"])),
            8 => self.read_line(text, "T"),
            9 | 10 => self.read_line(numeral, "N"),
            11..14 => format!("#{numeral}.{}`{numeral}.", self.steps(numeral)),
            14 => format!("#{numeral}.`{numeral}.{}", show(numeral)),
            15 => format!("*^{source}._{numeral}.v{numeral}."),
            16 => self.steps(integer),
            17 => format!("`{integer}.*^{integer}.#{integer}._{numeral}.v{numeral}.>"),
            18 => format!("*^{source}._{integer}.v{integer}.#{integer}."),
            19 => format!("#{drifter}.{}", self.steps(drifter)),
            20 => format!("`{drifter}.{}", show(drifter)),
            21 => format!("*^{source}._{drifter}.v{drifter}."),
            // Digits put after a counter's, or a counter's after others.
            22 => match choices.below(2) {
                0 => format!("#{numeral}.`{numeral}.*\"0.v{numeral}.{}", show(numeral)),
                _ => format!("*\"1.^{numeral}.>"),
            },
            _ if self.dares() => {
                choices.pick(&["+s.", "-n.", "vi.", "_late.", "@a.", "+d."]).to_owned()
            }
            _ => format!("{}>", choices.pick(&["", "*", ":"])),
        }
    }
}
