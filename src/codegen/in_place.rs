//! Adds to a byte or a half-word in memory with one instruction.
//!
//! On x86-64 that can be twice as fast as a load, an addition and a store, but Cranelift forms it only
//! for 32 and 64 bits, or as an atomic operation. So this asks for the atomic one, and then takes the
//! lock off the machine code. With the lock it would be just as right, and slow.

use cranelift_codegen::MachTrap;
use cranelift_codegen::ir::{AtomicRmwOp, InstBuilder, MemFlagsData, TrapCode, Value};
use target_lexicon::Architecture;

use super::Code;

/// Makes Cranelift note where the instruction is.
const MARK: TrapCode = TrapCode::unwrap_user(2);
const LOCK: u8 = 0xF0;
const OPERAND_SIZE: u8 = 0x66;
/// A segment prefix, which has no effect in 64-bit code.
const IDLE: u8 = 0x3E;

impl Code<'_> {
    pub fn add_in_place(&mut self, address: Value, offset: i32, amount: Value) {
        let width = self.func.dfg.value_type(amount);
        if width.bits() < 32 && self.options().target.triple().architecture == Architecture::X86_64
        {
            let address = self.ins().iadd_imm_s(address, i64::from(offset));
            let flags = MemFlagsData::new().with_trap_code(Some(MARK));
            self.ins().atomic_rmw(width, flags, AtomicRmwOp::Add, address, amount);
        } else {
            let before = self.ins().load(width, MemFlagsData::trusted(), address, offset);
            let after = self.ins().iadd(before, amount);
            self.ins().store(MemFlagsData::trusted(), after, address, offset);
        }
    }
}

pub fn unlock(machine_code: &mut [u8], traps: &[MachTrap]) {
    for trap in traps.iter().filter(|trap| trap.code == MARK) {
        if let [prefix @ LOCK, ..] | [OPERAND_SIZE, prefix @ LOCK, ..] =
            &mut machine_code[trap.offset as usize..]
        {
            *prefix = IDLE;
        }
    }
}
