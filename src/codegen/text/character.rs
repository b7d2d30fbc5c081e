//! One character in a register: its code point, or [`NO_CHARACTER`] for the empty text.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use esoc_runtime::abi::{Kinds, word};

use super::Piece;
use crate::codegen::Code;
use crate::codegen::count::Word;

/// It is ordered before every character, as the empty text is.
pub const NO_CHARACTER: i64 = -1;
/// Stands for any longer text, where only equality matters.
const SEVERAL_CHARACTERS: i64 = -2;

#[derive(Clone, Copy)]
pub struct Character {
    pub code: Value,
    pub kinds: Kinds,
}

impl Code<'_> {
    pub fn box_character(&mut self, character: Character) -> Value {
        if character.kinds == Kinds::BYTE {
            return self.box_byte(character.code);
        }
        let narrow = |code: &mut Self, is_other| {
            let byte = code.require_byte(character, is_other);
            [code.box_byte(byte)]
        };
        let [bits] = self.attempt(narrow, |code| {
            let (moved, empty) =
                (code.ins().ishl_imm_s(character.code, 32), code.word(word::EMPTY_TEXT));
            let wide = code.ins().iadd_imm_s(moved, word::WIDE_CHARACTER as i64);
            let is_empty = code.ins().icmp_imm_s(IntCC::Equal, character.code, NO_CHARACTER);
            [code.ins().select(is_empty, empty, wide)]
        });
        bits
    }

    /// The value must be one character, or the empty text.
    pub fn unbox_character(&mut self, value: Word) -> Value {
        if value.kinds == Kinds::BYTE {
            self.packed_characters(value.bits)
        } else {
            self.as_character(Piece::Word(value))
        }
    }

    /// The character that is a value's whole text, or else something that equals no character.
    pub fn as_character(&mut self, piece: Piece) -> Value {
        let of_integer = |code: &mut Self, integer| {
            let is_digit = code.ins().icmp_imm_s(IntCC::UnsignedLessThan, integer, 10);
            let (digit, several) =
                (code.ins().iadd_imm_s(integer, i64::from(b'0')), code.integer(SEVERAL_CHARACTERS));
            code.ins().select(is_digit, digit, several)
        };
        let value = match piece {
            Piece::Character(character) => return character.code,
            Piece::Integer(integer) => return of_integer(self, integer.int.value),
            Piece::Word(value) => value,
        };
        let narrow = |code: &mut Self, is_other| {
            code.require_bits(value.bits, 0xFF, word::NARROW_CHARACTER, is_other);
            [code.packed_characters(value.bits)]
        };
        let [character] = self.attempt(narrow, |code| {
            let mut character = code.integer(SEVERAL_CHARACTERS);
            for (kinds, mask, tag) in [
                (Kinds::WIDE_CHARACTER, 0xFF, word::WIDE_CHARACTER),
                (Kinds::EMPTY, u64::MAX, word::EMPTY_TEXT),
                (Kinds::SMALL, word::SMALL_MASK, 0),
            ] {
                if value.kinds.overlaps(kinds) {
                    let if_so = match kinds {
                        Kinds::WIDE_CHARACTER => code.ins().ushr_imm_s(value.bits, 32),
                        Kinds::EMPTY => code.integer(NO_CHARACTER),
                        _ => {
                            let integer = code.unbox_small(value.bits);
                            of_integer(code, integer)
                        }
                    };
                    let is_so = code.has_bits(value.bits, mask, tag);
                    character = code.ins().select(is_so, if_so, character);
                }
            }
            [character]
        });
        character
    }

    pub fn digit_or_zero(&mut self, character: Character) -> Value {
        let (digit, zero) =
            (self.ins().iadd_imm_s(character.code, -i64::from(b'0')), self.integer(0));
        let is_digit = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, digit, 10);
        self.ins().select(is_digit, digit, zero)
    }

    pub(super) fn require_byte(&mut self, character: Character, failure: Block) -> Value {
        if character.kinds != Kinds::BYTE {
            self.require_against(IntCC::UnsignedLessThanOrEqual, character.code, 0xFF, failure);
        }
        character.code
    }

    /// Leaves for `failure` unless the piece's text is one character.
    pub(super) fn require_character(&mut self, piece: Piece, failure: Block) -> Value {
        let character = self.as_character(piece);
        self.require_against(IntCC::SignedGreaterThanOrEqual, character, 0, failure);
        character
    }

    /// With the first in the low byte. Cranelift would not see that this undoes `box_byte`.
    pub(in crate::codegen) fn packed_characters(&mut self, bits: Value) -> Value {
        self.boxed_bytes.get(&bits).copied().unwrap_or_else(|| self.ins().ushr_imm_s(bits, 8))
    }

    pub(in crate::codegen) fn box_byte(&mut self, byte: Value) -> Value {
        let moved = self.ins().ishl_imm_s(byte, 8);
        let bits = self.ins().iadd_imm_s(moved, word::NARROW_CHARACTER as i64);
        self.boxed_bytes.insert(bits, byte);
        bits
    }
}
