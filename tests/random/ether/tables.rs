//! Strings that stand for arrays: cells of one width, padding, and helpers that are lent them.

use super::scope::{Scope, Sort};
use super::statements::block;

impl Scope<'_> {
    /// Reads cells of one width as integers, the last of which may be cut short.
    pub fn cells(&self) -> String {
        let choices = self.choices;
        let width = choices.between(2, 7);
        let odd: &[&str] = if self.is_reckless { &["-1", "/", ":", "é", " 1"] } else { &["99"] };
        let table = format!(
            "let: table = join(join(mod({}, 1000000000), \"0909{}\"), mod({}, 1000))\n",
            self.input(Sort::Integer),
            choices.pick(odd),
            self.input(Sort::Integer),
        );
        let show = format!("println(add(slice(table, cursor, add(cursor, {width}), 1), 1))");
        table + &block("fornumb(len(table), \"cursor\")", &show)
    }

    /// Spells the integers round a power of ten.
    pub fn numerals(&self) -> String {
        let power = 10_i64.pow(self.choices.between(1, 8) as u32);
        let start = power * self.choices.between(1, 3) - 2;
        let numeral =
            format!("string(add(mod({}, 3), add(cursor, {start})))", self.input(Sort::Integer));
        block("fornumb(3, \"cursor\")", &format!("println(join({numeral}, \"|\"))"))
    }

    /// Takes one character out of texts of every length up to a few words.
    pub fn unpadding(&self) -> String {
        let choices = self.choices;
        let padded: String =
            (0..26).map(|_| choices.pick(&[' ', ' ', 'a', 'b', '\u{A0}', '!'])).collect();
        let (unwanted, step) = (choices.pick(&[' ', 'a', '\u{A0}']), choices.pick(&[2, 3, -1, -2]));
        let show = format!(
            "let: piece = slice(\"{padded}\", 0, cursor, 1)\n\
             println(remove.substring(piece, \"{unwanted}\"))\n\
             println(slice(piece, {}, {step}))",
            if step > 0 { "0, 99" } else { "99, -99" }
        );
        block("fornumb(27, \"cursor\")", &show)
    }

    /// Copies of a text, of which one or the original changes on some paths.
    pub fn aliases(&self) -> String {
        let choices = self.choices;
        let names = [self.variable(Sort::Text), "alias".to_owned(), "twin".to_owned()];
        let changed = choices.pick(&names);
        let change = choices.pick(&[
            format!("{changed} = join(slice({changed}, 0, 20, 1), \"+\")"),
            format!("{changed} = {}", self.variable(Sort::Text)),
            "printnl(\"-\")".to_owned(),
        ]);
        let show = |name: &String| format!("println({name})\n");
        let sometimes =
            block(&format!("if(isequal(mod({}, 2), 0))", self.input(Sort::Integer)), &change);
        let body = show(&choices.pick(&names)) + &sometimes;
        format!("let: alias = {0}\nlet: twin = {0}\n", names[0])
            + &block("fornumb(2)", &body)
            + &names[choices.below(2)..].iter().map(show).collect::<String>()
    }
}
