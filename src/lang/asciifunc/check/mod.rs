//! Warns of commands that are sure to do nothing, or not what they seem to.

mod calls;
mod jumps;
mod values;

use cranelift_entity::SecondaryMap;

use super::resolve::Scopes;
use super::tree::{Action, Argument, BodyId, Command, MAIN, Meaning, Name, NameId, Program, Type};
use crate::diagnostic::{Edit, Lint, Problem, suggest};
use crate::session::Session;
use crate::session::findings::Findings;
use crate::source::{Position, Span};

/// How many commands are searched for the next use of a variable.
const NEARBY: usize = 20;

pub fn check(program: &Program, scopes: &Scopes, session: &mut Session) {
    if program.is_garbled {
        return;
    }
    let mut declarations = SecondaryMap::<NameId, Option<Span>>::new();
    let mut lengths = vec![0; session.sources.files().len()];
    for body in program.bodies.values() {
        for &parameter in body.parameters.iter().flatten() {
            declarations[parameter].get_or_insert(body.span());
        }
        for command in &body.commands {
            if let Action::Declare(name, _) = command.action {
                declarations[name.id].get_or_insert(name.span);
            }
        }
        lengths[session.sources.index_of(body.span().start)] += body.commands.len();
    }
    let is_reported = SecondaryMap::new();
    let mut checker = Checker {
        program,
        scopes,
        findings: Findings::new(session),
        is_pure: calls::pure_functions(program, scopes),
        usage: calls::Usage::of(program),
        declarations,
        lengths,
        is_reported,
        body: MAIN,
        place: 0,
    };
    for (id, body) in &program.bodies {
        for (place, command) in body.commands.iter().enumerate() {
            (checker.body, checker.place) = (id, place);
            if !command.is_explained {
                checker.command(command);
            }
        }
        checker.loops();
    }
}

struct Checker<'a> {
    program: &'a Program,
    scopes: &'a Scopes,
    findings: Findings<'a>,
    /// Whether a function does nothing that its caller can see, but for returning a value.
    is_pure: SecondaryMap<BodyId, bool>,
    usage: calls::Usage,
    /// One of each name's declarations.
    declarations: SecondaryMap<NameId, Option<Span>>,
    /// The number of commands in each file.
    lengths: Vec<usize>,
    is_reported: SecondaryMap<NameId, bool>,
    body: BodyId,
    place: usize,
}

fn list(types: &[Type]) -> String {
    types.iter().map(|named| format!("`{}`", named.word())).collect::<Vec<_>>().join(" or ")
}

impl Checker<'_> {
    fn command(&mut self, command: &Command) {
        use Type::{Number, Text};
        let uses = command.action.uses();
        if uses
            .iter()
            .any(|name| self.program.names[name.id].is_in_doubt || self.is_reported[name.id])
        {
            return;
        }
        for (position, name) in uses.into_iter().enumerate() {
            let is_bound = position > 0 && matches!(command.action, Action::Limit(..));
            self.in_scope(
                name,
                if is_bound { "so it counts as 0" } else { "so this has no effect" },
            );
        }
        self.pointers(command);
        let variable =
            |name: Name, wanted: &[Type]| mismatch(command, &self.types(name), name.span, wanted);
        let problem = match &command.action {
            Action::Add(target, value) => {
                variable(*target, &[Number]).or_else(|| self.value(command, value, Number))
            }
            Action::Set(wanted, target, value) => {
                variable(*target, &[*wanted]).or_else(|| self.value(command, value, *wanted))
            }
            Action::Append(target, _) | Action::LowerCase(target) => variable(*target, &[Text]),
            Action::Compare(_, target) => variable(*target, &[Number]),
            Action::Limit(target, bounds) => variable(*target, &[Number, Text])
                .or_else(|| bounds.iter().find_map(|bound| self.value(command, bound, Number)))
                .or_else(|| self.empty_slice(*target, bounds)),
            Action::Invert(target) => self.negated_test(command, *target),
            Action::Convert(wanted, _, target) | Action::Read(wanted, target) => {
                variable(*target, &[*wanted])
            }
            Action::Call(function, arguments) => {
                let problem = self.call(command, *function, arguments);
                // That is the function's fault, and the same at each call.
                self.is_reported[function.id] |=
                    problem.as_ref().and_then(Problem::lint) == Some(Lint::NoEffect);
                problem
            }
            &Action::Declare(name, meaning) => {
                let problem = self.redeclaration(name, meaning).or_else(|| match meaning {
                    Meaning::Function(function) => self.typed_parameter(function),
                    _ => self.declaration_in_loop(name),
                });
                self.is_reported[name.id] |= problem.is_some();
                problem
            }
            _ => None,
        };
        if let Some(problem) = problem {
            let problem = self.with_right_command(problem, command);
            self.findings.report(problem);
        }
    }

    /// Offers the command that suits the types which the arguments have.
    fn with_right_command(&self, problem: Problem, command: &Command) -> Problem {
        use Type::{Number, Text};
        let sole = |argument: &Argument| match argument {
            Argument::Name(name) => {
                <[Type; 1]>::try_from(self.types(*name)).ok().map(|[only]| only)
            }
            Argument::Literal(literal, _) => Some(literal.kind()),
        };
        let of_name = |name: Name| sole(&Argument::Name(name));
        let right = match &command.action {
            Action::Add(target, _) if of_name(*target) == Some(Text) => '&',
            Action::Append(target, more)
                if of_name(*target) == Some(Number) && sole(more) == Some(Number) =>
            {
                '+'
            }
            Action::Set(_, target, value) => match (of_name(*target), sole(value)) {
                (Some(Text), Some(Text)) => ':',
                (Some(Number), Some(Number)) => '=',
                _ => return problem,
            },
            &Action::Convert(wanted, source, target) if of_name(source) == Some(wanted) => {
                let spellings =
                    [target, source].map(|name| self.program.names[name.id].text.as_str());
                return problem.fix(
                    "the source comes first, and the target second",
                    [Edit::replace(source.span.to(target.span), spellings.join(", "))],
                );
            }
            &Action::Read(_, target) if let Some(kind) = of_name(target) => {
                let name = &self.program.names[target.id].text;
                return problem.rewrite(command.span, format!(">({}, {name})", kind.word()));
            }
            _ => return problem,
        };
        problem.fix(
            format!("the command for these types is `{right}`"),
            [Edit::replace(command.span.part(0..1), right)],
        )
    }

    /// A second `$` neither changes a variable's type nor clears it.
    fn redeclaration(&self, name: Name, meaning: Meaning) -> Option<Problem> {
        let own =
            self.scopes.bindings[self.body].get(&name.id).filter(|own| own.parameter.is_none())?;
        let commands = &self.program.bodies[self.body].commands;
        let Action::Declare(first, earlier) = commands[own.first].action else { return None };
        let mut later =
            commands[self.place + 1..].iter().take(NEARBY).map(|command| &command.action);
        let next = later.find(|action| action.uses().iter().any(|used| used.id == name.id));
        let is_set_next = next.is_none_or(|action| {
            matches!(action, Action::Call(..)) || action.overwrites() == Some(name.id)
        });
        if !own.is_certain_at(self.place) || (earlier == meaning && is_set_next) {
            return None;
        }
        let spelling = &self.program.names[name.id];
        let help = if earlier == meaning {
            "clear it with `=` or `:`"
        } else {
            "give this one another name"
        };
        let label = if spelling.is_function {
            "this one stays in force"
        } else {
            "its type and its value stay"
        };
        let problem = Problem::warning(
            Lint::NoEffect,
            format!("`{}` is already declared, so this does nothing", spelling.text),
        );
        Some(problem.at(name.span, "declared again here").at(first.span, label).help(help))
    }

    fn is_in_main_file(&self, position: Position) -> bool {
        self.findings.session.sources.index_of(position) == 0
    }

    /// What the name is sure to be one of. Nothing in a library, where it is up to the callers.
    fn meanings(&self, name: Name) -> Vec<Meaning> {
        let own = self.scopes.bindings[self.body].get(&name.id);
        let is_own =
            own.is_some_and(|own| own.parameter.is_none() && own.is_certain_at(self.place));
        let is_run =
            self.scopes.is_run[self.body] && self.scopes.controls[self.body].is_reached[self.place];
        match own {
            Some(own) if is_own => own.meanings.to_vec(),
            _ if is_run && self.is_in_main_file(name.span.start) => {
                self.scopes.meanings(self.body, self.place, name.id).to_vec()
            }
            _ => Vec::new(),
        }
    }

    fn types(&self, name: Name) -> Vec<Type> {
        self.meanings(name).into_iter().filter_map(Meaning::as_type).collect()
    }

    fn value(&self, command: &Command, value: &Argument, wanted: Type) -> Option<Problem> {
        let found = match value {
            Argument::Name(name) => self.types(*name),
            Argument::Literal(literal, _) => vec![literal.kind()],
        };
        mismatch(command, &found, value.span(), &[wanted])
    }

    fn in_scope(&mut self, name: Name, outcome: &str) {
        let declaration = self.declarations[name.id];
        let is_missing = declaration.is_none() || self.meanings(name) == [Meaning::Undeclared];
        if !is_missing || std::mem::replace(&mut self.is_reported[name.id], true) {
            return;
        }
        let spelling = &self.program.names[name.id];
        let text = &spelling.text;
        let (noun, example) = if spelling.is_function {
            ("function", format!("/({text})"))
        } else {
            ("variable", format!("$({text}, TYPE)"))
        };
        let problem = match declaration {
            Some(declaration) => Problem::warning(
                Lint::UnknownName,
                format!("the {noun} `{text}` is never in scope here"),
            )
            .at(name.span, outcome)
            .at(declaration, "this declaration is not in force then")
            .help("declare it earlier, in this function or in one that calls it"),
            None => {
                let has_room =
                    self.findings.has_room() && !self.findings.session.allows(Lint::UnknownName);
                let declared =
                    self.program.names.iter().take(if has_room { usize::MAX } else { 0 });
                let (alike, mut others): (Vec<_>, Vec<_>) = declared
                    .filter_map(|(id, other)| self.declarations[id].and(Some(other)))
                    .partition(|other| other.is_function == spelling.is_function);
                others.retain(|other| other.text == *text);
                let problem = Problem::warning(
                    Lint::UnknownName,
                    format!("the {noun} `{text}` is declared nowhere"),
                )
                .at(name.span, outcome);
                let constants = ["true", "false"].into_iter().filter(|_| !spelling.is_function);
                let likely = suggest::closest(
                    text,
                    alike.iter().map(|other| other.text.as_str()).chain(constants),
                );
                match (likely, spelling.is_function) {
                    (_, false) if !others.is_empty() => problem.help(format!(
                        "`{text}` is a function: call it with `|({text}, ..., result)`"
                    )),
                    (Some(likely), _) => {
                        problem.respell(self.usage.mentions[name.id].iter().copied(), likely)
                    }
                    (None, false) => {
                        problem.help(format!("declare it with `{example}`; a string needs quotes"))
                    }
                    (None, true) => problem.help(format!("declare it with `{example}`")),
                }
            }
        };
        self.findings.report(problem);
    }
}

fn mismatch(command: &Command, found: &[Type], span: Span, wanted: &[Type]) -> Option<Problem> {
    if found.is_empty() || found.iter().any(|found| wanted.contains(found)) {
        return None;
    }
    let outcome = match command.action {
        Action::Read(..) => "it stores nothing",
        Action::Limit(..) if wanted == [Type::Number] => "this bound counts as 0",
        _ => "it does nothing",
    };
    let help = match command.character {
        '+' | '=' if found == [Type::Text] => {
            "strings are set with `:` and joined with `&`; `1` converts one to a number"
        }
        '+' | '=' => {
            "a `bool` starts as false and is changed only with `!`; `1` converts it to a number"
        }
        '%' => "the result is -1, 0 or 1, so declare it as a `num`",
        ':' => "numbers are set with `=`; `\"` converts any value to a string",
        _ => "use a variable of that type",
    };
    let message = format!("`{}` needs a {} here, so {outcome}", command.character, list(wanted));
    Some(
        Problem::warning(Lint::WrongType, message)
            .at(span, format!("this is a {}", list(found)))
            .help(help),
    )
}
