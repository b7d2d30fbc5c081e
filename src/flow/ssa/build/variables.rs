//! Which value stands for each variable. One that has none is in memory.

use std::collections::BTreeMap;

use esoc_runtime::abi::Kinds;

use super::Builder;
use crate::flow::analysis::{Fact, Mode};
use crate::flow::ssa::{Expectation, Op, Value};
use crate::flow::{Constant, Operand, Variable};

// Each side exit stores what memory lacks, which must not grow with the program. These count the
// variables that the loop's header does not take.
const MOST_VISITORS: usize = 20;
const MOST_DIRTY_VISITORS: usize = 9;

#[derive(Clone, Copy)]
pub struct Slot {
    pub value: Value,
    /// Whether memory is behind.
    pub is_dirty: bool,
}

pub type Slots = BTreeMap<Variable, Slot>;

impl Builder<'_> {
    /// Whether memory must hold something that can be released, even while the variable is dead.
    pub(super) fn is_counted_global(&self, variable: Variable) -> bool {
        self.source.function.variables[variable].is_some() && self.source.scope.is_counted(variable)
    }

    pub(super) fn value_of(&mut self, variable: Variable) -> Value {
        if !self.slots.contains_key(&variable) {
            let value = self.emit_with_fact(Op::Load(variable), &[], self.state.facts[variable]);
            self.slots.insert(variable, Slot { value, is_dirty: false });
            self.speculate_on(variable);
        }
        self.slots[&variable].value
    }

    pub(super) fn read(&mut self, operand: Operand) -> Value {
        let variable = match operand {
            Operand::Constant(constant) => return self.version.constant(constant),
            Operand::Read(variable) | Operand::Take(variable) => variable,
        };
        let (value, kinds) = (self.value_of(variable), self.state.facts[variable].kinds);
        // The flow graph may rely on what it knows, such as that the variable has been set.
        let is_news = kinds.is(Kinds::VALUE) && kinds != self.source.scope.kinds(variable);
        if is_news && !self.unboxed.contains(&value) && !self.version.is_constant(value) {
            return self.emit_with_fact(
                Op::Assume,
                &[value],
                Fact::ANYTHING.without(Kinds::ANY - kinds),
            );
        }
        value
    }

    /// Guards a variable that has just got a value, if it is likely to fit a register.
    pub(super) fn speculate_on(&mut self, variable: Variable) {
        let (scope, kinds) = (self.source.scope, self.state.facts[variable].kinds);
        let is_integer = kinds.is(Kinds::INTEGER)
            || (kinds.is(Kinds::VALUE) && scope.is_likely_integer(variable));
        let expectation = match kinds {
            _ if self.plan.mode == Mode::Sound => return,
            Kinds::NUMBER => Expectation::Whole,
            _ if is_integer && kinds.overlaps(Kinds::SMALL) && !scope.is_likely_big(variable) => {
                Expectation::Small
            }
            _ => return,
        };
        self.guard_variable(variable, expectation);
    }

    pub(super) fn guard_variable(&mut self, variable: Variable, expectation: Expectation) {
        let value = self.value_of(variable);
        let guarded = self.guard(value, expectation);
        self.version.nodes[guarded].variable.get_or_insert(variable);
        self.slots.entry(variable).and_modify(|slot| slot.value = guarded);
    }

    pub(super) fn guard(&mut self, value: Value, expectation: Expectation) -> Value {
        if self.unboxed.contains(&value) || self.version.fact(value).is_machine() {
            return value;
        }
        let guarded = self.emit(Op::Guard(expectation), &[value]);
        self.unboxed.insert(guarded);
        guarded
    }

    /// Notes that a variable's reference has gone elsewhere.
    pub(super) fn empty(&mut self, variable: Variable) {
        self.slots.remove(&variable);
        if self.is_counted_global(variable) {
            let value = self.version.constant(Constant::Nothing);
            self.slots.insert(variable, Slot { value, is_dirty: true });
        }
    }

    /// Lets go of what a global holds, before it is assigned.
    pub(super) fn release_content(&mut self, variable: Variable) {
        if self.is_counted_global(variable) {
            let held = self.slots.get(&variable).map(|slot| slot.value);
            let fact = Fact::of_kinds(self.source.scope.kinds(variable) | Kinds::SMALL);
            let content =
                held.unwrap_or_else(|| self.emit_with_fact(Op::Load(variable), &[], fact));
            self.emit(Op::Release, &[content]);
        }
    }

    /// Brings memory up to date for these variables.
    pub(super) fn save(&mut self, is_wanted: impl Fn(Variable) -> bool) {
        let dirty =
            self.slots.iter().filter(|&(&variable, slot)| slot.is_dirty && is_wanted(variable));
        for (variable, value) in
            dirty.map(|(&variable, slot)| (variable, slot.value)).collect::<Vec<_>>()
        {
            self.emit(Op::Store(variable), &[value]);
            self.slots.insert(variable, Slot { value, is_dirty: false });
        }
    }

    /// Leaves these variables in memory only.
    pub(super) fn evict(&mut self, is_wanted: impl Fn(Variable) -> bool) {
        self.save(&is_wanted);
        self.slots.retain(|&variable, _| !is_wanted(variable));
    }

    pub(super) fn relieve_registers(&mut self) {
        if self.slots.len() <= MOST_DIRTY_VISITORS {
            return;
        }
        let header = self
            .source
            .forest
            .innermost_loop(self.point.block)
            .and_then(|header| self.headers.get(&header));
        let visitors = self.slots.iter().filter(|(variable, _)| {
            header.is_none_or(|header| !header.slots.contains_key(variable))
        });
        let dirty_count = visitors.clone().filter(|(_, slot)| slot.is_dirty).count();
        let visitors: Vec<_> = visitors.map(|(&variable, _)| variable).collect();
        if visitors.len() > MOST_VISITORS {
            self.evict(|variable| visitors.contains(&variable));
        } else if dirty_count > MOST_DIRTY_VISITORS {
            self.save(|variable| visitors.contains(&variable));
        }
    }
}
