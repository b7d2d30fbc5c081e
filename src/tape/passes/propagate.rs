//! Carries known values forward, into loops and across them, and uses them.
//!
//! A cell is known throughout a loop if the body leaves it alone, or always ends by putting the same
//! value back, as programs do with their scratch cells.

use crate::tape::cell::{Cell, Offset};
use crate::tape::effect::Effect;
use crate::tape::ir::{Block, Instruction, Op, Program};
use crate::tape::known::Known;
use crate::tape::polynomial::Polynomial;

const LARGEST_FLATTENED: usize = 64;

pub fn propagate_constants(program: &mut Program) {
    propagate(&mut program.main, &mut Known::everywhere(Cell::new(0, program.machine.width)));
}

/// `known` holds before the block, and is made what holds after it.
pub fn propagate(block: &mut Block, known: &mut Known) {
    let mut kept = Vec::with_capacity(block.instructions().len());
    propagate_into(&mut kept, block, known);
    *block.instructions_mut() = kept;
}

fn propagate_into(kept: &mut Vec<Instruction>, block: &mut Block, known: &mut Known) {
    let zero = Cell::new(0, block.width);
    // A constant that is printed joins the last one, if only assignments have come between.
    let mut last_print: Option<usize> = None;
    for Instruction { op, position } in block.take() {
        let op = match op {
            Op::Assign { cell, value } => {
                let value = value.folded(|cell| known.get(cell));
                let constant = value.as_constant();
                if !value.is_cell(cell) && (constant.is_none() || constant != known.get(cell)) {
                    known.set(cell, constant);
                    kept.push(Op::Assign { cell, value }.at(position));
                }
                continue;
            }
            Op::Loop { cell, .. } | Op::If { cell, .. } if known.is_zero(cell) => continue,
            Op::If { cell, mut body } if known.get(cell).is_some() => {
                propagate_into(kept, &mut body, known);
                last_print = None;
                continue;
            }
            Op::If { cell, mut body } => {
                let mut after = known.clone();
                propagate(&mut body, &mut after);
                if is_idle_at_zero(cell, &body, known) {
                    *known = after;
                    kept.extend(body.take());
                    continue;
                }
                known.set(cell, Some(zero));
                known.join(&after);
                Op::If { cell, body }
            }
            Op::Loop { cell, mut body } => {
                let mut after = known.clone();
                after.keep_invariants(body.summary());
                propagate(&mut body, &mut after);
                let runs_once = after.is_zero(cell);
                if known.get(cell).is_some() {
                    *known = after
                } else {
                    known.join(&after)
                }
                known.set(cell, Some(zero));
                if runs_once { Op::If { cell, body } } else { Op::Loop { cell, body } }
            }
            Op::Guard(mut guard) => {
                let mut after_exact = known.clone();
                propagate(&mut guard.exact, &mut after_exact);
                propagate(&mut guard.clear, known);
                known.join(&after_exact);
                Op::Guard(guard)
            }
            Op::Write(cell) => {
                known.get(cell).map_or(op, |value| Op::Print(vec![value.unsigned() as u8]))
            }
            Op::Move(_)
            | Op::Skip(_)
            | Op::Clamp { .. }
            | Op::Print(_)
            | Op::Read { .. }
            | Op::ReadLine(_)
            | Op::Report { .. }
            | Op::Call(_) => {
                known.pass(&op);
                op
            }
        };
        if let Op::Print(bytes) = &op
            && let Some(Op::Print(earlier)) = last_print.map(|index| &mut kept[index].op)
        {
            earlier.extend(bytes);
        } else {
            last_print = matches!(op, Op::Print(_)).then_some(kept.len());
            kept.push(op.at(position));
        }
    }
}

/// Whether the body of a branch would change nothing if it ran when the cell is 0, as when it only
/// adds multiples of that cell. It then needs no branch.
fn is_idle_at_zero(tested: Offset, body: &Block, known: &Known) -> bool {
    let at_zero =
        |cell| if cell == tested { Some(Cell::new(0, body.width)) } else { known.get(cell) };
    let is_idle = |(&cell, value): (&Offset, &Polynomial)| {
        value.folded(at_zero) == Polynomial::cell(cell, body.width).folded(at_zero)
    };
    body.instructions().len() <= LARGEST_FLATTENED
        && Effect::of(body.instructions()).is_some_and(|effect| effect.0.iter().all(is_idle))
}
