//! Making the tape, input and output, and the debug modes.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use esoc_runtime::abi::Routine;

use super::cache::{Base, type_of};
use super::parts::{FURTHEST, PRESET};
use super::spelling::Spelling;
use super::{Lowering, scan};
use crate::codegen::{Area, Code};
use crate::session::options::EndOfInput;
use crate::tape::cell::Offset;
use crate::tape::ir::{LeftEdge, Machine, Report};

/// What the tape starts as.
#[derive(Clone, Copy)]
pub struct Setup {
    pub reach: usize,
    pub preset_start: Offset,
    pub preset_length: usize,
}

impl Setup {
    /// Gives the address of the first cell.
    pub fn create_tape(self, code: &mut Code<'_>, Machine { width, left_edge }: Machine) -> Value {
        let arguments = [
            width.bytes(),
            self.reach + scan::WINDOW as usize,
            usize::from(left_edge == LeftEdge::Holds),
        ];
        let arguments = arguments.map(|argument| code.word(argument as u64));
        let first = code.call_for_result(Routine::TapeCreate, &arguments);
        if self.preset_length > 0 {
            let start = code.ins().iadd_imm_s(first, i64::from(self.preset_start.bytes(width)));
            let (bytes, size) = (
                code.address(Area::Data, PRESET),
                code.word((self.preset_length * width.bytes()) as u64),
            );
            code.call(Routine::TapeFill, &[start, bytes, size]);
        }
        first
    }
}

impl Lowering<'_, '_> {
    pub(super) fn write(&mut self, cell: Offset) {
        let value = self.tape.get(cell);
        let byte = self.tape.code.ins().uextend(I64, value);
        self.write_byte(byte);
    }

    fn write_byte(&mut self, byte: Value) {
        if self.is_in_tight_loop {
            self.tape.code.write_byte(byte);
        } else {
            self.tape.release();
            self.tape.code.call(Routine::WriteByte, &[byte]);
        }
    }

    pub(super) fn print(&mut self, text: &[u8]) {
        if let &[byte] = text {
            let byte = self.tape.code.word(byte.into());
            return self.write_byte(byte);
        }
        self.tape.release();
        let arguments = self.constant(text);
        self.tape.code.call(Routine::WriteBytes, &arguments);
    }

    pub(super) fn spell(&mut self, spelling: &Spelling) {
        self.tape.release();
        let (pointer, [table, size]) =
            (self.tape.address(Offset::HERE), self.constant(&spelling.table));
        let cell_size = self.tape.code.word(self.tape.width.bytes() as u64);
        self.tape.code.call(Routine::TapeSpell, &[pointer, cell_size, table, size]);
        for (&cell, &amount) in &spelling.additions {
            self.tape.add(cell, amount);
        }
    }

    /// Its address and its size.
    fn constant(&mut self, bytes: &[u8]) -> [Value; 2] {
        let code = &mut *self.tape.code;
        [code.address(Area::Data, self.parts.constants[bytes]), code.word(bytes.len() as u64)]
    }

    pub(super) fn read(&mut self, cell: Offset, at_end: EndOfInput) {
        let fallback = match at_end {
            EndOfInput::Unchanged => {
                let value = self.tape.get(cell);
                self.tape.code.ins().uextend(I64, value)
            }
            EndOfInput::Zero => self.tape.code.integer(0),
            EndOfInput::MinusOne => self.tape.code.integer(-1),
        };
        let word = if self.is_in_tight_loop {
            self.tape.code.read_byte(fallback)
        } else {
            self.tape.release();
            self.tape.code.call_for_result(Routine::ReadByte, &[fallback])
        };
        let value = self.tape.code.ins().ireduce(type_of(self.tape.width), word);
        self.tape.set(cell, self.tape.plain(Base::Value(value)));
    }

    pub(super) fn report(&mut self, cell: Offset, report: Report) {
        self.tape.release();
        let (address, first, code) =
            (self.tape.address(cell), self.tape.first, &mut *self.tape.code);
        if report == Report::Nearby {
            let size = code.word(self.tape.width.bytes() as u64);
            code.call(Routine::TapeDrawNearby, &[first, address, size]);
            return;
        }
        let record = code.address(Area::Data, FURTHEST);
        let furthest = code.load(record, 0);
        let furthest = code.ins().smax(furthest, address);
        code.store(furthest, record, 0);
        if report == Report::Visited {
            code.call(Routine::TapeDraw, &[first, furthest]);
        }
    }
}
