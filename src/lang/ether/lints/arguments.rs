//! Built-ins whose arguments make them fail, or make them useless.

use esoc_runtime::formula::{self, Operator, Term};
use esoc_runtime::numeral::Numeral;

use super::model::{Event, Model};
use crate::diagnostic::{Edit, Lint, Problem};
use crate::lang::ether::tree::{Call, Expression, Statement};
use crate::session::findings::Findings;
use crate::source::Span;

/// A guard and what it guards are searched only if they are this short, in bytes.
const LONGEST_GUARDED: u32 = 300;

pub fn check<'a>(model: &Model<'a>, findings: &mut Findings<'_>) {
    let (mut is_timer_started, mut timer_reading) = (false, None);
    model.walk_all(&mut |event| {
        let operands = match event {
            Event::Call(call) => &call.arguments,
            Event::Statement(Statement::Call(_)) | Event::Read(_) => return,
            Event::Statement(statement) => statement.operands(),
        };
        operands.iter().filter_map(rounded_factor).for_each(|problem| findings.report(problem));
        if let Event::Statement(Statement::Assign { value, .. }) = event
            && let Some(problem) = vanished_fraction(model, value)
        {
            findings.report(problem);
        }
        let Event::Call(call) = event else { return };
        match model.builtin_name(call) {
            Some("timer.start" | "timer.restart") => is_timer_started = true,
            Some("timer.get") => timer_reading = timer_reading.or(Some(call.span)),
            _ => {}
        }
        let problem = doomed(model, call)
            .or_else(|| useless(model, call))
            .or_else(|| contradiction(model, call))
            .or_else(|| eager_operand(model, call));
        problem.into_iter().for_each(|problem| findings.report(problem));
    });
    if let Some(reading) = timer_reading.filter(|_| !is_timer_started) {
        let problem = Problem::warning(Lint::NoEffect, "the timer is never started")
            .at(reading, "so this is always `0.0`");
        findings.report(problem.help("call `timer.start()` before the work"));
    }
}

fn rounded(span: Span, dividend: i64, divisor: i64) -> Option<Problem> {
    dividend
        .checked_rem(divisor)
        .filter(|&remainder| remainder != 0 && dividend > 0 && divisor > 0)?;
    let message = format!(
        "{dividend} divided by {divisor} is {}, as Ether's numbers are whole",
        dividend / divisor
    );
    let problem = Problem::warning(Lint::RoundedDivision, message)
        .at(span, "it is rounded down before it is used");
    Some(problem.help("multiply first, and divide last; for a square root, call `sqrt`"))
}

/// `1 / 2 * {x}`, and `{x} ^ (1 / 2)`.
fn rounded_factor(expression: &Expression<'_>) -> Option<Problem> {
    let Expression::Formula(_, terms) = expression else { return None };
    terms.windows(5).chain(terms.windows(4)).find_map(|window| match *window {
        [
            (Term::Digits(dividend), first),
            (Term::Digits(divisor), last),
            (Term::Apply(Operator::Divide), _),
            ref factor @ ..,
            (Term::Apply(Operator::Multiply | Operator::Power), _),
        ] if factor.iter().all(|(term, _)| matches!(term, Term::Variable(_))) => {
            rounded(first.to(last), dividend.parse().ok()?, divisor.parse().ok()?)
        }
        [
            (Term::Variable(_), first),
            (Term::Variable(_), last),
            (Term::Apply(Operator::Divide), _),
            (Term::Digits("100"), _),
            (Term::Apply(Operator::Multiply), _),
        ] => Some(rounded_share(first.to(last))),
        _ => None,
    })
}

fn rounded_share(division: Span) -> Problem {
    Problem::warning(
        Lint::RoundedDivision,
        "this percentage is a multiple of 100, as Ether's numbers are whole",
    )
    .at(division, "it is rounded down before it is multiplied")
    .help("multiply first, and divide last")
}

/// A variable that starts as `divi(1, 2)`.
fn vanished_fraction<'a>(model: &Model<'a>, value: &'a Expression<'a>) -> Option<Problem> {
    let division = model.call_of(value, "divi")?;
    let (dividend, divisor) = (constant(&division[0])?, constant(&division[1])?);
    rounded(value.span(), dividend, divisor).filter(|_| dividend < divisor)
}

/// One variable, tested for being two constants at once, or for differing from either.
fn contradiction<'a>(model: &Model<'a>, call: &'a Call<'a>) -> Option<Problem> {
    let name = model.builtin_name(call).filter(|name| matches!(*name, "and" | "or"))?;
    let compared = |test: &'a Expression<'a>| {
        let test = if name == "or" { &model.call_of(test, "not")?[0] } else { test };
        match *model.call_of(test, "isequal")? {
            [Expression::Name(variable), Expression::Text(_, text)] => {
                Some((variable.id, text.to_owned()))
            }
            [Expression::Name(variable), ref number] => {
                Some((variable.id, constant(number)?.to_string()))
            }
            _ => None,
        }
    };
    let (first, second) = (compared(&call.arguments[0])?, compared(&call.arguments[1])?);
    let (outcome, other) = if name == "or" { ("True", "and") } else { ("False", "or") };
    (first.0 == second.0 && first.1 != second.1).then(|| {
        Problem::warning(Lint::ImpossibleComparison, format!("this `{name}` is always {outcome}"))
            .at(
                call.callee.span,
                format!("`{}` cannot equal both at once", model.spelling(first.0)),
            )
            .rewrite(call.callee.span, other)
    })
}

fn useless<'a>(model: &Model<'a>, call: &'a Call<'a>) -> Option<Problem> {
    let no_effect =
        |message: &str, label: &str| Problem::warning(Lint::NoEffect, message).at(call.span, label);
    Some(match (model.builtin_name(call)?, &call.arguments[..]) {
        ("printnl", [Expression::Text(_, "")]) => {
            no_effect("this prints nothing", "`printnl` adds no new line")
                .fix("end the line with `println`", [Edit::replace(call.callee.span, "println")])
        }
        ("multi" | "pow", factors) => factors.iter().find_map(|factor| {
            let division = model.call_of(factor, "divi")?;
            if division.iter().all(|each| each.name().is_some())
                && factors.iter().any(|each| constant(each) == Some(100))
            {
                return Some(rounded_share(factor.span()));
            }
            rounded(factor.span(), constant(&division[0])?, constant(&division[1])?)
        })?,
        ("slice", [text, start, end, step]) if constant(step)? < 0 => {
            let is_forward = constant(start) == Some(0)
                && (model.call_of(end, "len").is_some() || constant(end) >= Some(0));
            let problem = (is_forward || constant(end) == Some(-1)).then(|| {
                no_effect(
                    "this slice is always empty",
                    "it goes backwards from its start, and -1 is the last character",
                )
            })?;
            let bounds = format!("-1, subtr(-1, len({}))", model.source(text));
            problem.fix(
                "to reverse a text, go from -1 to before its first character",
                [Edit::replace(start.span().to(end.span()), bounds)],
            )
        }
        (
            "remove.substring",
            [unwanted @ Expression::Text(_, only), text @ Expression::Name(_)],
        ) if only.chars().count() == 1 => {
            let swapped = format!("{}, {}", model.source(text), model.source(unwanted));
            Problem::warning(
                Lint::SwappedArguments,
                "the arguments of `remove.substring` are in the wrong order",
            )
            .at(unwanted.span(), "the text comes first, and then what to remove")
            .fix("swap them", [Edit::replace(unwanted.span().to(text.span()), swapped)])
        }
        _ => return None,
    })
}

fn constant(expression: &Expression<'_>) -> Option<i64> {
    let Expression::Integer(_, digits) = expression else { return None };
    Numeral::strict(digits.as_bytes())?.to_i64()
}

fn doomed<'a>(model: &Model<'a>, call: &'a Call<'a>) -> Option<Problem> {
    let (name, arguments) = (model.builtin_name(call)?, &call.arguments[..]);
    let fails = |argument: &Expression<'_>, reason: &str| {
        Problem::warning(
            Lint::CertainFailure,
            format!("this `{name}` fails if the program gets here"),
        )
        .at(argument.span(), reason)
    };
    Some(match (name, arguments) {
        ("divi" | "mod", [_, divisor]) if constant(divisor) == Some(0) => {
            fails(divisor, "division by zero").help("divide by another number")
        }
        ("slice", [.., step]) if constant(step) == Some(0) => fails(step, "the step cannot be 0")
            .fix("a step of 1 takes every character", [Edit::replace(step.span(), "1")]),
        ("sqrt" | "sleep" | "msleep", [amount]) if constant(amount)? < 0 => {
            fails(amount, "this cannot be negative").help("give it 0 or more")
        }
        ("randint", [low, high]) if constant(low)? > constant(high)? => {
            let swapped = format!("{}, {}", model.source(high), model.source(low));
            fails(low, "the lower bound comes first").rewrite(low.span().to(high.span()), swapped)
        }
        ("gtchar", [text, index]) if let Some([_, high]) = model.call_of(index, "randint") => {
            model
                .call_of(high, "len")
                .filter(|measured| model.source(&measured[0]) == model.source(text))?;
            Problem::warning(
                Lint::CertainFailure,
                "this index is sometimes past the end, and then the program fails",
            )
            .at(high.span(), "`randint` may give its upper bound")
            .rewrite(high.span(), format!("subtr({}, 1)", model.source(high)))
        }
        ("gtchar", [text, index]) => {
            let is_past_end = match (text, model.call_of(index, "len")) {
                (Expression::Name(text), Some([measured])) => measured.name() == Some(text.id),
                (Expression::Text(_, text), _) => constant(index)? >= text.chars().count() as i64,
                _ => false,
            };
            let problem = is_past_end
                .then(|| fails(index, "this index is past the end, as they count from 0"))?;
            problem.fix("the last character has the index -1", [Edit::replace(index.span(), "-1")])
        }
        ("eval", [formula @ Expression::Text(_, text)]) => {
            let is_unknown = |&(term, _): &(Term<'_>, usize)| match term {
                Term::Variable(name) => !model.names.variables.contains_key(name),
                _ => false,
            };
            let reason = match formula::parse(text) {
                Err(malformed) => malformed.problem,
                Ok(terms) => terms
                    .iter()
                    .any(is_unknown)
                    .then_some("it names a variable that is not declared")?,
            };
            fails(formula, reason).help(
                "a formula has whole numbers, `{variables}` in braces, brackets and `+ - * / % ^`",
            )
        }
        _ => return None,
    })
}

/// `and(islesser(i, len(s)), ... gtchar(s, i) ...)`, or a divisor that is tested for 0 in the same way.
fn eager_operand<'a>(model: &Model<'a>, call: &'a Call<'a>) -> Option<Problem> {
    let name = model.builtin_name(call).filter(|name| matches!(*name, "and" | "or"))?;
    if call.span.end.0 - call.span.start.0 > LONGEST_GUARDED {
        return None;
    }
    // The second argument is meant to be evaluated only where the test has this outcome.
    let (mut test, mut outcome) = (&call.arguments[0], name == "and");
    while let Some([inner]) = model.call_of(test, "not") {
        (test, outcome) = (inner, !outcome);
    }
    let Expression::Call(test) = test else { return None };
    let [left, right] = &test.arguments[..] else { return None };
    let is_same = |first: &Expression<'_>, second: &Expression<'_>| {
        model.source(first) == model.source(second)
    };
    let is_guarded = |inner: &Call<'_>| match (
        model.builtin_name(test),
        model.builtin_name(inner),
        &inner.arguments[..],
    ) {
        (Some("islesser"), Some("gtchar"), [text, index]) => {
            let measures_text =
                model.call_of(right, "len").is_some_and(|measured| is_same(&measured[0], text));
            outcome && measures_text && is_same(left, index)
        }
        (Some(comparison @ ("isequal" | "isgreater")), Some("divi" | "mod"), [_, divisor]) => {
            outcome == (comparison == "isgreater")
                && constant(right) == Some(0)
                && is_same(left, divisor)
        }
        _ => false,
    };
    let mut guarded = None;
    model.walk_value(&call.arguments[1], &mut |event| match event {
        Event::Call(inner) if is_guarded(inner) => guarded = Some(inner.span),
        _ => {}
    });
    let problem = Problem::warning(
        Lint::EagerOperand,
        format!("`{name}` always evaluates both of its arguments"),
    )
    .at(guarded?, "so this runs, and fails, whatever the test says")
    .at(test.span, "the test");
    Some(problem.help("make the second test inside an `if` of the first"))
}
