//! Resolves names, and finds the errors that are not of syntax.

use cranelift_entity::SecondaryMap;
use esoc_runtime::formula::Term;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::builtin::{BUILTINS, Builtin, Yield};
use super::tree::{Call, DefinitionId, Expression, Name, NameId, Statement, Tree};
use super::{habits, strings};
use crate::diagnostic::{Edit, Problem, Severity, counted, suggest};
use crate::session::{MOST_SHOWN, Session};
use crate::source::{SourceFile, Span};

/// What each name stands for. The program's own meanings come before the built-in ones.
pub struct Names<'a> {
    pub variables: IndexMap<&'a str, NameId>,
    pub is_variable: SecondaryMap<NameId, bool>,
    pub definitions: SecondaryMap<NameId, Vec<DefinitionId>>,
    pub builtins: SecondaryMap<NameId, Option<&'static Builtin>>,
}

/// The Boolean that a word stands for, unless it is a variable.
pub fn boolean_named(word: &str) -> Option<bool> {
    [("true", true), ("false", false)]
        .into_iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(word))
        .map(|(_, truth)| truth)
}

pub fn check<'a>(tree: &'a Tree<'a>, file: &SourceFile, session: &mut Session) -> Names<'a> {
    let (variables, is_variable, definitions, builtins) = Default::default();
    let mut names = Names { variables, is_variable, definitions, builtins };
    for &Name { id, .. } in &tree.declared {
        names.variables.insert(&tree.spellings[id], id);
        names.is_variable[id] = true;
    }
    for (id, definition) in &tree.definitions {
        names.definitions[definition.name.id].push(id);
    }
    for (id, spelling) in &tree.spellings {
        let definitions = &mut names.definitions[id];
        definitions.sort_by_key(|&definition| tree.definitions[definition].name.span);
        names.builtins[id] = Builtin::named(spelling).filter(|_| definitions.is_empty());
    }
    if !tree.is_unbalanced {
        let mut checker = Checker {
            tree,
            file,
            names: &names,
            session,
            unknown: FxHashSet::default(),
            misspelt: IndexMap::new(),
            function: None,
            loops: 0,
        };
        checker.statements(&tree.statements);
        for Misspelling { problem, likely, uses } in checker.misspelt.into_values() {
            checker.session.report(problem.respell(uses, likely));
        }
    }
    names
}

/// What is done with a variable.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Assigned,
    Counted,
    Read,
}

struct Misspelling<'a> {
    problem: Problem,
    likely: &'a str,
    uses: Vec<Span>,
}

struct Checker<'a> {
    tree: &'a Tree<'a>,
    file: &'a SourceFile,
    names: &'a Names<'a>,
    session: &'a mut Session,
    /// Names that have been reported once.
    unknown: FxHashSet<&'a str>,
    /// Those that have a likely spelling. They are reported last, with a fix for every use.
    misspelt: IndexMap<&'a str, Misspelling<'a>>,
    function: Option<DefinitionId>,
    loops: usize,
}

impl<'a> Checker<'a> {
    fn spelling(&self, name: Name) -> &'a str {
        &self.tree.spellings[name.id]
    }

    fn statements(&mut self, statements: &'a [Statement<'a>]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn loop_body(&mut self, body: &'a [Statement<'a>]) {
        self.loops += 1;
        self.statements(body);
        self.loops -= 1;
    }

    fn statement(&mut self, statement: &'a Statement<'a>) {
        match statement {
            Statement::Assign { name, value, .. } => {
                self.variable(self.spelling(*name), name.span, Role::Assigned);
                self.assigned_value(*name, value);
            }
            Statement::Increment(name) | Statement::Decrement(name) => {
                self.variable(self.spelling(*name), name.span, Role::Counted)
            }
            Statement::Call(call) => self.call(call),
            Statement::Evaluate(formula) => self.value(formula),
            Statement::If(condition, body) => {
                self.value(condition);
                self.statements(body);
            }
            Statement::While { condition: operand, body, .. }
            | Statement::Repeat { count: operand, body, .. } => {
                self.value(operand);
                self.loop_body(body);
            }
            Statement::Break(span) if self.loops == 0 => {
                let help = if self.function.is_some() {
                    "a `break` cannot leave its function: use `return`"
                } else {
                    "to end the program, use `exit(0)`"
                };
                self.session.report(
                    Problem::error("`break` outside a loop")
                        .at(*span, "there is no loop to leave")
                        .help(help),
                );
            }
            Statement::Return(span, _) if self.function.is_none() => {
                let problem = Problem::error("`return` outside a function")
                    .at(*span, "there is no function to leave");
                self.session.report(problem.help("to end the program, use `exit(0)`"));
            }
            Statement::Return(_, Some(value)) => self.value(value),
            Statement::Define(id) => {
                let outer = (self.function.replace(*id), std::mem::take(&mut self.loops));
                self.statements(&self.tree.definitions[*id].body);
                (self.function, self.loops) = outer;
            }
            Statement::Break(_) | Statement::Return(..) | Statement::Comment(..) => {}
        }
    }

    /// Whether an unknown name deserves an error.
    fn is_news(&mut self, spelling: &'a str, span: Span) -> bool {
        if let Some(earlier) = self.misspelt.get_mut(spelling) {
            earlier.uses.push(span);
        }
        !self.tree.in_doubt.contains(spelling) && self.unknown.insert(spelling)
    }

    fn report_unknown(
        &mut self,
        problem: Problem,
        spelling: &'a str,
        span: Span,
        likely: Option<&'a str>,
    ) {
        match likely {
            Some(likely) => drop(
                self.misspelt.insert(spelling, Misspelling { problem, likely, uses: vec![span] }),
            ),
            None => self.session.report(problem),
        }
    }

    /// Whether one more unknown name would be shown, and so is worth a search among all names.
    fn has_room(&self) -> bool {
        self.unknown.len() <= MOST_SHOWN && self.session.has_room_for(Severity::Error)
    }

    fn closest(&self, mistake: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
        self.has_room().then(|| suggest::closest(mistake, known)).flatten()
    }

    fn function_names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let tree = self.tree;
        let own =
            tree.definitions.values().map(|definition| tree.spellings[definition.name.id].as_str());
        own.chain(BUILTINS.iter().map(|builtin| builtin.name))
    }

    fn variable(&mut self, spelling: &'a str, span: Span, role: Role) {
        if self.names.variables.contains_key(spelling) || !self.is_news(spelling, span) {
            return;
        }
        let problem = Problem::error(format!("there is no variable named `{spelling}`"))
            .at(span, "not declared anywhere");
        let is_function = self.has_room() && self.function_names().any(|name| name == spelling);
        let declaration = format!("declare it with `let: {spelling} = ...`");
        let problem = match role {
            Role::Assigned => {
                problem.fix("declare it with `let:`", [Edit::insert(span.start, "let: ")])
            }
            Role::Counted => problem.help(declaration),
            Role::Read if is_function => {
                problem.help(format!("call the function with `{spelling}(...)`, or {declaration}"))
            }
            Role::Read if matches!(spelling, "None" | "none" | "null" | "nil" | "undefined") => {
                problem.help("Ether has no such value: let `\"\"`, 0 or `False` stand for nothing")
            }
            Role::Read => problem.help(format!("{declaration}; a string needs quotes")),
        };
        let constants = ["True", "False"].into_iter().filter(|_| role == Role::Read);
        let likely = self.closest(spelling, self.names.variables.keys().copied().chain(constants));
        self.report_unknown(problem, spelling, span, likely.filter(|_| !is_function));
    }

    fn assigned_value(&mut self, name: Name, value: &'a Expression<'a>) {
        let line = |span: Span| self.file.line_column(span.start).line;
        match value {
            Expression::Call(call)
                if self.gives_nothing(call) && line(call.span) > line(name.span) =>
            {
                let problem = Problem::error("this assignment has no value")
                    .at(name.span, "nothing follows its `=`");
                self.session.report(
                    problem.help("put a number, a string, a variable or a call after the `=`"),
                );
            }
            _ => self.value(value),
        }
    }

    fn gives_nothing(&self, call: &Call<'_>) -> bool {
        self.names.builtins[call.callee.id].is_some_and(|builtin| builtin.result == Yield::Nothing)
    }

    /// Checks an expression whose value is used.
    fn value(&mut self, expression: &'a Expression<'a>) {
        match expression {
            Expression::Name(name) if boolean_named(self.spelling(*name)).is_none() => {
                self.variable(self.spelling(*name), name.span, Role::Read)
            }
            Expression::Call(call) => {
                self.call(call);
                if self.gives_nothing(call) {
                    let problem =
                        Problem::error(format!("`{}` gives no value", self.spelling(call.callee)));
                    self.session.report(
                        problem
                            .at(call.callee.span, "used as a value here")
                            .help("call it as a statement of its own"),
                    );
                }
            }
            Expression::Formula(_, terms) => {
                for &(term, span) in terms {
                    if let Term::Variable(spelling) = term {
                        self.variable(spelling, span, Role::Counted);
                    }
                }
            }
            Expression::Name(_) | Expression::Integer(..) | Expression::Text(..) => {}
        }
    }

    fn call(&mut self, call: &'a Call<'a>) {
        call.arguments.iter().for_each(|argument| self.value(argument));
        let definitions = &self.names.definitions[call.callee.id];
        let parameters = |id: &DefinitionId| &self.tree.definitions[*id].parameters;
        let suits = |id: &DefinitionId| parameters(id).len() == call.arguments.len();
        match (self.names.builtins[call.callee.id], definitions.first()) {
            (Some(builtin), _) if builtin.parameters.len() == call.arguments.len() => {}
            (Some(builtin), _) => {
                let problem = self.wrong_count(call, builtin.parameters.len(), &builtin.usage());
                self.session.report(match self.with_right_count(call, builtin) {
                    Some(mended) => problem.rewrite(call.span, mended),
                    None => problem,
                });
            }
            (None, Some(_)) if definitions.iter().any(suits) => {}
            (None, Some(_)) if self.tree.in_doubt.contains(self.spelling(call.callee)) => {}
            (None, Some(first)) => {
                let names: Vec<_> =
                    parameters(first).iter().take(20).map(|&name| self.spelling(name)).collect();
                let usage = format!("{}({})", self.spelling(call.callee), names.join(", "));
                self.session.report(self.wrong_count(call, parameters(first).len(), &usage));
            }
            (None, None) => self.unknown_function(call),
        }
    }

    fn wrong_count(&self, call: &Call<'_>, wanted: usize, usage: &str) -> Problem {
        Problem::error(format!(
            "`{}` takes {}",
            self.spelling(call.callee),
            counted(wanted, "argument")
        ))
        .at(call.callee.span, format!("given {} here", call.arguments.len()))
        .help(format!("call it as `{usage}`"))
    }

    /// The arguments as they are written, unless the message will not be shown or they are too many.
    fn written_arguments(&self, call: &Call<'_>) -> Option<Vec<String>> {
        let written =
            call.arguments.iter().map(|argument| self.file.slice(argument.span()).to_owned());
        (self.session.has_room_for(Severity::Error) && call.arguments.len() <= 50)
            .then(|| written.collect())
    }

    /// The call as it was meant, where other languages let the count vary.
    fn with_right_count(&self, call: &Call<'_>, builtin: &Builtin) -> Option<String> {
        let (name, given) = (self.spelling(call.callee), self.written_arguments(call)?);
        let arguments = match (builtin.name, &given[..]) {
            ("join" | "add" | "multi" | "and" | "or", [_, _, _, ..]) => {
                return strings::chained(name, given);
            }
            ("println" | "print" | "printnl" | "input" | "throw", []) => "\"\"".to_owned(),
            ("println" | "print" | "printnl" | "input" | "throw", [first, ..])
                if !first.contains('%') =>
            {
                strings::chained("join", given)?
            }
            ("exit", []) => "0".to_owned(),
            ("slice", [text, start]) => format!("{text}, {start}, len({text}), 1"),
            ("slice", [text, start, end]) => format!("{text}, {start}, {end}, 1"),
            _ => return None,
        };
        Some(format!("{name}({arguments})"))
    }

    fn unknown_function(&mut self, call: &Call<'_>) {
        let (spelling, span) = (self.spelling(call.callee), call.callee.span);
        if !self.is_news(spelling, span) {
            return;
        }
        let is_keyword = |keyword: &str| spelling.eq_ignore_ascii_case(keyword);
        let method =
            spelling.split_once('.').filter(|(owner, _)| self.names.variables.contains_key(owner));
        let problem = if ["if", "while", "fornumb"].into_iter().any(is_keyword) {
            Problem::error(format!("`{spelling}` needs a block"))
                .at(span, "none follows")
                .help("put what it runs in braces, as `: { ... }` after the `)`")
        } else if is_keyword("return") || is_keyword("break") {
            let problem = Problem::error(format!("`{spelling}` takes no brackets"))
                .at(span, "this reads as a call");
            let value = call.arguments.first().map_or("", |value| self.file.slice(value.span()));
            problem.rewrite(call.span, format!("{spelling} {value}").trim_end())
        } else if let Some((owner, member)) = method {
            self.method(call, owner, member)
        } else {
            let problem = Problem::error(format!("there is no function named `{spelling}`"))
                .at(span, "not defined anywhere");
            match (habits::builtin_for(spelling), habits::advice_on_function(spelling)) {
                (None, Some(advice)) => problem.help(advice),
                (habit, _) => {
                    let help = format!("define it with `define {spelling} args(...): {{ ... }}`");
                    let likely = habit.or_else(|| self.closest(spelling, self.function_names()));
                    return self.report_unknown(problem.help(help), spelling, span, likely);
                }
            }
        };
        self.session.report(problem);
    }

    fn method(&self, call: &Call<'_>, owner: &str, member: &str) -> Problem {
        let problem = Problem::error("Ether has no methods")
            .at(call.callee.span, "the value goes between a function's brackets");
        let builtin = Builtin::named(habits::builtin_for(member).unwrap_or(member));
        match builtin.zip(self.written_arguments(call)) {
            Some((builtin, mut arguments)) if builtin.parameters.len() == 1 + arguments.len() => {
                arguments.insert(0, owner.to_owned());
                problem.rewrite(call.span, format!("{}({})", builtin.name, arguments.join(", ")))
            }
            Some((builtin, _)) => problem.help(format!("call `{}`", builtin.usage())),
            None => problem.help(format!(
                "`{member}` is not built in: `define` it, and call `{member}({owner})`"
            )),
        }
    }
}
