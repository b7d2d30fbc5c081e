//! Calls, parameters and results.
//!
//! A parameter is passed as a value for each type that it can have, after a tag if there are
//! several. A result of one certain type is returned, and any other left in globals.

use super::Lowering;
use super::storage::{Slots, default_of, tag_of, types};
use crate::flow::Operand;
use crate::lang::asciifunc::resolve::Scopes;
use crate::lang::asciifunc::tree::{Argument, BodyId, Meaning, Name, NameId, Program, Type};

pub fn sole_result(program: &Program, scopes: &Scopes, function: BodyId) -> Option<Type> {
    match scopes.results(program, function)[..] {
        [only] => only.as_type(),
        _ => None,
    }
}

impl<'a> Lowering<'a, '_> {
    /// The position, the name and the meanings of each parameter that is passed.
    fn passed(
        &self,
        function: BodyId,
    ) -> impl Iterator<Item = (usize, NameId, &'a [Meaning])> + use<'a> {
        let scopes = self.scopes;
        let parameters = scopes.bindings[function]
            .iter()
            .map_while(|(&name, binding)| Some((binding.parameter?, name, &binding.meanings[..])));
        parameters.filter(|&(_, name, _)| scopes.is_used[name])
    }

    pub(super) fn receive_arguments(&mut self) {
        for (_, name, meanings) in self.passed(self.body) {
            self.save_callers(name);
            let tag = match meanings {
                &[only] => tag_of(only).into(),
                _ => self.code.new_parameter().into(),
            };
            self.set_tag(name, tag);
            for kind in types(meanings) {
                let parameter = self.code.new_parameter();
                self.code.assign(self.own[&name].slots.value(kind), parameter);
            }
        }
        // A call that is abandoned returns these.
        self.result.reset(self.code, &self.scopes.results(self.program, self.body));
    }

    pub(super) fn close(&mut self, result: Option<Name>) {
        if let Some(name) = result {
            self.by_type(name, &Type::ALL, |this, kind, value| {
                this.code.assign(this.result.tag, tag_of(Meaning::Variable(kind)));
                this.code.assign(this.result.value(kind), value);
            });
        }
        self.code.jump(self.exit);
    }

    pub(super) fn leave(&mut self) {
        let sole = sole_result(self.program, self.scopes, self.body);
        let results = self.scopes.results(self.program, self.body);
        if sole.is_none() && types(&results).next().is_some() {
            self.common.result.slots(self.code).copy(self.code, self.result, &results);
        }
        self.code.leave(sole.map(|kind| self.result.value(kind).into()));
    }

    pub(super) fn call(&mut self, function: Name, arguments: &[Argument]) {
        let meanings = self.meanings(function);
        let tag = self.slots(function.id).tag;
        self.by_meaning(
            tag,
            &meanings,
            |meaning| meaning.as_function(),
            |this, callee| this.call_body(callee, arguments),
        );
    }

    fn call_body(&mut self, callee: BodyId, arguments: &[Argument]) {
        let count = self.program.bodies[callee].parameters.len();
        let target = match arguments.get(count) {
            Some(Argument::Literal(..)) => return,
            result => result.and_then(Argument::name),
        };
        let done = self.code.new_block();
        for name in arguments.iter().take(count + 1).filter_map(Argument::name) {
            self.unless_in_scope(name, done);
        }
        let mut operands = Vec::new();
        for (position, _, meanings) in self.passed(callee) {
            self.pass(arguments.get(position), meanings, &mut operands);
        }
        let returned = self.code.call(self.common.functions[callee], &operands);
        if self.scopes.may_end[callee] {
            let (is_ending, goes_on) = (self.is_ending(), self.code.new_block());
            self.code.branch(is_ending.into(), self.end, goes_on);
            self.code.enter(goes_on);
        }
        if let Some(target) = target {
            self.store_result(callee, returned, target);
        }
        self.code.fall_into(done);
    }

    fn pass(
        &mut self,
        argument: Option<&Argument>,
        wanted: &[Meaning],
        operands: &mut Vec<Operand>,
    ) {
        let (kind, value) = match argument {
            Some(&Argument::Name(name)) => {
                let (slots, meanings) = (self.slots(name.id), self.meanings(name));
                if wanted.len() != 1 {
                    operands.push(if let [only] = meanings[..] {
                        tag_of(only).into()
                    } else {
                        slots.tag.into()
                    });
                }
                return operands.extend(types(wanted).map(|kind| -> Operand {
                    if meanings.contains(&Meaning::Variable(kind)) {
                        slots.value(kind).into()
                    } else {
                        default_of(kind).into()
                    }
                }));
            }
            Some(Argument::Literal(literal, _)) => (literal.kind(), self.literal(literal)),
            None => (Type::Number, default_of(Type::Number)),
        };
        if wanted.len() != 1 {
            operands.push(tag_of(Meaning::Variable(kind)).into());
        }
        operands.extend(
            types(wanted)
                .map(|other| Operand::from(if other == kind { value } else { default_of(other) })),
        );
    }

    fn store_result(&mut self, callee: BodyId, returned: Option<Operand>, target: Name) {
        let left: Slots = self.common.result.slots(self.code);
        let results = self.scopes.results(self.program, callee);
        self.by_meaning(left.tag, &results, Meaning::as_type, |this, kind| {
            let value = returned.unwrap_or(left.value(kind).into());
            this.by_type(target, &[kind], |this, _, target| this.code.assign(target, value));
        });
    }
}
