//! From a checked Ether program to a flow graph.

mod calls;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use esoc_runtime::abi::Routine;
use esoc_runtime::formula::{self, Operator, Term};

use super::builtin::{Action, Builtin, Yield};
use super::check::{Names, boolean_named};
use super::config::Config;
use super::tree::{
    Call, Definition, DefinitionId, Expression, Name, NameId, Statement, Tree, Type,
};
use crate::flow::{
    BlockId, Builder, Constant, FunctionId, GlobalId, Operand, Order, Program, Variable,
};
use crate::session::options::Options;
use crate::source::Span;
use calls::Redefinitions;

/// A value, with its type where the source shows it.
#[derive(Clone, Copy)]
struct Typed(Operand, Option<Type>);

pub fn lower(tree: &Tree<'_>, names: &Names<'_>, config: &Config, options: &Options) -> Program {
    let mut code = Builder::new(options);
    let mut globals = SecondaryMap::new();
    for &name in names.variables.values() {
        globals[name] = Some(code.new_global(Constant::UNSET));
    }
    let declare = |definition: &Definition<'_>| {
        code.declare_function(
            &tree.spellings[definition.name.id],
            definition.result.is_some(),
            definition.name.span,
        )
    };
    let functions = tree.definitions.values().map(declare).collect();
    let redefinitions = Redefinitions::declare(tree, names, &mut code);
    let mut lowering = Lowering {
        tree,
        names,
        is_debugging: config.debug,
        code,
        globals,
        redefinitions,
        functions,
        name_list: None,
        result: None,
        loop_end: None,
    };
    lowering.main();
    for (id, definition) in &tree.definitions {
        lowering.function(id, definition);
    }
    lowering.dispatchers();
    lowering.code.finish()
}

struct Lowering<'a> {
    tree: &'a Tree<'a>,
    names: &'a Names<'a>,
    is_debugging: bool,
    code: Builder,
    globals: SecondaryMap<NameId, Option<GlobalId>>,
    redefinitions: Redefinitions,
    functions: PrimaryMap<DefinitionId, FunctionId>,
    name_list: Option<Constant>,
    result: Option<Type>,
    loop_end: Option<BlockId>,
}

impl Lowering<'_> {
    fn main(&mut self) {
        if self.is_debugging {
            self.code.report("---Running program---\n");
        }
        self.statements(&self.tree.statements);
        if self.is_debugging {
            self.code.report("---Exited program naturally---\n");
        }
        self.code.leave(None);
    }

    fn function(&mut self, id: DefinitionId, definition: &Definition<'_>) {
        self.code.define_function(self.functions[id]);
        self.result = definition.result;
        self.statements(&definition.body);
        self.code.at(definition.closing_brace);
        match definition.result {
            None => self.code.leave(None),
            Some(result) => {
                let name = &self.tree.spellings[definition.name.id];
                self.code
                    .fail(&format!("the function `{name}` ended without returning its {result:?}"));
            }
        }
    }

    fn statements(&mut self, statements: &[Statement<'_>]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement<'_>) {
        // A `while` is marked at its test, which each pass comes back to.
        if let Some(span) =
            statement.place().filter(|_| !matches!(statement, Statement::While { .. }))
        {
            self.code.begin_statement(span);
        }
        match statement {
            Statement::Assign { name, value, .. } => {
                let Typed(value, _) = self.value(value);
                self.code.at(name.span);
                self.assign(name.id, value);
            }
            Statement::Increment(name) => self.change_by_one(*name, Routine::Add),
            Statement::Decrement(name) => self.change_by_one(*name, Routine::Subtract),
            Statement::Call(call) => drop(self.call(call)),
            Statement::Evaluate(formula) => drop(self.value(formula)),
            Statement::If(condition, body) => {
                let condition = self.value_as(condition, Type::Boolean);
                let after = self.code.when(condition);
                self.statements(body);
                self.code.fall_into(after);
            }
            Statement::While { span, condition, body } => {
                let test = self.code.new_block();
                self.code.at(condition.span()).fall_into(test);
                self.code.begin_statement(*span);
                let holds = self.value_as(condition, Type::Boolean);
                let after = self.code.when(holds);
                self.loop_body(body, after);
                self.code.at(condition.span()).jump(test);
                self.code.enter(after);
            }
            Statement::Repeat { count, counter, body, .. } => {
                self.repeat(count, counter.map(|name| name.id), body)
            }
            Statement::Break(span) => {
                self.code.at(*span).jump(self.loop_end.expect("`break` is checked to be in a loop"))
            }
            Statement::Return(span, value) => {
                let result = value
                    .as_ref()
                    .zip(self.result)
                    .map(|(value, wanted)| self.value_as(value, wanted));
                self.code.at(*span).leave(result);
            }
            Statement::Define(id) => self.select_definition(*id),
            Statement::Comment(span, comment) => {
                let announcement = self.code.text(&format!("- Passed over comment: {comment}"));
                self.code.at(*span).perform(Routine::WriteLine, &[announcement.into()]);
            }
        }
    }

    fn change_by_one(&mut self, name: Name, routine: Routine) {
        let value = self.read(name.id, name.span);
        let integer = self.convert(value, Type::Integer, Some(name.id));
        let changed = self.code.compute(routine, &[integer, Constant::index(1).into()]);
        self.assign(name.id, changed);
    }

    fn assign(&mut self, name: NameId, value: Operand) {
        let variable = self.variable(name);
        self.code.assign(variable, value);
        self.code.watch(Routine::Watch, &self.tree.spellings[name], &[variable.into()]);
    }

    fn loop_body(&mut self, body: &[Statement<'_>], end: BlockId) {
        let outer = self.loop_end.replace(end);
        self.statements(body);
        self.loop_end = outer;
    }

    /// The passes are counted apart from the program's counter, which the body may change.
    fn repeat(&mut self, count: &Expression<'_>, counter: Option<NameId>, body: &[Statement<'_>]) {
        let limit = self.value_as(count, Type::Integer);
        let (limit, passes) = (self.code.snapshot(limit), self.code.new_local());
        let [pass, done, after] = [(); 3].map(|()| self.code.new_block());
        let test = |code: &mut Builder| {
            let is_short = code.compare(
                Order::Mixed,
                passes.into(),
                limit,
                [true, false, false].map(Constant::boolean),
            );
            code.branch(is_short, pass, done);
        };
        let publish_at = |this: &mut Self, block| {
            this.code.enter(block);
            if let Some(counter) = counter {
                this.assign(counter, passes.into());
            }
        };

        self.code.assign(passes, Constant::index(0));
        test(&mut self.code);
        publish_at(self, pass);
        self.loop_body(body, after);
        self.code.at(count.span()).update(passes, Routine::Add, &[Constant::index(1).into()]);
        test(&mut self.code);
        publish_at(self, done);
        self.code.fall_into(after);
    }

    fn variable(&mut self, name: NameId) -> Variable {
        let global = self.globals[name].expect("the variable is checked to be declared");
        let variable = self.code.global(global);
        self.code.name(variable, &self.tree.spellings[name]);
        variable
    }

    fn read(&mut self, name: NameId, span: Span) -> Typed {
        let variable = self.variable(name);
        self.code.at(span).require_set(
            variable,
            &format!("the variable `{}` has no value yet", self.tree.spellings[name]),
        );
        Typed(variable.into(), None)
    }

    fn value(&mut self, expression: &Expression<'_>) -> Typed {
        match expression {
            Expression::Integer(_, digits) => Typed(self.code.integer(digits), Some(Type::Integer)),
            Expression::Text(_, text) => self.text(text),
            Expression::Name(name) => match boolean_named(&self.tree.spellings[name.id]) {
                Some(truth) if !self.names.is_variable[name.id] => {
                    Typed(Constant::boolean(truth).into(), Some(Type::Boolean))
                }
                _ => self.read(name.id, name.span),
            },
            Expression::Call(call) => self.call(call).unwrap_or_else(|| self.text("none")),
            Expression::Formula(_, terms) => self.formula(terms.iter().copied()),
        }
    }

    fn text(&mut self, text: &str) -> Typed {
        Typed(self.code.text(text).into(), Some(Type::String))
    }

    fn value_as(&mut self, expression: &Expression<'_>, wanted: Type) -> Operand {
        let value = self.value(expression);
        self.code.at(expression.span());
        self.convert(value, wanted, expression.name())
    }

    /// `source` is the variable that the value was read from, for an error to name.
    fn convert(
        &mut self,
        Typed(value, known): Typed,
        wanted: Type,
        source: Option<NameId>,
    ) -> Operand {
        match wanted {
            _ if known == Some(wanted) => value,
            Type::Integer => self.cast(Routine::ToInteger, value, source),
            Type::String => self.code.compute(Routine::ToText, &[value]),
            Type::Boolean => self.cast(Routine::ToBoolean, value, source),
        }
    }

    fn cast(&mut self, routine: Routine, value: Operand, source: Option<NameId>) -> Operand {
        let variable = source.filter(|&name| self.names.is_variable[name]);
        let name = self.code.text(variable.map_or("", |name| &self.tree.spellings[name]));
        self.code.compute(routine, &[value, name.into()])
    }

    fn call(&mut self, call: &Call<'_>) -> Option<Typed> {
        let builtin = self.names.builtins[call.callee.id];
        if let (Some(Builtin { action: Action::Evaluate, .. }), [Expression::Text(_, text)]) = (builtin, &call.arguments[..])
            && let Ok(terms) = formula::parse(text)
            && terms.iter().all(|(term, _)| !matches!(term, Term::Variable(name) if !self.names.variables.contains_key(name)))
        {
            return Some(self.formula(terms.into_iter().map(|(term, _)| (term, call.callee.span))));
        }

        // A variable is copied if a later argument, or the assigning of parameters, may change it.
        let last_call =
            call.arguments.iter().rposition(|argument| matches!(argument, Expression::Call(_)));
        let mut arguments = Vec::new();
        for (place, argument) in call.arguments.iter().enumerate() {
            let Typed(value, known) = self.value(argument);
            let may_change = matches!(argument, Expression::Name(_))
                && (builtin.is_none() || Some(place) < last_call);
            arguments
                .push(Typed(if may_change { self.code.snapshot(value) } else { value }, known));
        }
        self.code.at(call.callee.span);
        match builtin {
            Some(builtin) => self
                .builtin(builtin, call, &arguments)
                .map(|result| Typed(result, builtin.result_type())),
            None => self.call_own(call.callee.id, &arguments),
        }
    }

    fn builtin(
        &mut self,
        builtin: &Builtin,
        call: &Call<'_>,
        arguments: &[Typed],
    ) -> Option<Operand> {
        let source = |place: usize| call.arguments[place].name();
        let convert = |(place, &argument): (usize, &Typed)| {
            let (_, wanted) = builtin.parameters[place];
            wanted.map_or(argument.0, |wanted| self.convert(argument, wanted, source(place)))
        };
        let operands: Vec<_> = arguments.iter().enumerate().map(convert).collect();
        match builtin.action {
            Action::Call(routine @ Routine::CastToInteger) => {
                return Some(self.cast(routine, operands[0], source(0)));
            }
            Action::Call(routine) if builtin.result == Yield::Nothing => {
                self.code.perform(routine, &operands)
            }
            Action::Call(routine) => return Some(self.code.compute(routine, &operands)),
            Action::Test(order, wanted) => {
                return Some(self.code.compare(
                    order,
                    operands[0],
                    operands[1],
                    wanted.map(Constant::boolean),
                ));
            }
            Action::Convert => return Some(operands[0]),
            Action::Not => return Some(self.code.not(operands[0])),
            Action::WriteBoth => {
                operands.iter().for_each(|&operand| self.code.perform(Routine::Write, &[operand]))
            }
            Action::Input => {
                self.code.perform(Routine::Write, &operands);
                return Some(self.code.compute(Routine::ReadAnswer, &[]));
            }
            Action::Exit => {
                if self.is_debugging {
                    self.code.report("---Exited program with exit(");
                    self.code.perform(Routine::Report, &operands);
                    self.code.report(")---\n");
                }
                self.code.perform(Routine::Exit, &operands);
            }
            Action::Evaluate => {
                let names = self.name_list();
                return Some(self.code.compute(
                    Routine::Evaluate,
                    &[operands[0], names.into(), Constant::Globals.into()],
                ));
            }
        }
        None
    }

    /// The variables' names, one a line, for formulas that are read at run time.
    fn name_list(&mut self) -> Constant {
        self.code.name_globals(self.names.variables.len());
        let lines = self.names.variables.keys().map(|name| name.replace('\n', " ") + "\n");
        *self.name_list.get_or_insert_with(|| self.code.text(&lines.collect::<String>()))
    }

    fn formula<'t>(&mut self, terms: impl Iterator<Item = (Term<'t>, Span)>) -> Typed {
        let mut stack = Vec::new();
        let pop = |stack: &mut Vec<Operand>| stack.pop().expect("the terms are in postfix order");
        for (term, span) in terms {
            self.code.at(span);
            let value = match term {
                Term::Digits(digits) => self.code.integer(digits),
                Term::Variable(name) => {
                    let name = self.names.variables[name];
                    let value = self.read(name, span);
                    self.convert(value, Type::Integer, Some(name))
                }
                Term::Negate => self
                    .code
                    .compute(Routine::Subtract, &[Constant::index(0).into(), pop(&mut stack)]),
                Term::Apply(operator) => {
                    let (right, left) = (pop(&mut stack), pop(&mut stack));
                    self.code.compute(routine_for(operator), &[left, right])
                }
            };
            stack.push(value);
        }
        Typed(pop(&mut stack), Some(Type::Integer))
    }
}

fn routine_for(operator: Operator) -> Routine {
    match operator {
        Operator::Add => Routine::Add,
        Operator::Subtract => Routine::Subtract,
        Operator::Multiply => Routine::Multiply,
        Operator::Divide => Routine::Divide,
        Operator::Remainder => Routine::Remainder,
        Operator::Power => Routine::Power,
    }
}
