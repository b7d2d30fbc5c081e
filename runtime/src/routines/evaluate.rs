//! Formulas that are only known when the program runs.

use alloc::vec::Vec;

use super::text::{self, Characters};
use super::{convert, integer};
use crate::abi::{Site, word};
use crate::fault::Fault;
use crate::formula::{self, Operator, Term};
use crate::numeral::Numeral;
use crate::value::{Lent, Value};

/// `names` holds the variables' names, one a line, in the order of `values`.
pub fn formula(text: Lent, names: Lent, values: *mut Value, site: Site) -> Value {
    let source = Characters::of(&text).to_utf8();
    let terms = formula::parse(&source).unwrap_or_else(|malformed| {
        let column = source[..malformed.offset].chars().count() + 1;
        let fault = Fault::at(site).say("cannot evaluate ").quote(&text).say(": at character ");
        fault.number(column as i64).say(", ").say(malformed.problem).end()
    });

    let mut stack = Vec::new();
    let pop = |stack: &mut Vec<Value>| stack.pop().expect("the terms are in postfix order");
    for (term, _) in terms {
        let value = match term {
            Term::Digits(digits) => {
                integer::from_numeral(Numeral::strict(digits.as_bytes()).expect("digits"))
            }
            Term::Variable(name) => variable(name, &names, values, site),
            Term::Negate => {
                apply(Operator::Subtract, &integer::from_size(0), &pop(&mut stack), site)
            }
            Term::Apply(operator) => {
                let (right, left) = (pop(&mut stack), pop(&mut stack));
                apply(operator, &left, &right, site)
            }
        };
        stack.push(value);
    }
    pop(&mut stack)
}

fn variable(name: &str, names: &Value, values: *const Value, site: Site) -> Value {
    let index =
        Characters::of(names).position_of_line(Characters::of(&text::from_utf8(name.as_bytes())));
    let Some(index) = index else {
        Fault::at(site).say("there is no variable named `").say(name).say("`").end();
    };
    // SAFETY: compiled code passes as many values as names.
    let value = unsafe { &*values.add(index) };
    if value.word() == word::UNSET {
        Fault::at(site).say("the variable `").say(name).say("` has no value yet").end();
    }
    convert::to_integer(Lent::of(value), site)
}

fn apply(operator: Operator, left: &Value, right: &Value, site: Site) -> Value {
    let operation = match operator {
        Operator::Add => integer::add,
        Operator::Subtract => integer::subtract,
        Operator::Multiply => integer::multiply,
        Operator::Divide => integer::divide,
        Operator::Remainder => integer::remainder,
        Operator::Power => integer::power,
    };
    operation(Lent::of(left), Lent::of(right), site)
}
