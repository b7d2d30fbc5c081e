//! Statements about integers at the edges of their forms: as digits, and beyond a word.

use super::expressions::COMPARISONS;
use super::scope::{Scope, Sort};
use super::statements::block;
use crate::samples;

impl Scope<'_> {
    /// Between an integer and its digits, in each place where that is done inline.
    pub fn digits(&self) -> String {
        let choices = self.choices;
        let number = match choices.below(4) {
            0 => {
                format!("mod(integer(input(\"d\")), {})", choices.pick(&[10, 100, 10_000, 10_001]))
            }
            1 => "input(\"d\")".to_owned(),
            _ => "integer(input(\"d\"))".to_owned(),
        };
        let step = || {
            let (text, width) = (self.text(0), choices.between(1, 9));
            let other = choices.pick(&["string(input(\"d\"))", "input(\"d\")", "input(\"w\")"]);
            let shown = match choices.below(9) {
                0 => format!("join({text}, number)"),
                1 => format!("join(number, {text})"),
                2 => "join(number, number)".to_owned(),
                3 => "len(string(number))".to_owned(),
                4 => format!("add(slice(join(\"00000000\", pow(number, 2)), -{width}, 99, 1), 1)"),
                5 => "integer(string(number))".to_owned(),
                6 => format!("{}(number, {other})", choices.pick(&COMPARISONS)),
                7 => format!("{}({other}, string(number))", choices.pick(&COMPARISONS)),
                _ => "isequal(number, join(divi(number, 10), mod(number, 10)))".to_owned(),
            };
            format!("{}({shown})\n", choices.pick(&["println", "printnl"]))
        };
        let steps: String = (0..3).filter_map(|_| choices.part(step)).collect();
        block("fornumb(3)", &format!("let: number = {number}\n{steps}"))
    }

    /// A product that is divided at once, and may have up to 128 bits or a few more.
    pub fn divided_product(&self) -> String {
        let choices = self.choices;
        let value = || match choices.below(7) {
            0 => samples::border_integer(choices).to_string(),
            1 => {
                format!("add(pow(2, {}), {})", choices.pick(&[61, 63, 64]), choices.between(-2, 1))
            }
            2 => format!("mod({}, 2305843009213693951)", self.input(Sort::Integer)),
            _ => self.input(Sort::Integer),
        };
        let product =
            choices.pick(&["multi(fa, fb)", "multi(fa, fa)", "multi(fa, 6364136223846793)"]);
        let sum = match choices.below(4) {
            0 => format!("add({product}, fb)"),
            1 => format!("add({}, {product})", value()),
            _ => product.to_owned(),
        };
        let divisor = match choices.below(4) {
            0 => "add(multi(fb, 2), 1)".to_owned(),
            1 => format!("pow(2, {})", choices.pick(&[32, 61, 63, 64, 65])),
            _ => choices.pick(&["1000000007", "2305843009213693951", "-7", "3"]).to_owned(),
        };
        let (operation, target) =
            (choices.pick(&["mod", "mod", "divi"]), choices.pick(&["fa", "fc"]));
        let step = match choices.below(5) {
            // What lies between must keep the two steps apart.
            0 => format!("let: fc = {sum}\nfa++\n{target} = {operation}(fc, {divisor})\n"),
            _ => format!("let: {target} = {operation}({sum}, {divisor})\n"),
        };
        let body =
            format!("let: fa = {}\nlet: fb = {}\n{step}println({target})\n", value(), value());
        block("fornumb(4)", &body)
    }

    /// An integer that the compiler expects to be big, beside another reference to it.
    pub fn accumulator(&self) -> String {
        let choices = self.choices;
        let start = match choices.below(3) {
            0 => format!("pow(10, {})", choices.pick(&[18, 19, 30, 45])),
            _ => samples::near_power(choices, &[0, 61, 61, 64, 126]).to_string(),
        };
        let step = || {
            let other = self.integer(0);
            match choices.below(8) {
                0 => format!("hoard = add(hoard, {other})\n"),
                1 => format!("hoard = subtr(hoard, {other})\n"),
                2 => format!("hoard = multi(hoard, {})\n", choices.pick(&[3, -2, 1000])),
                3 => format!("hoard = divi(hoard, {})\n", choices.pick(&[3_i64, -2, 1 << 40])),
                4 => "hoard = subtr(hoard, earlier)\n".to_owned(),
                5 => format!("println({}(hoard, {other}))\n", choices.pick(&COMPARISONS)),
                6 => block("fornumb(2, \"inner\")", "println(mod(hoard, add(inner, 7)))"),
                _ => "earlier = hoard\n".to_owned(),
            }
        };
        let steps: String = (0..3).filter_map(|_| choices.part(step)).collect();
        format!("let: hoard = {start}\nlet: earlier = hoard\n")
            + &block("fornumb(4)", &steps)
            + "println(hoard)\nprintln(earlier)\n"
    }

    /// Roots on both sides of a square, where the processor's would be rounded the wrong way.
    pub fn root(&self) -> String {
        let modulus = self.choices.pick(&[67_108_865_i64, 1_518_500_249, 3_037_000_499]);
        let square = format!("pow(add(mod({}, {modulus}), 1), 2)", self.input(Sort::Integer));
        let body = format!(
            "let: square = {square}\nprintln(sqrt(square))\nprintln(sqrt(subtr(square, 1)))"
        );
        block("fornumb(3)", &body)
    }
}
