//! Values that cannot serve where they are used, and comparisons that cannot hold.

use esoc_runtime::abi::TYPE_NAMES;
use rustc_hash::{FxHashMap, FxHashSet};

use super::model::{Event, Model};
use super::values::{Inference, Values};
use crate::diagnostic::{Edit, Lint, Problem};
use crate::lang::ether::builtin::Builtin;
use crate::lang::ether::check::boolean_named;
use crate::lang::ether::tree::{Call, Expression, Name, NameId, Statement, Type};
use crate::session::findings::Findings;

pub fn check<'a>(model: &'a Model<'a>, values: &'a Inference<'a>, findings: &mut Findings<'_>) {
    let mut checker = Checker {
        model,
        values,
        findings,
        known: FxHashMap::default(),
        assigned: Vec::new(),
        reported: FxHashSet::default(),
        result: None,
    };
    for body in model.bodies() {
        checker.known = FxHashMap::default();
        checker.result = body.definition.and_then(|definition| definition.result);
        checker.statements(body.statements, false);
    }
}

struct Checker<'a, 'b, 'c> {
    model: &'a Model<'a>,
    values: &'a Inference<'a>,
    findings: &'b mut Findings<'c>,
    /// What variables hold when the program first gets here, where straight code shows it.
    known: FxHashMap<NameId, Values>,
    /// Those that the open blocks have assigned, in order.
    assigned: Vec<NameId>,
    reported: FxHashSet<NameId>,
    result: Option<Type>,
}

impl<'a> Checker<'a, '_, '_> {
    fn statements(&mut self, statements: &'a [Statement<'a>], is_in_loop: bool) {
        for statement in statements {
            let model = self.model;
            model.walk_operands(statement, &mut |event| {
                if let Event::Call(call) = event {
                    self.call(call);
                }
            });
            match statement {
                Statement::Increment(name) | Statement::Decrement(name) => {
                    self.require(&Expression::Name(*name), Type::Integer, None)
                }
                Statement::If(condition, _) | Statement::While { condition, .. } => {
                    self.require(condition, Type::Boolean, None)
                }
                Statement::Repeat { count, .. } => {
                    self.require(count, Type::Integer, Some("fornumb"))
                }
                Statement::Return(_, Some(value)) => self
                    .result
                    .into_iter()
                    .for_each(|wanted| self.require(value, wanted, Some("return"))),
                _ => {}
            }
            if let Some(name) = statement.assigned() {
                let value = match statement {
                    Statement::Assign { value, .. } => self.current(value),
                    _ => Values::INTEGER,
                };
                self.known.insert(name.id, value);
                self.assigned.push(name.id);
            }
            if !statement.block().is_empty() {
                self.block(statement, is_in_loop);
            }
        }
    }

    fn block(&mut self, statement: &'a Statement<'a>, is_in_loop: bool) {
        // The first pass of the loop round it need not enter it.
        if is_in_loop {
            self.known = FxHashMap::default();
        }
        let outer = self.assigned.len();
        self.statements(statement.block(), is_in_loop || !matches!(statement, Statement::If(..)));
        for name in self.assigned.drain(outer..) {
            self.known.remove(&name);
        }
    }

    fn current(&self, expression: &Expression<'_>) -> Values {
        let known = expression.name().and_then(|name| self.known.get(&name));
        known.copied().unwrap_or_else(|| self.values.value(expression))
    }

    fn call(&mut self, call: &'a Call<'a>) {
        let Some(builtin) = self.model.names.builtins[call.callee.id] else {
            return self.known = FxHashMap::default();
        };
        if builtin.name == "isequal" {
            self.comparison(&call.arguments[0], &call.arguments[1]);
            self.comparison(&call.arguments[1], &call.arguments[0]);
        } else if let Some(problem) = self.swapped(call, builtin).or_else(|| self.added_texts(call))
        {
            self.findings.report(problem);
        } else {
            for (argument, &(_, wanted)) in call.arguments.iter().zip(builtin.parameters) {
                let is_cast =
                    builtin.name == "integer" && !self.current(argument).overlaps(Values::BOOLEAN);
                if let Some(wanted) = wanted.or(is_cast.then_some(Type::Integer))
                    && !self.findings.any_within(call.span)
                {
                    self.require(argument, wanted, Some(builtin.name));
                }
            }
        }
    }

    /// An Integer where the text goes, and a text where an Integer does.
    fn swapped(&self, call: &Call<'_>, builtin: &Builtin) -> Option<Problem> {
        let wants = |place: usize, wanted| {
            builtin.parameters.get(place).is_some_and(|each| each.1 == Some(wanted))
        };
        let first = call.arguments.first().filter(|_| wants(0, Type::String))?;
        let is_misplaced = |&(place, argument): &(usize, &Expression<'_>)| {
            wants(place, Type::Integer)
                && self.current(first).is(Values::INTEGER)
                && !matches!(argument, Expression::Text(..) if !self.current(argument).cannot_serve_as(Type::Integer))
                && (self.current(argument).sole_type() == Some(Type::String)
                    || self.current(argument).is(Values::ANSWER)
                        && matches!(first, Expression::Integer(..)))
        };
        let (place, text) = call.arguments.iter().enumerate().find(is_misplaced)?;
        let mut arguments: Vec<_> =
            call.arguments.iter().map(|each| self.model.source(each)).collect();
        arguments[..=place].rotate_right(1);
        let message = format!("the arguments of `{}` are in the wrong order", builtin.name);
        let problem = Problem::warning(Lint::SwappedArguments, message)
            .at(text.span(), format!("the text comes first: `{}`", builtin.usage()));
        let all = first.span().to(call.arguments.last()?.span());
        Some(problem.fix("swap them", [Edit::replace(all, arguments.join(", "))]))
    }

    fn added_texts(&self, call: &Call<'_>) -> Option<Problem> {
        let is_words = |argument: &&Expression<'_>| {
            let values = self.current(argument);
            values.cannot_serve_as(Type::Integer)
                && values.sole_type() == Some(Type::String)
                && !values.is(Values::SECONDS)
                && self.quoted_variable(argument).is_none()
                && argument.name().is_none_or(|name| !self.values.is_inspected[name])
        };
        let arguments =
            call.arguments.iter().filter(|_| self.model.builtin_name(call) == Some("add"));
        let text = arguments.clone().find(is_words)?;
        let problem = Problem::warning(
            Lint::WrongType,
            "`add` takes only Integers, so the program fails if it gets here",
        )
        .at(text.span(), "this String is no number");
        Some(
            problem
                .fix("put texts together with `join`", [Edit::replace(call.callee.span, "join")]),
        )
    }

    /// The variable that a string constant spells.
    fn quoted_variable<'e>(&self, expression: &Expression<'e>) -> Option<&'e str> {
        match *expression {
            Expression::Text(_, text) if self.model.names.variables.contains_key(text) => {
                Some(text)
            }
            _ => None,
        }
    }

    /// `user` is the built-in or the keyword that wants the type.
    fn require(&mut self, value: &Expression<'_>, wanted: Type, user: Option<&str>) {
        if wanted == Type::String {
            return;
        }
        let values = self.current(value);
        let variable = value.name().filter(|&name| self.model.names.is_variable[name]);
        if !values.cannot_serve_as(wanted)
            || variable
                .is_some_and(|name| self.values.is_inspected[name] || !self.reported.insert(name))
        {
            return;
        }
        let found = values.sole_type().map_or("value".to_owned(), |found| format!("{found:?}"));
        let subject = match variable {
            Some(name) => format!("the {found} in `{}`", self.model.spelling(name)),
            None => format!("this {found}"),
        };
        let article = if wanted == Type::Integer { "an" } else { "a" };
        let message = format!(
            "{subject} cannot serve as {article} {wanted:?}, so the program fails if it gets here"
        );
        let problem = Problem::warning(Lint::WrongType, message)
            .at(value.span(), format!("expected {wanted:?}"));
        let problem = self.advise(problem, value, values, wanted, user);
        self.findings.report(problem);
    }

    fn advise(
        &self,
        problem: Problem,
        value: &Expression<'_>,
        values: Values,
        wanted: Type,
        user: Option<&str>,
    ) -> Problem {
        let (span, source) = (value.span(), self.model.source(value));
        if let Some(name) = self.quoted_variable(value).filter(|name| !name.is_empty()) {
            return problem.fix("name the variable without quotes", [Edit::replace(span, name)]);
        }
        match (wanted, user) {
            (_, Some("return")) => problem.help("return another value, or change the function's result type"),
            (Type::Boolean, _) if values.is(Values::INTEGER) => problem.fix(
                "no number is true or false by itself: compare it, or let `boolean` test it for not being 0",
                [Edit::replace(span, format!("boolean({source})"))],
            ),
            (Type::Boolean, _) => problem.help(
                "only `True` and `False` serve: compare with `isequal(a, b)`, or let `boolean(a)` test for not being empty",
            ),
            _ if values.is(Values::SECONDS) => {
                problem.help("`timer.get()` gives a String with a decimal point, which can only be printed or sliced")
            }
            (_, Some("fornumb")) if values.sole_type() == Some(Type::String) => problem.fix(
                "`fornumb` takes a count: go through a text by its length, with `gtchar`",
                [Edit::replace(span, format!("len({source})"))],
            ),
            _ if values.is(Values::BOOLEAN) => problem.help("turn a Boolean into 0 or 1 with `integer(a)`"),
            _ => problem.help("only a String of digits serves as an Integer"),
        }
    }

    fn comparison(&mut self, varying: &Expression<'_>, constant: &Expression<'_>) {
        let values = self.values.value(varying);
        let text = match *constant {
            Expression::Text(_, text) => text,
            Expression::Integer(_, digits) if !values.overlaps(Values::INTEGER) => digits,
            _ => return,
        };
        let is_constant = match *varying {
            Expression::Name(Name { id, .. }) => !self.model.names.is_variable[id],
            Expression::Text(..) | Expression::Integer(..) => true,
            Expression::Call(_) | Expression::Formula(..) => false,
        };
        if is_constant || !values.cannot_equal(text) {
            return;
        }
        let span = constant.span();
        let never = |reason: &str| {
            Problem::warning(Lint::ImpossibleComparison, "these two are never equal")
                .at(span, "compared with this")
                .at(varying.span(), reason)
        };
        let problem = if let Some(name) = self
            .quoted_variable(constant)
            .filter(|name| !name.is_empty() && !values.is(Values::TYPE_NAME))
        {
            never("this never has that text")
                .fix("name the variable without quotes", [Edit::replace(span, name)])
        } else if values.is(Values::TYPE_NAME) {
            let start = text.get(..3).unwrap_or(text).to_ascii_lowercase().replace("num", "int");
            let likely =
                TYPE_NAMES.iter().find(|(_, name)| name.to_ascii_lowercase().starts_with(&start));
            let problem = never("`type` gives `Integer`, `String` or `Boolean`")
                .help("compare with one of those");
            match likely {
                Some((_, name)) => problem.rewrite(span, format!("\"{name}\"")),
                None => problem,
            }
        } else if values.is(Values::BOOLEAN) {
            let truth = boolean_named(text).unwrap_or(!matches!(text, "0" | "no" | ""));
            never("the text of a Boolean is `True` or `False`")
                .rewrite(span, if truth { "True" } else { "False" })
        } else if values.is(Values::CHARACTER) {
            never("this is one character").help("take a longer part of the text with `slice`")
        } else if values.is(Values::INTEGER) {
            never("this is always an Integer").help("compare it with a number")
        } else {
            return;
        };
        self.findings.report(problem);
    }
}
