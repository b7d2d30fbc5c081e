//! Gives the amount of each variable shift a copy of its own, as x86 wants it in one fixed
//! register.
//!
//! The register allocator merges a value with what two-address instructions make of it. So a long
//! lived variable from which an amount is worked out inherits that register, cannot keep it, and
//! ends up being moved there and back at each of its uses.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, InstBuilder, InstructionData, Opcode};

/// It must come after Cranelift's optimiser, which would remove the copies.
pub fn isolate_shift_amounts(function: &mut Function) {
    let mut cursor = FuncCursor::new(function);
    while cursor.next_block().is_some() {
        while let Some(inst) = cursor.next_inst() {
            let dfg = &cursor.func.dfg;
            let InstructionData::Binary { opcode: Opcode::Ishl | Opcode::Ushr, args: [_, amount] } =
                dfg.insts[inst]
            else {
                continue;
            };
            let definition = dfg.value_def(amount).inst();
            if definition.is_none_or(|inst| dfg.insts[inst].opcode() != Opcode::Iconst) {
                // This becomes a `lea`, which is not tied to its operand.
                let copy = cursor.ins().iadd_imm_s(amount, 0);
                cursor.func.dfg.inst_args_mut(inst)[1] = copy;
            }
        }
    }
}
