//! The usual cases of conversions to integers, inline.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use esoc_runtime::abi::{Kinds, Routine};

use super::Code;
use super::count::Word;

impl Code<'_> {
    /// A small integer or a single digit as an integer's word; `routine` converts anything else.
    pub fn convert_to_integer(
        &mut self,
        routine: Routine,
        arguments: &[Value],
        kinds: Kinds,
    ) -> Value {
        let bits = arguments[0];
        if !kinds.is(Kinds::CHARACTER) && !kinds.overlaps(Kinds::SMALL) {
            return self.call_for_result(routine, arguments);
        }
        let quickly = |code: &mut Self, failure| {
            if !kinds.is(Kinds::CHARACTER) {
                code.require_small(bits, failure);
                return [bits];
            }
            let code_point = code.ins().ushr_imm_s(bits, 8);
            let digit = code.ins().iadd_imm_s(code_point, -i64::from(b'0'));
            code.require_against(IntCC::UnsignedLessThan, digit, 10, failure);
            [code.box_small(digit)]
        };
        let [integer] =
            self.attempt(quickly, |code| [code.call_seldom_for_result(routine, arguments)]);
        integer
    }

    pub fn prefer_integer(&mut self, value: Word) -> Value {
        let [preferred] = self.attempt(
            |code, failure| {
                code.require_small(value.bits, failure);
                [value.bits]
            },
            |code| {
                let value = code.give(value);
                [code.call_seldom_for_result(Routine::PreferInteger, &[value])]
            },
        );
        preferred
    }
}
