//! Keeps a value where it is computed.
//!
//! Cranelift's optimiser puts arithmetic where it is first used, which would undo hoisting. Its own
//! hoisting is off, as that also takes registers for what only cold paths need. So such a value
//! gets a dummy store, which is removed once the optimiser has run.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, InstBuilder, InstructionData, MemFlagsData, Value};

use super::Code;

/// No real store has this offset.
const MARK: i32 = i32::MIN;

impl Code<'_> {
    pub fn pin(&mut self, value: Value) {
        let nowhere = self.integer(value.as_u32().into());
        self.ins().store(MemFlagsData::new().with_notrap(), value, nowhere, MARK);
    }
}

pub fn remove_pins(function: &mut Function) {
    let mut cursor = FuncCursor::new(function);
    while cursor.next_block().is_some() {
        while let Some(inst) = cursor.next_inst() {
            if matches!(cursor.func.dfg.insts[inst], InstructionData::Store { offset, .. } if i32::from(offset) == MARK)
            {
                cursor.remove_inst_and_step_back();
            }
        }
    }
}
