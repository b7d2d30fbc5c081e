//! Functions whose `return`s do not suit their headings, and statements that nothing reaches.

use rustc_hash::FxHashSet;

use super::model::{Event, Model, only_computes};
use super::values::Inference;
use crate::diagnostic::{Edit, Lint, Problem};
use crate::lang::ether::builtin::Yield;
use crate::lang::ether::tree::{Call, Definition, Expression, NameId, Statement, Type};
use crate::session::findings::Findings;

pub fn check<'a>(model: &Model<'a>, values: &Inference<'_>, findings: &mut Findings<'_>) {
    // The functions that have been told that they lack a result type.
    let mut explained = FxHashSet::<NameId>::default();
    for body in model.bodies() {
        let mut check_block = |block: &'a [Statement<'a>]| {
            let Some((leaving, next)) = unreachable(block) else { return };
            match (body.definition, returned_call(model, leaving, next)) {
                (Some(function), Some(call)) if explained.insert(function.name.id) => {
                    findings.report(untyped_return(model, values, function, call));
                }
                (_, Some(_)) => {}
                (_, None) => findings.report(never_runs(leaving, next)),
            }
        };
        check_block(body.statements);
        model.walk(body.statements, &mut |event| {
            if let Event::Statement(statement) = event {
                check_block(statement.block());
            }
        });
        if let Some(problem) = body.definition.and_then(|function| missing_return(model, function))
        {
            findings.report(problem);
        }
    }
    model.walk_all(&mut |event| {
        let operands = match event {
            Event::Call(call) => &call.arguments,
            Event::Statement(Statement::Call(_)) | Event::Read(_) => return,
            Event::Statement(statement) => statement.operands(),
        };
        for operand in operands {
            if let Expression::Call(call) = operand
                && let Some(function) =
                    model.sole_definition(call).filter(|only| only.result.is_none())
                && explained.insert(function.name.id)
            {
                findings.report(used_as_value(model, values, function, call));
            }
        }
    });
}

fn used_as_value(
    model: &Model<'_>,
    values: &Inference<'_>,
    function: &Definition<'_>,
    call: &Call<'_>,
) -> Problem {
    let name = model.spelling(function.name.id);
    let problem = Problem::warning(
        Lint::NoResult,
        format!("`{name}` has no result, so its value is the String `none`"),
    );
    let returns_early = function.body.iter().any(|each| !each.block().is_empty());
    match function.body.last() {
        Some(Statement::Call(last)) if has_result(model, last) && !returns_early => {
            let result = values.result(last).sole_type().unwrap_or(Type::String);
            let edits = [
                Edit::replace(function.result_span, format!(" -> {}", result.word())),
                Edit::insert(last.span.start, "return "),
            ];
            problem
                .at(last.span, "a last value is not returned by itself")
                .at(call.span, "used as a value here")
                .fix("give the function a result type, and `return` the value", edits)
        }
        _ => problem
            .at(call.span, "used as a value here")
            .at(function.name.span, "it has no `-> type`")
            .help("call it as a statement, or give it a result type and `return` a value"),
    }
}

/// A `break` or a `return`, and the statement that follows it in its block.
fn unreachable<'a>(block: &'a [Statement<'a>]) -> Option<(&'a Statement<'a>, &'a Statement<'a>)> {
    let leaves = |statement: &Statement<'_>| {
        matches!(statement, Statement::Break(_) | Statement::Return(..))
    };
    let place = block.iter().position(leaves)?;
    let runs = |next: &&Statement<'_>| {
        !leaves(next) && !matches!(next, Statement::Define(_) | Statement::Comment(..))
    };
    Some((&block[place], block[place + 1..].iter().find(runs)?))
}

/// What was meant as the value of a `return` that can have none.
fn returned_call<'a>(
    model: &Model<'_>,
    leaving: &Statement<'_>,
    next: &'a Statement<'a>,
) -> Option<&'a Statement<'a>> {
    let Statement::Return(keyword, None) = leaving else { return None };
    let [first, second] =
        [*keyword, next.place()?].map(|span| model.file.line_column(span.start).line);
    (first == second && matches!(next, Statement::Call(_) | Statement::Evaluate(_))).then_some(next)
}

fn untyped_return(
    model: &Model<'_>,
    values: &Inference<'_>,
    function: &Definition<'_>,
    next: &Statement<'_>,
) -> Problem {
    let name = model.spelling(function.name.id);
    let problem = Problem::warning(
        Lint::NoResult,
        format!("`{name}` has no result type, so this is never called"),
    )
    .at(
        next.place().unwrap_or(function.name.span),
        "the `return` before it ends the function, with no value",
    );
    let result = match next {
        Statement::Call(call) if !has_result(model, call) => {
            return problem.help("call it first, and `return` after it");
        }
        Statement::Call(call) => values.result(call).sole_type().unwrap_or(Type::String),
        _ => Type::Integer,
    };
    let heading = Edit::replace(function.result_span, format!(" -> {}", result.word()));
    problem.fix(format!("give `{name}` a result type"), [heading])
}

fn has_result(model: &Model<'_>, call: &Call<'_>) -> bool {
    match model.names.builtins[call.callee.id] {
        Some(builtin) => builtin.result != Yield::Nothing,
        None => model.sole_definition(call).is_some_and(|only| only.result.is_some()),
    }
}

fn never_runs(leaving: &Statement<'_>, next: &Statement<'_>) -> Problem {
    let keyword = if matches!(leaving, Statement::Break(_)) { "break" } else { "return" };
    Problem::warning(Lint::UnreachableCode, "this never runs")
        .at(next.place().unwrap_or_default(), format!("it follows a `{keyword}`"))
        .help(format!("move it before the `{keyword}`, or put that in an `if`"))
}

/// With no `else`, a function often ends in tests that cover every case between them. So this
/// speaks only where that cannot be.
fn missing_return<'a>(model: &Model<'a>, function: &'a Definition<'a>) -> Option<Problem> {
    let result = function.result?;
    let (mut returned, mut may_exit) = (Vec::new(), false);
    model.walk(&function.body, &mut |event| match event {
        Event::Statement(Statement::Return(_, value)) => returned.extend(value),
        Event::Call(call) => {
            may_exit |= matches!(model.builtin_name(call), Some("exit" | "throw"))
                || model.summaries[call.callee.id].may_exit
        }
        _ => {}
    });
    let is_constant = |value: &Expression<'_>| match value {
        Expression::Name(name) => !model.names.is_variable[name.id],
        other => matches!(other, Expression::Integer(..) | Expression::Text(..)),
    };
    let last = function.body.iter().rfind(|statement| !matches!(statement, Statement::Comment(..)));
    let falls_off = match last {
        _ if function.body.iter().any(|each| matches!(each, Statement::Return(..))) => false,
        Some(Statement::While { condition, .. } | Statement::If(condition, _))
            if is_constant(condition) =>
        {
            false
        }
        Some(Statement::If(..)) => returned.len() <= 1 && !may_exit,
        Some(Statement::While { .. } | Statement::Repeat { .. }) => {
            !may_exit && returned.len() <= 1 && returned.iter().all(|value| is_constant(value))
        }
        Some(Statement::Call(_)) => !may_exit,
        _ => true,
    };
    if !falls_off {
        return None;
    }
    let name = model.spelling(function.name.id);
    let warning = |span, label| {
        let message = format!(
            "`{name}` can end without returning its {result:?}, and then the program fails"
        );
        Problem::warning(Lint::MissingReturn, message).at(span, label)
    };
    let dropped = match last {
        Some(Statement::Call(call)) => match model.names.builtins[call.callee.id] {
            Some(builtin) => only_computes(builtin).then_some(call.span),
            None => has_result(model, call).then_some(call.span),
        },
        Some(Statement::Evaluate(formula)) => Some(formula.span()),
        _ => None,
    };
    Some(match dropped {
        Some(span) => warning(span, "this value is dropped")
            .fix("`return` it", [Edit::insert(span.start, "return ")]),
        None => warning(function.closing_brace, "no `return` comes before this")
            .at(function.name.span, "it has a result type")
            .help("end it with `return` and a value, or remove its `-> type`"),
    })
}
