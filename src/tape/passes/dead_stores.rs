//! Removes assignments that are overwritten before they are read, and branches that this empties.

use crate::tape::cell::Offset;
use crate::tape::ir::{Block, Op, Program};

const MOST_TRACKED: usize = 32;

/// The cells whose values will not be read.
#[derive(Clone, Default)]
struct Dead(Vec<Offset>);

pub fn remove_dead_stores(program: &mut Program) {
    remove_within(&mut program.main);
    let instructions = program.main.instructions_mut();
    while instructions.pop_if(|last| matches!(last.op, Op::Assign { .. } | Op::Move(_))).is_some() {
    }
}

pub fn remove_within(block: &mut Block) {
    Dead::default().go_back_through(block);
}

impl Dead {
    fn revive(&mut self, cell: Offset) {
        self.0.retain(|&dead| dead != cell);
    }

    fn go_back_through(&mut self, block: &mut Block) {
        let instructions = block.instructions_mut();
        instructions.reverse();
        instructions.retain_mut(|instruction| self.go_back_past(&mut instruction.op));
        instructions.reverse();
    }

    /// Says whether the instruction is needed.
    fn go_back_past(&mut self, op: &mut Op) -> bool {
        match op {
            Op::Move(distance) => self.0.iter_mut().for_each(|cell| *cell += *distance),
            Op::Assign { cell, .. } if self.0.contains(cell) => return false,
            Op::Assign { cell, value } => {
                if self.0.len() == MOST_TRACKED {
                    self.0.remove(0);
                }
                self.0.push(*cell);
                value.cells().for_each(|read| self.revive(read));
            }
            Op::If { cell, body } => {
                let mut inside = self.clone();
                inside.go_back_through(body);
                if body.instructions().is_empty() {
                    return false;
                }
                self.0.retain(|dead| inside.0.contains(dead) && dead != cell);
            }
            Op::Loop { cell, body } => {
                let summary = body.summary();
                self.0.retain(|&dead| {
                    summary.is_balanced() && !summary.usage(dead).is_live_in && dead != *cell
                });
                self.clone().go_back_through(body);
            }
            Op::Guard(guard) => {
                let mut in_exact = self.clone();
                in_exact.go_back_through(&mut guard.exact);
                self.go_back_through(&mut guard.clear);
                self.0.retain(|dead| in_exact.0.contains(dead));
            }
            Op::Skip(skip) => skip.cells_read().for_each(|read| self.revive(read)),
            Op::Write(cell) | Op::Read { cell, .. } => self.revive(*cell),
            Op::Print(_) => {}
            Op::Clamp { .. } | Op::ReadLine(_) | Op::Report { .. } | Op::Call(_) => self.0.clear(),
        }
        true
    }
}
