//! Generates expressions of a given sort. `size` bounds their depth.

use super::scope::{Scope, Signature, Sort, Theme};
use crate::samples;

pub const COMPARISONS: [&str; 3] = ["isequal", "islesser", "isgreater"];
const FACTORS: [i64; 14] = [2, 3, 4, 5, 7, 8, 10, 16, 1, 0, -1, -2, -4, 1000];
const DIVISORS: [i64; 14] = [2, 3, 4, 5, 7, 8, 10, 16, 1, 256, 1_000_003, 1 << 32, 6, 9];

impl Scope<'_> {
    pub fn expression(&self, sort: Sort, size: usize) -> String {
        let made = self.choices.part(|| {
            if size == 0 || self.choices.one_in(5) {
                return self.leaf(sort);
            }
            if let Some(call) = self.call_for(sort, size - 1) {
                return call;
            }
            match sort {
                _ if self.dares() && self.choices.one_in(4) => self.variable(Sort::Any),
                Sort::Integer => self.arithmetic(size - 1),
                Sort::Text => self.text_operation(size - 1),
                Sort::Boolean => self.test(size - 1),
                Sort::Numeral => {
                    let integer = self.integer(size - 1);
                    if self.choices.one_in(3) { format!("string({integer})") } else { integer }
                }
                Sort::Any => self.expression(self.choices.pick(&Sort::ALL), size - 1),
            }
        });
        made.unwrap_or_else(|| if sort == Sort::Boolean { "True" } else { "1" }.to_owned())
    }

    pub fn integer(&self, size: usize) -> String {
        self.expression(Sort::Integer, size)
    }

    pub fn text(&self, size: usize) -> String {
        self.expression(Sort::Text, size)
    }

    pub fn boolean(&self, size: usize) -> String {
        self.expression(Sort::Boolean, size)
    }

    fn leaf(&self, sort: Sort) -> String {
        match self.choices.below(12) {
            0..3 => self.constant(sort),
            3 | 4 if sort == Sort::Integer && !self.counters.is_empty() => {
                self.choices.pick(&self.counters)
            }
            _ => self.variable(sort),
        }
    }

    pub fn constant(&self, sort: Sort) -> String {
        let choices = self.choices;
        match sort {
            Sort::Integer if self.theme == Theme::Borders && choices.one_in(3) => {
                samples::border_integer(choices).to_string()
            }
            Sort::Integer => samples::small_integer(choices).to_string(),
            Sort::Text => format!("\"{}\"", samples::text(choices)),
            Sort::Boolean => choices.pick(&["True", "False"]).to_owned(),
            Sort::Numeral => {
                choices.pick(&["3", "\"7\"", "\"-12\"", "\"007\"", "\"-0\""]).to_owned()
            }
            Sort::Any => self.constant(choices.pick(&Sort::ALL)),
        }
    }

    /// A value that the compiler cannot know. The prompt tells `input_line` what to supply.
    pub fn input(&self, sort: Sort) -> String {
        let (prompt, conversion) = match sort {
            Sort::Integer if self.theme == Theme::Borders => ("e", "integer"),
            Sort::Integer => ("n", "integer"),
            Sort::Text => ("s", "string"),
            Sort::Boolean => ("b", "boolean"),
            Sort::Numeral => return "input(\"m\")".to_owned(),
            Sort::Any => return "input(\"x\")".to_owned(),
        };
        let call = format!("input(\"{prompt}\")");
        if self.choices.one_in(8) { call } else { format!("{conversion}({call})") }
    }

    fn call_for(&self, sort: Sort, size: usize) -> Option<String> {
        let callee = self.functions[..self.callable].get(self.choices.below(12))?;
        let suits = callee.result == Some(sort) || sort == Sort::Any;
        suits.then(|| self.call(callee, size))
    }

    pub fn call(&self, callee: &Signature, size: usize) -> String {
        let arguments = callee.parameters.iter().map(|&(sort, _)| self.bounded(sort, size.min(1)));
        format!("{}({})", callee.name, arguments.collect::<Vec<_>>().join(", "))
    }

    /// An expression that can be stored again and again without growing too fast.
    pub fn bounded(&self, sort: Sort, size: usize) -> String {
        let value = self.expression(sort, size);
        let mentions = self.variables.iter().map(|(_, name)| value.matches(name.as_str()).count());
        let is_compound =
            mentions.sum::<usize>() > 1 || value.contains(super::scope::FUNCTION_PREFIX);
        let multiplies = ["multi", "pow", "eval"].iter().any(|name| value.contains(name));
        match sort {
            Sort::Integer | Sort::Numeral
                if multiplies && (is_compound || value.contains("pow")) =>
            {
                let modulus = match self.theme {
                    Theme::Borders => {
                        self.choices.pick(&[(1_i128 << 61) - 1, 1 << 62, 1 << 64, 97])
                    }
                    _ => self.choices.pick(&[1009, 64, 1_000_003, 10]),
                };
                format!("mod({value}, {modulus})")
            }
            Sort::Text | Sort::Any if is_compound && (value.contains("join") || multiplies) => {
                format!("slice({value}, 0, {}, 1)", self.choices.pick(&[7, 8, 12, 33, 90]))
            }
            _ => value,
        }
    }

    fn operand(&self, size: usize) -> String {
        self.expression(if self.choices.one_in(10) { Sort::Numeral } else { Sort::Integer }, size)
    }

    fn divisor(&self, size: usize) -> String {
        match self.choices.below(12) {
            _ if self.dares() => self.integer(size),
            0..7 => self.choices.pick(&DIVISORS).to_string(),
            7 => self.choices.pick(&["-1", "-2", "-3", "-8"]).to_owned(),
            8 | 9 => format!("add(mod({}, 9), 1)", self.integer(size)),
            10 => format!("subtr(multi(mod({}, 6), 2), 3)", self.integer(size)),
            _ => format!("add(multi({}, 2), 1)", self.integer(size)),
        }
    }

    fn arithmetic(&self, size: usize) -> String {
        let choices = self.choices;
        let operand = || self.operand(size);
        match choices.below(28) {
            0..5 => format!("add({}, {})", operand(), operand()),
            5..9 => format!("subtr({}, {})", operand(), operand()),
            9..11 => format!("multi({}, {})", operand(), choices.pick(&FACTORS)),
            11 => format!("multi({}, {})", choices.pick(&FACTORS), operand()),
            12..14 => format!("multi({}, {})", operand(), operand()),
            14..17 => format!("divi({}, {})", operand(), self.divisor(size)),
            17..20 => format!("mod({}, {})", operand(), self.divisor(size)),
            20 => format!("pow({}, {})", operand(), choices.pick(&[2, 2, 2, 0, 1, 3])),
            21 => match choices.below(3) {
                _ if self.dares() => format!("sqrt({})", operand()),
                0 => format!("sqrt(pow({}, 2))", operand()),
                1 => format!("sqrt(mod({}, 4611686018427387904))", operand()),
                _ => {
                    format!("pow({}, subtr(mod({}, 9), 2))", choices.pick(&[2, -1, -3]), operand())
                }
            },
            22 | 23 => format!("len({})", self.expression(self.sort(), size)),
            24 => format!("integer({})", self.boolean(size + 1)),
            25 => format!("integer(gtchar({}, -1))", operand()),
            _ => self.eval(size + 1),
        }
    }

    fn eval(&self, size: usize) -> String {
        let formula = self.formula(size);
        match self.choices.below(4) {
            0 => format!("eval(\"{formula}\")"),
            1 | 2 if self.has_computed_eval => {
                let operator = if self.dares() { "/" } else { self.choices.pick(&["+", "-", "*"]) };
                format!("eval(join(\"{formula} {operator} \", {}))", self.integer(0))
            }
            _ => format!("eval({formula})"),
        }
    }

    fn formula(&self, size: usize) -> String {
        let choices = self.choices;
        let inner = || self.formula(size - 1);
        match choices.below(if size == 0 { 4 } else { 11 }) {
            0 => choices.between(0, 12).to_string(),
            1..4 => {
                let sort = choices.pick(&[Sort::Integer, Sort::Integer, Sort::Numeral]);
                format!("{{{}}}", self.variable(if self.dares() { Sort::Any } else { sort }))
            }
            4..7 => format!("{} {} {}", inner(), choices.pick(&["+", "-", "*"]), inner()),
            7 => format!("{} {} {}", inner(), choices.pick(&["/", "%"]), choices.pick(&DIVISORS)),
            8 => format!("({} - {})", inner(), inner()),
            9 => format!("-{}", inner()),
            _ => format!("({})^{}", inner(), choices.between(0, 2)),
        }
    }

    fn bound(&self, size: usize) -> String {
        match self.choices.below(6) {
            0 | 1 => self.choices.between(-9, 9).to_string(),
            2 => self.choices.pick(&["0", "1", "7", "8", "32", "99", "-99"]).to_owned(),
            3 => format!("subtr(mod({}, 20), 9)", self.integer(size)),
            _ => self.integer(size),
        }
    }

    /// A text that is not empty, and an index into it.
    fn indexed(&self, size: usize) -> (String, String) {
        let (variable, index) = (self.variable(Sort::Text), self.integer(size.min(1)));
        match self.choices.below(3) {
            _ if self.dares() => (variable, index),
            0 => (
                format!("join({variable}, \"q\")"),
                format!("mod({index}, add(len({variable}), 1))"),
            ),
            1 => {
                (format!("join({}, \"yz\")", self.text(size)), format!("subtr(mod({index}, 4), 2)"))
            }
            _ => {
                let text = samples::text(self.choices) + "k";
                let length = text.chars().count();
                (format!("\"{text}\""), format!("subtr(mod({index}, {}), {length})", 2 * length))
            }
        }
    }

    pub fn replacement(&self) -> String {
        match self.choices.below(4) {
            0 => self.text(1),
            _ => format!("\"{}\"", self.choices.pick(&["X", "Y", "7", "é", "ÿ", "λ", "", "pq"])),
        }
    }

    fn text_operation(&self, size: usize) -> String {
        let choices = self.choices;
        match choices.below(16) {
            0..4 => format!("join({}, {})", self.text(size), self.text(size)),
            4 => format!("join({}, {})", self.text(size), self.expression(Sort::Any, size)),
            5 => format!("join({}, {})", self.expression(Sort::Any, size), self.text(size)),
            6..10 => {
                let step = choices.pick(&[1, 1, 1, 1, 1, 1, -1, 2, -3]);
                let step = if self.dares() { self.integer(0) } else { step.to_string() };
                let text =
                    self.expression(choices.pick(&[Sort::Text, Sort::Text, Sort::Any]), size);
                format!("slice({text}, {}, {}, {step})", self.bound(size), self.bound(size))
            }
            10 | 11 => {
                let (text, index) = self.indexed(size);
                format!("gtchar({text}, {index})")
            }
            12 | 13 => {
                let (text, index) = self.indexed(size);
                format!("rpchar({text}, {index}, {})", self.replacement())
            }
            14 => format!("remove.substring({}, {})", self.text(size), self.text(0)),
            _ => {
                let conversion = choices.pick(&["string", "type"]);
                format!("{conversion}({})", self.expression(Sort::Any, size))
            }
        }
    }

    fn test(&self, size: usize) -> String {
        let choices = self.choices;
        let (comparison, sort) = (choices.pick(&COMPARISONS), self.sort());
        match choices.below(14) {
            0..5 => {
                let [left, right] = [(); 2].map(|()| self.expression(sort, size));
                format!("{comparison}({left}, {right})")
            }
            5 => {
                let [left, right] = [sort, Sort::Any].map(|sort| self.expression(sort, size));
                format!("{comparison}({left}, {right})")
            }
            6..8 => {
                let modulus = choices.between(2, 5);
                let limit = choices.between(0, modulus - 1);
                format!("{comparison}(mod({}, {modulus}), {limit})", self.integer(size))
            }
            8 | 9 => format!("not({})", self.test(size)),
            10 | 11 => {
                let operator = choices.pick(&["and", "or", "xor"]);
                format!("{operator}({}, {})", self.boolean(size + 1), self.boolean(size))
            }
            12 => format!("boolean({})", self.expression(sort, size)),
            _ => format!("not(string({}))", self.boolean(size)),
        }
    }
}
