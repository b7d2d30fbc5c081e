//! Registers as a cache of the variables in memory.

use std::collections::BTreeMap;

use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use esoc_runtime::abi::{Kinds, word};

use super::Fast;
use crate::codegen::Code;
use crate::codegen::count::Word;
use crate::codegen::integer::Int;
use crate::flow::analysis::Fact;
use crate::flow::{Constant, GlobalId, Operand, Variable};
use crate::support::interval::Interval;

/// How a register holds a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// As in memory. A whole number is its own word.
    Word,
    Integer,
    Flag,
    /// The code of a character within Latin-1.
    Byte,
    Double,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Held {
    pub value: Value,
    pub form: Form,
    /// Whether memory is behind.
    pub is_dirty: bool,
}

pub type Registers = BTreeMap<Variable, Held>;

impl Form {
    /// The best form for what is known.
    pub fn of(fact: Fact) -> Self {
        match fact.kinds {
            Kinds::SMALL => Self::Integer,
            Kinds::BOOLEAN => Self::Flag,
            Kinds::BYTE => Self::Byte,
            _ if fact.is_fraction() => Self::Double,
            _ => Self::Word,
        }
    }

    pub fn register_type(self) -> Type {
        match self {
            Self::Word | Self::Integer | Self::Byte => I64,
            Self::Flag => I8,
            Self::Double => F64,
        }
    }

    /// An integer must be known to be small.
    pub fn to_word(self, code: &mut Code<'_>, value: Value) -> Value {
        match self {
            Self::Word => value,
            Self::Integer => code.box_small(value),
            Self::Flag => code.box_boolean(value),
            Self::Byte => code.box_byte(value),
            Self::Double => code.box_double(value),
        }
    }
}

impl Fast<'_, '_> {
    pub(super) fn is_global(&self, variable: Variable) -> bool {
        self.context.function.variables[variable].is_some()
    }

    pub(super) fn held(&mut self, variable: Variable) -> Held {
        let frame = &self.context.frame;
        let load =
            || Held { value: frame.load(self.code, variable), form: Form::Word, is_dirty: false };
        *self.registers.entry(variable).or_insert_with(load)
    }

    /// Leaves for baseline code if a word is wanted of an integer that does not fit one.
    pub(super) fn convert(&mut self, value: Value, from: Form, to: Form, fact: Fact) -> Value {
        if from == to {
            return value;
        }
        if from == Form::Integer {
            self.require_within(Int { value, range: fact.range }, Interval::SMALL);
        }
        let word = from.to_word(self.code, value);
        match to {
            Form::Word => word,
            Form::Integer => self.code.unbox_small(word),
            Form::Flag => self.code.unbox_boolean(word),
            Form::Byte => self.code.unbox_byte(word),
            Form::Double if fact.kinds == Kinds::WHOLE => self.code.ins().fcvt_from_sint(F64, word),
            Form::Double => self.code.unbox_double(word),
        }
    }

    pub(super) fn require_within(&mut self, integer: Int, limits: Interval) {
        if !integer.range.is_within(limits) {
            let way_out = self.way_out();
            self.code.require_within(integer, limits, way_out);
        }
    }

    pub(super) fn constant(&mut self, constant: Constant, form: Form) -> Value {
        match (form, constant) {
            (Form::Integer, Constant::Value(small)) => {
                self.code.integer(small as i64 >> word::SMALL_SHIFT)
            }
            (Form::Byte, Constant::Value(character)) => self.code.word(character >> 8),
            (Form::Flag, _) => self.code.ins().iconst(I8, i64::from(constant == Constant::TRUE)),
            (Form::Double, Constant::Number(number)) => {
                self.code.ins().f64const(word::as_double(number))
            }
            (Form::Double, _) => self.code.ins().f64const(0.0),
            _ => self.context.frame.constant(self.code, constant),
        }
    }

    pub(super) fn operand(&mut self, operand: Operand, form: Form) -> Value {
        let fact = self.state.of(operand);
        match (operand, fact.as_constant()) {
            (Operand::Constant(constant), _) | (_, Some(constant)) => self.constant(constant, form),
            (Operand::Read(variable) | Operand::Take(variable), None) => {
                let held = self.held(variable);
                let value = self.convert(held.value, held.form, form, fact);
                if form == Form::of(fact) {
                    self.registers.insert(variable, Held { value, form, ..held });
                }
                value
            }
        }
    }

    pub(super) fn word(&mut self, operand: Operand) -> Word {
        Word {
            bits: self.operand(operand, Form::Word),
            kinds: self.state.of(operand).kinds,
            is_owned: operand.taken().is_some(),
        }
    }

    /// An operand that is known to be `SMALL` or `WHOLE`.
    pub(super) fn int(&mut self, operand: Operand) -> Int {
        let fact = self.state.of(operand);
        Int { value: self.operand(operand, Form::of(fact)), range: fact.range }
    }

    /// Checks that a variable is `SMALL` or `WHOLE`, as `wanted` says.
    pub(super) fn narrow(&mut self, variable: Variable, wanted: Kinds) {
        let fact = self.state.facts[variable];
        if fact.kinds == wanted {
            return;
        }
        let (held, way_out) = (self.held(variable), self.way_out());
        let value = self.convert(held.value, held.form, Form::Word, fact);
        if wanted == Kinds::SMALL {
            self.code.require_small(value, way_out);
        } else {
            self.code.require_within(
                Int { value, range: Interval::MACHINE },
                Interval::MODEST,
                way_out,
            );
        }
        self.registers.insert(variable, Held { value, form: Form::Word, ..held });
        self.state.facts[variable] = fact.narrowed(wanted);
    }

    /// What only registers hold.
    pub(super) fn unsaved(&self) -> impl Iterator<Item = (Variable, Held)> {
        let dirty = self.registers.iter().filter(|(_, held)| held.is_dirty);
        dirty.map(|(&variable, &held)| (variable, held))
    }

    /// Brings memory up to date.
    pub(super) fn save(&mut self, variable: Variable) {
        if let Some(&held @ Held { is_dirty: true, .. }) = self.registers.get(&variable) {
            let word = self.convert(held.value, held.form, Form::Word, self.state.facts[variable]);
            self.context.frame.store(self.code, variable, word);
            self.registers.insert(variable, Held { is_dirty: false, ..held });
        }
    }

    /// Leaves these globals in memory only, for other code to use.
    pub(super) fn save_globals(&mut self, is_wanted: impl Fn(GlobalId) -> bool) {
        let homes = &self.context.function.variables;
        let wanted: Vec<_> = self
            .registers
            .keys()
            .copied()
            .filter(|&variable| homes[variable].is_some_and(&is_wanted))
            .collect();
        for variable in wanted {
            self.save(variable);
            self.registers.remove(&variable);
        }
    }

    /// The word as a reference for other code to own, once the globals that it sees are saved.
    pub(super) fn hand_over(&mut self, operand: Operand, word: Word) -> Value {
        if let Some(taken) = operand.taken() {
            self.registers.remove(&taken);
            if self.is_global(taken) {
                let nothing = self.code.word(0);
                self.context.frame.store(self.code, taken, nothing);
            }
        }
        self.code.give(word)
    }

    /// Notes that a variable's reference has gone elsewhere.
    pub(super) fn empty(&mut self, variable: Variable) {
        self.registers.remove(&variable);
        if self.is_global(variable) {
            self.registers.insert(
                variable,
                Held { value: self.code.word(0), form: Form::Word, is_dirty: true },
            );
            self.state.facts[variable] = Fact::NOTHING;
        }
    }

    /// Lets go of what a global holds, before it is assigned. `kinds` is what was known of that.
    pub(super) fn release_global(&mut self, variable: Variable, kinds: Kinds) {
        if self.is_global(variable) && kinds.overlaps(Kinds::COUNTED) {
            let held = self.held(variable);
            if held.form == Form::Word {
                self.code.release(Word { bits: held.value, kinds, is_owned: true });
            }
        }
    }
}
