//! Generates whole programs, as drafts with labels: variables, and then a few loops.

use std::cell::Cell;
use std::ops::RangeInclusive;

use super::operations::{DRIFTERS, INTEGERS, NUMERALS, TEXTS, assign, numeral, show};
use crate::choices::Choices;
use crate::samples;

const DEEPEST: usize = 3;

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub choices: &'a Choices<'a>,
    labels: &'a Cell<usize>,
    /// Whether there may be code that is likely to fail.
    is_reckless: bool,
    depth: usize,
}

pub fn program(choices: &Choices) -> String {
    let scope = Scope { choices, labels: &Cell::new(0), is_reckless: choices.one_in(4), depth: 0 };
    // A run that has gone before the start comes to this line again, and ends there.
    let mut draft = "*vbegun.xbegun.{begin}.{end}.[begin]\"Y.vbegun.\n".to_owned();
    draft += &format!("{}_nothing.\n", assign("break", "\n"));
    if choices.one_in(5) {
        return draft + &scope.long_texts();
    }
    for name in TEXTS {
        draft += &choices.part(|| assign(name, &samples::text(choices))).unwrap_or_default();
    }
    for name in NUMERALS.into_iter().chain(INTEGERS).chain(DRIFTERS) {
        let conversion = if INTEGERS.contains(&name) { format!("#{name}.") } else { String::new() };
        draft +=
            &choices.part(|| assign(name, &numeral(choices)) + &conversion).unwrap_or_default();
    }
    let turning_point = choices.below(16);
    for (index, section) in choices.parts(2..=5, || scope.section()).into_iter().enumerate() {
        if index == turning_point {
            draft += "\n@{~twin}.[twin]";
        }
        draft += &format!("\n{section}");
    }
    // Before the start, an argument that is left open goes on at position 0.
    let is_left_open = choices.one_in(2) && (turning_point < 2 || scope.is_reckless);
    draft + if is_left_open { "*\"open" } else { "" }
}

impl Scope<'_> {
    pub fn label(self) -> usize {
        self.labels.replace(self.labels.get() + 1)
    }

    /// Whether to risk a run-time error.
    pub fn dares(self) -> bool {
        self.choices.one_in(40) && self.is_reckless
    }

    fn section(self) -> String {
        let choices = self.choices;
        let is_large = choices.one_in(60);
        let body = |inner: Self| match is_large {
            true => Self { depth: DEEPEST, is_reckless: false, ..inner }.block(200..=300),
            false => inner.block(3..=9),
        };
        let mut draft = self.repeat(body);
        for name in TEXTS.into_iter().chain(NUMERALS) {
            draft += &choices.part(|| show(name)).unwrap_or_default();
        }
        for name in INTEGERS.into_iter().chain(DRIFTERS) {
            draft +=
                &choices.part(|| format!("`{name}.{}#{name}.", show(name))).unwrap_or_default();
        }
        draft
    }

    fn block(self, count: RangeInclusive<usize>) -> String {
        self.choices.parts(count, || self.statement() + "\n").concat()
    }

    fn statement(self) -> String {
        let inner = Self { depth: self.depth + 1, ..self };
        match self.choices.below(if self.depth < DEEPEST { 24 } else { 19 }) {
            0..3 => self.branch("*\"=.>", "*\"!.>"),
            3 => self.hidden_command(),
            4 => {
                let name = self.choices.pick(&INTEGERS);
                self.branch(
                    &self.steps(name),
                    &self.choices.pick(&[String::new(), self.steps(name)]),
                )
            }
            5 if self.dares() => {
                let offset =
                    self.choices.pick(&["{end}", "-999999", "99999999999999999999", "1 1"]);
                self.branch(&format!("@{offset}."), "")
            }
            19..23 => self.branch(&inner.block(1..=3), &inner.block(0..=2)),
            23 => self.repeat(|inner| inner.block(1..=3)),
            _ => self.operation(),
        }
    }

    /// Fills the working space, and gives the start of an `x` that is often equal and often not.
    fn test(self) -> String {
        let choices = self.choices;
        let (left, right) = (choices.pick(&NUMERALS), choices.pick(&NUMERALS));
        match choices.below(9) {
            0..3 => format!("*^{left}.x{right}."),
            3 => format!("*\"{}.x{left}.", numeral(choices)),
            4 => format!("*^{left}.x{}.", choices.pick(&[DRIFTERS, INTEGERS].concat())),
            5 => format!("*^{left}._copy.vcopy.#copy.`copy.xcopy."),
            6 => format!("*^{left}._copy.vcopy.#copy.`copy.*^copy.x{left}."),
            _ => format!("*{}x{}.", self.filling(), self.string()),
        }
    }

    fn branch(self, equal: &str, unequal: &str) -> String {
        let [yes, no, end] = [(); 3].map(|()| self.label());
        format!("{}{{{yes}}}.{{{no}}}.[{yes}]{equal}@{{{end}}}.[{no}]{unequal}[{end}]", self.test())
    }

    /// Text that is an argument on one path and a command on the other.
    fn hidden_command(self) -> String {
        let [outside, inside] = [(); 2].map(|()| self.label());
        let hidden = match self.choices.below(4) {
            0 => format!("^{}", self.string()),
            1 => format!("+{}", self.choices.pick(&INTEGERS)),
            2 => "*:>\"inner".to_owned(),
            _ => format!("_{}", self.choices.pick(&TEXTS)),
        };
        let opening = self.choices.pick(&["\"", "\"é ", "_unused"]);
        let [first, second] = self.choices.pick(&[[outside, inside], [inside, outside]]);
        format!("{}{{{first}}}.{{{second}}}.[{outside}]{opening}[{inside}]{hidden}.>", self.test())
    }

    fn repeat(self, body: impl FnOnce(Self) -> String) -> String {
        let choices = self.choices;
        let [top, end] = [(); 2].map(|()| self.label());
        let (counter, limit) = (format!("c{}", self.depth), format!("l{}", self.depth));
        let passes = choices.between(2, if self.depth == 0 { 12 } else { 4 }).to_string();
        let counts_up = choices.one_in(2);
        let (fixed, varying) = if counts_up { (&counter, &limit) } else { (&limit, &counter) };
        let mut draft = assign(fixed, "0");
        if choices.one_in(2) && self.depth == 0 {
            // At the end of input the line is empty, and the loop is left out.
            let label = self.label();
            draft += &self.read_line(varying, "L");
            draft += &format!("*x{varying}.{{{end}}}.{{{label}}}.[{label}]");
        } else {
            draft += &assign(varying, &passes);
        }
        draft += &format!("\n[{top}]");
        if choices.one_in(2) {
            let numeral = choices.pick(&NUMERALS);
            draft += &format!("*^{counter}._{numeral}.v{numeral}.");
        }
        draft += &body(Self { depth: self.depth + 1, ..self });
        let step = if counts_up { '+' } else { '-' };
        let [left, right] = choices.pick(&[[&counter, &limit], [&limit, &counter]]);
        draft += &format!("#{counter}.{step}{counter}.`{counter}.");
        draft + &format!("*^{left}.x{right}.{{{end}}}.{{{top}}}.[{end}]\n")
    }
}
