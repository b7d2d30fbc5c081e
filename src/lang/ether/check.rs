//! Resolves names, and finds the mistakes that need no running.

use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::Routine;
use esoc_runtime::formula::{self, Term};
use esoc_runtime::numeral::Numeral;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::builtin::{Action, BUILTINS, Builtin, Yield};
use super::habits;
use super::tree::{Call, DefinitionId, Expression, Name, NameId, Statement, Tree, Type};
use crate::diagnostic::suggest;
use crate::diagnostic::{Problem, Severity, counted};
use crate::session::Session;
use crate::source::Span;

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

pub fn check<'a>(tree: &'a Tree<'a>, session: &mut Session) -> Names<'a> {
    let (variables, is_variable, definitions, builtins) = Default::default();
    let mut names = Names { variables, is_variable, definitions, builtins };
    for &id in &tree.declared {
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
    if !tree.is_cut_short {
        let mut checker = Checker {
            tree,
            names: &names,
            session,
            unknown: FxHashSet::default(),
            function: None,
            loops: 0,
        };
        checker.statements(&tree.statements);
    }
    names
}

struct Checker<'a> {
    tree: &'a Tree<'a>,
    names: &'a Names<'a>,
    session: &'a mut Session,
    /// Names that have been reported once.
    unknown: FxHashSet<&'a str>,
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
            Statement::Assign(name, value) => {
                self.variable(self.spelling(*name), name.span);
                self.value(value, None);
            }
            Statement::Increment(name) | Statement::Decrement(name) => {
                self.variable(self.spelling(*name), name.span)
            }
            Statement::Call(call) => self.call(call),
            Statement::Evaluate(formula) => self.value(formula, None),
            Statement::If(condition, body) => {
                self.value(condition, Some(Type::Boolean));
                self.statements(body);
            }
            Statement::While(condition, body) => {
                self.value(condition, Some(Type::Boolean));
                self.loop_body(body);
            }
            Statement::Repeat { count, body, .. } => {
                self.value(count, Some(Type::Integer));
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
            Statement::Return(_, Some(value)) => {
                self.value(value, self.function.and_then(|id| self.tree.definitions[id].result))
            }
            Statement::Define(id) => {
                let outer = (self.function.replace(*id), std::mem::take(&mut self.loops));
                self.statements(&self.tree.definitions[*id].body);
                (self.function, self.loops) = outer;
            }
            Statement::Break(_) | Statement::Return(..) | Statement::Comment(..) => {}
        }
    }

    /// Whether an unknown name deserves an error.
    fn is_news(&mut self, spelling: &'a str) -> bool {
        !self.tree.in_doubt.contains(spelling) && self.unknown.insert(spelling)
    }

    fn closest(&self, mistake: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
        self.session
            .has_room_for(Severity::Error)
            .then(|| suggest::closest(mistake, known))
            .flatten()
    }

    fn function_names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let tree = self.tree;
        let own =
            tree.definitions.values().map(|definition| tree.spellings[definition.name.id].as_str());
        own.chain(BUILTINS.iter().map(|builtin| builtin.name))
    }

    fn variable(&mut self, spelling: &'a str, span: Span) {
        if self.names.variables.contains_key(spelling) || !self.is_news(spelling) {
            return;
        }
        let is_function = self.session.has_room_for(Severity::Error)
            && self.function_names().any(|name| name == spelling);
        let problem = Problem::error(format!("there is no variable named `{spelling}`"))
            .at(span, "not declared anywhere");
        let call_advice = if is_function {
            format!(", or call the function with `{spelling}(...)`")
        } else {
            String::new()
        };
        let problem = problem.help(format!("declare it with `let: {spelling} = ...`{call_advice}"));
        let likely =
            self.closest(spelling, self.names.variables.keys().copied().chain(["True", "False"]));
        self.session.report(problem.suggest(likely));
    }

    /// Checks an expression whose value is used, as the type `wanted` if there is one.
    fn value(&mut self, expression: &'a Expression<'a>, wanted: Option<Type>) {
        match expression {
            Expression::Name(name) if boolean_named(self.spelling(*name)).is_none() => {
                self.variable(self.spelling(*name), name.span)
            }
            Expression::Call(call) => {
                self.call(call);
                if self.names.builtins[call.callee.id]
                    .is_some_and(|builtin| builtin.result == Yield::Nothing)
                {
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
                        self.variable(spelling, span);
                    }
                }
            }
            _ => {}
        }
        if let Some((wanted, found)) =
            wanted.and_then(|wanted| Some((wanted, self.mismatch(expression, wanted)?)))
        {
            let help = match wanted {
                Type::Boolean => "test the value, as with `isequal(a, b)` or `boolean(a)`",
                _ if found == Type::Boolean => "turn a Boolean into 0 or 1 with `integer(a)`",
                _ => "only a String of digits serves as an Integer; join texts with `join(a, b)`",
            };
            let article = if wanted == Type::Integer { "an" } else { "a" };
            let problem = Problem::warning(format!(
                "this {found:?} cannot serve as {article} {wanted:?}, so the program fails if it gets here"
            ));
            self.session
                .report(problem.at(expression.span(), format!("expected {wanted:?}")).help(help));
        }
    }

    /// The type of the expression, if it is sure not to convert to `wanted`.
    fn mismatch(&self, expression: &Expression<'_>, wanted: Type) -> Option<Type> {
        let found = match (expression, wanted) {
            (_, Type::String) => return None,
            (Expression::Text(_, text), Type::Integer) => {
                return Numeral::strict(text.as_bytes()).is_none().then_some(Type::String);
            }
            (Expression::Text(_, text), Type::Boolean) => {
                return (!matches!(*text, "True" | "False")).then_some(Type::String);
            }
            (Expression::Integer(..) | Expression::Formula(..), _) => Type::Integer,
            (Expression::Name(name), _) if self.names.is_variable[name.id] => return None,
            (Expression::Name(name), _) => {
                boolean_named(self.spelling(*name)).map(|_| Type::Boolean)?
            }
            (Expression::Call(call), _) => match self.names.definitions[call.callee.id][..] {
                [only] => self.tree.definitions[only].result?,
                _ => self.names.builtins[call.callee.id]?.result_type()?,
            },
        };
        (found != wanted && found != Type::String).then_some(found)
    }

    fn call(&mut self, call: &'a Call<'a>) {
        let builtin = self.names.builtins[call.callee.id];
        let suits = builtin.filter(|builtin| builtin.parameters.len() == call.arguments.len());
        for (place, argument) in call.arguments.iter().enumerate() {
            self.value(argument, suits.and_then(|builtin| builtin.parameters[place].1));
        }
        let definitions = &self.names.definitions[call.callee.id];
        let parameters = |id: &DefinitionId| &self.tree.definitions[*id].parameters;
        match (suits, builtin, definitions.first()) {
            (Some(builtin), ..) => self.warn_if_doomed(builtin, &call.arguments),
            (_, Some(builtin), _) => {
                self.wrong_count(call, builtin.parameters.len(), &builtin.usage())
            }
            (.., Some(_))
                if definitions.iter().any(|id| parameters(id).len() == call.arguments.len()) => {}
            (.., Some(first)) => {
                let names: Vec<_> = parameters(first)
                    .iter()
                    .take(20)
                    .map(|&name| self.tree.spellings[name].as_str())
                    .collect();
                self.wrong_count(
                    call,
                    parameters(first).len(),
                    &format!("{}({})", self.spelling(call.callee), names.join(", ")),
                );
            }
            (None, None, None) => self.unknown_function(call.callee),
        }
    }

    fn wrong_count(&mut self, call: &Call<'_>, wanted: usize, usage: &str) {
        if !self.tree.in_doubt.contains(self.spelling(call.callee))
            || self.names.builtins[call.callee.id].is_some()
        {
            let message =
                format!("`{}` takes {}", self.spelling(call.callee), counted(wanted, "argument"));
            let label = format!("given {} here", call.arguments.len());
            self.session.report(
                Problem::error(message)
                    .at(call.callee.span, label)
                    .help(format!("call it as `{usage}`")),
            );
        }
    }

    fn unknown_function(&mut self, callee: Name) {
        let spelling = self.spelling(callee);
        if !self.is_news(spelling) {
            return;
        }
        let is_keyword = |keyword: &str| spelling.eq_ignore_ascii_case(keyword);
        let problem = if ["if", "while", "fornumb"].into_iter().any(is_keyword) {
            Problem::error(format!("`{spelling}` needs a block"))
                .at(callee.span, "none follows")
                .help("add `: { ... }` after the `)`")
        } else if is_keyword("return") {
            Problem::error("`return` takes no brackets")
                .at(callee.span, "this reads as a call")
                .help("write `return value`")
        } else {
            let likely = habits::builtin_for(spelling)
                .or_else(|| self.closest(spelling, self.function_names()));
            let problem = Problem::error(format!("there is no function named `{spelling}`"))
                .at(callee.span, "not defined anywhere");
            problem
                .help(format!("define it with `define {spelling} args(...): {{ ... }}`"))
                .suggest(likely)
        };
        self.session.report(problem);
    }

    fn warn_if_doomed(&mut self, builtin: &Builtin, arguments: &[Expression<'_>]) {
        let sign = |place: usize| match arguments[place] {
            Expression::Integer(_, digits) => Numeral::strict(digits.as_bytes())
                .map(|numeral| numeral.to_i64().map_or(1, i64::signum)),
            _ => None,
        };
        let (place, reason) = match (builtin.action, arguments.first()) {
            (Action::Call(Routine::Divide | Routine::Remainder), _) if sign(1) == Some(0) => (1, "division by zero"),
            (Action::Call(Routine::SliceStepped), _) if sign(3) == Some(0) => (3, "the step cannot be 0"),
            (Action::Call(Routine::SquareRoot | Routine::SleepSeconds | Routine::SleepMilliseconds), _) if sign(0) == Some(-1) => {
                (0, "this cannot be negative")
            }
            (Action::Evaluate, Some(Expression::Text(_, text))) => match formula::parse(text) {
                Err(malformed) => (0, malformed.problem),
                Ok(terms) if terms.iter().any(|(term, _)| matches!(term, Term::Variable(name) if !self.names.variables.contains_key(name))) => {
                    (0, "it names a variable that is not declared")
                }
                Ok(_) => return,
            },
            _ => return,
        };
        let problem =
            Problem::warning(format!("this `{}` fails if the program gets here", builtin.name));
        self.session
            .report(problem.at(arguments[place].span(), reason).help("change this argument"));
    }
}
