//! Warns of commands that are sure to do nothing, and of jumps that leave their body.

use cranelift_entity::SecondaryMap;

use super::resolve::Scopes;
use super::tree::{
    Action, Argument, BodyId, Command, MAIN, Meaning, Name, NameId, Pointer, Program, Type,
};
use crate::diagnostic::suggest;
use crate::diagnostic::{Problem, Severity, counted};
use crate::session::Session;
use crate::source::{Position, Span};

pub fn check(program: &Program, scopes: &Scopes, session: &mut Session) {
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
        session,
        declarations,
        lengths,
        is_reported,
        body: MAIN,
        place: 0,
    };
    for (id, body) in &program.bodies {
        for (place, command) in body.commands.iter().enumerate() {
            (checker.body, checker.place) = (id, place);
            checker.command(command);
        }
    }
}

struct Checker<'a> {
    program: &'a Program,
    scopes: &'a Scopes,
    session: &'a mut Session,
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
        for (position, name) in command.action.uses().into_iter().enumerate() {
            let is_bound = position > 0 && matches!(command.action, Action::Limit(..));
            self.in_scope(
                name,
                if is_bound { "so it counts as 0" } else { "so this has no effect" },
            );
        }
        command.action.pointers().iter().for_each(|&pointer| self.pointer(pointer));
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
                .or_else(|| bounds.iter().find_map(|bound| self.value(command, bound, Number))),
            Action::Convert(wanted, _, target) | Action::Read(wanted, target) => {
                variable(*target, &[*wanted])
            }
            Action::Call(function, arguments) => self.result(*function, arguments),
            _ => None,
        };
        problem.into_iter().for_each(|problem| self.session.report(problem));
    }

    fn is_in_main_file(&self, position: Position) -> bool {
        self.session.sources.index_of(position) == 0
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
            Some(declaration) => {
                Problem::warning(format!("the {noun} `{text}` is never in scope here"))
                    .at(name.span, outcome)
                    .at(declaration, "this declaration is not in force then")
                    .help("declare it earlier, in this function or in one that calls it")
            }
            None => {
                let names = self.program.names.iter().filter(|&(id, other)| {
                    other.is_function == spelling.is_function && self.declarations[id].is_some()
                });
                let likely = self
                    .session
                    .has_room_for(Severity::Warning)
                    .then(|| suggest::closest(text, names.map(|(_, other)| other.text.as_str())));
                Problem::warning(format!("the {noun} `{text}` is declared nowhere"))
                    .at(name.span, outcome)
                    .help(format!(
                        "declare it with `{example}`{}",
                        if spelling.is_function { "" } else { "; a string needs quotes" }
                    ))
                    .suggest(likely.flatten())
            }
        };
        self.session.report(problem);
    }

    fn result(&self, function: Name, arguments: &[Argument]) -> Option<Problem> {
        let callees: Vec<_> =
            self.meanings(function).into_iter().filter_map(Meaning::as_function).collect();
        let &[callee] = &callees[..] else { return None };
        let (body, spelling) =
            (&self.program.bodies[callee], &self.program.names[function.id].text);
        let result = arguments.get(body.parameters.len())?;
        let parameters = format!("it has {}", counted(body.parameters.len(), "parameter"));
        let Some(target) = result.name() else {
            return Some(
                Problem::warning(
                    "a constant stands where the result must go, so this call does nothing",
                )
                .at(result.span(), "expected a variable")
                .at(body.span(), parameters)
                .help("remove this argument, or add a parameter for it"),
            );
        };
        let results = self.scopes.results(self.program, callee);
        let returned: Vec<_> = results.iter().filter_map(|result| result.as_type()).collect();
        let found = self.types(target);
        if results.is_empty()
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
            Problem::warning(format!(
                "`{spelling}` returns {returned}, so this result is never set"
            ))
            .at(target.span, format!("this is a {}", list(&found)))
            .at(body.span(), parameters)
            .help("return a variable of the same type as this one"),
        )
    }

    fn pointer(&mut self, pointer: Pointer) {
        let body = &self.program.bodies[self.body];
        let (index, length) =
            (pointer.index, self.lengths[self.session.sources.index_of(pointer.span.start)]);
        let is_closed =
            matches!(body.commands.last(), Some(Command { action: Action::Return(_), .. }));
        let (message, help) = match body.landing(pointer) {
            None => (
                "goes before the first command, so it fails if taken",
                "indexes count from 0".to_owned(),
            ),
            Some(landing) if is_closed && landing == body.commands.len() => (
                if self.is_in_main_file(pointer.span.start) {
                    "goes past the end of its function, so it ends the program"
                } else {
                    "goes past the end of its function, so it ends the running import or the program"
                },
                format!(
                    "to return, jump to the `\\`, which has index {}",
                    body.commands[landing - 1].index
                ),
            ),
            Some(_) if index > length as i64 => (
                "goes beyond the end of the file",
                format!("the file has {}; to end it, jump to {length}", counted(length, "command")),
            ),
            Some(_) => return,
        };
        let problem = Problem::warning(format!("this jump {message}"));
        self.session.report(problem.at(pointer.span, format!("this is index {index}")).help(help));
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
        '+' | '=' => "a `bool` is changed with `!`, and converted to a number with `1`",
        ':' => "numbers are set with `=`; `\"` converts any value to a string",
        _ => "use a variable of that type",
    };
    let message = format!("`{}` needs a {} here, so {outcome}", command.character, list(wanted));
    Some(Problem::warning(message).at(span, format!("this is a {}", list(found))).help(help))
}
