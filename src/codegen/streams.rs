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
            let require_ascii = |code: &mut Self, byte| {
                code.require_against(IntCC::UnsignedLessThan, byte, 0x80, failure)
            };
            [code.take_input(failure, require_ascii)]
        };
        let [character] = self.attempt(quickly, |code| {
            let bits = code.call_seldom_for_result(Routine::ReadCharacter, &[]);
            [code.unbox_character(Word { bits, kinds: Kinds::CHARACTER_OR_EMPTY, is_owned: false })]
        });
        character
    }

    /// Gives `at_end` at the end of input.
    pub fn read_byte(&mut self, at_end: Value) -> Value {
        let [byte] = self.attempt(
            |code, failure| [code.take_input(failure, |_, _| {})],
            |code| [code.call_seldom_for_result(Routine::ReadByte, &[at_end])],
        );
        byte
    }

    /// The next byte, if one has been read ahead and `check` does not leave.
    fn take_input(&mut self, failure: Block, check: impl FnOnce(&mut Self, Value)) -> Value {
        let window = self.address(Area::Input, 0);
        let next = self.load(window, offset_of!(InputWindow, next));
        let end = self.load(window, offset_of!(InputWindow, end));
        self.require_that(IntCC::NotEqual, next, end, failure);
        let byte = self.ins().uload8(I64, MemFlagsData::trusted(), next, 0);
        check(self, byte);
        let after = self.ins().iadd_imm_s(next, 1);
        self.store(after, window, offset_of!(InputWindow, next));
        byte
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
