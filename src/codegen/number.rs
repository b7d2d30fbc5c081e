//! JavaScript's numbers in registers.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use esoc_runtime::abi::word;

use super::Code;

const ROUNDER: f64 = (3_u64 << 51) as f64;

impl Code<'_> {
    pub fn unbox_double(&mut self, bits: Value) -> Value {
        let is_whole = self.is_whole(bits);
        let whole = self.ins().fcvt_from_sint(F64, bits);
        let pattern = self.ins().iadd_imm_s(bits, -(word::DOUBLE_OFFSET as i64));
        let double = self.ins().bitcast(F64, MemFlagsData::new(), pattern);
        self.ins().select(is_whole, whole, double)
    }

    /// For a number that nothing expects to be whole.
    pub fn box_fraction(&mut self, double: Value) -> Value {
        let pattern = self.ins().bitcast(I64, MemFlagsData::new(), double);
        self.ins().iadd_imm_s(pattern, word::DOUBLE_OFFSET as i64)
    }

    /// Gives the whole form where there is one, as speculative code expects that.
    pub fn box_double(&mut self, double: Value) -> Value {
        let general = self.box_fraction(double);
        // In this sum the low bits of the mantissa count units.
        let rounder = self.ins().f64const(ROUNDER);
        let sum = self.ins().fadd(double, rounder);
        let (rounded, sum_pattern) =
            (self.ins().fsub(sum, rounder), self.ins().bitcast(I64, MemFlagsData::new(), sum));
        let whole = self.ins().iadd_imm_s(sum_pattern, -(ROUNDER.to_bits() as i64));
        let (is_exact, is_in_range) =
            (self.ins().fcmp(FloatCC::Equal, rounded, double), self.is_whole(whole));
        let is_whole = self.ins().band(is_exact, is_in_range);
        self.ins().select(is_whole, whole, general)
    }

    fn is_whole(&mut self, bits: Value) -> Value {
        let above_least = self.ins().iadd_imm_s(bits, word::WHOLE_MAX);
        self.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, above_least, 2 * word::WHOLE_MAX)
    }

    /// The bounds may come in either order. A NaN anywhere gives NaN.
    pub fn clamp_double(&mut self, double: Value, first: Value, second: Value) -> Value {
        let between_numbers = |code: &mut Self, has_nan| {
            let are_numbers = code.ins().fcmp(FloatCC::Ordered, first, second);
            code.require(are_numbers, has_nan);
            let (low, high) = (code.at_most(first, second), code.at_least(first, second));
            [code.clamp_double_between(double, low, high)]
        };
        let [clamped] = self.attempt(between_numbers, |code| [code.ins().fadd(first, second)]);
        clamped
    }

    pub fn clamp_double_between(&mut self, double: Value, low: Value, high: Value) -> Value {
        let raised = self.at_least(double, low);
        self.at_most(raised, high)
    }

    /// These two keep a NaN in `double`, and are one instruction where `fmin` is several.
    fn at_most(&mut self, double: Value, limit: Value) -> Value {
        let is_beyond = self.ins().fcmp(FloatCC::LessThan, limit, double);
        self.ins().select(is_beyond, limit, double)
    }

    fn at_least(&mut self, double: Value, limit: Value) -> Value {
        let is_beyond = self.ins().fcmp(FloatCC::LessThan, double, limit);
        self.ins().select(is_beyond, limit, double)
    }

    /// Truncated, with NaN as 0.
    pub fn double_to_index(&mut self, double: Value) -> Value {
        let truncated = self.ins().fcvt_to_sint_sat(I64, double);
        let (least, most) = (self.integer(-word::WHOLE_MAX), self.integer(word::WHOLE_MAX));
        let raised = self.ins().smax(truncated, least);
        self.ins().smin(raised, most)
    }

    pub fn double_is_truthy(&mut self, double: Value) -> Value {
        let (size, zero) = (self.ins().fabs(double), self.ins().f64const(0.0));
        self.ins().fcmp(FloatCC::GreaterThan, size, zero)
    }
}
