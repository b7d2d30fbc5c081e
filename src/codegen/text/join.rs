//! Joining a short text to another, or to either end of one on the heap.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use esoc_runtime::abi::layout::{FRONT_SLACK, TEXT_SLACK};
use esoc_runtime::abi::{Kinds, Routine, word};

use super::{CEILING, FIRST, FLOOR, Index, LENGTH, Piece, WIDE};
use crate::codegen::Code;
use crate::codegen::count::Word;

const PACKED_BITS: i64 = 8 * word::PACKED_CAPACITY as i64;

impl Piece {
    fn can_be_short(self) -> bool {
        match self {
            Self::Word(value) => value.kinds.overlaps(Kinds::SHORT_TEXT | Kinds::SMALL),
            Self::Integer(_) | Self::Character(_) => true,
        }
    }

    /// Whether it may be a text of that form which can be changed in place.
    fn can_grow(self, form: Kinds) -> bool {
        matches!(self, Self::Word(value) if value.is_owned && value.kinds.overlaps(form))
    }
}

impl Code<'_> {
    /// `routine` is `Join` or `JoinLazily`. It takes over both pieces.
    pub fn join(&mut self, routine: Routine, left: Piece, right: Piece) -> Value {
        let arguments = |code: &mut Self| {
            let words = [left, right].map(|piece| code.box_piece(piece));
            words.map(|word| code.give(word))
        };
        if !left.can_be_short() && !right.can_be_short() {
            let arguments = arguments(self);
            return self.call_for_result(routine, &arguments);
        }
        let slowly = |code: &mut Self| {
            let arguments = arguments(code);
            [code.call_seldom_for_result(routine, &arguments)]
        };
        let narrow = |code: &mut Self, failure| {
            let [first, second] = [left, right].map(|piece| code.spelt(piece, failure));
            let at_back = |code: &mut Self| [code.append(first, second, failure)];
            let at_front = |code: &mut Self| [code.prepend(first, second, failure)];
            if !left.can_be_short() || !right.can_grow(Kinds::NARROW) {
                return at_back(code);
            }
            let is_short = code.has_bits(second.bits, word::COUNTED_BIT, 0);
            code.either(is_short, at_back, at_front)
        };
        let wide = |code: &mut Self, failure| {
            let at_back = |code: &mut Self| [code.append_to_wide(left, right, failure)];
            let (Piece::Word(second), true) = (right, right.can_grow(Kinds::WIDE)) else {
                return at_back(code);
            };
            let is_short = code.has_bits(second.bits, word::COUNTED_BIT, 0);
            code.either(is_short, at_back, |code| [code.prepend_to_wide(left, second, failure)])
        };
        let [joined] = self.attempt(narrow, |code| {
            let can_be_wide = (left.can_grow(Kinds::WIDE) && right.can_be_short())
                || (right.can_grow(Kinds::WIDE) && left.can_be_short());
            if can_be_wide { code.attempt(wide, slowly) } else { slowly(code) }
        });
        joined
    }

    pub fn join_slice(&mut self, left: Word, text: Word, start: Index, end: Index) -> Value {
        // The source is only lent, even at its last use.
        let text = Word { is_owned: false, ..text };
        let in_place = |code: &mut Self, failure| {
            let (target, source) =
                (code.narrow_header(left, failure), code.narrow_header(text, failure));
            code.require_unique(left, target, failure);
            let source_length = code.load(source, LENGTH);
            let [skipped, count] = code.start_and_count([start.int, end.int], source_length);
            code.require_against(IntCC::UnsignedLessThanOrEqual, count, TEXT_SLACK as i64, failure);
            let first = code.load(source, FIRST);
            let (from, to) =
                (code.ins().iadd(first, skipped), code.lengthen(target, count, 1, failure));
            for offset in (0..TEXT_SLACK).step_by(8) {
                let characters = code.load(from, offset);
                code.store(characters, to, offset);
            }
            [left.bits]
        };
        let [joined] = self.attempt(in_place, |code| {
            let piece =
                Word { bits: code.slice(text, start, end), kinds: Kinds::TEXT, is_owned: true };
            [code.join(Routine::Join, Piece::Word(left), Piece::Word(piece))]
        });
        joined
    }

    /// Leaves for `failure` unless `more` is packed, and there is room for it.
    fn append(&mut self, text: Word, more: Word, failure: Block) -> Value {
        let more_bits = self.require_packed_bits(more, failure);
        let [joined] = self.by_narrow_storage(
            text,
            failure,
            |code, header| {
                code.require_unique(text, header, failure);
                let count = code.ins().ushr_imm_s(more_bits, 3);
                let end = code.lengthen(header, count, 1, failure);
                let characters = code.packed_characters(more.bits);
                code.store(characters, end, 0);
                [text.bits]
            },
            |code| {
                let bits = code.packed_bits(text.bits);
                let total = code.ins().iadd(bits, more_bits);
                code.require_against(IntCC::UnsignedLessThanOrEqual, total, PACKED_BITS, failure);
                let characters = code.packed_characters(more.bits);
                let characters = code.ins().ishl_imm_s(characters, 8);
                let moved = code.ins().ishl(characters, bits);
                let longer = code.ins().iadd(text.bits, more_bits);
                [code.ins().bor(longer, moved)]
            },
        );
        joined
    }

    /// Stores a whole word, whose upper bytes are `more`, just before the first character.
    fn prepend(&mut self, more: Word, text: Word, failure: Block) -> Value {
        let more_bits = self.require_packed_bits(more, failure);
        let header = self.narrow_header(text, failure);
        self.require_unique(text, header, failure);
        let count = self.ins().ushr_imm_s(more_bits, 3);
        let old_first = self.lengthen_at_front(header, count, 1, failure);
        let place = self.ins().iadd_imm_s(old_first, -(FRONT_SLACK as i64));
        let most = self.integer(PACKED_BITS);
        let unused = self.ins().isub(most, more_bits);
        let characters = self.ins().ishl(more.bits, unused);
        self.store(characters, place, 0);
        text.bits
    }

    /// Leaves for `failure` unless `more` is one character, and there is room for it.
    fn append_to_wide(&mut self, text: Piece, more: Piece, failure: Block) -> Value {
        let text = self.box_piece(text);
        let (header, code_point) =
            (self.header(text, WIDE, failure), self.require_character(more, failure));
        self.require_unique(text, header, failure);
        let one = self.integer(1);
        let end = self.lengthen(header, one, 4, failure);
        self.ins().istore32(MemFlagsData::trusted(), code_point, end, 0);
        text.bits
    }

    fn prepend_to_wide(&mut self, more: Piece, text: Word, failure: Block) -> Value {
        let (header, code_point) =
            (self.header(text, WIDE, failure), self.require_character(more, failure));
        self.require_unique(text, header, failure);
        let one = self.integer(1);
        let old_first = self.lengthen_at_front(header, one, 4, failure);
        self.ins().istore32(MemFlagsData::trusted(), code_point, old_first, -4);
        text.bits
    }

    /// Adds `count` characters of `width` bytes, if there is room, and gives their address.
    fn lengthen(&mut self, header: Value, count: Value, width: i64, failure: Block) -> Value {
        let (first, length) = (self.load(header, FIRST), self.load(header, LENGTH));
        let new_length = self.ins().iadd(length, count);
        let [end, new_end] = [length, new_length].map(|length| {
            let size = self.ins().imul_imm_s(length, width);
            self.ins().iadd(first, size)
        });
        let ceiling = self.load(header, CEILING);
        self.require_that(IntCC::UnsignedLessThanOrEqual, new_end, ceiling, failure);
        self.store(new_length, header, LENGTH);
        end
    }

    /// As `lengthen`, but gives the address where they end.
    fn lengthen_at_front(
        &mut self,
        header: Value,
        count: Value,
        width: i64,
        failure: Block,
    ) -> Value {
        let (first, size) = (self.load(header, FIRST), self.ins().imul_imm_s(count, width));
        let (new_first, floor) = (self.ins().isub(first, size), self.load(header, FLOOR));
        self.require_that(IntCC::UnsignedGreaterThanOrEqual, new_first, floor, failure);
        let length = self.load(header, LENGTH);
        let new_length = self.ins().iadd(length, count);
        self.store(new_first, header, FIRST);
        self.store(new_length, header, LENGTH);
        first
    }
}
