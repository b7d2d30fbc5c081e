//! The cells whose values are known at a point of a program.

use super::cell::{Cell, Offset};
use super::ir::Op;
use super::summary::Summary;

/// The oldest are forgotten beyond this many, so that each step takes constant time.
const MOST_KNOWN: usize = 32;

#[derive(Clone, Default, PartialEq)]
pub struct Known {
    /// The oldest first.
    cells: Vec<(Offset, Option<Cell>)>,
    /// The value of every other cell.
    rest: Option<Cell>,
}

impl Known {
    pub fn everywhere(value: Cell) -> Self {
        Self { cells: Vec::new(), rest: Some(value) }
    }

    pub fn get(&self, cell: Offset) -> Option<Cell> {
        self.cells.iter().rfind(|&&(each, _)| each == cell).map_or(self.rest, |&(_, value)| value)
    }

    pub fn is_zero(&self, cell: Offset) -> bool {
        self.get(cell).is_some_and(Cell::is_zero)
    }

    /// How many cells are known one by one.
    pub fn count(&self) -> usize {
        self.cells.iter().filter(|(_, value)| value.is_some()).count()
    }

    pub fn set(&mut self, cell: Offset, value: Option<Cell>) {
        self.cells.retain(|&(each, _)| each != cell);
        if value.is_some() || self.rest.is_some() {
            self.cells.push((cell, value));
        }
        if self.cells.len() > MOST_KNOWN {
            self.cells.remove(0);
            self.rest = None;
        }
    }

    /// Keeps what holds on another path too.
    pub fn join(&mut self, other: &Self) {
        if self.rest.is_some() {
            for &(cell, _) in &other.cells {
                self.set(cell, self.get(cell));
            }
        }
        self.rest = self.rest.filter(|_| self.rest == other.rest);
        for (cell, value) in &mut self.cells {
            *value = value.filter(|_| *value == other.get(*cell));
        }
        self.cells.retain(|(_, value)| value.is_some() || self.rest.is_some());
    }

    /// Keeps what holds after any number of runs of a block.
    pub fn keep_invariants(&mut self, block: &Summary) {
        let Some(uses) = block.balanced_uses() else { return self.join(&block.ends_with) };
        for &(cell, usage) in uses {
            if usage.is_written && block.ends_with.get(cell) != self.get(cell) {
                self.set(cell, None);
            }
        }
    }

    /// Goes past an instruction, by the summaries of its blocks.
    pub fn pass(&mut self, op: &Op) {
        match op {
            &Op::Move(distance) => self.cells.iter_mut().for_each(|(cell, _)| *cell += -distance),
            Op::Assign { cell, value } => self.set(*cell, value.evaluate(|cell| self.get(cell))),
            Op::Loop { cell, body } => {
                self.keep_invariants(body.summary());
                self.set(*cell, Some(Cell::new(0, body.width)));
            }
            Op::If { cell, body } => {
                self.keep_invariants(body.summary());
                if body.summary().ends_with.is_zero(*cell) {
                    self.set(*cell, Some(Cell::new(0, body.width)));
                }
            }
            Op::Guard(guard) => {
                self.clone_from(&guard.clear.summary().ends_with);
                self.join(&guard.exact.summary().ends_with);
            }
            Op::Skip(skip) => skip.cells_written().for_each(|cell| self.set(cell, None)),
            Op::Read { cell, .. } => self.set(*cell, None),
            Op::Clamp { .. } | Op::ReadLine(_) | Op::Call(_) => *self = Self::default(),
            Op::Write(_) | Op::Print(_) | Op::Report { .. } => {}
        }
    }
}
