//! The usual cases of conversions, inline.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use esoc_runtime::abi::{Kinds, Passing, Routine, TYPE_NAMES, word};

use super::Code;
use super::count::Word;
use super::integer::Int;
use super::text::{Index, Piece};
use crate::support::interval::Interval;

impl Code<'_> {
    /// One of the conversions that have a short cut. Those of integers are for up to seven digits.
    /// A routine that has more parameters is given `others` after the value, which comes with
    /// the length that it is likely to have.
    pub fn convert(
        &mut self,
        routine: Routine,
        (value, width): (Word, Option<u8>),
        others: &[Value],
    ) -> Value {
        let as_whole = |code: &mut Self, failure| {
            let number = Int { value: value.bits, range: Interval::MACHINE };
            code.require_within(number, Interval::WHOLE, failure).value
        };
        let quickly = |code: &mut Self, failure| {
            [match routine {
                Routine::NumberToText => {
                    code.spell(Int { value: value.bits, range: Interval::MACHINE }, failure)
                }
                Routine::NumberToSpelling => {
                    let whole = as_whole(code, failure);
                    code.box_small(whole)
                }
                Routine::NumberFromText | Routine::NumberFromTextOrZero => {
                    code.read_numeral(value, width, failure)
                }
                Routine::ToInteger | Routine::CastToInteger | Routine::ParseInteger => {
                    let integer = code.read_numeral(value, width, failure);
                    code.box_small(integer)
                }
                Routine::PreferInteger => {
                    code.require_small(value.bits, failure);
                    value.bits
                }
                Routine::NumberOrZero => as_whole(code, failure),
                Routine::TypeName => code.type_name(value.bits, failure),
                _ => {
                    let text = code.spelt(Piece::Word(value), failure);
                    code.require_latin1_text(text, failure);
                    code.give(text)
                }
            }]
        };
        let [converted] = self.attempt(quickly, |code| {
            let is_given = routine.signature().parameters[0] == Passing::Given;
            let bits = if is_given { code.give(value) } else { value.bits };
            [code.call_seldom_for_result(routine, &[&[bits], others].concat())]
        });
        converted
    }

    fn read_numeral(&mut self, value: Word, width: Option<u8>, failure: Block) -> Value {
        match width {
            Some(width) => self.read_cell(value, width, failure),
            None => self.read_integer(value, failure),
        }
    }

    /// The text of an integer or a whole number.
    pub fn integer_to_text(&mut self, integer: Index) -> Value {
        let [text] = self.attempt(
            |code, failure| [code.spell(integer.int, failure)],
            |code| {
                let value = code.box_piece(Piece::Integer(integer));
                [code.call_seldom_for_result(Routine::ToText, &[value.bits])]
            },
        );
        text
    }

    pub(super) fn require_latin1_text(&mut self, value: Word, failure: Block) {
        if !value.kinds.is(Kinds::LATIN1_TEXT) {
            // The tags of narrow and of packed texts are neighbours.
            self.require_bits(value.bits, word::TAG_MASK - 1, word::NARROW_TAG, failure);
        }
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

    /// What a conversion to an integer gives. Leaves for `failure` if that is big.
    pub fn convert_to_machine_integer(
        &mut self,
        routine: Routine,
        (piece, width): (Piece, Option<u8>),
        others: &[Value],
        failure: Block,
    ) -> Value {
        let quickly = |code: &mut Self, is_other| {
            [match piece {
                Piece::Integer(integer) => {
                    code.require_within(integer.int, Interval::SMALL, failure).value
                }
                Piece::Word(value) => code.read_numeral(value, width, is_other),
                Piece::Character(character) => {
                    let digit = code.ins().iadd_imm_s(character.code, -i64::from(b'0'));
                    code.require_against(IntCC::UnsignedLessThan, digit, 10, is_other);
                    digit
                }
            }]
        };
        let [integer] = self.attempt(quickly, |code| {
            let value = code.box_piece(piece);
            let bits = code.call_seldom_for_result(routine, &[&[value.bits], others].concat());
            code.require_small_or_release(bits, failure);
            [code.unbox_small(bits)]
        });
        integer
    }
}
