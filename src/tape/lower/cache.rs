//! The tape while code for it is emitted: a pointer whose latest moves are still only an offset, and
//! the cells near it that are held in registers.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};

use crate::codegen::Code;
use crate::tape::cell::{Cell, CellWidth, Offset};

/// More would be spilled, which costs as much as going to the tape.
const MOST_CACHED: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub enum Base {
    Zero,
    /// What the tape holds. It is not loaded yet, so that one instruction may add to it in place.
    Tape,
    Value(Value),
}

/// Constants are added late, so that those which cancel cost nothing.
#[derive(Clone, Copy, PartialEq)]
pub struct Content {
    pub base: Base,
    pub addend: Cell,
}

#[derive(Clone, Copy)]
pub struct Entry {
    /// From `State::pointer`.
    pub place: Offset,
    pub content: Content,
    /// What the tape holds, if that is known.
    pub stored: Option<Content>,
    /// The content, if it has been added up.
    pub sum: Option<Value>,
}

#[derive(Clone)]
pub struct State {
    /// The address of a cell. The program's pointer is `shift` cells beyond it.
    pub pointer: Value,
    pub shift: Offset,
    /// The one that was used longest ago comes first.
    pub entries: Vec<Entry>,
}

pub struct Tape<'a, 'b> {
    pub code: &'a mut Code<'b>,
    pub width: CellWidth,
    /// The address of the cell at which the program starts.
    pub first: Value,
    pub state: State,
}

pub fn type_of(width: CellWidth) -> Type {
    match width {
        CellWidth::Eight => I8,
        CellWidth::Sixteen => I16,
        CellWidth::ThirtyTwo => I32,
    }
}

impl Entry {
    pub fn is_dirty(&self) -> bool {
        self.stored != Some(self.content)
    }
}

impl<'a, 'b> Tape<'a, 'b> {
    pub fn new(code: &'a mut Code<'b>, width: CellWidth, first: Value, pointer: Value) -> Self {
        Self {
            code,
            width,
            first,
            state: State { pointer, shift: Offset::HERE, entries: Vec::new() },
        }
    }

    pub fn constant(&mut self, constant: Cell) -> Value {
        self.code.ins().iconst(type_of(self.width), i64::from(constant.unsigned()))
    }

    pub fn plain(&self, base: Base) -> Content {
        Content { base, addend: Cell::new(0, self.width) }
    }

    /// Makes the cell's entry the latest.
    fn entry(&mut self, cell: Offset) -> &mut Entry {
        let place = self.state.shift + cell;
        let unread = self.plain(Base::Tape);
        let entry = match self.state.entries.iter().position(|entry| entry.place == place) {
            Some(index) => self.state.entries.remove(index),
            None => Entry { place, content: unread, stored: Some(unread), sum: None },
        };
        if self.state.entries.len() >= MOST_CACHED {
            let mut oldest = self.state.entries.remove(0);
            self.store(&mut oldest);
        }
        self.state.entries.push_mut(entry)
    }

    fn load(&mut self, place: Offset) -> Value {
        let (pointer, width) = (self.state.pointer, self.width);
        self.code.ins().load(type_of(width), MemFlagsData::trusted(), pointer, place.bytes(width))
    }

    fn add_up(&mut self, entry: &mut Entry) -> Value {
        let Content { base, addend } = entry.content;
        match base {
            Base::Zero => self.constant(addend),
            Base::Value(value) if addend.is_zero() => value,
            Base::Value(value) => *entry.sum.get_or_insert_with(|| {
                let addend = self.constant(addend);
                self.code.ins().iadd(value, addend)
            }),
            Base::Tape => unreachable!("a cell is loaded before its value is taken"),
        }
    }

    fn store(&mut self, entry: &mut Entry) {
        if !entry.is_dirty() {
            return;
        }
        let (pointer, offset) = (self.state.pointer, entry.place.bytes(self.width));
        if entry.content.base == Base::Tape {
            let amount = self.constant(entry.content.addend);
            self.code.add_in_place(pointer, offset, amount);
            entry.content = self.plain(Base::Tape);
        } else {
            let value = self.add_up(entry);
            self.code.ins().store(MemFlagsData::trusted(), value, pointer, offset);
        }
        entry.stored = Some(entry.content);
    }

    /// Its base is not `Base::Tape`.
    pub fn content(&mut self, cell: Offset) -> Content {
        let Entry { place, mut content, .. } = *self.entry(cell);
        if content.base == Base::Tape {
            content.base = Base::Value(self.load(place));
            let stored = Some(self.plain(content.base));
            *self.entry(cell) = Entry { place, content, stored, sum: None };
        }
        content
    }

    pub fn get(&mut self, cell: Offset) -> Value {
        self.content(cell);
        let mut entry = *self.entry(cell);
        let value = self.add_up(&mut entry);
        *self.entry(cell) = entry;
        value
    }

    pub fn set(&mut self, cell: Offset, content: Content) {
        let entry = self.entry(cell);
        (entry.content, entry.sum) = (content, None);
    }

    pub fn add(&mut self, cell: Offset, amount: Cell) {
        let Content { base, addend } = self.entry(cell).content;
        self.set(cell, Content { base, addend: addend + amount });
    }

    /// Stores what has changed, in those cells that pass the test.
    pub fn flush(&mut self, is_wanted: impl Fn(Offset, &Entry) -> bool) {
        let mut entries = std::mem::take(&mut self.state.entries);
        for entry in &mut entries {
            if is_wanted(entry.place - self.state.shift, entry) {
                self.store(entry);
            }
        }
        self.state.entries = entries;
    }

    /// Stores and forgets every cell.
    pub fn release(&mut self) {
        self.flush(|_, _| true);
        self.state.entries.clear();
    }

    pub fn address(&mut self, cell: Offset) -> Value {
        match (self.state.shift + cell).bytes(self.width) {
            0 => self.state.pointer,
            // Cranelift would fold an addition into later addresses, and so keep the old pointer alive too.
            distance => {
                let back = self.code.integer(-i64::from(distance));
                self.code.ins().isub(self.state.pointer, back)
            }
        }
    }

    /// Makes the pending moves, but for these.
    pub fn catch_up(&mut self, shift: Offset) {
        let distance = self.state.shift - shift;
        (self.state.pointer, self.state.shift) = (self.address(-shift), shift);
        for entry in &mut self.state.entries {
            entry.place += -distance;
        }
    }

    /// Moves the pointer so that the cell has the address which `find` makes of its present one.
    pub fn relocate(&mut self, cell: Offset, find: impl FnOnce(&mut Code<'b>, Value) -> Value) {
        self.release();
        let address = self.address(cell);
        (self.state.pointer, self.state.shift) = (find(self.code, address), -cell);
    }

    pub fn is_on_tape(&mut self, cell: Offset) -> Value {
        let address = self.address(cell);
        self.code.ins().icmp(IntCC::SignedGreaterThanOrEqual, address, self.first)
    }
}
