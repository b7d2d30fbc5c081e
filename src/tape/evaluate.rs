//! Runs instructions at compile time, as far as they can be. It also says what each one means.

use super::cell::{Cell, Offset};
use super::ir::{Instruction, LeftEdge, Op, Program, Skip};
use super::polynomial::Polynomial;

/// The cells that may be used, on each side of the start.
const ROOM: i32 = 1 << 16;

/// An evaluation that gives `None` has met what only a run can do, or has no fuel left.
pub struct Evaluator<'a> {
    program: &'a Program,
    /// From the start rightwards, and from the cell before it leftwards.
    pub halves: [Vec<Cell>; 2],
    pub pointer: Offset,
    pub input: &'a [u8],
    pub output: Vec<u8>,
    /// In instructions.
    fuel: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, fuel: usize) -> Self {
        let halves = [Vec::new(), Vec::new()];
        let mut evaluator =
            Self { program, halves, pointer: Offset::HERE, input: &[], output: Vec::new(), fuel };
        let (Offset(start), preset) = &program.preset;
        for (cell, &value) in (*start..).zip(preset) {
            evaluator.set(Offset(cell), value);
        }
        evaluator
    }

    fn place(&self, cell: Offset) -> Option<(usize, usize)> {
        match (self.pointer + cell).0 {
            index @ 0..ROOM => Some((0, index as usize)),
            index
                if (-ROOM..0).contains(&index)
                    && self.program.machine.left_edge == LeftEdge::Fails =>
            {
                Some((1, !index as usize))
            }
            _ => None,
        }
    }

    fn zero(&self) -> Cell {
        Cell::new(0, self.program.machine.width)
    }

    fn get(&self, cell: Offset) -> Option<Cell> {
        let (half, index) = self.place(cell)?;
        Some(self.halves[half].get(index).copied().unwrap_or(self.zero()))
    }

    fn set(&mut self, cell: Offset, value: Cell) -> Option<()> {
        let ((half, index), zero) = (self.place(cell)?, self.zero());
        let half = &mut self.halves[half];
        if half.len() <= index {
            half.resize(index + 1, zero);
        }
        half[index] = value;
        Some(())
    }

    fn value(&self, value: &Polynomial) -> Option<Cell> {
        value.evaluate(|cell| self.get(cell))
    }

    fn is_beyond_edge(&self, cell: Offset) -> bool {
        self.pointer + cell < Offset::HERE
    }

    pub fn run(&mut self, instructions: &[Instruction]) -> Option<()> {
        self.fuel = self.fuel.checked_sub(instructions.len() + 1)?;
        instructions.iter().try_for_each(|instruction| self.step(&instruction.op))
    }

    pub fn step(&mut self, op: &Op) -> Option<()> {
        match op {
            &Op::Move(distance) => self.pointer += distance,
            Op::Assign { cell, value } => self.set(*cell, self.value(value)?)?,
            Op::Loop { cell, body } => {
                while !self.get(*cell)?.is_zero() {
                    self.run(body.instructions())?;
                }
            }
            Op::If { cell, body } => {
                if !self.get(*cell)?.is_zero() {
                    self.run(body.instructions())?;
                }
            }
            Op::Skip(skip) => self.skip(skip)?,
            &Op::Clamp { cell, .. } => self.pointer = self.pointer.max(-cell),
            Op::Guard(guard) if self.is_beyond_edge(guard.lowest) => {
                self.run(guard.exact.instructions())?
            }
            Op::Guard(guard) => self.run(guard.clear.instructions())?,
            &Op::Write(cell) => self.output.push(self.get(cell)?.unsigned() as u8),
            Op::Print(bytes) => {
                self.fuel = self.fuel.checked_sub(bytes.len())?;
                self.output.extend(bytes);
            }
            &Op::Read { cell, .. } => {
                let byte = *self.input.split_off_first()?;
                self.set(cell, self.zero().with(byte.into()))?;
            }
            &Op::Call(piece) => self.run(self.program.pieces[piece].instructions())?,
            Op::ReadLine(_) | Op::Report { .. } => return None,
        }
        Some(())
    }

    fn skip(&mut self, skip: &Skip) -> Option<()> {
        if skip.lowest.is_some_and(|lowest| self.is_beyond_edge(lowest)) {
            return Some(());
        }
        if let Some(counter) = skip.counter
            && self.get(counter)?.unsigned() < Skip::FEWEST
        {
            return Some(());
        }
        for condition in &skip.conditions {
            if self.value(&condition.value)?.is_zero() != condition.is_zero {
                return Some(());
            }
        }
        let mut iterations = u32::MAX;
        for limit in &skip.limits {
            iterations = iterations.min(
                self.value(&limit.distance)?.unsigned() / self.value(&limit.stride)?.unsigned(),
            );
        }
        for (cell, gain) in &skip.gains {
            self.set(
                *cell,
                self.get(*cell)? + self.value(gain)? * self.zero().with(iterations.into()),
            )?;
        }
        Some(())
    }
}
