//! Calls whose work is lost: the result is dropped, or only copies are changed.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::model::{Event, Model, only_computes, within};
use crate::diagnostic::{Edit, Lint, Problem};
use crate::lang::ether::tree::{Call, Definition, Expression, NameId, Statement};
use crate::session::findings::Findings;
use crate::source::Span;

pub fn check<'a>(model: &Model<'a>, findings: &mut Findings<'_>) {
    let mut is_pure = SecondaryMap::<NameId, bool>::new();
    for function in model.tree.definitions.values() {
        is_pure[function.name.id] = model.names.definitions[function.name.id].len() == 1
            && keeps_to_itself(model, function);
    }
    model.walk_all(&mut |event| {
        let problem = match event {
            Event::Statement(Statement::Evaluate(formula)) => {
                Some(unused_result(formula.span(), "eval").help("assign it to a variable"))
            }
            Event::Statement(Statement::Call(call))
                if model.names.builtins[call.callee.id]
                    .map_or(is_pure[call.callee.id], only_computes) =>
            {
                match model.sole_definition(call).filter(|only| only.result.is_none()) {
                    Some(function) => changed_copies(model, call, function),
                    None => Some(dropped_call(model, call)),
                }
            }

            _ => None,
        };
        problem.into_iter().for_each(|problem| findings.report(problem));
    });
}

/// Whether it does nothing that the rest of the program, or its own next call, can see.
fn keeps_to_itself<'a>(model: &Model<'a>, function: &'a Definition<'a>) -> bool {
    let (whole, mut is_pure) =
        (function.name.span.to(function.closing_brace), !model.has_unknown_formula);
    let mut own: FxHashSet<_> = function.parameters.iter().map(|name| name.id).collect();
    let mut inherited = FxHashSet::default();
    model.walk(&function.body, &mut |event| match event {
        Event::Call(call) => {
            let is_itself = call.callee.id == function.name.id;
            is_pure &= is_itself || model.names.builtins[call.callee.id].is_some_and(only_computes)
        }
        Event::Statement(Statement::Define(_)) => is_pure = false,
        Event::Statement(statement) if let Some(name) = statement.assigned() => {
            let reads = &model.reads[name.id];
            is_pure &= within(reads, whole).len() == reads.len() && !inherited.contains(&name.id);
            own.insert(name.id);
        }
        Event::Read(name) if !own.contains(&name.id) => drop(inherited.insert(name.id)),
        Event::Statement(_) | Event::Read(_) => {}
    });
    is_pure
}

fn changed_copies(
    model: &Model<'_>,
    call: &Call<'_>,
    function: &Definition<'_>,
) -> Option<Problem> {
    let body = Span { start: function.result_span.end, end: function.closing_brace.end };
    let mut pairs = function.parameters.iter().zip(&call.arguments);
    let (_, argument) = pairs.find(|(parameter, argument)| {
        argument.name().is_some_and(|name| name != parameter.id)
            && !within(&model.writes[parameter.id], body).is_empty()
    })?;
    let message = format!(
        "`{}` changes only its parameters, so this call does nothing",
        model.spelling(call.callee.id)
    );
    let problem =
        Problem::warning(Lint::NoEffect, message).at(argument.span(), "an argument is copied");
    Some(problem.help(
        "return the new value and assign it, or let the function change the variable by its name",
    ))
}

fn unused_result(span: Span, callee: &str) -> Problem {
    Problem::warning(Lint::UnusedResult, format!("the result of `{callee}` is dropped"))
        .at(span, "it gives a new value, and changes nothing")
}

fn dropped_call(model: &Model<'_>, call: &Call<'_>) -> Problem {
    let problem = unused_result(call.span, model.spelling(call.callee.id));
    let is_query = model.builtin_name(call).is_some_and(|name| {
        name.starts_with("is") || matches!(name, "len" | "type" | "gtchar" | "randint" | "eval")
    });
    match call.arguments.first().and_then(Expression::name) {
        Some(variable) if !is_query && model.names.is_variable[variable] => {
            let assignment = format!("{} = ", model.spelling(variable));
            let help = format!("to keep it, write `{assignment}{}`", model.file.slice(call.span));
            problem.fix(help, [Edit::insert(call.span.start, assignment)])
        }
        _ => problem.help("assign it to a variable, or print it"),
    }
}
