//! Between an integer and its digits, where those fit in a word. All the digits are worked on at
//! once, in lanes of one register.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use esoc_runtime::abi::{Kinds, word};

use super::{Character, Index, in_each_byte};
use crate::codegen::Code;
use crate::codegen::count::Word;
use crate::codegen::integer::Int;
use crate::support::interval::Interval;

/// The integers whose digits are spelt inline.
const SPELT: Interval = Interval::between(0, 9_999_999);
const FOUR_DIGITS: Interval = Interval::between(0, 9_999);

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
        let one_digit = |code: &mut Self| {
            let byte = code.ins().iadd_imm_s(integer.value, i64::from(b'0'));
            [code.box_byte(byte)]
        };
        if integer.range.is_within(Interval::DIGITS) {
            return one_digit(self)[0];
        }
        if integer.range.is_within(FOUR_DIGITS) {
            return self.spell_lanes(integer.value, 4);
        }
        let is_digit = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, integer.value, 10);
        let [text] = self.either(is_digit, one_digit, |code| {
            code.require_within(integer, SPELT, failure);
            let halves = code.split_lanes(integer.value, 10_000, (109_951_163, 40), 64);
            [code.spell_lanes(halves, 8)]
        });
        text
    }

    /// Spells lanes of 32 bits that hold four digits each, and drops the leading zeros.
    ///
    /// `0042` goes from `[42]` to `[0, 42]` to `[0, 0, 4, 2]`, with the first in the low bits.
    fn spell_lanes(&mut self, fours: Value, count: i64) -> Value {
        let pairs = self.split_lanes(fours, 100, (10_486, 20), 32);
        let digits = self.split_lanes(pairs, 10, (103, 10), 16);
        let with_last = self.ins().bor_imm_s(digits, 1 << (8 * (count - 1)));
        let low_zeros = self.ins().ctz(with_last);
        let skipped = self.ins().band_imm_s(low_zeros, word::PACKED_BITS_MASK as i64);
        let zeros = in_each_byte(b'0') >> (64 - 8 * count);
        let padded = self.ins().iadd_imm_s(digits, zeros);
        let characters = self.ins().ushr(padded, skipped);
        let moved = self.ins().ishl_imm_s(characters, 8);
        let tagged = self.ins().iadd_imm_s(moved, 8 * count + word::PACKED_TAG as i64);
        self.ins().isub(tagged, skipped)
    }

    /// Makes each lane of `bits` bits into its quotient by `divisor`, and above that its remainder.
    /// Multiplying by the reciprocal, a factor and a shift, is exact below the divisor's square.
    fn split_lanes(
        &mut self,
        lanes: Value,
        divisor: i64,
        reciprocal: (i64, i64),
        bits: u32,
    ) -> Value {
        let (factor, shift) = reciprocal;
        let scaled = self.ins().imul_imm_s(lanes, factor);
        let shifted = self.ins().ushr_imm_s(scaled, shift);
        let one_lane = (divisor as u64).next_power_of_two() - 1;
        let mask = (0..64).step_by(bits as usize).fold(0, |mask, start| mask | one_lane << start);
        let quotients = self.ins().band_imm_s(shifted, mask as i64);
        // quotients + ((lanes - divisor * quotients) << half), with one multiplication.
        let half = i64::from(bits / 2);
        let raised = self.ins().ishl_imm_s(lanes, half);
        let change = self.ins().imul_imm_s(quotients, 1 - (divisor << half));
        self.ins().iadd(raised, change)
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
    pub(in crate::codegen) fn read_digits(&mut self, text: Word, failure: Block) -> Value {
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

    /// The reverse of `spell_lanes`.
    fn read_lanes(&mut self, text: Word, failure: Block) -> Value {
        self.require_packed(text, failure);
        let characters = self.ins().ushr_imm_s(text.bits, 8);
        let values = self.ins().bxor_imm_s(characters, in_each_byte(b'0'));
        // This pads with zeros in front. The empty text is not moved, and fails the test.
        let bits = self.packed_bits(text.bits);
        let padding = self.ins().ineg(bits);
        let mut lanes = self.ins().ishl(values, padding);
        let beyond_nine = self.ins().iadd_imm_s(lanes, in_each_byte(0x80 - 10));
        let either = self.ins().bor(lanes, beyond_nine);
        self.require_bits(either, in_each_byte(0x80) as u64, 0, failure);
        for (weight, bits, mask) in
            [(10, 8, 0x00FF_00FF_00FF_00FF), (100, 16, 0x0000_FFFF_0000_FFFF), (10_000, 32, -1)]
        {
            let sums = self.ins().imul_imm_s(lanes, (weight << bits) + 1);
            let lowered = self.ins().ushr_imm_s(sums, bits);
            lanes = self.ins().band_imm_s(lowered, mask);
        }
        lanes
    }
}
