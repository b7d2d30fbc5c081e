//! Single characters of texts. Wide texts are served inline too, but off the straight path.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use esoc_runtime::abi::{Kinds, Routine, word};

use super::{FIRST, Index, LENGTH, WIDE};
use crate::codegen::Code;
use crate::codegen::count::Word;

impl Code<'_> {
    /// The code of a character of a text that is not wide.
    pub fn byte_at(&mut self, text: Word, index: Index) -> Value {
        let [byte] = self.attempt(
            |code, failure| [code.load_byte(text, index, failure)],
            |code| {
                let character = code.ask_for_character(text, index);
                [code.unbox_byte(character)]
            },
        );
        byte
    }

    pub fn character_at(&mut self, text: Word, index: Index) -> Value {
        let narrow = |code: &mut Self, failure| {
            let byte = code.load_byte(text, index, failure);
            [code.box_byte(byte)]
        };
        let wide = |code: &mut Self, failure| {
            let header = code.header(text, WIDE, failure);
            let address = code.address_of_character(header, index, 4, failure);
            let code_point = code.ins().uload32(MemFlagsData::trusted(), address, 0);
            [code.box_character(code_point)]
        };
        self.by_width(text, narrow, wide, |code| [code.ask_for_character(text, index)])
    }

    pub fn replace_byte(&mut self, text: Word, index: Index, byte: Value) -> Value {
        let narrow = |code: &mut Self, failure| [code.store_byte(text, index, byte, failure)];
        let wide = |code: &mut Self, failure| [code.store_wide(text, index, byte, failure)];
        self.by_width(text, narrow, wide, |code| {
            let replacement = code.box_byte(byte);
            [code.ask_to_replace(text, index, replacement)]
        })
    }

    pub fn replace(&mut self, text: Word, index: Index, replacement: Word) -> Value {
        let narrow = |code: &mut Self, failure| {
            code.require_bits(replacement.bits, 0xFF, word::NARROW_CHARACTER, failure);
            let byte = code.unbox_byte(replacement.bits);
            [code.store_byte(text, index, byte, failure)]
        };
        let wide = |code: &mut Self, failure| {
            let code_point = code.unbox_character(replacement, failure);
            [code.store_wide(text, index, code_point, failure)]
        };
        self.by_width(text, narrow, wide, |code| {
            [code.ask_to_replace(text, index, replacement.bits)]
        })
    }

    /// Tries each width that the text can have, and then `otherwise`.
    pub(super) fn by_width(
        &mut self,
        text: Word,
        narrow: impl FnOnce(&mut Self, Block) -> [Value; 1],
        wide: impl FnOnce(&mut Self, Block) -> [Value; 1],
        otherwise: impl FnOnce(&mut Self) -> [Value; 1],
    ) -> Value {
        let [result] = match text.kinds {
            Kinds::WIDE => self.attempt(wide, otherwise),
            kinds if kinds.overlaps(Kinds::WIDE) => {
                self.attempt(narrow, |code| code.attempt(wide, otherwise))
            }
            _ => self.attempt(narrow, otherwise),
        };
        result
    }

    fn ask_for_character(&mut self, text: Word, index: Index) -> Value {
        let index = self.box_index(index);
        self.call_seldom_for_result(Routine::CharacterAt, &[text.bits, index])
    }

    fn ask_to_replace(&mut self, text: Word, index: Index, replacement: Value) -> Value {
        let index = self.box_index(index);
        let text = self.give(text);
        self.call_seldom_for_result(Routine::Replace, &[text, index, replacement])
    }

    fn place(&mut self, Index { int: index, .. }: Index, length: Value, failure: Block) -> Value {
        let place =
            if index.range.high < 0 { self.ins().iadd(length, index.value) } else { index.value };
        self.require_that(IntCC::UnsignedLessThan, place, length, failure);
        place
    }

    fn address_of_character(
        &mut self,
        header: Value,
        index: Index,
        width: i64,
        failure: Block,
    ) -> Value {
        let length = self.load(header, LENGTH);
        let place = self.place(index, length, failure);
        let (first, offset) = (self.load(header, FIRST), self.ins().imul_imm_s(place, width));
        self.ins().iadd(first, offset)
    }

    fn load_byte(&mut self, text: Word, index: Index, failure: Block) -> Value {
        let [byte] = self.by_narrow_storage(
            text,
            failure,
            |code, header| {
                let address = code.address_of_character(header, index, 1, failure);
                [code.ins().uload8(I64, MemFlagsData::trusted(), address, 0)]
            },
            |code| {
                let length = code.packed_length(text.bits);
                let place = code.place(index, length, failure);
                let characters = code.packed_from(text.bits, place);
                [code.ins().band_imm_s(characters, 0xFF)]
            },
        );
        byte
    }

    fn store_byte(&mut self, text: Word, index: Index, byte: Value, failure: Block) -> Value {
        let [replaced] = self.by_narrow_storage(
            text,
            failure,
            |code, header| {
                code.require_unique(text, header, failure);
                let address = code.address_of_character(header, index, 1, failure);
                code.ins().istore8(MemFlagsData::trusted(), byte, address, 0);
                [text.bits]
            },
            |code| {
                let length = code.packed_length(text.bits);
                let place = code.place(index, length, failure);
                let from_there = code.packed_from(text.bits, place);
                let old = code.ins().band_imm_s(from_there, 0xFF);
                let (change, skipped) =
                    (code.ins().bxor(old, byte), code.ins().ishl_imm_s(place, 3));
                let past_tag = code.ins().ishl_imm_s(change, 8);
                let moved = code.ins().ishl(past_tag, skipped);
                [code.ins().bxor(text.bits, moved)]
            },
        );
        replaced
    }

    fn store_wide(&mut self, text: Word, index: Index, code_point: Value, failure: Block) -> Value {
        let header = self.header(text, WIDE, failure);
        self.require_unique(text, header, failure);
        // A short text that loses its last wide character must move into the word.
        let length = self.load(header, LENGTH);
        self.require_against(
            IntCC::UnsignedGreaterThan,
            length,
            word::PACKED_CAPACITY as i64,
            failure,
        );
        let address = self.address_of_character(header, index, 4, failure);
        self.ins().istore32(MemFlagsData::trusted(), code_point, address, 0);
        text.bits
    }

    pub(super) fn box_character(&mut self, code_point: Value) -> Value {
        let (narrow, moved) = (self.box_byte(code_point), self.ins().ishl_imm_s(code_point, 32));
        let wide = self.ins().iadd_imm_s(moved, word::WIDE_CHARACTER as i64);
        let is_wide = self.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, code_point, 0xFF);
        self.ins().select(is_wide, wide, narrow)
    }

    /// Leaves for `failure` unless the value is one character.
    pub(super) fn unbox_character(&mut self, value: Word, failure: Block) -> Value {
        if !value.kinds.is(Kinds::CHARACTER) {
            let differing_bit = word::NARROW_CHARACTER ^ word::WIDE_CHARACTER;
            let low_byte = self.ins().band_imm_s(value.bits, (0xFF ^ differing_bit) as i64);
            self.require_against(IntCC::Equal, low_byte, word::NARROW_CHARACTER as i64, failure);
        }
        let (narrow, wide) = (self.unbox_byte(value.bits), self.ins().ushr_imm_s(value.bits, 32));
        self.ins().select(wide, wide, narrow)
    }
}
