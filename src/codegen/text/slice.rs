//! Slices that fit in a word, and the shortening of a text in place, at either end.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use esoc_runtime::abi::layout::{REFERENCE, SHARED_BIT};
use esoc_runtime::abi::tables::MASKS;
use esoc_runtime::abi::{Kinds, Routine, word};

use super::{COUNT, Character, FIRST, Index, LENGTH, SHORTEST, WIDE};
use crate::codegen::count::Word;
use crate::codegen::integer::Int;
use crate::codegen::{Area, Code};
use crate::support::interval::Interval;

/// A constant end beyond this is taken for a way to say "to the end".
const FAR_END: i128 = 50;
/// Any bound beyond these means the same as they do, in the longest text too.
const FURTHEST: Interval = Interval::between(-(1 << 32), 1 << 32);

impl Code<'_> {
    pub fn slice(&mut self, text: Word, start: Index, end: Index) -> Value {
        let bounds = [start.int, end.int];
        self.by_width(
            text,
            |code, failure| [code.narrow_slice(text, bounds, failure)],
            |code, failure| [code.wide_slice(text, bounds, failure)],
            |code| {
                let (start, end) = (code.box_index(start), code.box_index(end));
                let text = code.give(text);
                [code.call_seldom_for_result(Routine::Slice, &[text, start, end])]
            },
        )
    }

    /// The slice of `width` characters, which must fit in a word if they are narrow.
    pub fn window(&mut self, text: Word, start: Int, width: i64) -> Value {
        let within = |code: &mut Self, reaches_out| {
            [code.slice_of_width(text, start.value, width, reaches_out)]
        };
        let [slice] = self.attempt(within, |code| {
            let [least, most] =
                [FURTHEST.low, FURTHEST.high].map(|limit| code.integer(limit as i64));
            let raised = code.ins().smax(start.value, least);
            let first = code.ins().smin(raised, most);
            let last = code.ins().iadd_imm_s(first, width);
            let bound = |value, offset| {
                let range = start.range.limited_to(FURTHEST).plus(Interval::exactly(offset));
                Index { int: Int { value, range }, if_not_small: None }
            };
            [code.slice(text, bound(first, 0), bound(last, width))]
        });
        slice
    }

    fn narrow_slice(&mut self, text: Word, bounds: [Int; 2], failure: Block) -> Value {
        let [slice] = self.by_narrow_storage(
            text,
            failure,
            |code, header| {
                let length = code.load(header, LENGTH);
                let [start, count] = code.start_and_count(bounds, length);
                let first = code.load(header, FIRST);
                let address = code.ins().iadd(first, start);
                let most = word::PACKED_CAPACITY as i64;
                let fits = code.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, count, most);
                code.take_or_cut(text, header, [fits, address, count], failure, |code| {
                    let characters = code.load(address, 0);
                    code.pack(characters, count)
                })
            },
            |code| {
                let length = code.packed_length(text.bits);
                let [start, count] = code.start_and_count(bounds, length);
                let characters = code.packed_from(text.bits, start);
                let is_to_the_end = bounds[1].range.low >= word::PACKED_CAPACITY as i128;
                [if is_to_the_end {
                    code.tag_packed(characters, count)
                } else {
                    code.pack(characters, count)
                }]
            },
        );
        slice
    }

    fn wide_slice(&mut self, text: Word, bounds: [Int; 2], failure: Block) -> Value {
        let header = self.header(text, WIDE, failure);
        let length = self.load(header, LENGTH);
        let [start, count] = self.start_and_count(bounds, length);
        let (first, offset) = (self.load(header, FIRST), self.ins().imul_imm_s(start, 4));
        let (address, fits) =
            (self.ins().iadd(first, offset), self.ins().icmp_imm_s(IntCC::Equal, count, 1));
        let [slice] = self.take_or_cut(text, header, [fits, address, count], failure, |code| {
            let code_point = code.ins().uload32(MemFlagsData::trusted(), address, 0);
            code.box_character(Character { code: code_point, kinds: Kinds::CHARACTER })
        });
        slice
    }

    /// The `count` characters at `address`: what `take` makes of them if they fit in a word, and
    /// otherwise the text itself, cut down to them.
    fn take_or_cut(
        &mut self,
        text: Word,
        header: Value,
        [fits, address, count]: [Value; 3],
        failure: Block,
        take: impl FnOnce(&mut Self) -> Value,
    ) -> [Value; 1] {
        let take = |code: &mut Self| {
            let taken = take(code);
            code.release_object(text, header);
            [taken]
        };
        if !text.is_owned {
            self.require(fits, failure);
            return take(self);
        }
        self.either(fits, take, |code| {
            // It writes no character, so it may share them.
            let (references, one) = (code.load(header, COUNT), (REFERENCE | SHARED_BIT) as i64);
            code.require_against(IntCC::UnsignedLessThanOrEqual, references, one, failure);
            let shortest = code.load(header, SHORTEST);
            code.require_that(IntCC::UnsignedGreaterThanOrEqual, count, shortest, failure);
            code.store(address, header, FIRST);
            code.store(count, header, LENGTH);
            [text.bits]
        })
    }

    /// Leaves for `failure` unless all those characters are there.
    fn slice_of_width(&mut self, text: Word, start: Value, width: i64, failure: Block) -> Value {
        let require_room = |code: &mut Self, length| {
            code.require_that(IntCC::UnsignedLessThan, start, length, failure);
            if width > 1 {
                let end = code.ins().iadd_imm_s(start, width);
                code.require_that(IntCC::UnsignedLessThanOrEqual, end, length, failure);
            }
        };
        let [slice] = self.by_narrow_storage(
            text,
            failure,
            |code, header| {
                let length = code.load(header, LENGTH);
                require_room(code, length);
                let first = code.load(header, FIRST);
                let address = code.ins().iadd(first, start);
                // A wider load would wait for any recent store of a single character.
                let slice = if width == 1 {
                    let byte = code.ins().uload8(I64, MemFlagsData::trusted(), address, 0);
                    code.box_byte(byte)
                } else {
                    let (characters, count) = (code.load(address, 0), code.integer(width));
                    code.pack(characters, count)
                };
                code.release_object(text, header);
                [slice]
            },
            |code| {
                let length = code.packed_length(text.bits);
                require_room(code, length);
                let characters = code.packed_from(text.bits, start);
                let count = code.integer(width);
                [code.pack(characters, count)]
            },
        );
        slice
    }

    pub(super) fn start_and_count(&mut self, bounds: [Int; 2], length: Value) -> [Value; 2] {
        let in_order = |code: &mut Self, failure| {
            let [start, end] = bounds.map(|bound| match bound.range {
                range if range.high < 0 => code.ins().iadd(length, bound.value),
                _ => bound.value,
            });
            let end =
                if bounds[1].range.low > FAR_END { code.ins().umin(end, length) } else { end };
            code.require_that(IntCC::UnsignedLessThanOrEqual, end, length, failure);
            code.require_that(IntCC::UnsignedLessThanOrEqual, start, end, failure);
            [start, code.ins().isub(end, start)]
        };
        self.attempt(in_order, |code| {
            let [start, end] = bounds.map(|bound| code.clamped_bound(bound.value, length));
            let end = code.ins().smax(start, end);
            [start, code.ins().isub(end, start)]
        })
    }

    fn clamped_bound(&mut self, bound: Value, length: Value) -> Value {
        let (from_end, zero) = (self.ins().iadd(length, bound), self.integer(0));
        let (if_negative, otherwise) =
            (self.ins().smax(from_end, zero), self.ins().smin(bound, length));
        let is_negative = self.ins().icmp(IntCC::SignedLessThan, bound, zero);
        self.ins().select(is_negative, if_negative, otherwise)
    }

    /// The packed text of the `count` low bytes of `characters`.
    fn pack(&mut self, characters: Value, count: Value) -> Value {
        let moved = self.ins().ishl_imm_s(characters, 8);
        let bits = self.ins().ishl_imm_s(count, 3);
        let mask = match self.as_constant(count) {
            Some(count) => self.word(MASKS[count as usize]),
            None => {
                let masks = self.address(Area::Masks, 0);
                let entry = self.ins().iadd(masks, bits);
                self.load(entry, 0)
            }
        };
        let kept = self.ins().band(moved, mask);
        let sized = self.ins().iadd(kept, bits);
        self.ins().iadd_imm_s(sized, word::PACKED_TAG as i64)
    }

    /// As `pack`, where the other bytes are zero.
    fn tag_packed(&mut self, characters: Value, count: Value) -> Value {
        let (moved, bits) = (self.ins().ishl_imm_s(characters, 8), self.ins().ishl_imm_s(count, 3));
        let sized = self.ins().iadd(moved, bits);
        self.ins().iadd_imm_s(sized, word::PACKED_TAG as i64)
    }
}
