//! Variables that are read after a call has overwritten them, because nothing in Ether is local.
//!
//! ```text
//! define fib("n") -> int: { ... return add(fib(subtr(n, 1)), fib(subtr(n, 2))) }
//! ```
//!
//! A function *clobbers* the variables that it, or a callee, treats as its own: parameters, counters
//! and what it declares for its own use. A plain assignment is taken to mean the global. A body's
//! own value goes *stale* at a call that clobbers it, and reading it then is the mistake.

use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::model::{Body, Event, Model, within};
use crate::diagnostic::{Lint, Problem};
use crate::lang::ether::tree::{Call, Definition, Expression, Name, NameId, Statement};
use crate::session::findings::Findings;
use crate::source::{Position, Span};

/// Sets of variables are no larger, which keeps the time linear.
const MOST_TRACKED: usize = 1024;

pub fn check<'a>(model: &'a Model<'a>, findings: &mut Findings<'_>) {
    let effects = Effects::of(model);
    for body in model.bodies() {
        if body.definition.is_some_and(|function| effects.is_aware[function.name.id]) {
            continue;
        }
        let mut follower = Follower {
            effects: &effects,
            body,
            findings,
            causes: FxHashMap::default(),
            at_loop_ends: FxHashMap::default(),
            at_breaks: effects.nothing(),
            counters: Vec::new(),
            blamed: FxHashSet::default(),
        };
        // The second time, each loop starts with what its end left the first time.
        for _ in 0..2 {
            let mut state = effects.nothing();
            state.own.extend(body.parameters().iter().filter_map(|name| effects.bits[name.id]));
            follower.follow(body.statements, &mut state);
        }
    }
}

struct Effects<'a> {
    model: &'a Model<'a>,
    bits: SecondaryMap<NameId, Option<usize>>,
    tracked: usize,
    /// The cycle of calls that each function is in, or a number of its own.
    groups: SecondaryMap<NameId, usize>,
    clobbers: SecondaryMap<NameId, FixedBitSet>,
    /// Whether it assigns a parameter after a recursive call, which shows that its author knows.
    is_aware: SecondaryMap<NameId, bool>,
}

impl<'a> Effects<'a> {
    fn of(model: &'a Model<'a>) -> Self {
        let mut calls = DiGraph::<(), ()>::new();
        for _ in model.tree.spellings.keys() {
            calls.add_node(());
        }
        for (caller, summary) in model.summaries.iter() {
            calls.extend_with_edges(
                summary.callees.iter().map(|callee| (caller.index() as u32, callee.index() as u32)),
            );
        }
        let mut effects = Self {
            model,
            bits: SecondaryMap::new(),
            tracked: 0,
            groups: SecondaryMap::new(),
            clobbers: SecondaryMap::new(),
            is_aware: SecondaryMap::new(),
        };
        // Callees come first.
        let groups = petgraph::algo::kosaraju_scc(&calls);
        let names = |group: &'_ [NodeIndex]| {
            group.iter().map(|node| NameId::new(node.index())).collect::<Vec<_>>()
        };
        for (number, group) in groups.iter().enumerate() {
            names(group).into_iter().for_each(|function| effects.groups[function] = number);
        }
        effects.choose_variables();
        let is_function = |group: &Vec<NameId>| !model.names.definitions[group[0]].is_empty();
        for group in groups.iter().map(|group| names(group)).filter(is_function) {
            effects.summarise(&group);
        }
        effects
    }

    /// Only a variable that is written in two places, or by a recursive function, can go stale.
    fn choose_variables(&mut self) {
        let model = self.model;
        let recursive = model.summaries.iter().filter(|&(function, _)| self.is_recursive(function));
        let in_recursion: Vec<_> =
            recursive.flat_map(|(_, summary)| summary.writes.iter().copied()).collect();
        let is_counter = |name: NameId| {
            model.writes[name].iter().any(|&write| model.file.slice(write).starts_with(['"', '\'']))
        };
        let shared = model.names.variables.values().copied().filter(|&name| {
            model.writes[name].len() > 1 && (model.is_written_by_function[name] || is_counter(name))
        });
        for name in in_recursion.into_iter().chain(shared) {
            if self.bits[name].is_none() && self.tracked < MOST_TRACKED {
                self.bits[name] = Some(self.tracked);
                self.tracked += 1;
            }
        }
    }

    fn is_recursive(&self, function: NameId) -> bool {
        self.model.summaries[function]
            .callees
            .iter()
            .any(|&callee| self.groups[callee] == self.groups[function])
    }

    fn nothing(&self) -> State {
        State {
            own: FixedBitSet::with_capacity(self.tracked),
            stale: FixedBitSet::with_capacity(self.tracked),
        }
    }

    fn summarise(&mut self, group: &[NameId]) {
        let model = self.model;
        let (mut clobbers, mut restored) = (FixedBitSet::with_capacity(self.tracked), Vec::new());
        for &id in group.iter().flat_map(|&function| &model.names.definitions[function]) {
            let function = &model.tree.definitions[id];
            let parameters: FxHashSet<_> = function.parameters.iter().map(|name| name.id).collect();
            let (mut has_recursed, mut is_aware, mut last_writes) =
                (false, false, FxHashMap::default());
            let is_recursive = self.is_recursive(function.name.id);
            model.walk(&function.body, &mut |event| match event {
                Event::Call(call) if model.builtin_name(call).is_none() => {
                    has_recursed |= self.groups[call.callee.id] == self.groups[function.name.id];
                    clobbers.union_with(&self.of_call(call));
                }
                Event::Statement(statement) => {
                    let claimed = self.claims(statement, function, &parameters, is_recursive);
                    clobbers.extend(claimed.into_iter().filter_map(|name| self.bits[name]));
                    if let Some(name) = statement.assigned() {
                        is_aware |= has_recursed && parameters.contains(&name.id);
                        last_writes.insert(name.id, statement);
                    }
                }
                _ => {}
            });
            let is_put_back = |statement: &Statement<'_>| match statement {
                Statement::Assign { value: Expression::Name(source), has_let: false, .. } => {
                    model.names.is_variable[source.id] && !parameters.contains(&source.id)
                }
                Statement::Assign { value: Expression::Call(call), has_let: false, .. } => {
                    model.builtin_name(call).is_none()
                }
                _ => false,
            };
            restored.extend(
                last_writes
                    .into_iter()
                    .filter(|&(_, last)| is_put_back(last))
                    .map(|(name, _)| name),
            );
            restored.extend(parameters.iter().filter(|_| is_aware));
            self.is_aware[function.name.id] |= is_aware;
        }
        restored
            .into_iter()
            .filter_map(|name| self.bits[name])
            .for_each(|bit| clobbers.remove(bit));
        group.iter().for_each(|&function| self.clobbers[function] = clobbers.clone());
    }

    /// The variables that a statement of a function uses as if they were local.
    fn claims(
        &self,
        statement: &'a Statement<'a>,
        function: &Definition<'_>,
        parameters: &FxHashSet<NameId>,
        is_recursive: bool,
    ) -> Vec<NameId> {
        let (model, whole) = (self.model, function.name.span.to(function.closing_brace));
        let first_read =
            |name: NameId| within(&model.reads[name], whole).first().map(|read| read.start);
        let mut claimed = Vec::new();
        match statement {
            Statement::Repeat { counter, .. } => claimed.extend(counter.map(|name| name.id)),
            Statement::Assign { name, value, has_let } => {
                let saves_parameter =
                    is_recursive && value.name().is_some_and(|source| parameters.contains(&source));
                if (*has_let || saves_parameter) && first_read(name.id) > Some(value.span().end) {
                    claimed.push(name.id);
                }
            }
            // It counts with a variable that it has set itself, or uses up a parameter for its result.
            Statement::While { span, condition, .. } => model.walk_value(condition, &mut |event| {
                let Event::Read(Name { id, .. }) = event else { return };
                let first_write = within(&model.writes[id], whole).first().map(|write| write.start);
                let is_local = if parameters.contains(&id) {
                    function.result.is_some()
                } else {
                    first_write < Some(span.start)
                        && first_write < first_read(id)
                        && self.is_stepped(id, *span)
                };
                if is_local && !within(&model.writes[id], *span).is_empty() {
                    claimed.push(id);
                }
            }),
            _ => {}
        }
        claimed
    }

    fn is_stepped(&self, variable: NameId, span: Span) -> bool {
        let file = self.model.file;
        let first = within(&self.model.writes[variable], span).first();
        first.is_some_and(|write| file.text[file.offset(write.end)..].starts_with("++"))
    }

    /// A variable that is passed as the parameter of its own name keeps its value.
    fn of_call(&self, call: &Call<'_>) -> FixedBitSet {
        let mut clobbers = self.clobbers[call.callee.id].clone();
        clobbers.grow(self.tracked);
        let parameters = self.model.sole_definition(call).map_or(&[][..], |only| &only.parameters);
        let pairs = parameters.iter().zip(&call.arguments);
        let replaced = pairs.filter(|(parameter, argument)| argument.name() != Some(parameter.id));
        clobbers.extend(replaced.filter_map(|(parameter, _)| self.bits[parameter.id]));
        clobbers
    }
}

/// What may be so at a place in a body.
#[derive(Clone)]
struct State {
    own: FixedBitSet,
    stale: FixedBitSet,
}

impl State {
    fn join(&mut self, other: &Self) {
        self.own.union_with(&other.own);
        self.stale.union_with(&other.stale);
    }
}

/// What made a variable stale: a call of this function, or else an inner loop.
#[derive(Clone, Copy)]
struct Cause {
    span: Span,
    callee: Option<NameId>,
}

struct Follower<'a, 'b, 'c> {
    effects: &'b Effects<'a>,
    body: Body<'a>,
    findings: &'b mut Findings<'c>,
    causes: FxHashMap<usize, Cause>,
    at_loop_ends: FxHashMap<Position, State>,
    at_breaks: State,
    /// Those of the loops round this place.
    counters: Vec<usize>,
    blamed: FxHashSet<Option<NameId>>,
}

impl<'a> Follower<'a, '_, '_> {
    fn follow(&mut self, statements: &'a [Statement<'a>], state: &mut State) {
        for statement in statements {
            if let Statement::While { span, .. } = statement {
                self.at_loop_ends.get(&span.start).into_iter().for_each(|end| state.join(end));
            }
            self.effects.model.walk_operands(statement, &mut |event| match event {
                Event::Read(name) => self.read(name, state),
                Event::Call(call) => self.call(call, state),
                Event::Statement(_) => {}
            });
            match statement {
                Statement::Assign { name, value, has_let } => {
                    let is_local = *has_let && self.body.definition.is_some();
                    self.assign(*name, is_local || !self.is_placeholder(value), state)
                }
                Statement::Increment(name) | Statement::Decrement(name) => {
                    self.assign(*name, true, state)
                }
                Statement::If(_, body) => {
                    let mut inside = state.clone();
                    self.follow(body, &mut inside);
                    state.join(&inside);
                }
                Statement::While { span, body, .. } => self.repeat(*span, None, body, state),
                Statement::Repeat { span, counter, body, .. } => {
                    self.at_loop_ends.get(&span.start).into_iter().for_each(|end| state.join(end));
                    self.repeat(*span, *counter, body, state)
                }
                Statement::Break(_) => {
                    self.at_breaks.join(&std::mem::replace(state, self.effects.nothing()))
                }
                Statement::Return(..) => *state = self.effects.nothing(),
                Statement::Call(_)
                | Statement::Evaluate(_)
                | Statement::Define(_)
                | Statement::Comment(..) => {}
            }
        }
    }

    /// A value that a variable is given only to declare it, so that a function may fill it in.
    fn is_placeholder(&self, value: &Expression<'_>) -> bool {
        let source = self.effects.model.source(value);
        matches!(source, "0" | "\"\"" | "''") || source.eq_ignore_ascii_case("false")
    }

    fn assign(&self, name: Name, is_own: bool, state: &mut State) {
        if let Some(bit) = self.effects.bits[name.id] {
            state.own.set(bit, is_own);
            state.stale.remove(bit);
        }
    }

    fn repeat(
        &mut self,
        span: Span,
        counter: Option<Name>,
        body: &'a [Statement<'a>],
        state: &mut State,
    ) {
        let bit = counter.and_then(|name| self.effects.bits[name.id]);
        let outer_breaks = std::mem::replace(&mut self.at_breaks, self.effects.nothing());
        let mut inside = state.clone();
        counter.into_iter().for_each(|name| self.assign(name, true, &mut inside));
        let is_new = bit.filter(|bit| !self.counters.contains(bit));
        self.counters.extend(is_new);
        self.follow(body, &mut inside);
        self.counters.truncate(self.counters.len() - usize::from(is_new.is_some()));
        state.join(&inside);
        state.join(&std::mem::replace(&mut self.at_breaks, outer_breaks));
        self.at_loop_ends.insert(span.start, inside);
        if let Some((bit, counter)) = bit.zip(counter) {
            state.own.set(bit, is_new.is_none());
            state.stale.set(bit, is_new.is_none());
            self.causes.insert(bit, Cause { span: counter.span, callee: None });
        }
    }

    fn call(&mut self, call: &Call<'_>, state: &mut State) {
        if self.effects.model.builtin_name(call).is_some() {
            return;
        }
        let mut overwritten = self.effects.of_call(call);
        overwritten.intersect_with(&state.own);
        overwritten.difference_with(&state.stale);
        for bit in overwritten.ones() {
            self.causes.insert(bit, Cause { span: call.span, callee: Some(call.callee.id) });
        }
        state.stale.union_with(&overwritten);
    }

    fn read(&mut self, name: Name, state: &State) {
        let Some(bit) = self.effects.bits[name.id].filter(|&bit| state.stale.contains(bit)) else {
            return;
        };
        let Cause { span, callee } = self.causes[&bit];
        if !self.blamed.insert(callee) {
            return;
        }
        let (model, groups) = (self.effects.model, &self.effects.groups);
        let variable = model.spelling(name.id);
        let culprit = callee
            .map_or("an inner loop".to_owned(), |callee| format!("`{}`", model.spelling(callee)));
        let is_recursion = callee
            .zip(self.body.definition)
            .is_some_and(|(callee, caller)| groups[callee] == groups[caller.name.id]);
        let help = if is_recursion {
            format!(
                "read `{variable}` before the call, as an earlier argument may, or work it out again afterwards"
            )
        } else {
            format!("give one of the two a name other than `{variable}`")
        };
        let problem = Problem::warning(
            Lint::OverwrittenVariable,
            format!("{culprit} has overwritten `{variable}`"),
        )
        .at(name.span, "so this is no longer the value that it had")
        .at(span, format!("this has its own use for `{variable}`"))
        .note("every variable is global, parameters and counters too, and nothing is restored");
        self.findings.report(problem.help(help));
    }
}
