//! Loops and recursions that cannot end or cannot repeat, and changes to a counter that count for nothing.

use super::model::{Event, Model, is_steady, within};
use super::values::{Inference, Values};
use crate::diagnostic::{Lint, Problem};
use crate::lang::ether::builtin::Builtin;
use crate::lang::ether::tree::{Definition, Expression, Name, NameId, Statement};
use crate::session::findings::Findings;
use crate::source::Span;

/// Where the program does each of these, in order.
#[derive(Default)]
struct Places {
    exits: Vec<Span>,
    own_calls: Vec<Span>,
    increments: Vec<Span>,
    decrements: Vec<Span>,
    /// The assignments of `True` or `False`.
    switches: Vec<Span>,
}

pub fn check<'a>(model: &Model<'a>, values: &Inference<'_>, findings: &mut Findings<'_>) {
    let mut places = Places::default();
    model.walk_all(&mut |event| match event {
        Event::Statement(Statement::Break(span) | Statement::Return(span, _)) => {
            places.exits.push(*span)
        }
        Event::Statement(Statement::Assign { name, value: Expression::Name(value), .. })
            if !model.names.is_variable[value.id] =>
        {
            places.switches.push(name.span)
        }
        Event::Statement(Statement::Increment(name)) => places.increments.push(name.span),
        Event::Statement(Statement::Decrement(name)) => places.decrements.push(name.span),
        Event::Call(call) => match model.builtin_name(call) {
            Some("exit" | "throw") => places.exits.push(call.span),
            Some(_) => {}
            None => places.own_calls.push(call.span),
        },
        _ => {}
    });
    for spans in [
        &mut places.exits,
        &mut places.own_calls,
        &mut places.increments,
        &mut places.decrements,
        &mut places.switches,
    ] {
        spans.sort_unstable();
    }
    let checker = Checker { model, values, places };
    let mut outermost = Span::default();
    model.walk_all(&mut |event| {
        if let Event::Statement(Statement::While { span, .. } | Statement::Repeat { span, .. }) =
            event
            && !(outermost.start..outermost.end).contains(&span.start)
        {
            outermost = *span;
        }
        let problem = match event {
            Event::Statement(Statement::While { span, condition, body })
                if !findings.any_within(*span) =>
            {
                checker.endless_loop(*span, condition, body)
            }
            Event::Statement(Statement::Repeat { span, count, counter, body }) => {
                single_pass(count, body)
                    .or_else(|| checker.assigned_counter(*span, (*counter)?))
                    .or_else(|| checker.assigned_count(*span, count).filter(|_| *span == outermost))
            }
            _ => None,
        };
        let problem = problem.or_else(|| match event {
            Event::Statement(
                Statement::While { span, body, .. } | Statement::Repeat { span, body, .. },
            ) => checker.restarted_total(*span, body),
            _ => None,
        });
        problem.into_iter().for_each(|problem| findings.report(problem));
    });
    for problem in
        model.tree.definitions.values().filter_map(|each| checker.endless_recursion(each))
    {
        findings.report(problem);
    }
}

/// A `while` that always breaks may stand for an `else`, but a count is there to be repeated.
fn single_pass(count: &Expression<'_>, body: &[Statement<'_>]) -> Option<Problem> {
    let leaving =
        body.iter().find(|each| matches!(each, Statement::Break(_) | Statement::Return(..)))?;
    let problem = Problem::warning(Lint::UnreachableCode, "this loop never makes a second pass")
        .at(leaving.place()?, "this always leaves it")
        .help("move it into an `if`, or to after the loop");
    (!matches!(count, Expression::Integer(_, "1"))).then_some(problem)
}

struct Checker<'a, 'b> {
    model: &'b Model<'a>,
    values: &'b Inference<'b>,
    places: Places,
}

impl<'a> Checker<'a, '_> {
    fn has_calls(&self, span: Span) -> bool {
        !within(&self.places.own_calls, span).is_empty()
    }

    fn may_leave(&self, span: Span) -> bool {
        !within(&self.places.exits, span).is_empty()
            || (self.model.calls_may_exit && self.has_calls(span))
    }

    fn endless_loop(
        &self,
        span: Span,
        condition: &'a Expression<'a>,
        body: &[Statement<'_>],
    ) -> Option<Problem> {
        let (model, mut variables, mut is_steady_test) = (self.model, Vec::new(), true);
        model.walk_value(condition, &mut |event| match event {
            Event::Read(name) => variables.push(name.id),
            Event::Call(call) => {
                is_steady_test &= model.names.builtins[call.callee.id].is_some_and(is_steady)
            }
            Event::Statement(_) => {}
        });
        let is_hidden = |&name: &NameId| model.is_written_by_function[name] && self.has_calls(span);
        if !is_steady_test || self.may_leave(span) || variables.iter().any(is_hidden) {
            return None;
        }
        let (&first, never_ends) = (variables.first()?, "once it starts, this loop never ends");
        let mut changed =
            variables.iter().filter(|&&name| !within(&model.writes[name], span).is_empty());
        match (changed.next(), changed.next()) {
            (None, _) if !self.is_meant_to_be_endless(condition, first, body) => {
                let name = model.spelling(first);
                let problem = Problem::warning(Lint::EndlessLoop, never_ends)
                    .at(condition.span(), "nothing in the loop changes this");
                Some(problem.help(format!("change `{name}` in the loop, or leave it with `break`")))
            }
            (Some(&counter), None) => {
                let (step, right) = self.wrong_steps(condition, counter)?;
                let writes = within(&model.writes[counter], span);
                let is_wrong = writes.iter().all(|write| step.binary_search(write).is_ok());
                let problem = is_wrong.then(|| Problem::warning(Lint::EndlessLoop, never_ends))?;
                let problem = problem
                    .at(writes[0], "this counts away from the limit")
                    .at(condition.span(), "the test");
                Some(problem.help(format!(
                    "count with `{}{right}`, or turn the test round",
                    model.spelling(counter)
                )))
            }
            _ => None,
        }
    }

    /// A flag that is set once stands for `True`. A truth machine prints its input for ever.
    fn is_meant_to_be_endless(
        &self,
        condition: &'a Expression<'a>,
        first: NameId,
        body: &[Statement<'_>],
    ) -> bool {
        let (values, is_bare) = (self.values.variable(first), condition.name().is_some());
        let is_simple_test = is_bare
            || ["isequal", "boolean"]
                .iter()
                .any(|test| self.model.call_of(condition, test).is_some());
        let is_flag = matches!(&self.model.writes[first][..], [only] if self.places.switches.binary_search(only).is_ok());
        let is_chosen = values.overlaps(Values::ANSWER) || (is_flag && is_bare);
        is_simple_test
            && is_chosen
            && (is_bare || body.iter().all(|each| matches!(each, Statement::Call(_))))
    }

    /// The steps that take the counter away from its limit, and the operator that would take it there.
    fn wrong_steps(
        &self,
        condition: &'a Expression<'a>,
        counter: NameId,
    ) -> Option<(&[Span], &'static str)> {
        let below = self.model.call_of(condition, "islesser");
        let sides = below.or(self.model.call_of(condition, "isgreater"))?;
        let side = sides.iter().position(|side| side.name() == Some(counter))?;
        let must_rise = below.is_some() == (side == 0);
        Some(if must_rise {
            (&self.places.decrements, "++")
        } else {
            (&self.places.increments, "--")
        })
    }

    fn assigned_counter(&self, span: Span, counter: Name) -> Option<Problem> {
        let &write = within(&self.model.writes[counter.id], span).last()?;
        let is_assignment = self.model.file.slice(write) == self.model.spelling(counter.id);
        let line = self.model.file.line_range(self.model.file.line_column(write.start).line);
        let after = Span { start: write.end, end: span.end };
        // A read on the same line is most likely a part of the assignment.
        let later_lines = Span { start: self.model.file.position(line.end), end: span.end };
        let is_one_line =
            later_lines.start >= span.end && within(&self.model.reads[counter.id], after).len() > 1;
        let is_used = self.model.is_read_in(counter.id, later_lines) || is_one_line;
        (is_assignment && !is_used && !self.has_calls(after) && !self.may_leave(after)).then(|| {
            let name = self.model.spelling(counter.id);
            Problem::warning(
                Lint::CounterAssignment,
                format!("changing `{name}` does not change the count"),
            )
            .at(write, "`fornumb` sets it again before the next pass")
            .help("`fornumb` counts by itself; for other steps use `while`, and to stop, `break`")
        })
    }

    /// Each pass sets a total to nothing and adds to it once, and it is only used after the loop.
    fn restarted_total(&self, span: Span, body: &[Statement<'_>]) -> Option<Problem> {
        let model = self.model;
        let name = body.iter().find_map(|statement| match statement {
            Statement::Assign {
                name,
                value: Expression::Integer(_, "0" | "1") | Expression::Text(_, ""),
                ..
            } => Some(*name),
            _ => None,
        })?;
        let (&[_, update], &[read]) =
            (within(&model.writes[name.id], span), within(&model.reads[name.id], span))
        else {
            return None;
        };
        let is_update = |statement: &Statement<'_>| match statement {
            Statement::Assign { name, value, .. } => {
                name.span == update && !within(&[read], value.span()).is_empty()
            }
            other => other.place() == Some(update) && read == update,
        };
        let is_direct = |statement: &Statement<'_>| {
            is_update(statement)
                || matches!(statement, Statement::If(_, inner) if inner.iter().any(is_update))
        };
        let is_read_later = model.reads[name.id].last().is_some_and(|last| last.start >= span.end);
        (update != name.span
            && is_read_later
            && body.iter().any(is_direct)
            && !self.has_calls(span)
            && !self.may_leave(span))
        .then(|| {
            Problem::warning(
                Lint::UnusedValue,
                format!("`{}` starts again in every pass", model.spelling(name.id)),
            )
            .at(name.span, "so only the last pass counts")
            .help("move this to before the loop")
        })
    }

    /// The loop changes the variable that gave its count, and nothing else reads the new value.
    fn assigned_count(&self, span: Span, count: &Expression<'_>) -> Option<Problem> {
        let (model, variable) = (self.model, count.name()?);
        let body = Span { start: count.span().end, end: span.end };
        let &[write] = within(&model.writes[variable], body) else { return None };
        let line = model.file.span(model.file.line_range(model.file.line_column(write.start).line));
        let later = within(
            &model.reads[variable],
            Span { start: body.start, end: model.file.position(model.file.text.len()) },
        );
        let is_unseen = later.len() <= 1
            && within(later, Span { start: write.start, end: line.end }).len() == later.len();
        let name = model.spelling(variable);
        (is_unseen
            && model.file.slice(write) == name
            && !self.has_calls(Span {
                start: body.start,
                end: model.file.position(model.file.text.len()),
            }))
        .then(|| {
            Problem::warning(
                Lint::CounterAssignment,
                format!("changing `{name}` does not change the count"),
            )
            .at(write, "too late for the loop")
            .at(count.span(), "this is read once, at the start")
            .help("for a count that may change use `while`, and to stop, `break`")
        })
    }

    fn endless_recursion(&self, function: &'a Definition<'a>) -> Option<Problem> {
        let (model, mut recursion, mut reads_input) = (self.model, None, false);
        for statement in &function.body {
            model.walk_operands(statement, &mut |event| match event {
                Event::Call(call)
                    if model.sole_definition(call).is_some()
                        && call.callee.id == function.name.id =>
                {
                    recursion.get_or_insert((call.span, statement.place()));
                }
                Event::Call(call) => reads_input |= model.builtin_name(call) == Some("input"),
                _ => {}
            });
        }
        let (call, statement) = recursion.filter(|_| !reads_input)?;
        if self.may_leave(Span { start: function.name.span.start, end: statement?.start }) {
            return None;
        }
        let message = format!(
            "`{}` always calls itself, so it runs out of stack",
            model.spelling(function.name.id)
        );
        let problem = Problem::warning(Lint::EndlessRecursion, message)
            .at(call, "no `return` comes before this");
        Some(problem.help(match Builtin::named(model.spelling(function.name.id)) {
            Some(_) => "it hides the built-in of that name: give the function another",
            None => "first test for the simplest case, and `return` there",
        }))
    }
}
