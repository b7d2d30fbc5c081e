//! Arithmetic that may outgrow a register. It calls the runtime for that, and goes on.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value};
use esoc_runtime::abi::{Kinds, Passing, Routine};

use super::Code;
use super::count::Word;
use super::integer::Int;
use crate::support::interval::Interval;

impl Code<'_> {
    /// A routine that `Code::arithmetic` knows, on the words of integers that may well be big.
    pub fn arithmetic_on_words(&mut self, routine: Routine, operands: &[Word]) -> Value {
        let slowly = |code: &mut Self| {
            let passings = routine.signature().parameters;
            let pass = |(&operand, &passing): (&Word, &Passing)| match passing {
                Passing::Given => code.give(operand),
                Passing::Lent | Passing::Site => operand.bits,
            };
            let arguments: Vec<_> = operands.iter().zip(passings).map(pass).collect();
            [code.call_seldom_for_result(routine, &arguments)]
        };
        if !operands.iter().all(|operand| operand.kinds.overlaps(Kinds::SMALL)) {
            return slowly(self)[0];
        }
        let quickly = |code: &mut Self, failure| {
            let unbox = |operand: &Word| {
                if operand.kinds != Kinds::SMALL {
                    code.require_small(operand.bits, failure);
                }
                Int { value: code.unbox_small(operand.bits), range: Interval::SMALL }
            };
            let integers: Vec<_> = operands.iter().map(unbox).collect();
            let value = code.arithmetic(routine, &integers, failure);
            code.require_within(Int { value, range: Interval::MACHINE }, Interval::SMALL, failure);
            [code.box_small(value)]
        };
        let [result] = self.attempt(quickly, slowly);
        result
    }

    /// As `arithmetic`, but the product in `MultiplyDivide` or `MultiplyRemainder` may overflow.
    pub fn divide_product(&mut self, routine: Routine, operands: &[Int], failure: Block) -> Value {
        let in_128_bits = |code: &mut Self| {
            // The routine must not fail: this code may run earlier than the source says.
            code.require_against(IntCC::NotEqual, operands[3].value, 0, failure);
            let to_word = |&operand: &Int| {
                code.require_within(operand, Interval::SMALL, failure);
                code.box_small(operand.value)
            };
            let arguments: Vec<_> = operands.iter().map(to_word).collect();
            let bits = code.call_seldom_for_result(routine, &arguments);
            if routine == Routine::MultiplyDivide {
                code.require_small_or_release(bits, failure);
            }
            [code.unbox_small(bits)]
        };
        let [result] = self
            .attempt(|code, overflow| [code.arithmetic(routine, operands, overflow)], in_128_bits);
        result
    }

    pub(super) fn require_small_or_release(&mut self, bits: Value, failure: Block) {
        let (is_big, next) = (self.cold_block(), self.block(&[]));
        self.require_small(bits, is_big);
        self.jump(next, &[]);
        self.switch_to_block(is_big);
        self.call_seldom(Routine::Release, &[bits]);
        self.jump(failure, &[]);
        self.switch_to_block(next);
    }
}
