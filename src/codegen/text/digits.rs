//! Between an integer and its digits, where those fit in a word. They are spelt three at a time,
//! from a table, and read all at once, in lanes of one register.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use esoc_runtime::abi::tables::{GROUP, MASKS, Numerals};
use esoc_runtime::abi::{Kinds, word};

use super::{Character, Index, in_each_byte};
use crate::codegen::count::Word;
use crate::codegen::integer::Int;
use crate::codegen::{Area, Code};
use crate::support::interval::Interval;

/// The integers whose digits are spelt inline.
const SPELT: Interval = Interval::between(0, 9_999_999);
const ONE_GROUP: Interval = Interval::between(0, GROUP as i64 - 1);

/// A value whose text is wanted.
#[derive(Clone, Copy)]
pub enum Piece {
    Word(Word),
    Integer(Index),
    Character(Character),
}

impl Code<'_> {
    /// The piece with its digits in place of a small integer. Anything else stays as it is.
    pub(in crate::codegen) fn spelt(&mut self, piece: Piece, failure: Block) -> Word {
        let digits = |bits, kinds| Word { bits, kinds, is_owned: false };
        let value = match piece {
            Piece::Integer(Index { int, .. }) if int.range.is_within(Interval::DIGITS) => {
                return digits(self.spell(int, failure), Kinds::BYTE);
            }
            Piece::Integer(Index { int, .. }) => {
                return digits(self.spell(int, failure), Kinds::BYTE | Kinds::PACKED);
            }
            Piece::Character(character) => {
                let byte = self.require_byte(character, failure);
                return digits(self.box_byte(byte), Kinds::BYTE);
            }
            Piece::Word(value) if !value.kinds.overlaps(Kinds::SMALL) => return value,
            Piece::Word(value) => value,
        };
        let spell = |code: &mut Self| {
            let integer = code.unbox_small(value.bits);
            [code.spell(Int { value: integer, range: Interval::SMALL }, failure)]
        };
        if !value.kinds.overlaps(Kinds::TEXT) {
            self.require_small(value.bits, failure);
            return digits(spell(self)[0], Kinds::BYTE | Kinds::PACKED);
        }
        let as_it_is = |code: &mut Self, is_integer| {
            let is_small = code.has_bits(value.bits, word::SMALL_MASK, 0);
            code.leave_if(is_small, is_integer, &[]);
            [value.bits]
        };
        let [bits] = self.attempt(as_it_is, spell);
        Word { bits, kinds: (value.kinds - Kinds::SMALL) | Kinds::BYTE | Kinds::PACKED, ..value }
    }

    /// The piece as a word, for the runtime.
    pub(in crate::codegen) fn box_piece(&mut self, piece: Piece) -> Word {
        match piece {
            Piece::Word(value) => value,
            Piece::Character(character) => Word {
                bits: self.box_character(character),
                kinds: character.kinds,
                is_owned: false,
            },
            Piece::Integer(integer) => {
                Word { bits: self.box_index(integer), kinds: Kinds::SMALL, is_owned: false }
            }
        }
    }

    /// A packed text. Leaves for `failure` if the integer is negative or has too many digits.
    pub(in crate::codegen) fn spell(&mut self, integer: Int, failure: Block) -> Value {
        if integer.range.is_within(Interval::DIGITS) {
            let byte = self.ins().iadd_imm_s(integer.value, i64::from(b'0'));
            return self.box_byte(byte);
        }
        let one_group =
            |code: &mut Self| [code.numeral(offset_of!(Numerals, plain), integer.value)];
        if integer.range.is_within(ONE_GROUP) {
            return one_group(self)[0];
        }
        let group =
            Int { value: self.integer(GROUP as i64), range: Interval::exactly(GROUP as i64) };
        let is_short = self.ins().icmp(IntCC::UnsignedLessThan, integer.value, group.value);
        let [text] = self.either(is_short, one_group, |code| {
            let integer = code.require_within(integer, SPELT, failure);
            let range =
                Interval { low: 0, high: integer.range.high.clamp(0, SPELT.high) / GROUP as i128 };
            let thousands = code.divide_natural(Int { range: SPELT, ..integer }, group);
            let head = code.spell(Int { value: thousands, range }, failure);
            let multiple = code.ins().imul(thousands, group.value);
            let rest = code.ins().isub(integer.value, multiple);
            let (tail, bits) =
                (code.numeral(offset_of!(Numerals, padded), rest), code.packed_bits(head));
            let (moved, longer) = (code.ins().ishl(tail, bits), code.ins().iadd_imm_s(head, 3 * 8));
            [code.ins().bor(longer, moved)]
        });
        text
    }

    fn numeral(&mut self, table: usize, integer: Value) -> Value {
        let table = self.address(Area::Numerals, table);
        self.load_at(table, integer, size_of::<u32>() as i64)
    }

    /// A small integer, or a packed text of digits, as a machine integer.
    pub(in crate::codegen) fn read_integer(&mut self, value: Word, failure: Block) -> Value {
        let unbox = |code: &mut Self| [code.unbox_small(value.bits)];
        let [integer] = if !value.kinds.overlaps(Kinds::SHORT_TEXT) {
            self.require_small(value.bits, failure);
            unbox(self)
        } else if value.kinds.overlaps(Kinds::SMALL) {
            let is_small = self.has_bits(value.bits, word::SMALL_MASK, 0);
            self.either(is_small, unbox, |code| [code.read_digits(value, failure)])
        } else {
            [self.read_digits(value, failure)]
        };
        integer
    }

    /// Leaves for `failure` unless the value is a packed text of nothing but digits.
    fn read_digits(&mut self, text: Word, failure: Block) -> Value {
        // Any difference in the low byte becomes a large number.
        let difference = self.ins().iadd_imm_s(text.bits, -(word::character(b'0'.into()) as i64));
        let digit = self.ins().rotr_imm_s(difference, 8);
        let is_digit = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, digit, 10);
        if !text.kinds.overlaps(Kinds::PACKED) {
            self.require(is_digit, failure);
            return digit;
        }
        let [integer] = self.either(is_digit, |_| [digit], |code| [code.read_lanes(text, failure)]);
        integer
    }

    /// Neighbours are summed with their weights: `[1, 2, 3, 4]` becomes `[12, 34]`, then `[1234]`.
    fn read_lanes(&mut self, text: Word, failure: Block) -> Value {
        self.require_packed(text, failure);
        let characters = self.ins().ushr_imm_s(text.bits, 8);
        let values = self.ins().bxor_imm_s(characters, in_each_byte(b'0'));
        // This pads with zeros in front. The empty text is not moved, and fails the test.
        let bits = self.packed_bits(text.bits);
        let padding = self.ins().ineg(bits);
        let lanes = self.ins().ishl(values, padding);
        self.require_digits(lanes, u64::MAX, 0, failure);
        self.sum_lanes(lanes, 8)
    }

    /// As `read_digits`, for a text that is expected to have this many characters.
    pub(in crate::codegen) fn read_cell(&mut self, text: Word, width: u8, failure: Block) -> Value {
        let zeros = std::iter::repeat_n(b'0'.into(), width.into());
        let zeros = word::short_text(zeros).expect("a cell fits in a word");
        let values = self.ins().bxor_imm_s(text.bits, zeros as i64);
        // The low byte is 0 if the tag and the length are right.
        self.require_digits(values, MASKS[usize::from(width)], 0xFF, failure);
        let count = i64::from(width.next_power_of_two());
        let lanes = match count - i64::from(width) {
            0 => self.ins().ushr_imm_s(values, 8),
            padding => self.ins().ishl_imm_s(values, 8 * (padding - 1)),
        };
        self.sum_lanes(lanes, count)
    }

    /// The bytes that are set in `digits` must be at most 9, and those in `zeros` must be 0.
    fn require_digits(&mut self, lanes: Value, digits: u64, zeros: u64, failure: Block) {
        let beyond_nine = self.ins().iadd_imm_s(lanes, in_each_byte(0x80 - 10) & digits as i64);
        let either = self.ins().bor(lanes, beyond_nine);
        self.require_bits(either, in_each_byte(0x80) as u64 & digits | zeros, 0, failure);
    }

    /// `count` is a power of two.
    fn sum_lanes(&mut self, mut lanes: Value, count: i64) -> Value {
        let steps = [
            (10, 8, 0x00FF_00FF_00FF_00FF),
            (100, 16, 0x0000_FFFF_0000_FFFF),
            (10_000, 32, u64::MAX),
        ];
        let used = u64::MAX >> (64 - 8 * count);
        for (weight, bits, mask) in steps.into_iter().take(count.ilog2() as usize) {
            let sums = self.ins().imul_imm_s(lanes, (weight << bits) + 1);
            let lowered = self.ins().ushr_imm_s(sums, bits);
            lanes = self.ins().band_imm_s(lowered, (mask & used) as i64);
        }
        lanes
    }
}
