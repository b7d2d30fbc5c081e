//! The rules that a tape program keeps after every pass:
//!
//! - every value has the machine's width;
//! - only a left edge that holds the pointer is tested;
//! - no offset is further than the program's reach, for which the tape has cells to spare;
//! - a skip has a limit, and its gains do not depend on each other;
//! - a piece calls only earlier pieces.

use cranelift_entity::EntityRef;

use super::cell::Offset;
use super::ir::{Block, LeftEdge, Op, Program};

pub fn program(program: &Program) -> Result<(), &'static str> {
    block(&program.main, program, program.pieces.len())?;
    program.pieces.iter().try_for_each(|(id, piece)| block(piece, program, id.index()))
}

fn ensure(holds: bool, flaw: &'static str) -> Result<(), &'static str> {
    holds.then_some(()).ok_or(flaw)
}

fn block(this: &Block, program: &Program, callable: usize) -> Result<(), &'static str> {
    let near = |cell: Offset| {
        ensure(cell.0.unsigned_abs() as usize <= program.reach, "an offset is out of reach")
    };
    let has_edge =
        || ensure(program.machine.left_edge == LeftEdge::Holds, "there is no left edge to test");
    for instruction in this.instructions() {
        match &instruction.op {
            Op::Assign { cell, value } => {
                ensure(value.width() == program.machine.width, "a value has another width")?;
                value.cells().chain([*cell]).try_for_each(near)?;
            }
            Op::Skip(skip) => {
                ensure(!skip.limits.is_empty(), "a skip has no limit")?;
                let is_read = |cell| skip.gains.iter().any(|(_, gain)| gain.reads(cell));
                ensure(!skip.cells_written().any(is_read), "a skip's gain changes")?;
                skip.cells_read().try_for_each(near)?;
                skip.lowest.map_or(Ok(()), |_| has_edge())?;
            }
            Op::Clamp { .. } | Op::Guard(_) => has_edge()?,
            Op::Call(piece) => ensure(piece.index() < callable, "a piece may call itself")?,
            Op::Move(cell)
            | Op::Loop { cell, .. }
            | Op::If { cell, .. }
            | Op::Write(cell)
            | Op::Read { cell, .. }
            | Op::ReadLine(cell)
            | Op::Report { cell, .. } => near(*cell)?,
            Op::Print(_) => {}
        }
        instruction.op.blocks().try_for_each(|inner| block(inner, program, callable))?;
    }
    Ok(())
}
