//! Where each variable is read and written, and what each function does, for the lints to ask.

use cranelift_entity::SecondaryMap;
use esoc_runtime::formula::{self, Term};

use crate::lang::ether::builtin::{Builtin, Yield};
use crate::lang::ether::check::Names;
use crate::lang::ether::tree::{Call, Definition, Expression, Name, NameId, Statement, Tree};
use crate::source::{SourceFile, Span};

/// What happens as a body runs, in order.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    Read(Name),
    /// After its arguments.
    Call(&'a Call<'a>),
    /// After its operands, and before its block.
    Statement(&'a Statement<'a>),
}

/// The top level, or a function.
#[derive(Clone, Copy)]
pub struct Body<'a> {
    pub definition: Option<&'a Definition<'a>>,
    pub statements: &'a [Statement<'a>],
}

/// Of all the definitions of a name, without their callees.
#[derive(Clone, Default)]
pub struct Summary {
    pub callees: Vec<NameId>,
    /// Its parameters too.
    pub writes: Vec<NameId>,
    pub may_exit: bool,
    pub is_called: bool,
}

pub struct Model<'a> {
    pub tree: &'a Tree<'a>,
    pub names: &'a Names<'a>,
    pub file: &'a SourceFile,
    /// In the order of the text, as are the writes.
    pub reads: SecondaryMap<NameId, Vec<Span>>,
    pub writes: SecondaryMap<NameId, Vec<Span>>,
    pub is_written_by_function: SecondaryMap<NameId, bool>,
    pub summaries: SecondaryMap<NameId, Summary>,
    /// Whether some function may end the program.
    pub calls_may_exit: bool,
    /// Whether a formula is computed at run time, and so may read any variable.
    pub has_unknown_formula: bool,
}

impl<'a> Model<'a> {
    pub fn new(tree: &'a Tree<'a>, names: &'a Names<'a>, file: &'a SourceFile) -> Self {
        let empty = || Self {
            tree,
            names,
            file,
            reads: SecondaryMap::new(),
            writes: SecondaryMap::new(),
            is_written_by_function: SecondaryMap::new(),
            summaries: SecondaryMap::new(),
            calls_may_exit: false,
            has_unknown_formula: false,
        };
        let (walker, mut model) = (empty(), empty());
        for body in walker.bodies() {
            let function = body.definition.map(|definition| definition.name.id);
            for &parameter in body.parameters() {
                model.note_write(parameter, function);
            }
            walker.walk(body.statements, &mut |event| match event {
                Event::Read(name) => model.reads[name.id].push(name.span),
                Event::Call(call) => model.note_call(call, function),
                Event::Statement(statement) => statement
                    .assigned()
                    .into_iter()
                    .for_each(|name| model.note_write(name, function)),
            });
        }
        for spans in model.reads.values_mut().chain(model.writes.values_mut()) {
            spans.sort_unstable();
        }
        model
    }

    fn note_write(&mut self, name: Name, function: Option<NameId>) {
        self.writes[name.id].push(name.span);
        if let Some(function) = function {
            self.is_written_by_function[name.id] = true;
            self.summaries[function].writes.push(name.id);
        }
    }

    fn note_call(&mut self, call: &Call<'_>, function: Option<NameId>) {
        match (self.builtin_name(call), function) {
            (Some("eval"), _) => {
                self.has_unknown_formula |= !matches!(call.arguments[..], [Expression::Text(..)])
            }
            (Some("exit" | "throw"), Some(function)) => {
                (self.summaries[function].may_exit, self.calls_may_exit) = (true, true);
            }
            (Some(_), _) => {}
            (None, _) => {
                self.summaries[call.callee.id].is_called = true;
                function
                    .into_iter()
                    .for_each(|caller| self.summaries[caller].callees.push(call.callee.id));
            }
        }
    }

    pub fn bodies(&self) -> impl Iterator<Item = Body<'a>> + use<'a> {
        let functions = self.tree.definitions.values();
        let functions =
            functions.map(|each| Body { definition: Some(each), statements: &each.body });
        [Body { definition: None, statements: &self.tree.statements }].into_iter().chain(functions)
    }

    /// Visits all the program's events.
    pub fn walk_all(&self, visit: &mut impl FnMut(Event<'a>)) {
        self.bodies().for_each(|body| self.walk(body.statements, visit));
    }

    /// It does not enter the functions that are defined there.
    pub fn walk(&self, statements: &'a [Statement<'a>], visit: &mut impl FnMut(Event<'a>)) {
        for statement in statements {
            self.walk_operands(statement, visit);
            visit(Event::Statement(statement));
            self.walk(statement.block(), visit);
        }
    }

    pub fn walk_operands(&self, statement: &'a Statement<'a>, visit: &mut impl FnMut(Event<'a>)) {
        match statement {
            Statement::Call(call) => self.walk_call(call, visit),
            Statement::Increment(name) | Statement::Decrement(name) => visit(Event::Read(*name)),
            _ => statement.operands().iter().for_each(|operand| self.walk_value(operand, visit)),
        }
    }

    pub fn walk_value(&self, expression: &'a Expression<'a>, visit: &mut impl FnMut(Event<'a>)) {
        match expression {
            Expression::Name(name) if self.names.is_variable[name.id] => visit(Event::Read(*name)),
            Expression::Call(call) => self.walk_call(call, visit),
            Expression::Formula(_, terms) => self.walk_terms(terms.iter().copied(), visit),
            Expression::Name(_) | Expression::Integer(..) | Expression::Text(..) => {}
        }
    }

    fn walk_call(&self, call: &'a Call<'a>, visit: &mut impl FnMut(Event<'a>)) {
        call.arguments.iter().for_each(|argument| self.walk_value(argument, visit));
        if let [Expression::Text(span, text)] = call.arguments[..]
            && self.builtin_name(call) == Some("eval")
        {
            let terms = formula::parse(text).unwrap_or_default().into_iter();
            self.walk_terms(terms.map(|(term, _)| (term, span)), visit);
        }
        visit(Event::Call(call));
    }

    fn walk_terms(
        &self,
        terms: impl Iterator<Item = (Term<'a>, Span)>,
        visit: &mut impl FnMut(Event<'a>),
    ) {
        for (term, span) in terms {
            if let Term::Variable(spelling) = term
                && let Some(&id) = self.names.variables.get(spelling)
            {
                visit(Event::Read(Name { id, span }));
            }
        }
    }

    pub fn spelling(&self, name: NameId) -> &'a str {
        &self.tree.spellings[name]
    }

    pub fn source(&self, expression: &Expression<'_>) -> &'a str {
        self.file.slice(expression.span())
    }

    pub fn builtin_name(&self, call: &Call<'_>) -> Option<&'static str> {
        self.names.builtins[call.callee.id].map(|builtin| builtin.name)
    }

    /// The arguments, if the expression calls this built-in.
    pub fn call_of(
        &self,
        expression: &'a Expression<'a>,
        builtin: &str,
    ) -> Option<&'a [Expression<'a>]> {
        match expression {
            Expression::Call(call) if self.builtin_name(call) == Some(builtin) => {
                Some(&call.arguments)
            }
            _ => None,
        }
    }

    /// The function that is called, if it is the program's own and is defined once.
    pub fn sole_definition(&self, call: &Call<'_>) -> Option<&'a Definition<'a>> {
        match self.names.definitions[call.callee.id][..] {
            [only] => Some(&self.tree.definitions[only]),
            _ => None,
        }
    }

    pub fn is_read_in(&self, variable: NameId, span: Span) -> bool {
        !within(&self.reads[variable], span).is_empty()
    }
}

impl<'a> Body<'a> {
    pub fn parameters(self) -> &'a [Name] {
        self.definition.map_or(&[], |definition| &definition.parameters)
    }
}

/// Those of the ordered spans that start inside `outer`.
pub fn within(spans: &[Span], outer: Span) -> &[Span] {
    let [from, to] =
        [outer.start, outer.end].map(|bound| spans.partition_point(|span| span.start < bound));
    &spans[from..to.max(from)]
}

/// Whether all that it does is to give a result.
pub fn only_computes(builtin: &Builtin) -> bool {
    builtin.result != Yield::Nothing && builtin.name != "input"
}

/// Whether it also gives the same result each time.
pub fn is_steady(builtin: &Builtin) -> bool {
    only_computes(builtin)
        && !matches!(builtin.name, "randint" | "shuffle" | "timer.get" | "datetime" | "eval")
}
