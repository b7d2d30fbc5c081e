//! The usual cases of conversions, inline.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use esoc_runtime::abi::{Kinds, Routine, TYPE_NAMES, word};

use super::Code;
use super::count::Word;
use super::integer::Int;
use crate::interval::Interval;

impl Code<'_> {
    /// One of the conversions that have a short cut, mostly for single digits.
    pub fn convert(&mut self, routine: Routine, value: Word) -> Value {
        let quickly = |code: &mut Self, failure| {
            [match routine {
                Routine::NumberToText => code.spell_digit(value.bits, failure),
                Routine::NumberFromText => code.read_digit(value.bits, failure),
                Routine::NumberOrZero => {
                    code.require_within(
                        Int { value: value.bits, range: Interval::MACHINE },
                        Interval::WHOLE,
                        failure,
                    )
                    .value
                }
                Routine::TypeName => code.type_name(value.bits, failure),
                _ if value.kinds.overlaps(Kinds::TEXT) => {
                    // The tags of narrow and of packed texts are neighbours.
                    code.require_bits(value.bits, word::TAG_MASK - 1, word::NARROW_TAG, failure);
                    code.retain(value);
                    value.bits
                }
                _ => {
                    code.require_small(value.bits, failure);
                    let integer = code.unbox_small(value.bits);
                    code.spell_digit(integer, failure)
                }
            }]
        };
        let [converted] =
            self.attempt(quickly, |code| [code.call_seldom_for_result(routine, &[value.bits])]);
        converted
    }

    fn spell_digit(&mut self, integer: Value, failure: Block) -> Value {
        self.require_against(IntCC::UnsignedLessThan, integer, 10, failure);
        let byte = self.ins().iadd_imm_s(integer, i64::from(b'0'));
        self.box_byte(byte)
    }

    fn read_digit(&mut self, bits: Value, failure: Block) -> Value {
        // Any difference in the low byte becomes a large number.
        let difference = self.ins().iadd_imm_s(bits, -(word::character(b'0'.into()) as i64));
        let digit = self.ins().rotr_imm_s(difference, 8);
        self.require_against(IntCC::UnsignedLessThan, digit, 10, failure);
        digit
    }

    fn type_name(&mut self, bits: Value, failure: Block) -> Value {
        self.require_bits(bits, word::COUNTED_BIT, 0, failure);
        let [integer, text, boolean] = TYPE_NAMES.map(|(_, name)| {
            self.word(word::short_text(name.bytes().map(u32::from)).expect("the name is short"))
        });
        let (is_small, is_boolean) =
            (self.has_bits(bits, word::SMALL_MASK, 0), self.has_bits(bits, 0xFF, word::FALSE));
        let other = self.ins().select(is_boolean, boolean, text);
        self.ins().select(is_small, integer, other)
    }

    /// A small integer or a single digit as an integer's word; `routine` converts anything else.
    pub fn convert_to_integer(
        &mut self,
        routine: Routine,
        arguments: &[Value],
        kinds: Kinds,
    ) -> Value {
        let bits = arguments[0];
        let quickly = |code: &mut Self, failure| {
            if kinds.overlaps(Kinds::SMALL) {
                code.require_small(bits, failure);
                return [bits];
            }
            let digit = code.read_digit(bits, failure);
            [code.box_small(digit)]
        };
        let [integer] =
            self.attempt(quickly, |code| [code.call_seldom_for_result(routine, arguments)]);
        integer
    }

    pub fn prefer_integer(&mut self, value: Word) -> Value {
        let [preferred] = self.attempt(
            |code, failure| {
                code.require_small(value.bits, failure);
                [value.bits]
            },
            |code| {
                let value = code.give(value);
                [code.call_seldom_for_result(Routine::PreferInteger, &[value])]
            },
        );
        preferred
    }
}
