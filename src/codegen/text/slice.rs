//! Slices that fit in a word, and the shortening of a text in place.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, InstructionData, MemFlagsData, Opcode, Value};
use esoc_runtime::abi::layout::TEXT_SLACK;
use esoc_runtime::abi::{Kinds, Routine, word};

use super::{CAPACITY, CHARACTERS, Index, LENGTH};
use crate::codegen::Code;
use crate::codegen::count::Word;
use crate::codegen::integer::Int;

/// A constant end beyond this is taken for a way to say "to the end".
const FAR_END: i128 = 50;

impl Code<'_> {
    pub fn slice(&mut self, text: Word, start: Index, end: Index) -> Value {
        let bounds = [start.int, end.int];
        let slowly = |code: &mut Self| {
            let (start, end) = (code.box_index(start), code.box_index(end));
            let text = code.give(text);
            [code.call_seldom_for_result(Routine::Slice, &[text, start, end])]
        };
        let short = |code: &mut Self, failure| [code.short_slice(text, bounds, failure)];
        let may_truncate = text.is_owned
            && text.kinds.overlaps(Kinds::NARROW)
            && start.int.range.as_exact() == Some(0);
        let [slice] = if may_truncate {
            self.attempt(short, |code| {
                code.attempt(|code, failure| [code.truncate(text, bounds, failure)], slowly)
            })
        } else {
            self.attempt(short, slowly)
        };
        slice
    }

    pub fn join_slice(&mut self, left: Word, text: Word, start: Index, end: Index) -> Value {
        // The source is only lent, even at its last use.
        let text = Word { is_owned: false, ..text };
        let in_place = |code: &mut Self, failure| {
            let (target, source) =
                (code.narrow_header(left, failure), code.narrow_header(text, failure));
            code.require_unique(left, target, failure);
            let source_length = code.load(source, LENGTH);
            let [first, count] = code.start_and_count([start.int, end.int], source_length);
            code.require_against(IntCC::UnsignedLessThanOrEqual, count, TEXT_SLACK as i64, failure);
            let (length, capacity) = (code.load(target, LENGTH), code.load(target, CAPACITY));
            let new_length = code.ins().iadd(length, count);
            code.require_that(IntCC::UnsignedLessThanOrEqual, new_length, capacity, failure);
            let (from, to) = (code.ins().iadd(source, first), code.ins().iadd(target, length));
            for offset in (CHARACTERS..CHARACTERS + TEXT_SLACK).step_by(8) {
                let characters = code.load(from, offset);
                code.store(characters, to, offset);
            }
            code.store(new_length, target, LENGTH);
            [left.bits]
        };
        let [joined] = self.attempt(in_place, |code| {
            let piece =
                Word { bits: code.slice(text, start, end), kinds: Kinds::TEXT, is_owned: true };
            let joined = code.join(left, piece);
            code.release(piece);
            [joined]
        });
        joined
    }

    fn short_slice(&mut self, text: Word, bounds: [Int; 2], failure: Block) -> Value {
        if let Some(width @ 1..=7) = self.constant_difference(bounds[0].value, bounds[1].value) {
            return self.slice_of_width(text, bounds[0].value, width, failure);
        }
        let [characters, count] = self.by_narrow_storage(
            text,
            failure,
            |code, header| {
                let length = code.load(header, LENGTH);
                let [start, count] = code.start_and_count(bounds, length);
                code.require_against(
                    IntCC::UnsignedLessThanOrEqual,
                    count,
                    word::PACKED_CAPACITY as i64,
                    failure,
                );
                let address = code.ins().iadd(header, start);
                [code.load(address, CHARACTERS), count]
            },
            |code| {
                let length = code.packed_length(text.bits);
                let [start, count] = code.start_and_count(bounds, length);
                [code.packed_from(text.bits, start), count]
            },
        );
        self.release(text);
        self.pack(characters, count)
    }

    /// How much was added to `start` to make `end`, if that is plain to see.
    fn constant_difference(&self, start: Value, end: Value) -> Option<i64> {
        let made_by =
            |value| self.func.dfg.value_def(value).inst().map(|inst| self.func.dfg.insts[inst]);
        let InstructionData::Binary { opcode: Opcode::Iadd, args: [base, amount] } = made_by(end)?
        else {
            return None;
        };
        let InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } = made_by(amount)? else {
            return None;
        };
        (base == start).then(|| imm.bits())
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
        let [characters] = self.by_narrow_storage(
            text,
            failure,
            |code, header| {
                let length = code.load(header, LENGTH);
                require_room(code, length);
                let address = code.ins().iadd(header, start);
                // A wider load would wait for any recent store of a single character.
                [if width == 1 {
                    code.ins().uload8(I64, MemFlagsData::trusted(), address, CHARACTERS as i32)
                } else {
                    code.load(address, CHARACTERS)
                }]
            },
            |code| {
                let length = code.packed_length(text.bits);
                require_room(code, length);
                [code.packed_from(text.bits, start)]
            },
        );
        self.release(text);
        let count = self.integer(width);
        self.pack(characters, count)
    }

    /// The slice must start at 0.
    fn truncate(&mut self, text: Word, bounds: [Int; 2], failure: Block) -> Value {
        let header = self.narrow_header(text, failure);
        self.require_unique(text, header, failure);
        let length = self.load(header, LENGTH);
        let [_, count] = self.start_and_count(bounds, length);
        self.require_against(
            IntCC::UnsignedGreaterThan,
            count,
            word::PACKED_CAPACITY as i64,
            failure,
        );
        self.store(count, header, LENGTH);
        text.bits
    }

    fn start_and_count(&mut self, bounds: [Int; 2], length: Value) -> [Value; 2] {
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
        let (bits, ones) = (self.ins().ishl_imm_s(count, 3), self.integer(-1));
        let unwanted = self.ins().ishl(ones, bits);
        let wanted = self.ins().bnot(unwanted);
        let kept = self.ins().band(characters, wanted);
        let moved = self.ins().ishl_imm_s(kept, 8);
        let sized = self.ins().iadd(moved, bits);
        self.ins().iadd_imm_s(sized, word::PACKED_TAG as i64)
    }
}
