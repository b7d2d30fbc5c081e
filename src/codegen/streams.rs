//! Reading a character and writing a few, straight in the runtime's buffers.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use esoc_runtime::abi::layout::{InputWindow, OutputBuffer};
use esoc_runtime::abi::{Kinds, Routine};

use super::count::Word;
use super::text::Piece;
use super::{Area, Code};

impl Code<'_> {
    pub fn read_character(&mut self) -> Value {
        let quickly = |code: &mut Self, failure| {
            let window = code.address(Area::Input, 0);
            let next = code.load(window, offset_of!(InputWindow, next));
            let end = code.load(window, offset_of!(InputWindow, end));
            code.require_that(IntCC::NotEqual, next, end, failure);
            let byte = code.ins().uload8(I64, MemFlagsData::trusted(), next, 0);
            code.require_against(IntCC::UnsignedLessThan, byte, 0x80, failure);
            let after = code.ins().iadd_imm_s(next, 1);
            code.store(after, window, offset_of!(InputWindow, next));
            [byte]
        };
        let [character] = self.attempt(quickly, |code| {
            let bits = code.call_seldom_for_result(Routine::ReadCharacter, &[]);
            [code.unbox_character(Word { bits, kinds: Kinds::CHARACTER_OR_EMPTY, is_owned: false })]
        });
        character
    }

    /// `routine` is `Write` or `WriteLine`.
    pub fn write(&mut self, routine: Routine, piece: Piece) {
        let quickly = |code: &mut Self, failure| {
            let text = code.spelt(piece, failure);
            let bits = code.require_packed_ascii(text, failure);
            let (mut bytes, mut count) =
                (code.packed_characters(text.bits), code.ins().ushr_imm_s(bits, 3));
            if routine == Routine::WriteLine {
                let newline = code.integer(b'\n'.into());
                let moved = code.ins().ishl(newline, bits);
                (bytes, count) = (code.ins().bor(bytes, moved), code.ins().iadd_imm_s(count, 1));
            }
            code.add_to_output(bytes, count, failure);
            []
        };
        self.attempt(quickly, |code| {
            let value = code.box_piece(piece);
            code.call_seldom(routine, &[value.bits]);
            []
        });
    }

    /// Writes the low byte.
    pub fn write_byte(&mut self, byte: Value) {
        let quickly = |code: &mut Self, failure| {
            let one = code.integer(1);
            code.add_to_output(byte, one, failure);
            []
        };
        self.attempt(quickly, |code| {
            code.call_seldom(Routine::WriteByte, &[byte]);
            []
        });
    }

    /// Adds the `count` low bytes of a word, unless they might have to be flushed.
    fn add_to_output(&mut self, bytes: Value, count: Value, failure: Block) {
        let buffer = self.address(Area::Output, 0);
        let length = self.load(buffer, offset_of!(OutputBuffer, length));
        let limit = self.load(buffer, offset_of!(OutputBuffer, limit));
        self.require_that(IntCC::UnsignedLessThan, length, limit, failure);
        let (end, new_length) = (self.ins().iadd(buffer, length), self.ins().iadd(length, count));
        self.store(bytes, end, offset_of!(OutputBuffer, bytes));
        self.store(new_length, buffer, offset_of!(OutputBuffer, length));
    }
}
