//! Tells a debugger what each name holds in the innermost call.

use esoc_runtime::abi::Routine;

use super::Lowering;
use crate::lang::asciifunc::tree::{Action, Meaning, Name, NameId, Type};
use crate::source::Span;

impl Lowering<'_, '_> {
    pub(super) fn watch_entry(&mut self) {
        if !self.code.is_watching() {
            return;
        }
        self.code.perform(Routine::WatchEnter, &[]);
        for &parameter in self.program.bodies[self.body].parameters.iter().flatten() {
            self.watch_declaration(parameter);
        }
    }

    pub(super) fn watch_exit(&mut self) {
        if self.code.is_watching() {
            self.code.perform(Routine::WatchLeave, &[]);
        }
    }

    pub(super) fn watch_changes(&mut self, action: &Action) {
        if !self.code.is_watching() {
            return;
        }
        match action {
            Action::Declare(name, Meaning::Variable(_)) => self.watch_declaration(name.id),
            Action::Import(_) => {
                let scopes = self.scopes;
                for export in &scopes.brought[&(self.body, self.place)] {
                    self.watch_declaration(export.name);
                }
            }
            // Which of its arguments takes the result depends on the callee.
            Action::Call(..) => action.uses().into_iter().skip(1).for_each(|name| self.watch(name)),
            _ => action.target().into_iter().for_each(|name| self.watch(name)),
        }
    }

    fn watch_declaration(&mut self, id: NameId) {
        let spelling = &self.program.names[id];
        if self.scopes.is_used[id] && !spelling.is_function {
            self.code.watch(Routine::WatchDeclare, &spelling.text, &[]);
            // The name has its new meaning from the next command on.
            self.place += 1;
            self.watch(Name { id, span: Span::default() });
            self.place -= 1;
        }
    }

    fn watch(&mut self, name: Name) {
        self.by_type(name, &Type::ALL, |this, kind, value| {
            let routine = if kind == Type::Number { Routine::WatchNumber } else { Routine::Watch };
            this.code.watch(routine, &this.program.names[name.id].text, &[value.into()]);
        });
    }
}
