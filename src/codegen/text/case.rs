//! The case of a packed text in ASCII, changed in all its bytes at once.

use cranelift_codegen::ir::{InstBuilder, Value};
use esoc_runtime::abi::Routine;

use super::in_each_byte;
use crate::codegen::Code;
use crate::codegen::count::Word;

impl Code<'_> {
    /// `routine` is `UpperCase` or `LowerCase`.
    pub fn change_case(&mut self, routine: Routine, text: Word) -> Value {
        let (first, last) = if routine == Routine::UpperCase { (b'a', b'z') } else { (b'A', b'Z') };
        let in_each_character = |byte| in_each_byte(byte) << 8;
        let quickly = |code: &mut Self, failure| {
            code.require_packed_ascii(text, failure);
            // Each sum has a byte's top bit set if that byte is at least the bound.
            let [from_first, beyond_last] = [first, last + 1]
                .map(|bound| code.ins().iadd_imm_s(text.bits, in_each_character(0x80 - bound)));
            let between = code.ins().bxor(from_first, beyond_last);
            let top_bits = code.ins().band_imm_s(between, in_each_character(0x80));
            let case_bits = code.ins().ushr_imm_s(top_bits, 2);
            [code.ins().bxor(text.bits, case_bits)]
        };
        let [changed] = self.attempt(quickly, |code| {
            let text = code.give(text);
            [code.call_seldom_for_result(routine, &[text])]
        });
        changed
    }
}
