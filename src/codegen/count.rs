//! Reference counting, inline.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use esoc_runtime::abi::layout::REFERENCE;
use esoc_runtime::abi::{Kinds, Routine, word};

use super::Code;

/// A value's word, with what is known of it.
#[derive(Clone, Copy)]
pub struct Word {
    pub bits: Value,
    pub kinds: Kinds,
    /// Whether the code that holds it must release it or pass it on.
    pub is_owned: bool,
}

impl Code<'_> {
    pub fn retain(&mut self, value: Word) {
        self.if_counted(value, value.kinds.overlaps(Kinds::LONG), |code, object| {
            let count = code.load(object, 0);
            let count = code.ins().iadd_imm_s(count, REFERENCE as i64);
            code.store(count, object, 0);
        });
    }

    /// Does nothing to a value that is not owned.
    pub fn release(&mut self, value: Word) {
        if !value.is_owned {
            return;
        }
        // What dies in a loop is mostly a piece that was cut out to be looked at.
        let is_likely = value.kinds.overlaps(Kinds::LONG) && !value.kinds.overlaps(Kinds::BYTE);
        self.if_counted(value, is_likely, |code, object| code.release_object(value, object));
    }

    /// As `release`, where the value has been found to refer to `object`.
    pub(super) fn release_object(&mut self, value: Word, object: Value) {
        if !value.is_owned {
            return;
        }
        let count = self.load(object, 0);
        let count = self.ins().iadd_imm_s(count, -(REFERENCE as i64));
        self.store(count, object, 0);
        let is_still_used = |code: &mut Self, is_last| {
            let one = REFERENCE as i64;
            code.require_against(IntCC::UnsignedGreaterThanOrEqual, count, one, is_last);
            []
        };
        self.attempt(is_still_used, |code| {
            code.call_seldom(Routine::Destroy, &[value.bits]);
            []
        });
    }

    /// The word, as a reference that the receiver owns.
    pub fn give(&mut self, value: Word) -> Value {
        if !value.is_owned {
            self.retain(value);
        }
        value.bits
    }

    fn if_counted(&mut self, value: Word, is_likely: bool, change: impl FnOnce(&mut Self, Value)) {
        if !value.kinds.overlaps(Kinds::COUNTED) {
            return;
        }
        let done = self.block(&[]);
        let counted = if is_likely { self.block(&[]) } else { self.cold_block() };
        let is_immediate = self.has_bits(value.bits, word::COUNTED_BIT, 0);
        self.branch(is_immediate, done, counted);
        self.switch_to_block(counted);
        let object = self.ins().band_imm_s(value.bits, !word::TAG_MASK as i64);
        change(self, object);
        self.jump(done, &[]);
        self.switch_to_block(done);
    }
}
