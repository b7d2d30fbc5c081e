//! Formulas that are only known when the program runs. The last few are kept, parsed.

use alloc::vec::Vec;
use core::cell::RefCell;

use super::text::{self, Characters};
use super::{compare, convert, integer};
use crate::abi::{Site, word};
use crate::fault::Fault;
use crate::formula::{self, Operator, Term};
use crate::numeral::Numeral;
use crate::one_thread::OneThread;
use crate::value::{Lent, Value};

const MOST_KEPT: usize = 32;
/// The formulas kept beside the last one have at most this many characters in all.
const MOST_KEPT_CHARACTERS: usize = 1 << 14;

/// One step of a formula in postfix order, with nothing left to read or to look up.
enum Step {
    Constant(Value),
    /// By its place among the names.
    Variable(usize),
    /// A name that no variable has. It is an error only once the steps before it have passed.
    Unknown(Value),
    Negate,
    Apply(Operator),
}

struct Formula {
    /// Holding this reference keeps the text from changing.
    text: Value,
    steps: Vec<Step>,
}

struct Evaluator {
    /// The most recently parsed last.
    formulas: Vec<Formula>,
    stack: Vec<Value>,
}

static EVALUATOR: OneThread<RefCell<Evaluator>> =
    OneThread(RefCell::new(Evaluator { formulas: Vec::new(), stack: Vec::new() }));

/// `names` holds the variables' names, one a line, in the order of `values`. Neither changes from
/// one call to the next.
pub fn formula(text: Lent, names: Lent, values: *mut Value, site: Site) -> Value {
    let Evaluator { formulas, stack } = &mut *EVALUATOR.borrow_mut();
    let known = formulas.iter().rposition(|known| compare::are_equal_texts(&known.text, &text));
    let place = known.unwrap_or_else(|| remember(formulas, &text, &names, site));
    for step in &formulas[place].steps {
        let value = match *step {
            Step::Constant(ref constant) => constant.clone(),
            // SAFETY: compiled code passes as many values as names.
            Step::Variable(index) => read(unsafe { &*values.add(index) }, index, &names, site),
            Step::Unknown(ref name) => {
                Fault::at(site).say("there is no variable named `").text(name).say("`").end()
            }
            Step::Negate => apply(Operator::Subtract, integer::from_size(0), &pop(stack), site),
            Step::Apply(operator) => {
                let (right, left) = (pop(stack), pop(stack));
                apply(operator, left, &right, site)
            }
        };
        stack.push(value);
    }
    pop(stack)
}

/// Lets go of every value that is kept here.
pub fn forget() {
    EVALUATOR.borrow_mut().formulas.clear();
}

#[inline(always)]
fn pop(stack: &mut Vec<Value>) -> Value {
    stack.pop().expect("the steps are in postfix order")
}

/// Gives the new formula's place.
#[inline(never)]
fn remember(formulas: &mut Vec<Formula>, text: &Value, names: &Value, site: Site) -> usize {
    let length = |formula: &Formula| Characters::of(&formula.text).len();
    let mut characters: usize = formulas.iter().map(length).sum();
    let mut steps = Vec::new();
    while formulas.len() == MOST_KEPT || characters > MOST_KEPT_CHARACTERS {
        let oldest = formulas.remove(0);
        characters -= length(&oldest);
        steps = oldest.steps;
    }
    steps.clear();
    parse(text, names, site, &mut steps);
    formulas.push(Formula { text: text.clone(), steps });
    formulas.len() - 1
}

fn parse(text: &Value, names: &Value, site: Site, steps: &mut Vec<Step>) {
    let source = Characters::of(text).to_utf8();
    let terms = formula::parse(&source).unwrap_or_else(|malformed| {
        let column = source[..malformed.offset].chars().count() + 1;
        let fault = Fault::at(site).say("cannot evaluate ").quote(text).say(": at character ");
        fault.number(column as i64).say(", ").say(malformed.problem).end()
    });
    steps.extend(terms.into_iter().map(|(term, _)| match term {
        Term::Digits(digits) => Step::Constant(integer::from_numeral(
            Numeral::strict(digits.as_bytes()).expect("digits"),
        )),
        Term::Variable(name) => {
            let name = text::from_utf8(name.as_bytes());
            let place =
                Characters::of(names).lines().position(|line| line.equals(Characters::of(&name)));
            place.map_or(Step::Unknown(name), Step::Variable)
        }
        Term::Negate => Step::Negate,
        Term::Apply(operator) => Step::Apply(operator),
    }));
}

#[inline(always)]
fn read(value: &Value, index: usize, names: &Value, site: Site) -> Value {
    #[cold]
    fn unfit(value: &Value, index: usize, names: &Value, site: Site) -> ! {
        let name =
            Characters::of(names).lines().nth(index).map_or(Value::EMPTY, text::from_characters);
        if value.word() == word::UNSET {
            Fault::at(site).say("the variable `").text(&name).say("` has no value yet").end()
        }
        convert::wrong_type(value, &name, "an Integer", site)
    }
    match value.as_small() {
        Some(_) => value.clone(),
        None => convert::as_integer(value).unwrap_or_else(|| unfit(value, index, names, site)),
    }
}

#[inline(always)]
fn apply(operator: Operator, left: Value, right: &Value, site: Site) -> Value {
    let right = Lent::of(right);
    match operator {
        Operator::Add => integer::add(left, right, site),
        Operator::Subtract => integer::subtract(left, right, site),
        Operator::Multiply => integer::multiply(left, right, site),
        Operator::Divide => integer::divide(Lent::of(&left), right, site),
        Operator::Remainder => integer::remainder(Lent::of(&left), right, site),
        Operator::Power => integer::power(Lent::of(&left), right, site),
    }
}
