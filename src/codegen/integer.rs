//! Arithmetic on machine integers that stand for unbounded ones. Where a result would not fit, or
//! is otherwise not the usual case, the code leaves for a block that its caller supplies.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use esoc_runtime::abi::{Routine, word};

use super::Code;
use crate::support::interval::Interval;

/// A sum with one of these is taken to overflow if it would with any of them.
const SMALL_AMOUNTS: Interval = Interval::between(-(1 << 32), 1 << 32);

/// An integer in a register, with the range it is known to lie in.
#[derive(Clone, Copy)]
pub struct Int {
    pub value: Value,
    pub range: Interval,
}

impl Code<'_> {
    pub fn require_within(&mut self, integer: Int, limits: Interval, failure: Block) -> Int {
        let (low, high) = (limits.low as i64, limits.high as i64);
        match (integer.range.low < limits.low, integer.range.high > limits.high) {
            (false, false) => {}
            (true, false) => {
                self.require_against(IntCC::SignedGreaterThanOrEqual, integer.value, low, failure)
            }
            (false, true) => {
                self.require_against(IntCC::SignedLessThanOrEqual, integer.value, high, failure)
            }
            // Two comparisons with memory are fewer operations than loading a wide offset and adding it.
            (true, true) if i32::try_from(low).is_err() => {
                self.require_against(IntCC::SignedGreaterThanOrEqual, integer.value, low, failure);
                self.require_against(IntCC::SignedLessThanOrEqual, integer.value, high, failure);
            }
            (true, true) => {
                let above_low = self.ins().iadd_imm_s(integer.value, low.wrapping_neg());
                self.require_against(
                    IntCC::UnsignedLessThanOrEqual,
                    above_low,
                    high.wrapping_sub(low),
                    failure,
                );
            }
        }
        Int { value: integer.value, range: integer.range.limited_to(limits) }
    }

    pub fn require_small(&mut self, bits: Value, failure: Block) {
        self.require_bits(bits, word::SMALL_MASK, 0, failure);
    }

    pub fn unbox_small(&mut self, bits: Value) -> Value {
        self.ins().sshr_imm_s(bits, i64::from(word::SMALL_SHIFT))
    }

    /// The integer must be within `Interval::SMALL`.
    pub fn box_small(&mut self, integer: Value) -> Value {
        self.ins().ishl_imm_s(integer, i64::from(word::SMALL_SHIFT))
    }

    /// The result of one of the routines that take and give nothing but integers.
    pub fn arithmetic(&mut self, routine: Routine, operands: &[Int], failure: Block) -> Value {
        match (routine, operands) {
            (Routine::Add, &[left, right]) => self.add(left, right, failure),
            (Routine::Subtract, &[left, right]) => self.subtract(left, right, failure),
            (Routine::Multiply, &[left, right]) => self.multiply(left, right, failure),
            (Routine::Divide, &[left, right]) => self.floor_divide(left, right, failure),
            (Routine::Remainder, &[left, right]) => self.floor_remainder(left, right, failure),
            (Routine::SquareRoot, &[integer]) => self.square_root(integer, failure),
            (Routine::MultiplyDivide, &[left, right, addend, divisor]) => {
                let sum = self.multiply_add(left, right, addend, failure);
                self.floor_divide(sum, divisor, failure)
            }
            (Routine::MultiplyRemainder, &[left, right, addend, divisor]) => {
                let sum = self.multiply_add(left, right, addend, failure);
                self.floor_remainder(sum, divisor, failure)
            }
            _ => unreachable!("{routine:?} is no arithmetic on {} integers", operands.len()),
        }
    }

    fn multiply_add(&mut self, left: Int, right: Int, addend: Int, failure: Block) -> Int {
        let range = left.range.times(right.range).limited_to(Interval::MACHINE);
        let product = Int { value: self.multiply(left, right, failure), range };
        let range = range.plus(addend.range).limited_to(Interval::MACHINE);
        Int { value: self.add(product, addend, failure), range }
    }

    fn add(&mut self, left: Int, right: Int, failure: Block) -> Value {
        if left.range.plus(right.range).is_within(Interval::MACHINE) {
            return self.ins().iadd(left.value, right.value);
        }
        // A comparison fuses with its branch; reading the overflow flag takes two more
        // instructions.
        for (varying, Int { range: amount, .. }) in [(left, right), (right, left)] {
            if amount.as_exact().is_some() || amount.is_within(SMALL_AMOUNTS) {
                let Interval { low, high } = Interval::MACHINE;
                let limits =
                    Interval { low: low - amount.low.min(0), high: high - amount.high.max(0) };
                self.require_within(varying, limits, failure);
                return self.ins().iadd(left.value, right.value);
            }
        }
        let (sum, overflowed) = self.ins().sadd_overflow(left.value, right.value);
        self.leave_if(overflowed, failure, &[]);
        sum
    }

    fn subtract(&mut self, left: Int, right: Int, failure: Block) -> Value {
        if left.range.minus(right.range).is_within(Interval::MACHINE) {
            return self.ins().isub(left.value, right.value);
        }
        if let Some(negated) = right.range.as_exact().and_then(i64::checked_neg) {
            let right = Int { value: self.integer(negated), range: Interval::exactly(negated) };
            return self.add(left, right, failure);
        }
        let (difference, overflowed) = self.ins().ssub_overflow(left.value, right.value);
        self.leave_if(overflowed, failure, &[]);
        difference
    }

    /// One `lea` multiplies by these factors, and is done sooner than a multiplication.
    fn wrapping_multiply(&mut self, left: Int, right: Int) -> Value {
        for (varying, fixed) in [(left, right), (right, left)] {
            if let Some(factor @ (3 | 5 | 9)) = fixed.range.as_exact() {
                let shifted = self.ins().ishl_imm_s(varying.value, i64::from(factor.ilog2()));
                return self.ins().iadd(varying.value, shifted);
            }
        }
        self.ins().imul(left.value, right.value)
    }

    fn multiply(&mut self, left: Int, right: Int, failure: Block) -> Value {
        if left.range.times(right.range).is_within(Interval::MACHINE) {
            return self.wrapping_multiply(left, right);
        }
        for (varying, fixed) in [(left, right), (right, left)] {
            if let Some(factor @ 1..) = fixed.range.as_exact() {
                self.require_within(
                    varying,
                    Interval::between(i64::MIN / factor, i64::MAX / factor),
                    failure,
                );
                return self.wrapping_multiply(left, right);
            }
        }
        let (product, overflowed) = self.ins().smul_overflow(left.value, right.value);
        self.leave_if(overflowed, failure, &[]);
        product
    }

    /// Floored. Only a positive divisor is the usual case.
    fn floor_divide(&mut self, dividend: Int, divisor: Int, failure: Block) -> Value {
        if let Some(shift) = power_of_two(divisor) {
            return self.ins().sshr_imm_s(dividend.value, shift);
        }
        self.require_within(divisor, Interval::between(1, i64::MAX), failure);
        if dividend.range.low >= 0 {
            return self.divide_natural(dividend, divisor);
        }
        // For a negative x, floor(x / d) is !(!x / d).
        let sign = self.ins().sshr_imm_s(dividend.value, 63);
        let largest = dividend.range.high.max(-dividend.range.low);
        let size = Int {
            value: self.ins().bxor(dividend.value, sign),
            range: Interval { low: 0, high: largest },
        };
        let quotient = self.divide_natural(size, divisor);
        self.ins().bxor(quotient, sign)
    }

    /// Multiplies by a constant divisor's reciprocal, as in Granlund and Montgomery's "Division by
    /// Invariant Integers using Multiplication". With the sign bit clear that needs no correction.
    pub(super) fn divide_natural(&mut self, dividend: Int, divisor: Int) -> Value {
        let Some(exact @ 2..) = divisor.range.as_exact() else {
            return self.ins().udiv(dividend.value, divisor.value);
        };
        let divisor_bits = (exact as u64).next_power_of_two().ilog2();
        let reciprocal = |bits: u32| ((1_u128 << (bits + divisor_bits)) / exact as u128 + 1) as i64;
        if dividend.range.high < 1 << 31 && divisor_bits <= 31 {
            let product = self.ins().imul_imm_s(dividend.value, reciprocal(31));
            return self.ins().ushr_imm_s(product, i64::from(31 + divisor_bits));
        }
        let factor = self.integer(reciprocal(63));
        let high = self.ins().umulhi(dividend.value, factor);
        self.ins().ushr_imm_s(high, i64::from(divisor_bits - 1))
    }

    fn remainder_of_natural(&mut self, dividend: Int, divisor: Int) -> Value {
        if divisor.range.as_exact().is_none() {
            return self.ins().urem(dividend.value, divisor.value);
        }
        let quotient = self.divide_natural(dividend, divisor);
        let multiple = self.ins().imul(quotient, divisor.value);
        self.ins().isub(dividend.value, multiple)
    }

    /// Multiplying by the inverse of the divisor's odd part maps just its multiples to small
    /// numbers, as in Warren's "Hacker's Delight", section 10-17. The divisor is no power of two.
    pub fn is_multiple(&mut self, dividend: Value, divisor: i64, wanted: bool) -> Value {
        let shift = divisor.trailing_zeros();
        let odd = divisor >> shift;
        // Each of Newton's steps doubles the number of bits that are right.
        let inverse = (0..5)
            .fold(odd, |guess, _| guess.wrapping_mul(2_i64.wrapping_sub(odd.wrapping_mul(guess))));
        let most = i64::MAX / divisor;
        let product = self.ins().imul_imm_s(dividend, inverse);
        let offset = self.integer(most << shift);
        let raised = self.ins().iadd(product, offset);
        let quotient = self.ins().rotr_imm_s(raised, i64::from(shift));
        let relation =
            if wanted { IntCC::UnsignedLessThanOrEqual } else { IntCC::UnsignedGreaterThan };
        self.ins().icmp_imm_s(relation, quotient, 2 * most)
    }

    /// How many steps start short of the distance; 0 unless both are positive.
    pub fn iterations(&mut self, distance: Int, step: Int) -> Value {
        let zero = self.integer(0);
        if step.range.as_exact() == Some(1) {
            let is_natural = distance.range.low >= 0;
            return if is_natural { distance.value } else { self.ins().smax(distance.value, zero) };
        }
        let least = self.ins().smin(distance.value, step.value);
        let are_positive = self.ins().icmp(IntCC::SignedGreaterThan, least, zero);
        let divide = |code: &mut Self| {
            let shortfall =
                Int { value: code.ins().iadd_imm_s(distance.value, -1), range: Interval::NATURAL };
            let quotient = code.divide_natural(shortfall, step);
            [code.ins().iadd_imm_s(quotient, 1)]
        };
        let [count] = self.either(are_positive, divide, |_| [zero]);
        count
    }

    fn floor_remainder(&mut self, dividend: Int, divisor: Int, failure: Block) -> Value {
        if let Some(shift) = power_of_two(divisor) {
            return self.ins().band_imm_s(dividend.value, (1 << shift) - 1);
        }
        let divisor = self.require_within(divisor, Interval::between(1, i64::MAX), failure);
        let [remainder] = self.attempt(
            |code, is_negative| {
                let natural = code.require_within(dividend, Interval::NATURAL, is_negative);
                [code.remainder_of_natural(natural, divisor)]
            },
            // For a negative x, x mod d is d + !(!x mod d).
            |code| {
                let size = code.ins().bnot(dividend.value);
                let rest = code.ins().urem(size, divisor.value);
                let rest = code.ins().bnot(rest);
                [code.ins().iadd(rest, divisor.value)]
            },
        );
        remainder
    }

    /// The processor's, rounded down. Beyond 52 bits that can be one too many, but never too few.
    fn square_root(&mut self, integer: Int, failure: Block) -> Value {
        let Int { value, range } = self.require_within(integer, Interval::NATURAL, failure);
        let double = self.ins().fcvt_from_sint(F64, value);
        let exact = self.ins().sqrt(double);
        let root = self.ins().fcvt_to_sint_sat(I64, exact);
        if range.high < 1 << 52 {
            return root;
        }
        let square = self.ins().imul(root, root);
        let is_too_large = self.ins().icmp(IntCC::UnsignedGreaterThan, square, value);
        let excess = self.ins().uextend(I64, is_too_large);
        self.ins().isub(root, excess)
    }

    pub fn clamp(&mut self, integer: Value, low: Value, high: Value) -> Value {
        // Both comparisons are of the integer itself, so neither waits for the other.
        let raised = self.ins().smax(integer, low);
        let is_above = self.ins().icmp(IntCC::SignedGreaterThan, integer, high);
        self.ins().select(is_above, high, raised)
    }

    pub fn box_boolean(&mut self, flag: Value) -> Value {
        let bit = self.ins().uextend(I64, flag);
        let difference = self.ins().imul_imm_s(bit, (word::TRUE - word::FALSE) as i64);
        self.ins().iadd_imm_s(difference, word::FALSE as i64)
    }

    pub fn unbox_boolean(&mut self, bits: Value) -> Value {
        self.ins().icmp_imm_s(IntCC::Equal, bits, word::TRUE as i64)
    }
}

fn power_of_two(integer: Int) -> Option<i64> {
    integer
        .range
        .as_exact()
        .filter(|&exact| exact > 0 && exact.count_ones() == 1)
        .map(|exact| exact.ilog2().into())
}
