//! Single characters of texts. Wide texts are served inline too, but off the straight path.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use esoc_runtime::abi::layout::TextHeader;
use esoc_runtime::abi::{Kinds, Routine, word};

use super::{FIRST, Index, LENGTH, NO_CHARACTER, Piece, WIDE};
use crate::codegen::Code;
use crate::codegen::count::Word;
use crate::codegen::integer::Int;

/// The ways that characters are stored, the likeliest first.
const STORAGES: [Kinds; 4] =
    [Kinds::NARROW, Kinds::BYTE.or(Kinds::PACKED), Kinds::WIDE, Kinds::WIDE_CHARACTER];

impl Code<'_> {
    /// The place that an index means, which counts from the end if it is negative.
    pub fn check_index(&mut self, index: Int, length: Value, failure: Block) -> Value {
        if index.range.low >= 0 || index.range.high < 0 {
            return self.place(index, length, failure);
        }
        let from_start = |code: &mut Self, is_other| [code.place(index, length, is_other)];
        let [place] =
            self.attempt(from_start, |code| [code.place_from_end(index.value, length, failure)]);
        place
    }

    /// The slice from the index to the next, which for -1 is from the last character to the first.
    pub fn character_or_empty(&mut self, text: Word, index: Int, length: Value) -> Value {
        let found = |code: &mut Self, is_empty| {
            let from_start = |code: &mut Self, is_other| {
                code.require_that(IntCC::UnsignedLessThan, index.value, length, is_other);
                [index.value]
            };
            let [place] = if index.range.low >= -1 {
                from_start(code, is_empty)
            } else {
                code.attempt(from_start, |code| {
                    code.require_against(IntCC::NotEqual, index.value, -1, is_empty);
                    [code.place_from_end(index.value, length, is_empty)]
                })
            };
            [code.load_character(text, place)]
        };
        let [character] = self.attempt(found, |code| [code.integer(NO_CHARACTER)]);
        character
    }

    /// The code point at a place that is within the text.
    pub fn load_character(&mut self, text: Word, place: Value) -> Value {
        let storage = STORAGES
            .into_iter()
            .find(|storage| storage.overlaps(text.kinds))
            .unwrap_or(STORAGES[1]);
        let load = |code: &mut Self| match storage {
            Kinds::NARROW | Kinds::WIDE => {
                let address = code.text_address(Word { kinds: storage, ..text });
                code.load_at(address, place, if storage == Kinds::WIDE { 4 } else { 1 })
            }
            Kinds::WIDE_CHARACTER => code.ins().ushr_imm_s(text.bits, 32),
            _ => {
                let characters = code.packed_from(text.bits, place);
                code.ins().band_imm_s(characters, 0xFF)
            }
        };
        let others = Word { kinds: (text.kinds & Kinds::TEXT) - storage, ..text };
        if others.kinds.is_empty() {
            return load(self);
        }
        let if_so = |code: &mut Self, is_other| {
            // Each test takes it that the earlier ones have failed.
            let (mask, expected) = match storage {
                Kinds::NARROW => (word::TAG_MASK - word::COUNTED_BIT, 0),
                Kinds::WIDE => (word::COUNTED_BIT, word::COUNTED_BIT),
                _ => (word::TAG_MASK, word::PACKED_TAG),
            };
            code.require_bits(text.bits, mask, expected, is_other);
            [load(code)]
        };
        let [character] = self.attempt(if_so, |code| [code.load_character(others, place)]);
        character
    }

    /// The text must be known to be narrow, or known to be wide.
    pub fn text_address(&mut self, text: Word) -> Value {
        let tag = if text.kinds == Kinds::WIDE { word::WIDE_TAG } else { word::NARROW_TAG };
        if self.is_static_address(text.bits) {
            // A constant's characters follow its header.
            return self.ins().iadd_imm_s(text.bits, size_of::<TextHeader>() as i64 - tag as i64);
        }
        self.load(text.bits, FIRST - tag as usize)
    }

    pub fn load_at(&mut self, first: Value, place: Value, width: i64) -> Value {
        let offset = self.ins().imul_imm_s(place, width);
        let address = self.ins().iadd(first, offset);
        if width == 1 {
            self.ins().uload8(I64, MemFlagsData::trusted(), address, 0)
        } else {
            self.ins().uload32(MemFlagsData::trusted(), address, 0)
        }
    }

    pub fn replace(&mut self, text: Word, index: Index, replacement: Piece) -> Value {
        let narrow = |code: &mut Self, failure| {
            let byte = match replacement {
                Piece::Character(character) => code.require_byte(character, failure),
                Piece::Word(_) | Piece::Integer(_) => {
                    let bits = code.box_piece(replacement).bits;
                    code.require_bits(bits, 0xFF, word::NARROW_CHARACTER, failure);
                    code.packed_characters(bits)
                }
            };
            [code.store_byte(text, index, byte, failure)]
        };
        let wide = |code: &mut Self, failure| {
            let code_point = code.require_character(replacement, failure);
            [code.store_wide(text, index, code_point, failure)]
        };
        self.by_width(text, narrow, wide, |code| {
            let (index, replacement) = (code.box_index(index), code.box_piece(replacement));
            let text = code.give(text);
            [code.call_seldom_for_result(Routine::Replace, &[text, index, replacement.bits])]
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

    fn place_from_end(&mut self, index: Value, length: Value, failure: Block) -> Value {
        self.require_against(IntCC::SignedLessThan, index, 0, failure);
        let place = self.ins().iadd(length, index);
        self.require_that(IntCC::UnsignedLessThan, place, length, failure);
        place
    }

    fn place(&mut self, index: Int, length: Value, failure: Block) -> Value {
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
        let place = self.place(index.int, length, failure);
        let (first, offset) = (self.load(header, FIRST), self.ins().imul_imm_s(place, width));
        self.ins().iadd(first, offset)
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
                let place = code.place(index.int, length, failure);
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
}
