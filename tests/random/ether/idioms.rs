//! Statements aimed at one optimisation each, which chance alone would seldom put together.

use num_integer::Integer;

use super::expressions::COMPARISONS;
use super::scope::{Scope, Sort, Theme};
use super::statements::block;
use crate::samples;

/// An expression, and the values that it can have.
struct Ranged {
    text: String,
    values: Vec<i64>,
}

impl Scope<'_> {
    pub fn idiom(&self) -> String {
        let idioms: &[fn(&Self) -> String] = match self.theme {
            Theme::Arithmetic => &[
                Self::select,
                Self::range_ends,
                Self::stale_test,
                Self::digits,
                Self::counting,
                Self::idle_loop,
            ],
            Theme::Borders => &[
                Self::overflow,
                Self::overflow,
                Self::select,
                Self::crossing,
                Self::divided_product,
                Self::divided_product,
                Self::accumulator,
                Self::root,
                Self::counting,
                Self::constant_divisor,
            ],
            Theme::Texts => &[
                Self::change_in_place,
                Self::change_in_place,
                Self::text_order,
                Self::walk,
                Self::scan,
                Self::store,
                Self::store,
                Self::digits,
                Self::cells,
                Self::numerals,
                Self::unpadding,
                Self::aliases,
            ],
            Theme::Mixture => &[
                Self::select,
                Self::range_ends,
                Self::stale_test,
                Self::change_in_place,
                Self::text_order,
                Self::unused_result,
                Self::known_result,
                Self::late_variable,
                Self::scan,
                Self::idle_loop,
            ],
        };
        self.choices.pick(idioms)(self)
    }

    /// An `if` whose body is cheap enough to be done either way.
    pub fn select(&self) -> String {
        let choices = self.choices;
        let (target, comparison) = (self.variable(Sort::Integer), choices.pick(&COMPARISONS));
        let condition = match choices.below(3) {
            0 => self.boolean(2),
            1 => format!("{comparison}(mod({}, 3), 1)", self.integer(0)),
            _ => format!("{comparison}({target}, {})", self.integer(0)),
        };
        let step = || {
            let target = choices.pick(&[target.clone(), self.variable(Sort::Integer)]);
            let (source, factor) = (self.integer(0), choices.pick(&[2, 3, 4, 8]));
            match choices.below(10) {
                0 => format!("{target} = {source}\n"),
                1 => format!("{target}++\n"),
                2 | 3 => {
                    format!("{target} = {}({target}, {source})\n", choices.pick(&["add", "subtr"]))
                }
                4 | 5 => {
                    let operation = choices.pick(&["multi", "divi", "mod"]);
                    format!("{target} = {operation}({source}, {factor})\n")
                }
                6 => {
                    format!("{} = {comparison}({target}, {source})\n", self.variable(Sort::Boolean))
                }
                7 => format!("{} = {source}\n", self.variable(Sort::Any)),
                _ => format!("{} = {}\n", self.variable(Sort::Text), self.variable(Sort::Text)),
            }
        };
        block(&format!("if({condition})"), &choices.parts(1..=3, step).concat())
            + &format!("println({target})\n")
    }

    fn ranged(&self) -> Ranged {
        let (count, low) = (self.choices.between(2, 5), self.choices.between(-6, 4));
        let source = self.choices.pick(&[self.input(Sort::Integer), self.integer(1)]);
        let text = format!("add(mod({source}, {count}), {low})");
        Ranged { text, values: (low..low + count).collect() }
    }

    /// Compares with the least and greatest possible values, where a range that is too tight shows.
    fn compare_with_ends(&self, Ranged { text, values }: &Ranged) -> String {
        let (Some(low), Some(high)) = (values.iter().min(), values.iter().max()) else {
            return String::new();
        };
        format!(
            "let: probe = {text}\nprintnl(isgreater(probe, {low}))\n\
             printnl(islesser(probe, {high}))\nprintln(probe)\n"
        )
    }

    fn range_ends(&self) -> String {
        let choices = self.choices;
        let (mut left, right) = (self.ranged(), self.ranged());
        let setup = format!("let: left = {}\nlet: right = {}\n", left.text, right.text);
        let (order, is_negated) = (choices.below(3), choices.one_in(2));
        let limit = choices.pick(&left.values);
        let (other, others) = match choices.below(3) {
            0 => ("right".to_owned(), right.values.clone()),
            _ => (limit.to_string(), vec![limit]),
        };
        let mut condition = match (choices.one_in(2), order) {
            (true, 1 | 2) => format!("{}({other}, left)", COMPARISONS[3 - order]),
            _ => format!("{}(left, {other})", COMPARISONS[order]),
        };
        if is_negated {
            condition = format!("not({condition})");
        }
        let holds = |a: i64, b: i64| [a == b, a < b, a > b][order] != is_negated;
        let is_guarded = !choices.one_in(3);
        left.values.retain(|&value| !is_guarded || others.iter().any(|&other| holds(value, other)));
        left.text = "left".to_owned();

        type Operation = (&'static str, fn(&i64, &i64) -> i64);
        let operations: [Operation; 5] = [
            ("add", |a, b| a + b),
            ("subtr", |a, b| a - b),
            ("multi", |a, b| a * b),
            ("divi", Integer::div_floor),
            ("mod", Integer::mod_floor),
        ];
        let (name, operation) =
            choices.pick(&operations[..if right.values.contains(&0) { 3 } else { 5 }]);
        let results = left.values.iter().flat_map(|a| right.values.iter().map(|b| operation(a, b)));
        let result = Ranged { text: format!("{name}(left, right)"), values: results.collect() };
        let body = self.compare_with_ends(&left) + &self.compare_with_ends(&result);
        setup + &if is_guarded { block(&format!("if({condition})"), &body) } else { body }
    }

    /// A result that nothing reads, of a step that can fail.
    fn unused_result(&self) -> String {
        let (any, integer) = (self.variable(Sort::Any), self.variable(Sort::Integer));
        let calls = [
            format!("add({any}, 1)"),
            format!("divi(1, mod({integer}, 9))"),
            format!("gtchar({any}, 1)"),
        ];
        format!("let: unused = {}\n", self.choices.pick(&calls))
    }

    /// A result that is known to be 0, of a step that can fail.
    fn known_result(&self) -> String {
        let integer = self.variable(Sort::Integer);
        let calls = [
            format!("divi(0, mod({integer}, 5))"),
            format!("mod({}, mod({integer}, 2))", self.variable(Sort::Integer)),
        ];
        format!("println({})\n", self.choices.pick(&calls))
    }

    /// A variable that may be read before anything has set it.
    fn late_variable(&self) -> String {
        let name = format!("late{}", self.choices.below(3));
        let set = format!("let: {name} = {}\n", self.choices.between(0, 2));
        let read = format!("println({name})\n");
        if self.is_reckless {
            block(&format!("if({})", self.boolean(1)), &set) + &read
        } else {
            block(&format!("if({})", self.boolean(1)), &(set + &read))
        }
    }

    /// A comparison or a copy whose operand changes before the result is used.
    fn stale_test(&self) -> String {
        let choices = self.choices;
        let (variable, limit) = (self.variable(Sort::Integer), choices.between(0, 5));
        let test = format!("{}({variable}, {limit})", choices.pick(&COMPARISONS));
        let change = match self.functions[..self.callable].get(choices.below(6)) {
            Some(callee) => self.call(callee, 0),
            None => format!("{variable} = subtr({}, {variable})", choices.between(0, 9)),
        };
        let condition = choices.pick(&["was", "not(was)"]);
        format!("let: old = {variable}\nlet: was = {test}\n{change}\nprintln(old)\n")
            + &block(&format!("if({condition})"), &format!("println({test})"))
    }

    /// A loop of its own, so that each pass starts in speculative code, on operands that may
    /// overflow.
    fn overflow(&self) -> String {
        let choices = self.choices;
        let operand = || match choices.below(7) {
            0..3 => format!(
                "multi({}, {})",
                choices.pick(&["left", "right"]),
                choices.pick(&[4, 4, 2, -4, 3])
            ),
            3 => choices.pick(&["left", "right"]).to_owned(),
            4 => "right".to_owned(),
            5 => choices.pick(&[1, -1, 2, 3, 4, 5, 7, 8, 10, -4, 1000]).to_string(),
            _ => samples::border_integer(choices).to_string(),
        };
        let result = match choices.below(8) {
            0..6 => {
                let operation = choices.pick(&["add", "subtr", "multi"]);
                format!("{operation}({}, {})", operand(), operand())
            }
            _ => {
                let divisor = choices.pick(&["-1", "3", "8", "add(multi(right, 2), 1)"]);
                format!("{}({}, {divisor})", choices.pick(&["divi", "mod"]), operand())
            }
        };
        let result = match choices.below(5) {
            0 => format!("{}({result}, {})", choices.pick(&COMPARISONS), operand()),
            1 => format!("divi({result}, {})", choices.pick(&[4, 7, 16])),
            _ => result,
        };
        let [left, right] = [(); 2].map(|()| self.input(Sort::Integer));
        let body = format!("let: left = {left}\nlet: right = {right}\nprintln({result})\n");
        block(if self.loops > 1 { "fornumb(3)" } else { "fornumb(8)" }, &body)
    }

    /// A variable that steps over a border while its loop runs.
    fn crossing(&self) -> String {
        let choices = self.choices;
        let start = choices
            .pick(&[self.input(Sort::Integer), samples::border_integer(choices).to_string()]);
        let step = choices.pick(&[
            "walker++",
            "walker--",
            "walker = add(walker, walker)",
            "walker = multi(walker, -3)",
            "walker = divi(walker, 2)",
            "walker = subtr(1, walker)",
        ]);
        let report = choices.pick(&["", "println(walker)", "println(mod(walker, 10))"]);
        let passes = block("fornumb(7)", &format!("{step}\n{report}"));
        format!("let: walker = {start}\n{passes}println(walker)\n")
    }

    /// Changes a text that another variable may share.
    fn change_in_place(&self) -> String {
        let choices = self.choices;
        let text = self.variable(Sort::Text);
        let alias = self.variable(choices.pick(&[Sort::Text, Sort::Any]));
        let step = || {
            let (index, new) = (self.integer(0), self.replacement());
            let index = format!("subtr(mod({index}, multi(len({text}), 2)), len({text}))");
            let if_any = |body: String| block(&format!("if(boolean(len({text})))"), &body);
            match choices.below(11) {
                0 | 1 => format!("{alias} = {text}\n"),
                2 | 3 => format!("{text} = join({text}, {new})\n"),
                4 => format!("{text} = join({new}, {text})\n"),
                5 => format!("{text} = join({text}, {text})\n"),
                6 => if_any(format!("{text} = rpchar({text}, {index}, {new})")),
                7 => format!("{text} = rpchar({text}, {}, {new})\n", choices.between(0, 9)),
                8 => if_any(format!("printnl(gtchar({text}, {index}))")),
                9 => format!("println(rpchar({text}, 0, {new}))\n"),
                _ => {
                    let (start, end) = (choices.between(0, 2), choices.pick(&[-1, 99, 8, 7]));
                    format!("{text} = slice({text}, {start}, {end}, 1)\n")
                }
            }
        };
        let trim = format!("{text} = slice({text}, -{}, 9999, 1)", choices.pick(&[5, 30]));
        choices.parts(2..=4, step).concat()
            + &block(&format!("if(isgreater(len({text}), 80))"), &trim)
            + &format!("println({text})\nprintln({alias})\n")
    }

    /// A loop that indexes one text alone, and so gets a copy for each form that the text can have.
    fn walk(&self) -> String {
        let choices = self.choices;
        let start = choices.pick(&["", "λ", "abcdefgh", "αβγδεζηθ"]);
        let step = || match choices.below(4) {
            3 => format!(
                "printnl(slice(walked, at, {}, 1))\n",
                choices.pick(&["len(walked)", "subtr(at, -1)", "add(1, at)"])
            ),
            0 => format!("walked = rpchar(walked, at, \"{}\")\n", choices.pick(&["a", "é", "λ"])),
            1 => "printnl(slice(walked, at, add(at, 2), 1))\n".to_owned(),
            _ => "printnl(gtchar(walked, at))\n".to_owned(),
        };
        format!("let: walked = slice(join(\"{start}\", {}), 0, 20, 1)\n", self.variable(Sort::Text))
            + &block("fornumb(len(walked), \"at\")", &choices.parts(1..=3, step).concat())
            + "println(walked)\nprintln(isequal(walked, slice(join(walked, \"a\"), 0, -1, 1)))\n"
    }

    /// Short texts with much in common, and texts that are equal but made in different ways.
    fn text_order(&self) -> String {
        let choices = self.choices;
        let side = || match choices.below(7) {
            0..3 => "string(input(\"w\"))".to_owned(),
            3 => "input(\"w\")".to_owned(),
            4 => "gtchar(join(input(\"w\"), \"5\"), 0)".to_owned(),
            5 if choices.one_in(2) => format!("rpchar(left, {}, \"b\")", choices.between(5, 17)),
            5 => format!("slice(left, 0, {}, 1)", choices.between(0, 9)),
            _ => {
                let cut = choices.between(0, 9);
                format!("join(slice(left, 0, {cut}, 1), slice(left, {cut}, 999, 1))")
            }
        };
        let first = choices.pick(&["string(input(\"w\"))".to_owned(), self.text(0)]);
        let tests = COMPARISONS.map(|test| format!("printnl({test}(left, right))\n")).concat();
        let again = if choices.one_in(2) { format!("left = {}\n", side()) } else { String::new() };
        format!("let: left = {first}\nlet: right = {}\n{again}{tests}", side())
    }
}
