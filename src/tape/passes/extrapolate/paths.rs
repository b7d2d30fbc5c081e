//! Runs a loop's body symbolically, along each way through its branches.

use crate::tape::cell::{CellWidth, Offset};
use crate::tape::effect::Effect;
use crate::tape::ir::{Block, Condition, Op};
use crate::tape::polynomial::Polynomial;

pub const MOST_PATHS: usize = 32;

/// Offsets and values are in terms of the pointer and the cells at its start.
#[derive(Clone)]
pub struct Path {
    pub width: CellWidth,
    pub pointer: Offset,
    /// A cell that must not be beyond the left edge.
    pub lowest: Option<Offset>,
    pub effect: Effect,
    pub conditions: Vec<Condition>,
}

/// The steps that may still be taken. What is not found within them is only an optimisation lost.
pub struct Allowance(pub usize);

impl Allowance {
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        self.0 = self.0.checked_sub(steps)?;
        Some(())
    }
}

/// Carries each path through the block. Paths that cannot be followed are dropped.
pub fn follow(mut paths: Vec<Path>, block: &Block, allowance: &mut Allowance) -> Vec<Path> {
    for instruction in block.instructions() {
        if paths.is_empty() || allowance.spend(paths.len()).is_none() {
            return Vec::new();
        }
        if let Op::Assign { cell, value } = &instruction.op {
            paths.retain_mut(|path| path.assign(*cell, value).is_some());
        } else {
            paths = paths
                .into_iter()
                .flat_map(|path| path.through(&instruction.op, allowance))
                .take(MOST_PATHS)
                .collect();
        }
    }
    paths
}

impl Path {
    pub fn new(width: CellWidth) -> Self {
        Self {
            width,
            pointer: Offset::HERE,
            lowest: None,
            effect: Effect::default(),
            conditions: Vec::new(),
        }
    }

    /// The path, given whether the cell is 0; none if that cannot be.
    pub fn assuming(self, cell: Offset, is_zero: bool) -> Option<Self> {
        let value = self.effect.value(self.pointer + cell, self.width);
        self.with(Condition { value, is_zero })
    }

    pub fn with(mut self, condition: Condition) -> Option<Self> {
        let known = self
            .conditions
            .iter()
            .find(|known| known.value == condition.value)
            .map(|known| known.is_zero);
        match condition.value.as_constant().map(|constant| constant.is_zero()).or(known) {
            Some(is_zero) => (is_zero == condition.is_zero).then_some(self),
            None => {
                self.conditions.push(condition);
                Some(self)
            }
        }
    }

    pub fn reach(&mut self, cell: Offset) {
        self.lowest = Some(self.lowest.map_or(cell, |lowest| lowest.min(cell)));
    }

    fn assign(&mut self, cell: Offset, value: &Polynomial) -> Option<()> {
        let mut value = value.clone();
        value.shift(self.pointer);
        self.effect.set(self.pointer + cell, self.effect.apply(&value)?);
        Some(())
    }

    fn through(mut self, op: &Op, allowance: &mut Allowance) -> Vec<Self> {
        match op {
            &Op::Move(distance) => self.pointer += distance,
            Op::Assign { cell, value } => {
                return Vec::from_iter(self.assign(*cell, value).map(|()| self));
            }
            &Op::If { cell, ref body } => {
                let entered = Vec::from_iter(self.clone().assuming(cell, false));
                return follow(entered, body, allowance)
                    .into_iter()
                    .chain(self.assuming(cell, true))
                    .collect();
            }
            // A loop that moves is often a branch, which lands on a cell that is always 0.
            &Op::Loop { cell, ref body } => {
                let entered =
                    self.clone().assuming(cell, false).filter(|_| !body.summary().is_balanced());
                let once = follow(Vec::from_iter(entered), body, allowance).into_iter();
                return once.chain([self]).filter_map(|path| path.assuming(cell, true)).collect();
            }
            &Op::Clamp { cell, .. } => self.reach(self.pointer + cell),
            Op::Guard(guard) => {
                self.reach(self.pointer + guard.lowest);
                return follow(vec![self], &guard.clear, allowance);
            }
            Op::Skip(_)
            | Op::Write(_)
            | Op::Print(_)
            | Op::Read { .. }
            | Op::ReadLine(_)
            | Op::Report { .. }
            | Op::Call(_) => {
                return Vec::new();
            }
        }
        vec![self]
    }
}
