//! Names that are misspelt or quoted, and functions that never run.

use rustc_hash::FxHashMap;

use super::model::{Event, Model};
use crate::diagnostic::{Edit, Lint, Problem, suggest};
use crate::lang::ether::tree::{Call, Expression, NameId, Statement};
use crate::session::findings::Findings;
use crate::source::Span;

/// Each unread variable is compared with all the others.
const MOST_COMPARISONS: usize = 200_000;

pub fn check(model: &Model<'_>, findings: &mut Findings<'_>) {
    uncalled_main(model, findings);
    replaced_functions(model, findings);
    if model.has_unknown_formula {
        return;
    }
    let is_unread = |name: NameId| model.reads[name].is_empty();
    let read: Vec<_> = model.names.variables.iter().filter(|&(_, &id)| !is_unread(id)).collect();
    let mut budget = MOST_COMPARISONS;
    model.walk_all(&mut |event| match event {
        Event::Statement(&Statement::Assign { name, has_let: true, .. })
            if is_unread(name.id) && model.writes[name.id].len() == 1 && budget >= read.len() =>
        {
            budget -= read.len();
            let spelling = model.spelling(name.id);
            let is_meant = |&&(other, &id): &&(&&str, &NameId)| {
                suggest::is_slip_for(spelling, other) && model.writes[id][0] < name.span
            };
            if let Some((meant, _)) = read.iter().find(is_meant) {
                let problem =
                    Problem::warning(Lint::MisspeltName, format!("`{spelling}` is never read"))
                        .at(name.span, "this declares a new variable");
                findings.report(problem.suggest(name.span, Some(meant)));
            }
        }
        Event::Call(call) if model.builtin_name(call) != Some("input") => {
            for (place, argument) in call.arguments.iter().enumerate() {
                if let Expression::Text(span, text) = *argument
                    && let Some(&variable) =
                        model.names.variables.get(text).filter(|_| !text.is_empty())
                    && ((is_unread(variable) && is_assigned_before(model, variable, span))
                        || wants_variable(model, call, place))
                {
                    let message = format!("this is the text `{text}`, not the variable");
                    let problem =
                        Problem::warning(Lint::Placeholder, message).at(span, "it is in quotes");
                    findings.report(
                        problem
                            .fix("name the variable without quotes", [Edit::replace(span, text)]),
                    );
                }
            }
        }
        _ => {}
    });
}

/// Whether a constant there would leave the call with nothing to find out.
fn wants_variable(model: &Model<'_>, call: &Call<'_>, place: usize) -> bool {
    match model.builtin_name(call) {
        Some("isequal" | "isgreater" | "islesser") => {
            matches!(call.arguments[1 - place], Expression::Integer(..))
        }
        Some("len" | "type") => true,
        _ => false,
    }
}

/// A definition that the next replaces before anything can have called it.
fn replaced_functions(model: &Model<'_>, findings: &mut Findings<'_>) {
    let mut uncalled = FxHashMap::default();
    for statement in &model.tree.statements {
        let mut has_call = false;
        model.walk(std::slice::from_ref(statement), &mut |event| {
            has_call |= matches!(event, Event::Call(call) if model.builtin_name(call).is_none());
        });
        if has_call {
            uncalled = FxHashMap::default();
        } else if let Statement::Define(id) = *statement
            && let name = model.tree.definitions[id].name
            && let Some(earlier) = uncalled.insert(name.id, name.span)
        {
            let problem = Problem::warning(
                Lint::UnreachableCode,
                format!("this `{}` replaces the one before it", model.spelling(name.id)),
            )
            .at(name.span, "a name means the definition that ran last, whatever its parameters")
            .at(earlier, "so this one is never called");
            findings.report(problem.help("give the two different names"));
        }
    }
}

/// By an assignment, as counters and parameters often go unread.
fn is_assigned_before(model: &Model<'_>, variable: NameId, span: Span) -> bool {
    let first = model.writes[variable].first();
    first.is_some_and(|&write| write < span && model.file.slice(write) == model.spelling(variable))
}

fn uncalled_main(model: &Model<'_>, findings: &mut Findings<'_>) {
    let mut does_something = false;
    model.walk(&model.tree.statements, &mut |event| {
        does_something |= matches!(event, Event::Call(_))
    });
    let mut uncalled =
        model.tree.definitions.values().filter(|each| !model.summaries[each.name.id].is_called);
    let Some(function) = uncalled.next_back().filter(|_| !does_something) else { return };
    let name = model.spelling(function.name.id);
    let problem = Problem::warning(
        Lint::NoOutput,
        format!("`{name}` is never called, so the program does nothing"),
    )
    .at(function.name.span, "no function runs by itself");
    let end = model.file.position(model.file.text.trim_end().len());
    let call = function.parameters.is_empty().then(|| Edit::insert(end, format!("\n{name}()")));
    findings.report(problem.fix("call it after its definition", call));
}
