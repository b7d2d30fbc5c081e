//! What a run of assignments comes to: each cell's new value in terms of the old ones.

use std::collections::BTreeMap;

use super::cell::{CellWidth, Offset};
use super::ir::{Instruction, Op};
use super::polynomial::Polynomial;

/// A cell that is left as it was is not listed.
#[derive(Clone, Default, PartialEq)]
pub struct Effect(pub BTreeMap<Offset, Polynomial>);

impl Effect {
    /// Nothing if there is any other instruction, or a value grows too large.
    pub fn of(instructions: &[Instruction]) -> Option<Self> {
        if !instructions.iter().all(|each| matches!(each.op, Op::Assign { .. })) {
            return None;
        }
        let mut effect = Self::default();
        for instruction in instructions {
            if let Op::Assign { cell, value } = &instruction.op {
                effect.set(*cell, effect.apply(value)?);
            }
        }
        Some(effect)
    }

    /// A value that is read afterwards, in terms of the cells before.
    pub fn apply(&self, value: &Polynomial) -> Option<Polynomial> {
        value.substituted(|cell| self.0.get(&cell))
    }

    pub fn value(&self, cell: Offset, width: CellWidth) -> Polynomial {
        self.0.get(&cell).cloned().unwrap_or_else(|| Polynomial::cell(cell, width))
    }

    pub fn set(&mut self, cell: Offset, value: Polynomial) {
        if value.is_cell(cell) {
            self.0.remove(&cell);
        } else {
            self.0.insert(cell, value);
        }
    }

    /// Whether the value reads no cell that changes.
    pub fn preserves(&self, value: &Polynomial) -> bool {
        value.cells().all(|cell| !self.0.contains_key(&cell))
    }

    /// What is added to the cell.
    pub fn gain(&self, cell: Offset, width: CellWidth) -> Polynomial {
        self.value(cell, width).minus(&Polynomial::cell(cell, width))
    }
}
