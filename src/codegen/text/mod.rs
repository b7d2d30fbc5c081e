//! The usual cases of operations on texts, inline: texts packed in the word, and texts on the heap
//! with one byte a character. The runtime does the rest.

mod index;
mod slice;

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use esoc_runtime::abi::layout::{CONSTANT_COUNT, InputWindow, TEXT_SLACK, TextHeader};
use esoc_runtime::abi::{Kinds, Routine, word};

use super::count::Word;
use super::integer::Int;
use super::{Area, Code, put_word};
use crate::interval::Interval;

const COUNT: usize = offset_of!(TextHeader, count);
const LENGTH: usize = offset_of!(TextHeader, length);
const CAPACITY: usize = offset_of!(TextHeader, capacity);
const CHARACTERS: usize = size_of::<TextHeader>();
const PACKED_BITS: i64 = 8 * word::PACKED_CAPACITY as i64;

/// An index or a bound. One that passes the inline checks is small, so only the slow path asks.
#[derive(Clone, Copy)]
pub struct Index {
    pub int: Int,
    pub if_not_small: Option<Block>,
}

/// Lays out a constant text in the image of static memory, and gives its tagged offset.
pub fn put_text(image: &mut Vec<u8>, text: &str) -> usize {
    let (start, length) = (image.len(), text.chars().count());
    image.resize(start + CHARACTERS, 0);
    for (field, content) in [(COUNT, CONSTANT_COUNT), (LENGTH, length), (CAPACITY, length)] {
        put_word(image, start + field, content as u64);
    }
    let is_narrow = text.chars().all(|character| u8::try_from(character).is_ok());
    for character in text.chars() {
        image.extend(&u32::from(character).to_le_bytes()[..if is_narrow { 1 } else { 4 }]);
    }
    image.resize((image.len() + TEXT_SLACK).next_multiple_of(8), 0);
    start + if is_narrow { word::NARROW_TAG } else { word::WIDE_TAG } as usize
}

impl Code<'_> {
    fn is_narrow(&mut self, value: Word) -> Value {
        self.has_bits(value.bits, word::TAG_MASK, word::NARROW_TAG)
    }

    pub fn text_length(&mut self, text: Word) -> Value {
        let [length] = self.by_storage(
            text,
            |code| {
                let header = code.ins().band_imm_s(text.bits, !word::TAG_MASK as i64);
                [code.load(header, LENGTH)]
            },
            |code| [code.packed_length(text.bits)],
        );
        length
    }

    pub fn join(&mut self, left: Word, right: Word) -> Value {
        if !left.kinds.overlaps(Kinds::TEXT) || !right.kinds.overlaps(Kinds::SHORT_TEXT) {
            let left = self.give(left);
            return self.call_for_result(Routine::Join, &[left, right.bits]);
        }
        let quickly = |code: &mut Self, failure| {
            code.require_packed(right, failure);
            let more_bits = if right.kinds.is(Kinds::CHARACTER) {
                code.integer(8)
            } else {
                code.packed_bits(right.bits)
            };
            code.by_narrow_storage(
                left,
                failure,
                |code, header| {
                    code.require_unique(left, header, failure);
                    let (length, capacity) =
                        (code.load(header, LENGTH), code.load(header, CAPACITY));
                    let more = code.ins().ushr_imm_s(more_bits, 3);
                    let new_length = code.ins().iadd(length, more);
                    code.require_that(
                        IntCC::UnsignedLessThanOrEqual,
                        new_length,
                        capacity,
                        failure,
                    );
                    let (end, characters) =
                        (code.ins().iadd(header, length), code.ins().ushr_imm_s(right.bits, 8));
                    code.store(characters, end, CHARACTERS);
                    code.store(new_length, header, LENGTH);
                    [left.bits]
                },
                |code| {
                    let bits = code.packed_bits(left.bits);
                    let total = code.ins().iadd(bits, more_bits);
                    code.require_against(
                        IntCC::UnsignedLessThanOrEqual,
                        total,
                        PACKED_BITS,
                        failure,
                    );
                    let characters = code.ins().band_imm_s(right.bits, !0xFF);
                    let moved = code.ins().ishl(characters, bits);
                    let longer = code.ins().iadd(left.bits, more_bits);
                    [code.ins().bor(longer, moved)]
                },
            )
        };
        let slowly = |code: &mut Self| {
            let left = code.give(left);
            [code.call_seldom_for_result(Routine::Join, &[left, right.bits])]
        };
        let [joined] = self.attempt(quickly, |code| {
            if !left.kinds.overlaps(Kinds::WIDE) {
                return slowly(code);
            }
            code.attempt(|code, failure| [code.append_to_wide(left, right, failure)], slowly)
        });
        joined
    }

    pub fn read_character(&mut self) -> Value {
        let quickly = |code: &mut Self, failure| {
            let window = code.address(Area::Input, 0);
            let next = code.load(window, offset_of!(InputWindow, next));
            let end = code.load(window, offset_of!(InputWindow, end));
            code.require_that(IntCC::NotEqual, next, end, failure);
            let byte = code.ins().uload8(I64, MemFlagsData::trusted(), next, 0);
            code.require_against(IntCC::UnsignedLessThan, byte, 0x80, failure);
            let after = code.ins().iadd_imm_s(next, 1);
            code.store(after, window, offset_of!(InputWindow, next));
            [code.box_byte(byte)]
        };
        let [character] = self
            .attempt(quickly, |code| [code.call_seldom_for_result(Routine::ReadCharacter, &[])]);
        character
    }

    fn box_index(&mut self, index: Index) -> Value {
        if let Some(way_out) = index.if_not_small {
            self.require_within(index.int, Interval::SMALL, way_out);
        }
        self.box_small(index.int.value)
    }

    fn by_storage<const N: usize>(
        &mut self,
        text: Word,
        on_heap: impl FnOnce(&mut Self) -> [Value; N],
        in_word: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        if text.kinds.is(Kinds::LONG) {
            on_heap(self)
        } else if !text.kinds.overlaps(Kinds::LONG) {
            in_word(self)
        } else {
            let is_in_word = self.has_bits(text.bits, word::COUNTED_BIT, 0);
            self.either(is_in_word, in_word, on_heap)
        }
    }

    /// Leaves for `failure` unless the value is a text of one byte a character.
    fn by_narrow_storage<const N: usize>(
        &mut self,
        text: Word,
        failure: Block,
        on_heap: impl FnOnce(&mut Self, Value) -> [Value; N],
        packed: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let packed = |code: &mut Self| {
            code.require_packed(Word { kinds: text.kinds - Kinds::NARROW, ..text }, failure);
            packed(code)
        };
        if !text.kinds.overlaps(Kinds::NARROW) {
            return packed(self);
        }
        if text.kinds.is(Kinds::LONG) {
            let header = self.narrow_header(text, failure);
            return on_heap(self, header);
        }
        let is_narrow = if (text.kinds - Kinds::NARROW).overlaps(Kinds::COUNTED) {
            self.is_narrow(text)
        } else {
            let bit = self.ins().band_imm_s(text.bits, word::COUNTED_BIT as i64);
            self.ins().icmp_imm_s(IntCC::NotEqual, bit, 0)
        };
        let header = self.ins().iadd_imm_s(text.bits, -(word::NARROW_TAG as i64));
        self.either(is_narrow, |code| on_heap(code, header), packed)
    }

    pub(super) fn require_packed(&mut self, value: Word, failure: Block) {
        if !value.kinds.is(Kinds::BYTE | Kinds::PACKED) {
            self.require_bits(value.bits, word::TAG_MASK, word::PACKED_TAG, failure);
        }
    }

    fn narrow_header(&mut self, text: Word, failure: Block) -> Value {
        self.header(text, (Kinds::NARROW, word::NARROW_TAG), failure)
    }

    fn header(&mut self, text: Word, (kind, tag): (Kinds, u64), failure: Block) -> Value {
        if text.kinds != kind {
            self.require_bits(text.bits, word::TAG_MASK, tag, failure);
        }
        self.ins().iadd_imm_s(text.bits, -(tag as i64))
    }

    fn require_unique(&mut self, text: Word, header: Value, failure: Block) {
        // A reference that is only lent is not ours to change, whatever the count.
        let count = if text.is_owned { self.load(header, COUNT) } else { self.integer(0) };
        self.require_against(IntCC::Equal, count, 1, failure);
    }

    fn packed_bits(&mut self, bits: Value) -> Value {
        self.ins().band_imm_s(bits, word::PACKED_BITS_MASK as i64)
    }

    fn packed_length(&mut self, bits: Value) -> Value {
        let length_in_bits = self.packed_bits(bits);
        self.ins().ushr_imm_s(length_in_bits, 3)
    }

    /// A packed text's characters from `start` on, the first in the low byte.
    fn packed_from(&mut self, bits: Value, start: Value) -> Value {
        let (characters, skipped) =
            (self.ins().ushr_imm_s(bits, 8), self.ins().ishl_imm_s(start, 3));
        self.ins().ushr(characters, skipped)
    }

    pub fn unbox_byte(&mut self, bits: Value) -> Value {
        self.ins().ushr_imm_s(bits, 8)
    }

    pub fn box_byte(&mut self, byte: Value) -> Value {
        let moved = self.ins().ishl_imm_s(byte, 8);
        self.ins().iadd_imm_s(moved, word::NARROW_CHARACTER as i64)
    }
}
