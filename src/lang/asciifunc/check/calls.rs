//! Calls whose arguments do not suit their function, or whose work is lost.

use cranelift_entity::SecondaryMap;

use super::{Checker, NEARBY, list};
use crate::diagnostic::{Edit, Lint, Problem, counted};
use crate::lang::asciifunc::resolve::Scopes;
use crate::lang::asciifunc::tree::{
    Action, Argument, BodyId, Command, Meaning, Name, NameId, Program, Type,
};
use crate::source::Span;

pub fn pure_functions(program: &Program, scopes: &Scopes) -> SecondaryMap<BodyId, bool> {
    let mut is_pure = SecondaryMap::new();
    for (id, body) in &program.bodies {
        let is_private = |(place, command): (usize, &Command)| match &command.action {
            Action::Nothing
            | Action::Import(_)
            | Action::Print(_)
            | Action::Read(..)
            | Action::Call(..) => false,
            action => action.target().is_none_or(|target| scopes.is_certain(id, place, target.id)),
        };
        is_pure[id] = !scopes.may_end[id] && body.commands.iter().enumerate().all(is_private);
    }
    is_pure
}

/// What the whole program does with each name.
#[derive(Default)]
pub struct Usage {
    /// The commands and the parameter lists that may give a variable a value.
    writes: SecondaryMap<NameId, usize>,
    pub mentions: SecondaryMap<NameId, Vec<Span>>,
    /// Of any call of a function.
    most_arguments: SecondaryMap<NameId, usize>,
}

impl Usage {
    pub fn of(program: &Program) -> Self {
        let mut usage = Self::default();
        for body in program.bodies.values() {
            for &parameter in body.parameters.iter().flatten() {
                usage.writes[parameter] += 1;
            }
            for action in body.commands.iter().map(|command| &command.action) {
                let mut written = action.target();
                if let Action::Call(function, arguments) = action {
                    let most = &mut usage.most_arguments[function.id];
                    *most = arguments.len().max(*most);
                    written = arguments.last().and_then(Argument::name);
                }
                if let Some(name) = written {
                    usage.writes[name.id] += 1;
                }
                for name in action.uses() {
                    usage.mentions[name.id].push(name.span);
                }
            }
        }
        usage
    }
}

impl Checker<'_> {
    /// `/(f, n, num)`, where nothing uses `num`.
    pub(super) fn typed_parameter(&self, function: BodyId) -> Option<Problem> {
        let body = &self.program.bodies[function];
        let unused =
            body.parameters.iter().flatten().filter(|&&name| self.usage.mentions[name].is_empty());
        let mut words = unused.map(|&name| self.program.names[name].text.as_str());
        let word = words.find(|&word| Type::ALL.iter().any(|named| named.word() == word))?;
        let problem = Problem::warning(
            Lint::ExtraArgument,
            format!("`{word}` is one more parameter here, not a type"),
        )
        .at(body.span(), "a parameter takes the type of its argument");
        Some(problem.help("list only the parameters' names"))
    }

    /// `|(f, result, value)`: what is passed was never set, and is used afterwards.
    fn result_first(&self, arguments: &[Argument]) -> Option<Problem> {
        let (first, last) = (arguments.first()?.name()?, arguments.last()?.name()?);
        let mut later =
            self.program.bodies[self.body].commands[self.place + 1..].iter().take(NEARBY);
        let is_printed =
            later.any(|each| matches!(each.action, Action::Print(name) if name.id == first.id));
        (is_printed && self.usage.writes[first.id] == 0 && self.usage.writes[last.id] > 1).then(
            || {
                let name = &self.program.names[first.id].text;
                let edits = [
                    Edit::remove(Span { start: first.span.start, end: arguments[1].span().start }),
                    Edit::insert(last.span.end, format!(", {name}")),
                ];
                Problem::warning(
                    Lint::SwappedArguments,
                    format!("`{name}` is passed to the function, and is never set"),
                )
                .at(first.span, "this is an argument")
                .at(last.span, "and this gets the result")
                .fix("the variable for the result comes last", edits)
            },
        )
    }

    pub(super) fn call(
        &self,
        command: &Command,
        function: Name,
        arguments: &[Argument],
    ) -> Option<Problem> {
        let callees: Vec<_> =
            self.meanings(function).into_iter().filter_map(Meaning::as_function).collect();
        let &[callee] = &callees[..] else { return None };
        let (body, name) = (&self.program.bodies[callee], &self.program.names[function.id].text);
        let count = body.parameters.len();
        let heading = format!("it has {}", counted(count, "parameter"));
        if arguments.len() > count {
            let problem =
                self.result_first(arguments).or_else(|| self.result(function, callee, arguments));
            return problem.or_else(|| {
                let problem = Problem::warning(
                    Lint::ExtraArgument,
                    format!("`{name}` is given too many arguments"),
                )
                .at(arguments.get(count + 1)?.span(), "this is ignored")
                .at(arguments[count].span(), "as this one is taken for the result")
                .at(body.span(), heading);
                Some(problem.help(
                    "pass one value for each parameter, and then the variable for the result",
                ))
            });
        }
        let returns_value =
            matches!(body.commands.last(), Some(Command { action: Action::Return(Some(_)), .. }));
        let problem = if self.is_pure[callee] && returns_value {
            let problem =
                Problem::warning(Lint::UnusedResult, format!("the result of `{name}` is dropped"));
            match arguments.last().and_then(Argument::name) {
                Some(last) => {
                    problem.at(last.span, "this is taken as an argument, and stays as it is")
                }
                None => problem.at(command.span, "no variable is named for it"),
            }
            .help(format!("name a variable for the result, after {}", counted(count, "argument")))
        } else if self.is_pure[callee]
            && body
                .commands
                .iter()
                .take(NEARBY)
                .filter_map(|each| each.action.target())
                .any(|target| body.parameters.contains(&Some(target.id)))
        {
            Problem::warning(Lint::NoEffect, format!("`{name}` changes only its parameters, so this call does nothing"))
                .at(command.span, "arguments are copied")
                .help("return the value with `\\(variable)`, and name a variable for it after the arguments")
        } else {
            let missing = (*body.parameters.get(arguments.len())?)?;
            let mut actions = body.commands.iter().take(NEARBY).map(|each| &each.action);
            let first_use =
                actions.find(|action| action.uses().iter().any(|used| used.id == missing))?;
            // One that is set first is a local variable. One that is tested, or is added where
            // another call gives it, is optional.
            let is_added = matches!(first_use, Action::Add(target, _) if target.id != missing);
            let is_optional = matches!(first_use, Action::Branch(..))
                || (is_added && self.usage.most_arguments[function.id] >= count);
            if is_optional || first_use.overwrites() == Some(missing) {
                return None;
            }
            Problem::warning(Lint::MissingArgument, format!("`{name}` is given too few arguments"))
                .at(command.span, format!("so `{}` is 0", self.program.names[missing].text))
                .help("pass one value for each parameter")
        };
        Some(problem.at(body.span(), heading))
    }

    fn result(&self, function: Name, callee: BodyId, arguments: &[Argument]) -> Option<Problem> {
        let (body, spelling) =
            (&self.program.bodies[callee], &self.program.names[function.id].text);
        let result = arguments.get(body.parameters.len())?;
        let parameters = format!("it has {}", counted(body.parameters.len(), "parameter"));
        let Some(target) = result.name() else {
            return Some(
                Problem::warning(Lint::ConstantArgument,
                    "a constant stands where the result must go, so this call does nothing",
                )
                .at(result.span(), "expected a variable")
                .at(body.span(), parameters)
                .help("the argument after the last parameter names the result: remove this one, or add a parameter for it"),
            );
        };
        let results = self.scopes.results(self.program, callee);
        let returned: Vec<_> = results.iter().filter_map(|result| result.as_type()).collect();
        let found = self.types(target);
        if results.is_empty()
            || body.commands.last().is_some_and(|closing| closing.is_explained)
            || found.is_empty()
            || found.iter().any(|found| returned.contains(found))
        {
            return None;
        }
        let returned = if returned.is_empty() {
            "no value".to_owned()
        } else {
            format!("a {}", list(&returned))
        };
        Some(
            Problem::warning(
                Lint::WrongType,
                format!("`{spelling}` returns {returned}, so this result is never set"),
            )
            .at(target.span, format!("this is a {}", list(&found)))
            .at(body.span(), parameters)
            .help("return a variable of the same type as this one"),
        )
    }
}
