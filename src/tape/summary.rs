//! What can be told of a block from the outside, whatever comes before it.

use super::cell::Offset;
use super::ir::{Instruction, Op};
use super::known::Known;

/// More cells than this are not listed one by one.
const MOST_LISTED: usize = 48;

#[derive(Clone)]
pub struct Summary {
    /// In instructions.
    pub size: usize,
    /// Where the pointer ends, if that and every offset on the way is fixed.
    pub step: Option<Offset>,
    /// With a fixed step and few cells: each that is used, from where the pointer starts.
    pub uses: Option<Vec<(Offset, Usage)>>,
    /// From where the pointer ends.
    pub ends_with: Known,
    /// Whether it calls the runtime or a piece.
    pub has_call: bool,
    pub has_loop: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// The value that it starts with may be read.
    pub is_live_in: bool,
    pub is_written: bool,
    /// It is written on every path.
    pub is_killed: bool,
}

const READ: Usage = Usage { is_live_in: true, is_written: false, is_killed: false };
const KILLED: Usage = Usage { is_live_in: false, is_written: true, is_killed: true };
const UPDATED: Usage = Usage { is_live_in: true, is_written: true, is_killed: false };

impl Summary {
    pub fn of(instructions: &[Instruction]) -> Self {
        let mut summary = Self {
            size: 0,
            step: Some(Offset::HERE),
            uses: Some(Vec::new()),
            ends_with: Known::default(),
            has_call: false,
            has_loop: false,
        };
        for Instruction { op, .. } in instructions {
            summary.size += op.size();
            summary.ends_with.pass(op);
            summary.add_uses(op);
            summary.has_loop |= matches!(op, Op::Loop { .. });
            for inner in op.blocks().map(|block| block.summary()) {
                summary.has_call |= inner.has_call;
                summary.has_loop |= inner.has_loop;
            }
        }
        summary
    }

    pub fn is_balanced(&self) -> bool {
        self.step == Some(Offset::HERE)
    }

    pub fn balanced_uses(&self) -> Option<&[(Offset, Usage)]> {
        self.uses.as_deref().filter(|_| self.is_balanced())
    }

    /// Any use is possible where they are not listed.
    pub fn usage(&self, cell: Offset) -> Usage {
        let Some(uses) = &self.uses else { return UPDATED };
        uses.iter().find(|&&(each, _)| each == cell).map(|&(_, usage)| usage).unwrap_or_default()
    }

    fn add_uses(&mut self, op: &Op) {
        match op {
            &Op::Move(distance) => self.step = self.step.map(|step| step + distance),
            Op::Assign { cell, value } => {
                value.cells().for_each(|read| self.add_use(read, READ));
                self.add_use(*cell, KILLED);
            }
            Op::Loop { cell, body } | Op::If { cell, body } if body.summary().is_balanced() => {
                self.add_use(*cell, READ);
                let Some(uses) = &body.summary().uses else { return self.uses = None };
                for &(cell, usage) in uses {
                    self.add_use(cell, Usage { is_killed: false, ..usage });
                }
            }
            Op::Loop { .. } | Op::If { .. } | Op::Clamp { .. } | Op::Guard(_) => {
                (self.step, self.uses) = (None, None)
            }
            Op::Skip(skip) => {
                skip.cells_read().for_each(|cell| self.add_use(cell, READ));
                skip.cells_written().for_each(|cell| self.add_use(cell, UPDATED));
            }
            &Op::Write(cell) => self.add_call(Some((cell, READ))),
            &Op::Read { cell, .. } => self.add_call(Some((cell, UPDATED))),
            Op::Print(_) => self.add_call(None),
            Op::ReadLine(_) | Op::Report { .. } | Op::Call(_) => {
                (self.step, self.uses, self.has_call) = (None, None, true)
            }
        }
    }

    fn add_call(&mut self, operand: Option<(Offset, Usage)>) {
        self.has_call = true;
        if let Some((cell, usage)) = operand {
            self.add_use(cell, usage);
        }
    }

    fn add_use(&mut self, cell: Offset, later: Usage) {
        let (Some(uses), Some(step)) = (&mut self.uses, self.step) else { return };
        match uses.binary_search_by_key(&(step + cell), |&(each, _)| each) {
            Ok(index) => {
                let (_, usage) = &mut uses[index];
                usage.is_live_in |= later.is_live_in && !usage.is_killed;
                usage.is_written |= later.is_written;
                usage.is_killed |= later.is_killed;
            }
            Err(_) if uses.len() == MOST_LISTED => self.uses = None,
            Err(index) => uses.insert(index, (step + cell, later)),
        }
    }
}
