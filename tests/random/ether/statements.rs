//! Generates statements, each ending in a line break.

use std::ops::RangeInclusive;

use super::scope::{Scope, Signature, Sort, Theme};

const DEEPEST: usize = 3;

pub fn block(head: &str, body: &str) -> String {
    let lines: String = body.lines().map(|line| format!("  {line}\n")).collect();
    format!("{head} {{\n{lines}}}\n")
}

impl<'a> Scope<'a> {
    pub fn statements(&self, count: RangeInclusive<usize>) -> String {
        self.choices.parts(count, || self.statement()).concat()
    }

    fn statement(&self) -> String {
        let choices = self.choices;
        match choices.below(if self.depth < DEEPEST { 40 } else { 33 }) {
            0..9 => self.assignment(),
            9..14 => format!("println({})\n", self.expression(self.sort(), 3)),
            14 => format!("printvl({}, {})\n", self.expression(self.sort(), 1), self.text(0)),
            15 | 16 => self.refresh(self.sort()),
            17 => {
                let variable = self.variable(choices.pick(&[Sort::Integer, Sort::Numeral]));
                format!("{variable}{}\n", choices.pick(&["++", "--"]))
            }
            18 => {
                let sort = self.sort();
                let [first, second] = [(); 2].map(|()| self.variable(sort));
                format!("let: swap = {first}\n{first} = {second}\n{second} = swap\n")
            }
            19..27 => self.idiom(),
            27 | 28 => self.call_statement(),
            29 => self.leaving(),
            30 => self.unset_variable(),
            31 | 32 => self.select(),
            33..37 => block(&format!("if({})", self.boolean(2)), &self.nested().statements(1..=3)),
            37 if self.function.is_none() && !self.functions.is_empty() && choices.one_in(2) => {
                let definition = self.definition(choices.below(self.functions.len()), 0..=2);
                block(&format!("if({})", self.boolean(2)), &definition)
            }
            _ => self.repeat(choices.between(0, 4), |inner| inner.statements(1..=4)),
        }
    }

    fn assignment(&self) -> String {
        let sort = self.sort();
        let variable = self.variable(sort);
        let report = self.choices.pick(&[format!("println({variable})\n"), String::new()]);
        format!("{variable} = {}\n{report}", self.bounded(sort, 2))
    }

    pub fn refresh(&self, sort: Sort) -> String {
        format!("{} = {}\n", self.variable(sort), self.input(sort))
    }

    /// Prints most variables. The others may be dead.
    pub fn report(&self) -> String {
        let shown = self.variables.iter().filter_map(|(_, name)| {
            self.choices.part(|| (!self.choices.one_in(4)).then(|| format!("println({name})\n")))?
        });
        shown.collect()
    }

    pub fn repeat(&self, passes: i64, body: impl FnOnce(&Self) -> String) -> String {
        let choices = self.choices;
        let owner = self.function.map_or("", |function| &function.name);
        let counter = format!("i{}{}", self.depth, owner.replace("fun", "_"));
        let mut inner = Self { loops: self.loops + 1, ..self.nested() };
        let limit = match choices.below(3) {
            0 => format!("add(mod({}, 3), {})", self.integer(0), passes - 1),
            _ => passes.to_string(),
        };
        let style = choices.below(7);
        if style > 0 {
            inner.counters.push(counter.clone());
        }
        let body = body(&inner);
        let counted = |start: &str, condition: String, step: &str| {
            let body = format!("{counter}{step}\n{body}");
            format!("let: {counter} = {start}\n{}", block(&format!("while({condition})"), &body))
        };
        match style {
            0 => block(&format!("fornumb({limit})"), &body),
            1..4 => block(&format!("fornumb({limit}, \"{counter}\")"), &body),
            4 => counted(&limit, format!("isgreater({counter}, 0)"), "--"),
            5 => counted("-2", format!("islesser({counter}, {})", passes - 2), "++"),
            _ => {
                let report = format!("println({counter})\n");
                block(&format!("fornumb({limit}, \"{counter}\")"), &body) + &report
            }
        }
    }

    fn call_statement(&self) -> String {
        if self.functions.is_empty() {
            return self.assignment();
        }
        let index = self.choices.below(self.functions.len());
        let call = self.use_of(&self.functions[index]);
        if index < self.callable { call } else { fuelled(&call) }
    }

    /// A call, often in the middle of an expression whose variables it may change.
    pub fn use_of(&self, callee: &Signature) -> String {
        let call = self.call(callee, 1);
        let [integer, text] = [Sort::Integer, Sort::Text].map(|sort| self.variable(sort));
        match (self.choices.below(5), callee.result) {
            (0, _) => format!("{call}\n"),
            (1 | 2, Some(Sort::Integer)) => {
                format!("{integer} = subtr(add({integer}, 1), {call})\nprintln({integer})\n")
            }
            (1, Some(sort)) => format!("{} = {call}\n", self.variable(sort)),
            (3, _) => format!("println(join({integer}, join({call}, {integer})))\n"),
            _ => format!("println(join({text}, join({call}, {text})))\n"),
        }
    }

    fn leaving(&self) -> String {
        let exit = match (self.choices.below(2), self.function) {
            _ if self.dares() => format!("throw({})", self.integer(1)),
            _ if self.dares() => format!("exit(integer({}))", self.integer(1)),
            (0, Some(function)) => self.returning(function),
            _ if self.loops > 0 => "break".to_owned(),
            _ => String::new(),
        };
        block(&format!("if(and({}, {}))", self.boolean(2), self.boolean(1)), &exit)
    }

    fn returning(&self, function: &Signature) -> String {
        let result = match function.result {
            Some(Sort::Integer) if self.choices.one_in(5) => self.bounded(Sort::Numeral, 2),
            Some(Sort::Text) if self.choices.one_in(5) => self.bounded(Sort::Any, 2),
            Some(sort) => self.bounded(sort, 2),
            None => String::new(),
        };
        format!("return {result}\n")
    }

    /// A variable that gets its first value on some later pass, and is read only after that.
    fn unset_variable(&self) -> String {
        let index = self.choices.below(2);
        let value = self.bounded(self.sort(), 1);
        let setting = format!("let: late{index} = {value}\nhas{index} = True\n");
        let is_unguarded = self.choices.one_in(4) && self.is_reckless;
        let guard = if is_unguarded { self.boolean(1) } else { format!("has{index}") };
        let reading = self.choices.pick(&["println(LATE)", "let: swap = LATE", "len(LATE)"]);
        block(&format!("if({})", self.boolean(2)), &setting)
            + &block(&format!("if({guard})"), &reading.replace("LATE", &format!("late{index}")))
    }

    /// The scope of a function's body: its parameters, variables of its own, and some shared ones.
    pub fn inside(&self, index: usize) -> Self {
        let function = &self.functions[index];
        let mut variables = self.variables.clone();
        variables.extend(Sort::ALL.map(|sort| (sort, sort.variable(format!("_{index}")))));
        variables.extend(function.parameters.iter().chain(&function.parameters).cloned());
        Self {
            theme: self.choices.pick(&[Theme::Arithmetic, Theme::Texts, Theme::Mixture]),
            variables,
            counters: Vec::new(),
            callable: index,
            function: Some(function),
            loops: 0,
            depth: 1,
            ..self.clone()
        }
    }

    pub fn definition(&self, index: usize, length: RangeInclusive<usize>) -> String {
        let inner = self.inside(index);
        let mut body = inner.statements(length);
        if self.choices.one_in(3) {
            let recursion = || fuelled(&inner.use_of(&self.functions[index]));
            body += &self.choices.parts(1..=2, recursion).concat();
            body += &inner.statements(0..=1);
        }
        if self.choices.one_in(4) && self.functions[index].result.is_some() {
            body += &fuelled(&format!("return {}", inner.call(&self.functions[index], 1)));
        }
        inner.define(&body)
    }

    /// Makes the body into a definition of the function that this scope is inside.
    pub fn define(&self, body: &str) -> String {
        let function = self.function.unwrap();
        let parameters = function.parameters.iter().map(|(_, name)| format!("\"{name}\""));
        let parameters = parameters.collect::<Vec<_>>().join(", ");
        let result = function.result.map_or("none", |sort| ["int", "str", "bool"][sort as usize]);
        let mut ending = self.returning(function);
        if self.dares() {
            ending = block(&format!("if({})", self.boolean(1)), &ending);
        }
        let head = format!("define {}({parameters}) -> {result}", function.name);
        block(&head, &format!("{body}{ending}"))
    }
}

pub fn fuelled(call: &str) -> String {
    block("if(isgreater(fuel, 0))", &format!("fuel--\n{call}"))
}
