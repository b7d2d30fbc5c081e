//! Variables that are read before anything can have given them a value.
//!
//! It follows the top level in order, and enters a function at its first call if that is sure to be made.

use cranelift_entity::SecondaryMap;

use super::model::{Event, Model};
use crate::diagnostic::{Lint, Problem};
use crate::lang::ether::tree::{Call, Name, NameId, Statement};
use crate::session::findings::Findings;
use crate::source::Span;

const DEEPEST_CALL: usize = 8;

pub fn check<'a>(model: &'a Model<'a>, findings: &mut Findings<'_>) {
    let mut follower = Follower {
        model,
        findings,
        may_be_set: SecondaryMap::new(),
        is_entered: SecondaryMap::new(),
        calls: Vec::new(),
    };
    follower.follow(&model.tree.statements);
}

struct Follower<'a, 'b, 'c> {
    model: &'a Model<'a>,
    findings: &'b mut Findings<'c>,
    may_be_set: SecondaryMap<NameId, bool>,
    /// Whether all that a function writes has been, or is being, taken into account.
    is_entered: SecondaryMap<NameId, bool>,
    calls: Vec<Span>,
}

impl<'a> Follower<'a, '_, '_> {
    fn follow(&mut self, statements: &'a [Statement<'a>]) {
        let (model, mut may_have_left) = (self.model, false);
        for statement in statements {
            if may_have_left {
                self.pass_over(std::slice::from_ref(statement));
                continue;
            }
            model.walk_operands(statement, &mut |event| match event {
                Event::Read(name) => self.read(name),
                Event::Call(call) => self.enter(call),
                Event::Statement(_) => {}
            });
            statement.assigned().into_iter().for_each(|name| self.may_be_set[name.id] = true);
            may_have_left = match statement {
                Statement::Return(..) | Statement::Break(_) => true,
                // What a loop's first pass is sure to do can be followed too.
                Statement::While { body, .. } | Statement::Repeat { body, .. }
                    if self.calls.is_empty() =>
                {
                    self.follow(body);
                    false
                }
                _ => self.pass_over(statement.block()),
            };
        }
    }

    /// Takes in what the statements may write, and tells whether they may leave early.
    fn pass_over(&mut self, statements: &'a [Statement<'a>]) -> bool {
        let (model, mut may_leave) = (self.model, false);
        model.walk(statements, &mut |event| match event {
            Event::Call(call) => self.assume_called(call.callee.id),
            Event::Statement(statement) => {
                may_leave |= matches!(statement, Statement::Return(..) | Statement::Break(_));
                statement.assigned().into_iter().for_each(|name| self.may_be_set[name.id] = true);
            }
            Event::Read(_) => {}
        });
        may_leave
    }

    fn assume_called(&mut self, function: NameId) {
        let mut pending = vec![function];
        while let Some(function) = pending.pop() {
            if !std::mem::replace(&mut self.is_entered[function], true) {
                let summary = &self.model.summaries[function];
                summary.writes.iter().for_each(|&name| self.may_be_set[name] = true);
                pending.extend(&summary.callees);
            }
        }
    }

    fn enter(&mut self, call: &'a Call<'a>) {
        let function = call.callee.id;
        let may_follow = !self.is_entered[function] && self.calls.len() < DEEPEST_CALL;
        let is_recursive = || self.model.summaries[function].callees.contains(&function);
        match self.model.sole_definition(call).filter(|_| may_follow && !is_recursive()) {
            Some(definition) => {
                definition.parameters.iter().for_each(|name| self.may_be_set[name.id] = true);
                self.is_entered[function] = true;
                self.calls.push(call.span);
                self.follow(&definition.body);
                self.calls.pop();
            }
            None => self.assume_called(function),
        }
    }

    fn read(&mut self, name: Name) {
        if std::mem::replace(&mut self.may_be_set[name.id], true) {
            return;
        }
        let spelling = self.model.spelling(name.id);
        let message =
            format!("`{spelling}` has no value yet, so the program fails if it gets here");
        let mut problem = Problem::warning(Lint::UnsetVariable, message).at(name.span, "read here");
        if let Some(&call) = self.calls.first() {
            problem = problem.at(call, "during this call");
        }
        if let Some(&write) = self.model.writes[name.id].first() {
            problem = problem.at(write, "this has not run by then");
        }
        self.findings
            .report(problem.help(format!("give it a value earlier, with `let: {spelling} = ...`")));
    }
}
