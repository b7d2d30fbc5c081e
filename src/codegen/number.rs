//! JavaScript's numbers in registers.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use esoc_runtime::abi::word;

use super::Code;

impl Code<'_> {
    pub fn unbox_double(&mut self, bits: Value) -> Value {
        let above_least = self.ins().iadd_imm_s(bits, word::WHOLE_MAX);
        let is_whole =
            self.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, above_least, 2 * word::WHOLE_MAX);
        let whole = self.ins().fcvt_from_sint(F64, bits);
        let pattern = self.ins().iadd_imm_s(bits, -(word::DOUBLE_OFFSET as i64));
        let double = self.ins().bitcast(F64, MemFlagsData::new(), pattern);
        self.ins().select(is_whole, whole, double)
    }

    pub fn box_double(&mut self, double: Value) -> Value {
        let pattern = self.ins().bitcast(I64, MemFlagsData::new(), double);
        self.ins().iadd_imm_s(pattern, word::DOUBLE_OFFSET as i64)
    }

    /// The bounds may come in either order. A NaN anywhere gives NaN.
    pub fn clamp_double(&mut self, double: Value, first: Value, second: Value) -> Value {
        let (low, high) = (self.ins().fmin(first, second), self.ins().fmax(first, second));
        let raised = self.ins().fmax(double, low);
        self.ins().fmin(raised, high)
    }

    pub fn double_is_truthy(&mut self, double: Value) -> Value {
        let (size, zero) = (self.ins().fabs(double), self.ins().f64const(0.0));
        self.ins().fcmp(FloatCC::GreaterThan, size, zero)
    }
}
