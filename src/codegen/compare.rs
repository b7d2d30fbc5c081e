//! Comparisons of values, reduced to comparisons of two registers.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{InstBuilder, Value};
use esoc_runtime::abi::{Kinds, Routine, word};

use super::Code;
use super::count::Word;

/// Two registers that are ordered as the compared values are.
#[derive(Clone, Copy)]
pub enum Keys {
    Signed([Value; 2]),
    /// NaN counts as less.
    Doubles([Value; 2]),
}

impl Code<'_> {
    /// Whether the ordering is one of those that are `wanted`, of less, equal and greater.
    pub fn is_ordered(&mut self, keys: Keys, wanted: [bool; 3]) -> Value {
        let [is_inverted, equal, greater] = wanted;
        let (signed, double) = match (equal != is_inverted, greater != is_inverted) {
            (false, false) => return self.ins().iconst(I8, i64::from(is_inverted)),
            (true, false) => (IntCC::Equal, FloatCC::Equal),
            (false, true) => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            (true, true) => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        };
        match keys {
            Keys::Signed([left, right]) => {
                self.ins().icmp(if is_inverted { signed.complement() } else { signed }, left, right)
            }
            Keys::Doubles([left, right]) => {
                self.ins().fcmp(if is_inverted { double.complement() } else { double }, left, right)
            }
        }
    }

    /// Keys that are equal if the values' texts are.
    pub fn equality_keys(&mut self, left: Word, right: Word) -> Keys {
        let both = left.kinds | right.kinds;
        let has_short = left.kinds.is(Kinds::SHORT_TEXT) || right.kinds.is(Kinds::SHORT_TEXT);
        let words = [left.bits, right.bits];
        if both.is(Kinds::BOOLEAN) || (both.is(Kinds::TEXT) && has_short) {
            return Keys::Signed(words);
        }
        let slowly = |code: &mut Self| {
            [code.call_seldom_for_result(Routine::CompareEquality, &words), code.integer(0)]
        };
        if !left.kinds.overlaps(right.kinds) && !both.is(Kinds::TEXT) {
            return Keys::Signed(slowly(self));
        }
        let quickly = |code: &mut Self, failure| {
            if both.is(Kinds::TEXT) {
                let common = code.ins().band(left.bits, right.bits);
                code.require_bits(common, word::COUNTED_BIT, 0, failure);
            } else {
                let either = code.ins().bor(left.bits, right.bits);
                let are_small = code.has_bits(either, word::SMALL_MASK, 0);
                code.either(
                    are_small,
                    |_| [],
                    |code| {
                        code.require_bits(left.bits, word::TAG_MASK, word::PACKED_TAG, failure);
                        code.require_bits(right.bits, word::TAG_MASK, word::PACKED_TAG, failure);
                        []
                    },
                );
            }
            words
        };
        Keys::Signed(self.attempt(quickly, slowly))
    }

    /// Keys for `CompareTexts` or `CompareMixed`.
    pub fn ordering_keys(&mut self, routine: Routine, left: Word, right: Word) -> Keys {
        let words = [left.bits, right.bits];
        // Digits are ordered alike as numbers and as characters.
        if (left.kinds | right.kinds).is(Kinds::CHARACTER) {
            return Keys::Signed(words);
        }
        let quickly = |code: &mut Self, failure| {
            if !left.kinds.is(Kinds::TEXT) && !right.kinds.is(Kinds::TEXT) {
                let either = code.ins().bor(left.bits, right.bits);
                code.require_small(either, failure);
                return words;
            }
            let keys = [left, right].map(|value| {
                code.require_packed(value, failure);
                // The first character becomes the most significant, and the length the least.
                let rotated = code.ins().rotr_imm_s(value.bits, 8);
                let reversed = code.ins().bswap(rotated);
                code.ins().ushr_imm_s(reversed, 1)
            });
            if routine == Routine::CompareMixed {
                // A text that starts beyond `9` is no numeral.
                let later = code.ins().smax(keys[0], keys[1]);
                code.require_against(
                    IntCC::SignedGreaterThanOrEqual,
                    later,
                    i64::from(b'9' + 1) << 55,
                    failure,
                );
            }
            keys
        };
        Keys::Signed(self.attempt(quickly, |code| {
            [code.call_seldom_for_result(routine, &words), code.integer(0)]
        }))
    }
}
