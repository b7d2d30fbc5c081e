//! A tape of cells. Beyond each end is a stretch of memory that faults when touched.

use alloc::string::String;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

use super::{input, output};
use crate::abi::layout::{Letter, TAPE_MARGIN};
use crate::fault::{self, Fault};
use crate::sys;

const CELLS: usize = 1 << 28;
const FEWEST_CELLS: usize = 1 << 16;
const CELLS_TO_THE_LEFT: usize = 1 << 16;
const REGISTER_SIZE: usize = size_of::<i32>();
/// How many cells are drawn on each side of the pointer.
const NEARBY: isize = 8;

static HAS_LEFT_EDGE: AtomicBool = AtomicBool::new(false);

/// Gives the address of cell 0. `reach` is the furthest that the program can step, or look ahead,
/// between two uses of a cell: the tape gets that much to spare, and so do the guards. Where address
/// space is limited the tape is shorter.
pub fn create(cell_size: usize, reach: usize, has_left_edge: usize) -> *mut u8 {
    HAS_LEFT_EDGE.store(has_left_edge != 0, Relaxed);
    let left = if has_left_edge != 0 { TAPE_MARGIN } else { CELLS_TO_THE_LEFT + reach };
    let mut cells = CELLS;
    while cells >= FEWEST_CELLS {
        if let Some(start) =
            sys::map_tape((left + cells + reach) * cell_size, (reach + 1) * cell_size)
        {
            return start.as_ptr().wrapping_add(left * cell_size);
        }
        cells -= cells / 4;
    }
    fault::out_of_memory()
}

pub fn report_overrun(is_leftward: bool) -> ! {
    let place = match (is_leftward, HAS_LEFT_EDGE.load(Relaxed)) {
        (true, _) => "before the first cell",
        (false, false) => "past the last cell",
        (false, true) => "past the last register",
    };
    Fault::anywhere().say("out of tape: the pointer is ").say(place).end()
}

pub fn fill(cells: *mut u8, bytes: *mut u8, size: usize) {
    // SAFETY: the compiler passes a part of the program's data, and cells that the shortest tape has.
    unsafe { cells.copy_from_nonoverlapping(bytes, size) };
}

/// Writes a table of letters.
pub fn spell(pointer: *mut u8, cell_size: usize, table: *mut u8, size: usize) {
    // SAFETY: the compiler passes a part of the program's data.
    let (letters, _) = unsafe { core::slice::from_raw_parts(table, size) }.as_chunks();
    for Letter { cell, addend } in letters.iter().copied().map(Letter::from_bytes) {
        // SAFETY: this is within reach of a cell that was used, so it is the tape or a guard.
        let low_byte = unsafe {
            pointer.wrapping_offset(cell as isize * cell_size.cast_signed()).read_volatile()
        };
        output::write_byte(low_byte.wrapping_add(addend).into());
    }
}

/// Stores a line's bytes from `register` on, and gives the register after the last.
pub fn read_line(mut register: *mut i32) -> *mut i32 {
    input::read_line_in_pieces(|piece| {
        for &byte in piece {
            // SAFETY: going one register at a time, this reaches the guard before other memory.
            unsafe { register.write_volatile(byte.into()) };
            register = register.wrapping_add(1);
        }
    });
    register
}

/// Writes the registers from `first` to `last` to standard error, as `[0][1][3]`.
pub fn draw(first: *mut i32, last: *mut i32) {
    output::flush();
    // SAFETY: the pointer was here, so this is the tape or its guard. If it is the guard, the
    // error comes before anything is drawn.
    unsafe { last.read_volatile() };
    let count = (last.addr() - first.addr()) / REGISTER_SIZE + 1;
    // SAFETY: both ends are on the tape.
    let registers = unsafe { core::slice::from_raw_parts(first, count) };
    for row in registers.chunks(1024) {
        let mut drawing = String::new();
        for &register in row {
            drawing.extend(["[", itoa::Buffer::new().format(register), "]"]);
        }
        output::report_bytes(drawing.as_bytes());
    }
    output::report_bytes(b"\n");
}

/// Writes the cells round this one to standard error, as `cells 0 to 10: 72 0 [3] 0 0 0 0 0 0 0 0`.
pub fn draw_nearby(first: *mut u8, cell: *mut u8, cell_size: usize) {
    output::flush();
    let index = cell.addr().wrapping_sub(first.addr()).cast_signed() / cell_size.cast_signed();
    let start = if index < 0 { index - NEARBY } else { (index - NEARBY).max(0) };
    let [mut from, mut to] = [itoa::Buffer::new(); 2];
    let mut drawing =
        String::from_iter(["cells ", from.format(start), " to ", to.format(index + NEARBY), ":"]);
    for shown in start..=index + NEARBY {
        let (place, mut bytes) = (first.wrapping_offset(shown * cell_size.cast_signed()), [0; 4]);
        for (offset, byte) in bytes.iter_mut().take(cell_size).enumerate() {
            // SAFETY: this is within reach of a cell that was used, so it is the tape or a guard.
            *byte = unsafe { place.wrapping_add(offset).read_volatile() };
        }
        let [before, after] = if shown == index { [" [", "]"] } else { [" ", ""] };
        drawing.extend([before, itoa::Buffer::new().format(u32::from_le_bytes(bytes)), after]);
    }
    drawing.push('\n');
    output::report_bytes(drawing.as_bytes());
}
