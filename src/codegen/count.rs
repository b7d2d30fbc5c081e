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
        self.if_counted(value, |code, object| {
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
        self.if_counted(value, |code, object| {
            let count = code.load(object, 0);
            let count = code.ins().iadd_imm_s(count, -(REFERENCE as i64));
            code.store(count, object, 0);
            code.attempt(
                |code, is_last| {
                    let one_left = REFERENCE as i64;
                    code.require_against(
                        IntCC::UnsignedGreaterThanOrEqual,
                        count,
                        one_left,
                        is_last,
                    );
                    []
                },
                |code| {
                    code.call_seldom(Routine::Destroy, &[value.bits]);
                    []
                },
            );
        });
    }

    /// The word, as a reference that the receiver owns.
    pub fn give(&mut self, value: Word) -> Value {
        if !value.is_owned {
            self.retain(value);
        }
        value.bits
    }

    fn if_counted(&mut self, value: Word, change: impl FnOnce(&mut Self, Value)) {
        if !value.kinds.overlaps(Kinds::COUNTED) {
            return;
        }
        let done = self.block(&[]);
        let counted =
            if value.kinds.overlaps(Kinds::LONG) { self.block(&[]) } else { self.cold_block() };
        let is_immediate = self.has_bits(value.bits, word::COUNTED_BIT, 0);
        self.branch(is_immediate, done, counted);
        self.switch_to_block(counted);
        let object = self.ins().band_imm_s(value.bits, !word::TAG_MASK as i64);
        change(self, object);
        self.jump(done, &[]);
        self.switch_to_block(done);
    }
}
