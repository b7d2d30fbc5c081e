//! Comparisons of values, reduced to comparisons of two registers.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use esoc_runtime::abi::{Kinds, Routine, word};

use super::Code;
use super::count::Word;
use super::text::{FIRST, LENGTH, Piece};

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
        if both.is(Kinds::BOOLEAN) || (both.is(Kinds::TEXT) && has_short) {
            return Keys::Signed([left.bits, right.bits]);
        }
        let as_texts = |code: &mut Self, failure| {
            let texts = [left, right].map(|value| code.spelt(Piece::Word(value), failure));
            for text in texts.into_iter().filter(|text| !text.kinds.is(Kinds::TEXT)) {
                code.require_latin1_text(text, failure);
            }
            code.text_equality_keys(texts, failure)
        };
        let slowly = |code: &mut Self| code.ask_to_compare(Routine::CompareEquality, left, right);
        Keys::Signed(self.as_small_integers_or(left, right, |code| {
            if both.overlaps(Kinds::TEXT) { code.attempt(as_texts, slowly) } else { slowly(code) }
        }))
    }

    /// Keys for `CompareTexts` or `CompareMixed`.
    pub fn ordering_keys(&mut self, routine: Routine, left: Word, right: Word) -> Keys {
        let both = left.kinds | right.kinds;
        // Digits are ordered alike as numbers and as characters.
        if both.is(Kinds::CHARACTER) {
            return Keys::Signed([left.bits, right.bits]);
        }
        let as_texts = |code: &mut Self, failure| {
            let keys = code.text_ordering_keys([left, right], failure);
            if routine == Routine::CompareMixed {
                // A text that starts beyond `9` is no numeral.
                let (later, least) = (code.ins().smax(keys[0], keys[1]), i64::from(b'9' + 1) << 55);
                code.require_against(IntCC::SignedGreaterThanOrEqual, later, least, failure);
            }
            keys
        };
        let slowly = |code: &mut Self| code.ask_to_compare(routine, left, right);
        let as_numerals = |code: &mut Self| {
            if routine != Routine::CompareMixed || !both.overlaps(Kinds::SHORT_TEXT) {
                return slowly(code);
            }
            let read = |code: &mut Self, failure| {
                [left, right].map(|value| code.read_integer(value, failure))
            };
            code.attempt(read, slowly)
        };
        let can_be_texts = left.kinds.overlaps(Kinds::TEXT) && right.kinds.overlaps(Kinds::TEXT);
        Keys::Signed(self.as_small_integers_or(left, right, |code| {
            if can_be_texts { code.attempt(as_texts, as_numerals) } else { as_numerals(code) }
        }))
    }

    fn as_small_integers_or(
        &mut self,
        left: Word,
        right: Word,
        otherwise: impl FnOnce(&mut Self) -> [Value; 2],
    ) -> [Value; 2] {
        if !(left.kinds & right.kinds).overlaps(Kinds::SMALL) {
            return otherwise(self);
        }
        let either = self.ins().bor(left.bits, right.bits);
        let are_small = self.has_bits(either, word::SMALL_MASK, 0);
        self.either(are_small, |_| [left.bits, right.bits], otherwise)
    }

    fn ask_to_compare(&mut self, routine: Routine, left: Word, right: Word) -> [Value; 2] {
        [self.call_seldom_for_result(routine, &[left.bits, right.bits]), self.integer(0)]
    }

    /// On the heap, the lengths decide or else the first and last words, unless the texts are long.
    fn text_equality_keys(&mut self, texts: [Word; 2], failure: Block) -> [Value; 2] {
        let words = texts.map(|text| text.bits);
        if !texts.iter().all(|text| text.kinds.overlaps(Kinds::LONG)) {
            return words;
        }
        let common = self.ins().band(words[0], words[1]);
        self.attempt(
            |code, are_long| {
                code.require_bits(common, word::COUNTED_BIT, 0, are_long);
                words
            },
            |code| {
                let headers = words.map(|bits| code.ins().band_imm_s(bits, !word::TAG_MASK as i64));
                let lengths = headers.map(|header| code.load(header, LENGTH));
                code.unless_they_differ(lengths, |code| {
                    let firsts = texts.map(|text| {
                        let text = Word { kinds: text.kinds & Kinds::LONG, ..text };
                        let header = code.narrow_header(text, failure);
                        code.load(header, FIRST)
                    });
                    let heads = firsts.map(|first| code.load(first, 0));
                    code.unless_they_differ(heads, |code| {
                        code.require_against(
                            IntCC::UnsignedLessThanOrEqual,
                            lengths[0],
                            16,
                            failure,
                        );
                        let last = code.ins().iadd_imm_s(lengths[0], -8);
                        firsts.map(|first| {
                            let address = code.ins().iadd(first, last);
                            code.load(address, 0)
                        })
                    })
                })
            },
        )
    }

    fn unless_they_differ(
        &mut self,
        keys: [Value; 2],
        tie_breaker: impl FnOnce(&mut Self) -> [Value; 2],
    ) -> [Value; 2] {
        let differ = self.ins().icmp(IntCC::NotEqual, keys[0], keys[1]);
        self.either(differ, |_| keys, tie_breaker)
    }

    /// The first seven characters, with the first as the most significant, and then the length.
    /// Leaves for `failure` if the texts are wide, or both long and the same so far.
    fn text_ordering_keys(&mut self, texts: [Word; 2], failure: Block) -> [Value; 2] {
        let keys = texts.map(|text| {
            let [key] = self.by_narrow_storage(
                text,
                failure,
                |code, header| {
                    let first = code.load(header, FIRST);
                    let head = code.load(first, 0);
                    let reversed = code.ins().bswap(head);
                    [code.ins().bor_imm_s(reversed, 0xFF)]
                },
                |code| {
                    let rotated = code.ins().rotr_imm_s(text.bits, 8);
                    [code.ins().bswap(rotated)]
                },
            );
            self.ins().ushr_imm_s(key, 1)
        });
        if !texts.iter().all(|text| text.kinds.overlaps(Kinds::NARROW)) {
            return keys;
        }
        self.unless_they_differ(keys, |code| {
            code.require_bits(texts[0].bits, word::COUNTED_BIT, 0, failure);
            keys
        })
    }
}
