//! Small loops of the shapes that the optimiser solves, hoists from, or proves safe.

use super::scope::{Scope, Sort};
use super::statements::block;
use crate::samples;

impl Scope<'_> {
    /// Does nothing but count, for at most a few dozen iterations.
    pub fn counting(&self) -> String {
        let choices = self.choices;
        let stride = choices.pick(&[
            "1".to_owned(),
            "3".to_owned(),
            format!("add(mod({}, 4), 1)", self.integer(0)),
        ]);
        let (forward, backward) = choices.pick(&[("add", "subtr"), ("subtr", "add")]);
        let [short, past] =
            if forward == "add" { ["islesser", "isgreater"] } else { ["isgreater", "islesser"] };
        let (test, distance) = match choices.below(4) {
            0 => (format!("{short}(from, to)"), "span"),
            1 => (format!("not({past}(from, to))"), "span"),
            2 => (format!("{past}({backward}(to, 2), from)"), "span"),
            _ => ("not(isequal(from, to))".to_owned(), "multi(stride, add(span, 5))"),
        };
        let amount = choices.pick(&[
            self.integer(0),
            "-7".to_owned(),
            samples::border_integer(choices).to_string(),
        ]);
        let body = format!(
            "from = {forward}(from, stride)\ngain = {}(gain, amount)\n",
            choices.pick(&["add", "subtr"])
        );
        format!(
            "let: stride = {stride}\nlet: span = subtr(mod({}, 30), 5)\nlet: from = {}\n\
             let: to = {forward}(from, {distance})\nlet: amount = integer({amount})\nlet: gain = 0\n",
            self.input(Sort::Integer),
            self.input(Sort::Integer),
        ) + &block(&format!("while({test})"), &body)
            + "println(from)\nprintln(gain)\n"
    }

    /// Indexes up to an end of a text, or if it dares, one further.
    pub fn scan(&self) -> String {
        let choices = self.choices;
        let slip = i64::from(self.is_reckless && choices.one_in(3));
        let (offset, show) =
            (choices.between(0, 2), |index: &str| format!("printnl(gtchar(scanned, {index}))\n"));
        let ahead = show(&format!("add(cursor, {})", offset + slip));
        let scan = match choices.below(4) {
            0 => block(&format!("fornumb(subtr(len(scanned), {offset}), \"cursor\")"), &ahead),
            1 => {
                "let: cursor = 0\n".to_owned()
                    + &block(
                        &format!("while(islesser(cursor, subtr(len(scanned), {offset})))"),
                        &(ahead + "cursor++"),
                    )
            }
            2 => {
                format!("let: cursor = subtr(len(scanned), {})\n", 1 - slip)
                    + &block("while(isgreater(cursor, -1))", &(show("cursor") + "cursor--"))
            }
            _ => block(
                "fornumb(multi(len(scanned), 2), \"cursor\")",
                &show(&format!("add(mod(cursor, len(scanned)), {slip})")),
            ),
        };
        format!("let: scanned = slice({}, 0, 12, 1)\n{scan}", self.input(Sort::Text))
    }

    /// An invariant that would fail, in a loop that then does not run.
    pub fn idle_loop(&self) -> String {
        let invariant = self.choices.pick(&[
            "divi(base, passes)",
            "mod(multi(base, base), passes)",
            "gtchar(\"abc\", subtr(3, passes))",
            "multi(base, passes)",
        ]);
        format!(
            "let: base = {}\nlet: passes = mod({}, 3)\nlet: pass = 0\n",
            self.input(Sort::Integer),
            self.input(Sort::Integer)
        ) + &block("while(islesser(pass, passes))", &format!("pass++\nprintln({invariant})"))
    }

    /// Cuts round a cell and joins again.
    pub fn store(&self) -> String {
        let choices = self.choices;
        let (text, other) = (self.variable(Sort::Text), self.variable(Sort::Text));
        let (head, middle) = (
            format!("slice({text}, 0, cut, 1)"),
            choices.pick(&[self.replacement(), self.integer(0), text.clone()]),
        );
        let end = choices.pick(&[format!("len({text})"), "-1".to_owned(), "40".to_owned()]);
        let tail = format!("slice({text}, add(cut, {}), {end}, 1)", choices.between(-1, 4));
        let (before, joined) = match choices.below(5) {
            0 => (String::new(), format!("join({head}, join({middle}, {tail}))")),
            1 => (String::new(), format!("join({head}, {tail})")),
            2 => (
                format!(
                    "let: front = {head}\n{}",
                    choices.pick(&["println(front)\n".to_owned(), format!("{text} = {other}\n")])
                ),
                format!("join(join(front, {middle}), {tail})"),
            ),
            _ => (String::new(), format!("join(join({head}, {middle}), {tail})")),
        };
        let target = choices.pick(&[&text, &text, &other]);
        format!(
            "{text} = join(slice({text}, 0, 30, 1), \"01234567\")\nlet: cut = subtr(mod({}, 14), 2)\n\
             {before}{target} = {joined}\nprintln({text})\nprintln({other})\n",
            self.input(Sort::Integer),
        )
    }

    /// Divides by a constant, at the sizes where its reciprocal is least exact.
    pub fn constant_divisor(&self) -> String {
        let choices = self.choices;
        let divisor = choices.pick(&[
            3_i64,
            7,
            10,
            12,
            641,
            1_000_003,
            (1 << 31) - 1,
            (1 << 31) + 1,
            (1 << 60) + 1,
        ]);
        let border = samples::near_power(choices, &[31, 31, 32, 61]);
        let dividend = choices.pick(&[
            format!("mod(subtr(-1, small), {border})"),
            format!("multi(subtr(1152921504606846975, small), {})", choices.pick(&[8, -8])),
        ]);
        format!(
            "let: small = mod({}, 9)\nprintln(divi({dividend}, {divisor}))\nprintln(mod({dividend}, {divisor}))\n\
             println(isequal(mod(add(multi(divi({dividend}, {divisor}), {divisor}), mod(small, 2)), {divisor}), 0))\n\
             println(isgreater(mod(subtr(small, 4), {divisor}), 0))\n",
            self.input(Sort::Integer)
        )
    }
}
