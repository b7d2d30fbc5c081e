//! Generates the commands that work on values.

use std::ops::RangeInclusive;

use super::listing::{Line, command};
use super::program::{Scope, Theme, Type};
use crate::choices::Choices;
use crate::{long_texts, samples};

const FRACTIONS: [&str; 14] = [
    "0.5",
    "-0.5",
    "0.1",
    ".25",
    "-1.75",
    "2.5",
    "-0",
    "1e21",
    "1e-7",
    "1e308",
    "Infinity",
    "-Infinity",
    "+1.5",
    "3",
];
const NUMBER_LIKE: [&str; 12] =
    ["0x1f", "0b11", "0o7", " 1e3 ", "1.", ".5", "12 cm", "true", "NaN", "-Infinity", "1e", "-0"];

fn border(choices: &Choices) -> String {
    samples::near_power(choices, &[48, 48, 47, 47, 49, 50, 51, 52, 53, 53, 31, 32, 63]).to_string()
}

fn text(choices: &Choices) -> String {
    if choices.one_in(8) { choices.pick(&NUMBER_LIKE).to_owned() } else { samples::text(choices) }
}

/// The hint is the type word and the variable, whose name may ask for a kind of value.
pub fn input_line(choices: &Choices, hint: &str) -> String {
    match hint {
        "num border" if !choices.one_in(4) => border(choices),
        "num fraction" if choices.one_in(5) => choices.pick(&NUMBER_LIKE).to_owned(),
        "num fraction" => choices.pick(&FRACTIONS).to_owned(),
        "str long" => long_texts::text(choices),
        "num digits" => samples::digit_border(choices).to_string(),
        "str word" => {
            let length = choices.pick(&[0, 1, 1, 2, 2, 3, 6, 7, 8]);
            (0..length).map(|_| choices.pick(&['a', 'a', 'a', 'a', 'b', 'é', '\0', 'λ'])).collect()
        }
        _ if hint.starts_with("num") => samples::small_integer(choices).to_string(),
        _ if hint.starts_with("bool") => {
            choices.pick(&["true", "false", " 1", "0", "2"]).to_owned()
        }
        _ => text(choices),
    }
}

impl Scope<'_> {
    pub fn kind(self) -> Type {
        use Type::*;
        self.choices.pick(match self.theme {
            Theme::Texts => &[Text, Text, Text, Text, Text, Number],
            Theme::Mixture => &[Number, Text, Boolean, Varying, Varying, Varying],
            _ => &[Number, Number, Number, Number, Number, Number, Number, Boolean],
        })
    }

    pub fn variable(self, kind: Type) -> &'static str {
        let is_misfit = self.choices.one_in(16) && self.is_tangled;
        self.choices.pick(if is_misfit { self.choices.pick(&Type::ALL) } else { kind }.names())
    }

    fn definite(self, kind: Type) -> Type {
        if kind == Type::Varying { self.choices.pick(&Type::ALL[..3]) } else { kind }
    }

    pub fn constant(self, kind: Type) -> String {
        let choices = self.choices;
        match (self.definite(kind), self.theme) {
            (Type::Text, _) => format!("\"{}\"", text(choices)),
            (Type::Boolean, _) => choices.one_in(2).to_string(),
            (_, Theme::Borders) if choices.one_in(2) => border(choices),
            (_, Theme::Fractions | Theme::Mixture) if choices.one_in(2) => {
                choices.pick(&FRACTIONS).to_owned()
            }
            _ => samples::small_integer(choices).to_string(),
        }
    }

    pub fn operand(self, kind: Type) -> String {
        if self.choices.one_in(3) { self.constant(kind) } else { self.variable(kind).to_owned() }
    }

    pub fn declaration(self, kind: Type, name: &str) -> Vec<Line> {
        let kind = self.definite(kind);
        let type_word = ["num", "str", "bool"][kind as usize];
        let value = match (self.choices.below(4), kind) {
            (0, _) => None,
            (1, _) => Some(command!('>', type_word, name)),
            (_, Type::Number) => Some(command!('=', name, self.constant(kind))),
            (_, Type::Text) => Some(command!(':', name, self.constant(kind))),
            _ => Some(command!('!', name)),
        };
        [command!('$', name, type_word)].into_iter().chain(value).collect()
    }

    /// Gives a variable a value that the compiler cannot know.
    pub fn refresh(self) -> Vec<Line> {
        let kind = self.kind();
        let (name, kind) = (self.variable(kind), self.definite(kind));
        let through = |source: &str| {
            vec![
                command!('$', source, "num"),
                command!('>', "num", source),
                command!('=', name, source),
            ]
        };
        match (kind, self.theme) {
            (Type::Number, Theme::Borders) => through("border"),
            (Type::Number, Theme::Fractions | Theme::Mixture) => through("fraction"),
            _ => vec![command!('>', ["num", "str", "bool"][kind as usize], name)],
        }
    }

    pub fn flat_commands(self, count: RangeInclusive<usize>) -> Vec<Line> {
        self.choices.parts(count, || self.operation()).concat()
    }

    /// A few commands that do not jump, and often print what they have changed.
    pub fn operation(self) -> Vec<Line> {
        let kind = self.kind();
        let target = self.variable(kind);
        let mut lines = match (self.choices.below(12), self.definite(kind)) {
            (0, _) => return self.refresh(),
            (1, _) => return vec![self.comparison(kind), command!('<', "order")],
            (2, Type::Number) => return self.range_ends(),
            (2, Type::Text) => return self.text_order(),
            (3, Type::Text) if self.choices.one_in(2) => return self.digits(target),
            (3, Type::Text) => return self.case_change(target),
            (_, Type::Number) => vec![self.arithmetic(target)],
            (_, Type::Text) => self.text_change(target),
            _ => vec![command!('!', target)],
        };
        if self.choices.one_in(2) {
            lines.push(command!('<', target));
        }
        lines
    }

    pub fn comparison(self, kind: Type) -> Line {
        let other = if self.choices.one_in(6) { self.kind() } else { kind };
        command!('%', self.variable(kind), self.variable(other), "order")
    }

    pub fn arithmetic(self, target: &str) -> Line {
        let number = || self.operand(Type::Number);
        match self.choices.below(13) {
            0..5 => command!('+', target, number()),
            5 => command!('+', target, target),
            6 | 7 => command!('=', target, number()),
            8 => command!('!', target),
            9 | 10 => command!('@', target, number(), number()),
            11 => command!('%', self.variable(self.kind()), self.variable(self.kind()), target),
            _ => command!('1', self.variable(self.kind()), target),
        }
    }

    fn text_change(self, target: &str) -> Vec<Line> {
        let choices = self.choices;
        let bound = || match choices.below(4) {
            0 => self.operand(Type::Number),
            1 => choices
                .pick(&["0", "1", "7", "8", "32", "-1", "Infinity", "1.5", "-0.5"])
                .to_owned(),
            _ => choices.between(-9, 12).to_string(),
        };
        vec![match choices.below(14) {
            0..3 => {
                let trim = command!('@', target, -choices.pick(&[7, 9, 33, 80, 80]), 999);
                return vec![command!('&', target, self.variable(Type::Text)), trim];
            }
            3 | 4 => {
                command!('&', target, choices.pick(&["\"a\"", "\"é\"", "\"λ\"", "\"12\"", "+5"]))
            }
            5 => command!('&', target, self.operand(choices.pick(&[Type::Number, Type::Boolean]))),
            6 => command!('&', target, self.constant(Type::Text)),
            7..10 => command!(':', target, self.operand(Type::Text)),
            10 | 11 => command!('@', target, bound(), bound()),
            12 => command!('"', self.variable(choices.pick(&Type::ALL)), target),
            _ => choices.pick(&[command!('!', target), command!('.', target)]),
        }]
    }

    /// Compares with the least and greatest possible values, where a range that is too tight shows.
    fn range_ends(self) -> Vec<Line> {
        let choices = self.choices;
        let mut lines = Vec::new();
        let [left, right] = ["left", "right"].map(|name| {
            let low = choices.between(-4, 4);
            let high = low + choices.between(1, 4);
            let [first, second] = choices.pick(&[[low, high], [high, low]]);
            lines.extend([command!('$', name, "num"), command!('>', "num", name)]);
            lines.push(command!('@', name, first, second));
            [low, high]
        });
        let (operation, ends) = match choices.below(3) {
            0 => (command!('+', "left", "right"), [left[0] + right[0], left[1] + right[1]]),
            1 => (command!('!', "left"), left.map(|end| -end)),
            _ => {
                let ends = [0, 1].map(|end| left[end].clamp(right[end].min(1), right[end].max(1)));
                (command!('@', "left", "right", 1), ends)
            }
        };
        lines.push(operation);
        for end in ends {
            lines.extend([command!('=', "right", end), command!('%', "left", "right", "order")]);
            lines.push(command!('<', "order"));
        }
        lines
    }

    /// From a number to its digits and back.
    fn digits(self, text: &str) -> Vec<Line> {
        let spell =
            self.choices.pick(&[command!('"', "digits", text), command!('&', text, "digits")]);
        vec![
            command!('$', "digits", "num"),
            command!('>', "num", "digits"),
            spell,
            command!('<', text),
            command!('@', text, -self.choices.between(1, 9), "Infinity"),
            command!('1', text, "digits"),
            command!('<', "digits"),
        ]
    }

    /// On the letters beside the ends of the alphabet, and those that map in unusual ways.
    fn case_change(self, text: &str) -> Vec<Line> {
        let choices = self.choices;
        let letters: Vec<_> =
            choices.pick(&["@AZ[`az{", "aZéÉÿµß", "aΣσςİŸǅЖЀ "]).chars().collect();
        let start: String = (0..choices.count(1..=9)).map(|_| choices.pick(&letters)).collect();
        let change =
            || [choices.pick(&[command!('!', text), command!('.', text)]), command!('<', text)];
        [&[command!(':', text, format!("\"{start}\""))], &change()[..], &change()[..]].concat()
    }

    /// Compares short texts with much in common.
    fn text_order(self) -> Vec<Line> {
        let [copy, read] = [self.variable(Type::Text), "word"];
        let mut lines = vec![command!('$', read, "str"), command!('>', "str", read)];
        lines.push(command!(':', copy, read));
        lines.push(match self.choices.below(3) {
            0 => command!('@', read, 0, self.choices.between(-1, 8)),
            _ => command!('>', "str", read),
        });
        lines.extend([command!('%', copy, read, "order"), command!('<', "order")]);
        lines
    }
}
