//! The search for a cell that is 0, in steps of one stride. Each stride has one function.
//!
//! It reads a little past what it finds, for which the tape has cells to spare.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8X16, I32, I64};
use cranelift_codegen::ir::{Block, Endianness, InstBuilder, MemFlagsData, Value};

use super::cache::type_of;
use crate::codegen::Code;
use crate::tape::cell::{CellWidth, Offset};

const VECTOR: i32 = 16;
/// The bytes that one round of the vector search covers.
pub const WINDOW: i32 = 4 * VECTOR;
/// With longer steps than this many bytes, it is quicker to test the cells one by one.
const LONGEST_VECTOR_STEP: i32 = 4;
const UNROLLING: i32 = 8;

pub fn uses_vectors(stride: Offset, width: CellWidth) -> bool {
    stride.bytes(width).abs() <= LONGEST_VECTOR_STEP
}

/// Takes the address of a cell, and gives that of the first 0 beyond it.
pub fn define(code: &mut Code<'_>, stride: Offset, width: CellWidth) {
    let (start, step) = (code.parameters()[0], stride.bytes(width));
    let [singly, by_vectors] = [(); 2].map(|()| code.block(&[I64]));
    code.jump(singly, &[start]);

    // A vector has to wait for any store into it, so even those searches start cell by cell.
    let [last] = code.enter(singly);
    let mut exits = Vec::new();
    for distance in (1..=UNROLLING).map(|index| index * step) {
        let (cell, found) = (
            code.ins().load(type_of(width), MemFlagsData::trusted(), last, distance),
            code.block(&[]),
        );
        code.require(cell, found);
        exits.push((found, distance));
    }
    let next = code.ins().iadd_imm_s(last, i64::from(UNROLLING * step));
    code.jump(if uses_vectors(stride, width) { by_vectors } else { singly }, &[next]);
    for (found, distance) in exits {
        code.switch_to_block(found);
        let address = code.ins().iadd_imm_s(last, i64::from(distance));
        code.ins().return_(&[address]);
    }
    if uses_vectors(stride, width) {
        search_by_vectors(code, by_vectors, step, width);
    }
}

fn search_by_vectors(code: &mut Code<'_>, round: Block, step: i32, width: CellWidth) {
    let ([last], size) = (code.enter(round), width.bytes() as i32);
    // The window holds the next cell at one of its ends.
    let start = if step > 0 { step } else { step + size - WINDOW };
    let count = (WINDOW - size) / step.abs() + 1;
    let wanted = (1..=count).fold(0_u64, |bits, index| bits | 1 << (index * step - start));
    let zeros = zero_bytes(code, last, start, width);
    let (hits, found) = (code.ins().band_imm_s(zeros, wanted.cast_signed()), code.block(&[]));
    let next = code.ins().iadd_imm_s(last, i64::from(count * step));
    code.branch_with(hits, [(found, &[]), (round, &[next])], false);

    code.switch_to_block(found);
    let address = if step > 0 {
        let (window, before) =
            (code.ins().iadd_imm_s(last, i64::from(start)), code.ins().ctz(hits));
        code.ins().iadd(window, before)
    } else {
        let (last_byte, after) =
            (code.ins().iadd_imm_s(last, i64::from(start + WINDOW - 1)), code.ins().clz(hits));
        code.ins().isub(last_byte, after)
    };
    code.ins().return_(&[address]);
}

/// A bit for each byte of the window, which is set if its cell is 0.
fn zero_bytes(code: &mut Code<'_>, address: Value, start: i32, width: CellWidth) -> Value {
    let lanes =
        type_of(width).by(VECTOR as u32 / width.bytes() as u32).expect("the cells fill a vector");
    let zero = code.ins().iconst(type_of(width), 0);
    let (zeros, mut bits) = (code.ins().splat(lanes, zero), code.integer(0));
    for offset in (0..WINDOW).step_by(VECTOR as usize) {
        let cells =
            code.ins().load(lanes, MemFlagsData::new().with_notrap(), address, start + offset);
        let matches = code.ins().icmp(IntCC::Equal, cells, zeros);
        let bytes = code.ins().bitcast(
            I8X16,
            MemFlagsData::new().with_endianness(Endianness::Little),
            matches,
        );
        let part = code.ins().vhigh_bits(I32, bytes);
        let part = code.ins().uextend(I64, part);
        let part = code.ins().ishl_imm_s(part, i64::from(offset));
        bits = code.ins().bor(bits, part);
    }
    bits
}
