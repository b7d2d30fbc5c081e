//! The tape while code for it is emitted: a pointer whose latest moves are still only an offset,
//! and a cache of the registers near it.

use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::Variable;
use esoc_runtime::abi::Routine;

use crate::codegen::{Area, Code, Procedure};

const REGISTER_SIZE: i32 = 4;
/// More would be spilled, which costs as much as going to the tape.
const MOST_CACHED: usize = 12;

#[derive(Clone, Copy)]
enum Content {
    Constant(i32),
    Value(Value),
}

#[derive(Clone, Copy)]
struct Cell {
    content: Content,
    is_dirty: bool,
}

/// What is known at one point of the code.
#[derive(Clone)]
pub struct Knowledge {
    offset: i32,
    clearance: i32,
    cells: BTreeMap<i32, Cell>,
}

/// The two sides of a test for the left edge.
pub struct Fork {
    other_side: Block,
    knowledge: Knowledge,
}

pub struct Tape<'a, 'b> {
    pub code: &'a mut Code<'b>,
    /// The address of register 0.
    first: Value,
    /// The address of a register. The pointer is `offset` registers beyond it.
    place: Variable,
    offset: i32,
    /// The pointer is at least this many registers from the left edge.
    pub clearance: i32,
    /// By offset from `place`, as is `pinned`.
    cells: BTreeMap<i32, Cell>,
    /// Registers that live in variables, in place of the tape, for the length of a loop.
    pinned: BTreeMap<i32, Variable>,
}

impl<'a, 'b> Tape<'a, 'b> {
    pub fn new(code: &'a mut Code<'b>, first: Value, start: Value) -> Self {
        let place = code.declare_var(I64);
        code.def_var(place, start);
        Self {
            code,
            first,
            place,
            offset: 0,
            clearance: 0,
            cells: BTreeMap::new(),
            pinned: BTreeMap::new(),
        }
    }

    fn address(&mut self) -> Value {
        self.code.use_var(self.place)
    }

    fn load(&mut self, key: i32) -> Value {
        if let Some(&variable) = self.pinned.get(&key) {
            return self.code.use_var(variable);
        }
        let address = self.address();
        self.code.ins().load(I32, MemFlagsData::trusted(), address, key * REGISTER_SIZE)
    }

    fn store(&mut self, key: i32, content: Content) {
        let value = self.materialise(content);
        if let Some(&variable) = self.pinned.get(&key) {
            return self.code.def_var(variable, value);
        }
        let address = self.address();
        self.code.ins().store(MemFlagsData::trusted(), value, address, key * REGISTER_SIZE);
    }

    fn materialise(&mut self, content: Content) -> Value {
        match content {
            Content::Constant(constant) => self.constant(constant),
            Content::Value(value) => value,
        }
    }

    pub fn constant(&mut self, constant: i32) -> Value {
        self.code.ins().iconst(I32, i64::from(constant as u32))
    }

    fn cache(&mut self, key: i32, cell: Cell) {
        self.cells.insert(key, cell);
        if self.cells.len() > MOST_CACHED
            && let Some(furthest) =
                self.cells.keys().copied().max_by_key(|other| other.abs_diff(key))
            && let Some(Cell { content, is_dirty: true }) = self.cells.remove(&furthest)
        {
            self.store(furthest, content);
        }
    }

    /// The value of the register at this offset from the pointer, if it is known at compile time.
    pub fn known(&self, offset: i32) -> Option<i32> {
        match self.cells.get(&(self.offset + offset))?.content {
            Content::Constant(constant) => Some(constant),
            Content::Value(_) => None,
        }
    }

    pub fn get(&mut self, offset: i32) -> Value {
        let key = self.offset + offset;
        if let Some(cell) = self.cells.get(&key) {
            return self.materialise(cell.content);
        }
        let value = self.load(key);
        self.cache(key, Cell { content: Content::Value(value), is_dirty: false });
        value
    }

    pub fn set(&mut self, offset: i32, value: Value) {
        self.cache(self.offset + offset, Cell { content: Content::Value(value), is_dirty: true });
    }

    pub fn set_constant(&mut self, offset: i32, constant: i32) {
        if self.known(offset) != Some(constant) {
            self.cache(
                self.offset + offset,
                Cell { content: Content::Constant(constant), is_dirty: true },
            );
        }
    }

    /// Notes that the current register, as stored, is 0.
    pub fn learn_zero(&mut self) {
        self.cache(self.offset, Cell { content: Content::Constant(0), is_dirty: false });
    }

    pub fn add_constant(&mut self, amount: i32) {
        self.add_constant_at(0, amount);
    }

    pub fn add_constant_at(&mut self, offset: i32, amount: i32) {
        if let Some(known) = self.known(offset) {
            return self.set_constant(offset, known.wrapping_add(amount));
        }
        let amount = self.constant(amount);
        self.add(offset, amount);
    }

    pub fn add(&mut self, offset: i32, amount: Value) {
        let value = self.get(offset);
        let sum = self.code.ins().iadd(value, amount);
        self.set(offset, sum);
    }

    /// Stores what has changed.
    pub fn flush(&mut self) {
        for (key, cell) in self.cells.clone() {
            if cell.is_dirty {
                self.store(key, cell.content);
                self.cells.insert(key, Cell { is_dirty: false, ..cell });
            }
        }
    }

    /// Keeps only the constants at those offsets from the pointer that pass the test.
    pub fn keep_constants(&mut self, is_kept: impl Fn(i32) -> bool) {
        self.flush();
        self.cells.retain(|key, cell| {
            matches!(cell.content, Content::Constant(_)) && is_kept(key - self.offset)
        });
    }

    pub fn forget_everything(&mut self) {
        self.settle();
        self.clearance = 0;
    }

    /// Stores everything and makes the pending move. Gives the pointer's place.
    pub fn settle(&mut self) -> Value {
        self.rebase(0);
        self.code.use_var(self.place)
    }

    pub fn offset(&self) -> i32 {
        self.offset
    }

    /// Stores and forgets every register, and moves `place` so that the pointer has this offset.
    pub fn rebase(&mut self, offset: i32) {
        self.keep_constants(|_| false);
        if self.offset != offset {
            let place = self.code.use_var(self.place);
            let moved = self
                .code
                .ins()
                .iadd_imm_s(place, i64::from((self.offset - offset) * REGISTER_SIZE));
            self.code.def_var(self.place, moved);
            self.offset = offset;
        }
    }

    /// Moves the pointer, stopping at the left edge.
    pub fn step(&mut self, step: i32) {
        self.step_unchecked(step);
        if self.clearance < 0 {
            let place = self.settle();
            let place = self.code.ins().smax(place, self.first);
            self.code.def_var(self.place, place);
            self.clearance = 0;
        }
    }

    pub fn step_unchecked(&mut self, step: i32) {
        self.offset += step;
        self.clearance += step;
    }

    /// Leaves for `failure` unless the pointer is at least this far from the left edge.
    pub fn test_clearance(&mut self, clearance: i32, failure: Block) {
        if self.clearance < clearance {
            let place = self.code.use_var(self.place);
            let least = i64::from(clearance - self.offset) * i64::from(REGISTER_SIZE);
            let least = self.code.ins().iadd_imm_s(self.first, least);
            self.code.require_that(IntCC::SignedGreaterThanOrEqual, place, least, failure);
            self.clearance = clearance;
        }
    }

    pub fn require_clearance(&mut self, clearance: i32) -> Fork {
        let fork = Fork { other_side: self.code.cold_block(), knowledge: self.knowledge() };
        self.test_clearance(clearance, fork.other_side);
        fork
    }

    /// Ends the side of a fork that passed the test, and starts the other.
    pub fn switch_to_failure(&mut self, fork: Fork) -> Fork {
        let (current, joined) = (self.get(0), self.code.block(&[I32]));
        self.flush();
        self.code.jump(joined, &[current]);
        let at_end = self.knowledge();
        self.resume(fork.other_side, fork.knowledge);
        Fork { other_side: joined, knowledge: at_end }
    }

    /// Only what holds on both sides is known afterwards, and the current register stays at hand.
    pub fn rejoin(&mut self, fork: Fork) {
        let passed = fork.knowledge;
        let constant = self.known(0).filter(|&constant| {
            matches!(passed.cells.get(&passed.offset), Some(Cell { content: Content::Constant(same), .. }) if *same == constant)
        });
        let current = self.get(0);
        self.rebase(passed.offset);
        self.code.jump(fork.other_side, &[current]);
        let [current] = self.code.enter(fork.other_side);
        self.clearance = self.clearance.min(passed.clearance);
        self.cache(
            self.offset,
            Cell {
                content: constant.map_or(Content::Value(current), Content::Constant),
                is_dirty: false,
            },
        );
    }

    pub fn knowledge(&self) -> Knowledge {
        Knowledge { offset: self.offset, clearance: self.clearance, cells: self.cells.clone() }
    }

    pub fn resume(&mut self, block: Block, knowledge: Knowledge) {
        self.code.switch_to_block(block);
        Knowledge { offset: self.offset, clearance: self.clearance, cells: self.cells } = knowledge;
    }

    /// Notes that the current register, as stored, has this value.
    pub fn learn(&mut self, value: Value) {
        self.cache(self.offset, Cell { content: Content::Value(value), is_dirty: false });
    }

    pub fn has_pins(&self) -> bool {
        !self.pinned.is_empty()
    }

    /// Moves the registers at these offsets from the pointer into variables. Nothing may be dirty.
    pub fn pin(&mut self, offsets: impl Iterator<Item = i32>) {
        for offset in offsets {
            let (value, variable) = (self.get(offset), self.code.declare_var(I32));
            self.code.def_var(variable, value);
            self.pinned.insert(self.offset + offset, variable);
        }
    }

    /// Puts the pinned registers back on the tape, if they may have changed.
    pub fn unpin(&mut self, is_changed: impl Fn(i32) -> bool) {
        for (key, variable) in std::mem::take(&mut self.pinned) {
            if is_changed(key - self.offset) {
                let value = self.code.use_var(variable);
                self.store(key, Content::Value(value));
            }
        }
    }

    pub fn write(&mut self, is_inline: bool) {
        let value = self.get(0);
        let byte = self.code.ins().uextend(I64, value);
        self.flush();
        if is_inline {
            self.code.write_byte(byte);
        } else {
            self.code.call(Routine::WriteByte, &[byte]);
        }
    }

    pub fn read_line(&mut self) {
        self.settle();
        let address = self.address();
        let after = self.code.call_for_result(Routine::TapeReadLine, &[address]);
        self.code.def_var(self.place, after);
    }

    pub fn run(&mut self, piece: Procedure) {
        let place = self.settle();
        let place = self.code.call_procedure(piece, &[self.first, place]).unwrap_or(place);
        self.code.def_var(self.place, place);
        self.clearance = 0;
    }

    /// The furthest place is the one word of the program's static memory.
    pub fn note_furthest(&mut self) {
        let (place, record) = (self.settle(), self.code.address(Area::Data, 0));
        let furthest = self.code.load(record, 0);
        let furthest = self.code.ins().smax(furthest, place);
        self.code.store(furthest, record, 0);
    }

    pub fn draw(&mut self) {
        let record = self.code.address(Area::Data, 0);
        let furthest = self.code.load(record, 0);
        let last = self.code.ins().smax(self.first, furthest);
        self.code.call(Routine::TapeDraw, &[self.first, last]);
    }
}
