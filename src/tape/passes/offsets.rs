//! Puts moves off, and uses offsets instead: `>+>-<` becomes `[1] += 1; [2] -= 1; move +1`.
//!
//! A loop that comes back to where it began is then left with no move at all.

use crate::source::Position;
use crate::tape::cell::Offset;
use crate::tape::ir::{Block, Instruction, Op, Program};

/// Before a loop that moves anyway, the pointer catches up if it is further behind than this many
/// bytes. Near offsets have shorter machine code.
const FURTHEST_BEHIND: i32 = 64;

pub fn fold_moves(program: &mut Program) {
    fold(&mut program.main, Offset::HERE, None);
}

/// The pointer is `start` behind where the source has it, and is to be `end` behind afterwards, if
/// that is given. Gives how far behind it then is.
fn fold(block: &mut Block, start: Offset, end: Option<Offset>) -> Offset {
    let (mut folded, mut behind, mut last) =
        (Vec::with_capacity(block.instructions().len()), start, Position::default());
    let catch_up =
        |folded: &mut Vec<Instruction>, behind: &mut Offset, wanted: Offset, position| {
            if *behind != wanted {
                folded.push(Op::Move(*behind - wanted).at(position));
                *behind = wanted;
            }
        };
    for Instruction { mut op, position } in block.take() {
        last = position;
        match &mut op {
            Op::Move(distance) => {
                behind += *distance;
                continue;
            }
            Op::Assign { cell, value } => {
                *cell += behind;
                value.shift(behind);
            }
            Op::Loop { cell, body } | Op::If { cell, body } => {
                if behind.bytes(body.width).abs() > FURTHEST_BEHIND && is_moving(body) {
                    catch_up(&mut folded, &mut behind, Offset::HERE, position);
                }
                *cell += behind;
                fold(body, behind, Some(behind));
            }
            Op::Clamp { cell, .. } => {
                // At the end of a loop, this leaves the clamp last.
                catch_up(&mut folded, &mut behind, end.unwrap_or(start), position);
                *cell += behind;
            }
            Op::Guard(guard) => {
                guard.lowest += behind;
                let after = fold(&mut guard.clear, behind, None);
                behind = fold(&mut guard.exact, behind, Some(after));
            }
            Op::Write(cell)
            | Op::Read { cell, .. }
            | Op::ReadLine(cell)
            | Op::Report { cell, .. } => *cell += behind,
            Op::Print(_) => {}
            Op::Skip(_) | Op::Call(_) => unreachable!("later passes make these"),
        }
        folded.push(Instruction { op, position });
    }
    if let Some(end) = end {
        catch_up(&mut folded, &mut behind, end, last);
    }
    *block.instructions_mut() = folded;
    behind
}

/// Whether its own moves do not cancel, so that the pointer's place is lost in any case.
fn is_moving(body: &Block) -> bool {
    let moves = body
        .instructions()
        .iter()
        .map(|each| if let Op::Move(distance) = each.op { distance.0 } else { 0 });
    let has_guard = body.instructions().iter().any(|each| matches!(each.op, Op::Guard(_)));
    has_guard || moves.sum::<i32>() != 0
}
