//! A tape of 32-bit registers. Its right end is a stretch of memory that faults when touched.

use super::{input, output};
use crate::abi::layout::TAPE_MARGIN;
use crate::{fault, sys};

const REGISTERS: usize = 1 << 28;
const FEWEST_REGISTERS: usize = 1 << 16;
const REGISTER_SIZE: usize = size_of::<i32>();

/// Gives the address of register 0. `reach` is the furthest that the program can step, or look
/// ahead, between two uses of a register: the tape gets that much to spare, and so does the guard.
/// Where address space is limited the tape is shorter.
pub fn create(reach: usize) -> *mut i32 {
    let mut registers = REGISTERS;
    while registers >= FEWEST_REGISTERS {
        let size = (TAPE_MARGIN + registers + reach) * REGISTER_SIZE;
        if let Some(start) = sys::map_tape(size, (reach + 1) * REGISTER_SIZE) {
            return start.as_ptr().cast::<i32>().wrapping_add(TAPE_MARGIN);
        }
        registers -= registers / 4;
    }
    fault::out_of_memory()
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
        let mut drawing = alloc::string::String::new();
        for &register in row {
            drawing.extend(["[", itoa::Buffer::new().format(register), "]"]);
        }
        output::report_bytes(drawing.as_bytes());
    }
    output::report_bytes(b"\n");
}
