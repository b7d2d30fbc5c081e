//! Calls of the program's own functions.
//!
//! A name may be defined more than once, and means the definition that was passed last. Its calls
//! then go through one dispatcher for each number of arguments.

use std::collections::BTreeMap;

use cranelift_entity::{EntityRef, SecondaryMap};

use super::{Lowering, Typed};
use crate::diagnostic::counted;
use crate::flow::{Builder, Constant, FunctionId, GlobalId, Operand};
use crate::lang::ether::check::Names;
use crate::lang::ether::tree::{DefinitionId, NameId, Tree};

/// Tells which definition of a name is current.
#[derive(Clone, Copy)]
struct Selector {
    parameter_count: GlobalId,
    place: GlobalId,
}

#[derive(Default)]
pub struct Redefinitions {
    selectors: SecondaryMap<NameId, Option<Selector>>,
    /// By the name's index and the number of parameters.
    dispatchers: BTreeMap<(usize, usize), (FunctionId, Vec<DefinitionId>)>,
    /// Each definition's place among its dispatcher's.
    places: SecondaryMap<DefinitionId, usize>,
}

impl Redefinitions {
    pub fn declare(tree: &Tree<'_>, names: &Names<'_>, code: &mut Builder) -> Self {
        let mut found = Self::default();
        for (name, definitions) in names.definitions.iter().filter(|(_, all)| all.len() > 1) {
            let first = &tree.definitions[definitions[0]];
            let [parameter_count, place] = [first.parameters.len(), 0]
                .map(|initial| code.new_global(Constant::index(initial)));
            code.hide_calls_at(first.name.span);
            found.selectors[name] = Some(Selector { parameter_count, place });
            for &id in definitions {
                let key = (name.index(), tree.definitions[id].parameters.len());
                let (_, members) = found.dispatchers.entry(key).or_insert_with(|| {
                    (
                        code.declare_function(&tree.spellings[name], true, first.name.span),
                        Vec::new(),
                    )
                });
                found.places[id] = members.len();
                members.push(id);
            }
        }
        found
    }
}

impl Lowering<'_> {
    pub(super) fn select_definition(&mut self, id: DefinitionId) {
        let definition = &self.tree.definitions[id];
        let Some(selector) = self.redefinitions.selectors[definition.name.id] else { return };
        for (global, value) in [
            (selector.parameter_count, definition.parameters.len()),
            (selector.place, self.redefinitions.places[id]),
        ] {
            let variable = self.code.global(global);
            self.code.at(definition.name.span).assign(variable, Constant::index(value));
        }
    }

    pub(super) fn call_own(&mut self, name: NameId, arguments: &[Typed]) -> Option<Typed> {
        let arguments: Vec<_> = arguments.iter().map(|&Typed(value, _)| value).collect();
        let Some(selector) = self.redefinitions.selectors[name] else {
            return self.call_definition(self.names.definitions[name][0], &arguments);
        };
        let (dispatcher, ref members) =
            self.redefinitions.dispatchers[&(name.index(), arguments.len())];
        if members.len() < self.names.definitions[name].len() {
            let count = self.code.global(selector.parameter_count);
            let suits = self.code.is_equal(count.into(), Constant::index(arguments.len()).into());
            let is_wrong = self.code.not(suits);
            let after = self.code.when(is_wrong);
            let (name, given) = (&self.tree.spellings[name], counted(arguments.len(), "argument"));
            self.code.fail(&format!("the current definition of `{name}` does not take {given}"));
            self.code.enter(after);
        }
        self.code.call(dispatcher, &arguments).map(|result| Typed(result, None))
    }

    fn call_definition(&mut self, id: DefinitionId, arguments: &[Operand]) -> Option<Typed> {
        let definition = &self.tree.definitions[id];
        for (&parameter, &argument) in definition.parameters.iter().zip(arguments) {
            self.assign(parameter.id, argument);
        }
        self.code.call(self.functions[id], &[]).map(|result| Typed(result, definition.result))
    }

    pub(super) fn dispatchers(&mut self) {
        for ((name, count), (dispatcher, members)) in
            std::mem::take(&mut self.redefinitions.dispatchers)
        {
            self.code.define_function(dispatcher);
            let arguments: Vec<_> = (0..count).map(|_| self.code.new_parameter().into()).collect();
            let selector =
                self.redefinitions.selectors[NameId::new(name)].expect("the name has a dispatcher");
            let place = self.code.global(selector.place);
            for (case, &id) in
                self.code.switch(place.into(), members.len()).into_iter().zip(&members)
            {
                self.code.enter(case);
                let Typed(result, _) =
                    self.call_definition(id, &arguments).unwrap_or_else(|| self.text("none"));
                self.code.leave(Some(result));
            }
        }
    }
}
