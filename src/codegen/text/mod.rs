//! The usual cases of operations on texts, inline: texts packed in the word, and texts on the heap
//! that need no new room. The runtime does the rest.

mod case;
mod character;
mod digits;
mod index;
mod join;
mod slice;

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use esoc_runtime::abi::layout::{CONSTANT_COUNT, REFERENCE, TEXT_SLACK, TextHeader};
use esoc_runtime::abi::{Kinds, word};

pub use character::{Character, NO_CHARACTER};
pub use digits::Piece;

use super::count::Word;
use super::integer::Int;
use super::{Code, Image};
use crate::support::interval::Interval;

const COUNT: usize = offset_of!(TextHeader, count);
pub(super) const LENGTH: usize = offset_of!(TextHeader, length);
pub(super) const FIRST: usize = offset_of!(TextHeader, first);
const FLOOR: usize = offset_of!(TextHeader, floor);
const CEILING: usize = offset_of!(TextHeader, ceiling);
const SHORTEST: usize = offset_of!(TextHeader, shortest);

const WIDE: (Kinds, u64) = (Kinds::WIDE, word::WIDE_TAG);

/// An index or a bound. One that passes the inline checks is small, so only the slow path asks.
#[derive(Clone, Copy)]
pub struct Index {
    pub int: Int,
    pub if_not_small: Option<Block>,
}

/// Lays out a constant text in the image of static memory, and gives its tagged offset.
pub fn put_text(image: &mut Image, text: &str) -> usize {
    let start = image.bytes.len();
    let first = start + size_of::<TextHeader>();
    image.bytes.resize(first, 0);
    image.put_word(start + COUNT, CONSTANT_COUNT as u64);
    image.put_word(start + LENGTH, text.chars().count() as u64);
    image.pointers.push((start + FIRST, first));
    let is_narrow = text.chars().all(|character| u8::try_from(character).is_ok());
    for character in text.chars() {
        image.bytes.extend(&u32::from(character).to_le_bytes()[..if is_narrow { 1 } else { 4 }]);
    }
    image.bytes.resize((image.bytes.len() + TEXT_SLACK).next_multiple_of(8), 0);
    start + if is_narrow { word::NARROW_TAG } else { word::WIDE_TAG } as usize
}

const fn in_each_byte(byte: u8) -> i64 {
    i64::from_ne_bytes([byte; 8])
}

impl Code<'_> {
    fn is_narrow(&mut self, value: Word) -> Value {
        self.has_bits(value.bits, word::TAG_MASK, word::NARROW_TAG)
    }

    pub fn text_length(&mut self, text: Word) -> Value {
        let [length] = self.by_storage(
            text,
            |code| {
                let header = if text.kinds.overlaps(Kinds::WIDE) {
                    code.ins().band_imm_s(text.bits, !word::TAG_MASK as i64)
                } else {
                    code.ins().iadd_imm_s(text.bits, -(word::NARROW_TAG as i64))
                };
                [code.load(header, LENGTH)]
            },
            |code| [code.packed_length(text.bits)],
        );
        length
    }

    fn box_index(&mut self, index: Index) -> Value {
        if let Some(side_exit) = index.if_not_small {
            self.require_within(index.int, Interval::SMALL, side_exit);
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
        } else if !text.kinds.overlaps(Kinds::NARROW) {
            let is_short = |code: &mut Self, is_long| {
                code.require_bits(text.bits, word::COUNTED_BIT, 0, is_long);
                in_word(code)
            };
            self.attempt(is_short, on_heap)
        } else {
            let is_in_word = self.has_bits(text.bits, word::COUNTED_BIT, 0);
            // A loop that keeps asking is more likely to go over a long text.
            let is_long = |code: &mut Self, is_short| {
                code.leave_if(is_in_word, is_short, &[]);
                on_heap(code)
            };
            self.attempt(is_long, in_word)
        }
    }

    /// Leaves for `failure` unless the value is a text of one byte a character.
    pub(super) fn by_narrow_storage<const N: usize>(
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

    /// As `require_packed`, and gives the number of bits that the characters take.
    fn require_packed_bits(&mut self, value: Word, failure: Block) -> Value {
        self.require_packed(value, failure);
        if value.kinds.is(Kinds::CHARACTER) {
            self.integer(8)
        } else {
            self.packed_bits(value.bits)
        }
    }

    /// As `require_packed_bits`, for a text in ASCII.
    pub(super) fn require_packed_ascii(&mut self, value: Word, failure: Block) -> Value {
        let bits = self.require_packed_bits(value, failure);
        let top_bits = if value.kinds.is(Kinds::CHARACTER) { 0x80 } else { in_each_byte(0x80) };
        self.require_bits(value.bits, (top_bits << 8) as u64, 0, failure);
        bits
    }

    pub(super) fn narrow_header(&mut self, text: Word, failure: Block) -> Value {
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
        self.require_against(IntCC::Equal, count, REFERENCE as i64, failure);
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
}
