//! Values in registers, in the shapes that `codegen` takes them.

use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{self, InstBuilder, Type};
use esoc_runtime::abi::{Kinds, word};

use super::Speculative;
use crate::codegen::count::Word;
use crate::codegen::integer::Int;
use crate::codegen::text::{Character, Index, NO_CHARACTER, Piece};
use crate::flow::Constant;
use crate::flow::ssa::{Form, Input, Op, Value};
use crate::support::interval::Interval;

pub fn register_type(form: Form) -> Type {
    match form {
        Form::Word | Form::Integer | Form::Character => I64,
        Form::Flag => I8,
        Form::Double => F64,
    }
}

impl Speculative<'_, '_> {
    /// Only a constant can be had in a form other than its own.
    pub(super) fn get(&mut self, value: Value, form: Form) -> ir::Value {
        match self.version.nodes[value].op {
            Op::Constant(constant) => self.constant(constant, form),
            _ => self.values[value].expect("a value is lowered before its uses"),
        }
    }

    pub(super) fn constant(&mut self, constant: Constant, form: Form) -> ir::Value {
        match (form, constant) {
            (Form::Integer, Constant::Value(small)) => {
                self.code.integer(small as i64 >> word::SMALL_SHIFT)
            }
            (Form::Character, Constant::EMPTY_TEXT) => self.code.integer(NO_CHARACTER),
            (Form::Character, Constant::Value(bits)) => {
                self.code.word(bits >> if bits & 0xFF == word::WIDE_CHARACTER { 32 } else { 8 })
            }
            (Form::Flag, _) => self.code.ins().iconst(I8, i64::from(constant == Constant::TRUE)),
            (Form::Double, Constant::Number(number)) => {
                self.code.ins().f64const(word::as_double(number))
            }
            (Form::Double, _) => self.code.ins().f64const(0.0),
            _ => self.context.frame.constant(self.code, constant),
        }
    }

    /// The value's word. An integer must be known to be small.
    pub(super) fn boxed(&mut self, value: Value) -> ir::Value {
        let node = &self.version.nodes[value];
        let form = if self.version.is_constant(value) { Form::Word } else { node.form };
        let held = self.get(value, form);
        match form {
            Form::Word => held,
            Form::Integer if node.fact.kinds == Kinds::WHOLE => held,
            Form::Integer => self.code.box_small(held),
            Form::Flag => self.code.box_boolean(held),
            Form::Character => {
                self.code.box_character(Character { code: held, kinds: node.fact.kinds })
            }
            Form::Double if node.fact.kinds.overlaps(Kinds::FRACTION) => {
                self.code.box_fraction(held)
            }
            Form::Double => self.code.box_double(held),
        }
    }

    pub(super) fn unboxed(&mut self, bits: ir::Value, kinds: Kinds, form: Form) -> ir::Value {
        match form {
            Form::Word => bits,
            Form::Integer if kinds == Kinds::WHOLE => bits,
            Form::Integer => self.code.unbox_small(bits),
            Form::Flag => self.code.unbox_boolean(bits),
            Form::Character => self.code.unbox_character(Word { bits, kinds, is_owned: false }),
            Form::Double if kinds == Kinds::WHOLE => self.code.ins().fcvt_from_sint(F64, bits),
            Form::Double => self.code.unbox_double(bits),
        }
    }

    pub(super) fn word(&mut self, Input { value, is_moved }: Input) -> Word {
        Word {
            bits: self.get(value, Form::Word),
            kinds: self.version.fact(value).kinds,
            is_owned: is_moved,
        }
    }

    pub(super) fn int(&mut self, input: Input) -> Int {
        Int {
            value: self.get(input.value, Form::Integer),
            range: self.version.fact(input.value).range,
        }
    }

    /// An integer that a slow path may have to box.
    pub(super) fn index(&mut self, input: Input, side_exit: Option<ir::Block>) -> Index {
        let int = self.int(input);
        Index { int, if_not_small: side_exit.filter(|_| !int.range.is_within(Interval::SMALL)) }
    }

    /// The length that a text has unless it was cut from beyond another's end.
    pub(super) fn likely_width(&self, text: Input) -> Option<u8> {
        match self.version.nodes[self.version.root(text.value)].op {
            Op::Window(width) => Some(width),
            _ => None,
        }
    }

    pub(super) fn character(&mut self, input: Input) -> Character {
        Character {
            code: self.get(input.value, Form::Character),
            kinds: self.version.fact(input.value).kinds,
        }
    }

    pub(super) fn piece(&mut self, input: Input, side_exit: Option<ir::Block>) -> Piece {
        match self.version.nodes[input.value].form {
            Form::Integer => Piece::Integer(self.index(input, side_exit)),
            Form::Character if !self.version.is_constant(input.value) => {
                Piece::Character(self.character(input))
            }
            Form::Word | Form::Character | Form::Flag | Form::Double => {
                Piece::Word(self.word(input))
            }
        }
    }
}
