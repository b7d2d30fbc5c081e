//! A tape program: a tree of instructions, whose offsets count from the pointer.

use std::cell::OnceCell;

use cranelift_entity::{PrimaryMap, entity_impl};

use super::cell::{Cell, CellWidth, Offset};
use super::polynomial::Polynomial;
use super::summary::Summary;
use crate::session::options::EndOfInput;
use crate::source::Position;

#[derive(Clone, Copy)]
pub struct Machine {
    pub width: CellWidth,
    pub left_edge: LeftEdge,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LeftEdge {
    /// The pointer starts there, and stays there when it is moved left.
    Holds,
    /// It is far away, and using a cell beyond it is an error.
    Fails,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PieceId(u32);
entity_impl!(PieceId);

pub struct Program {
    pub machine: Machine,
    pub main: Block,
    /// Stretches that are compiled as functions of their own.
    pub pieces: PrimaryMap<PieceId, Block>,
    /// The cells that do not start as 0, from this offset on.
    pub preset: (Offset, Vec<Cell>),
    /// All moves together, which bounds any step between two uses of a cell.
    pub reach: usize,
}

#[derive(Clone)]
pub struct Block {
    pub width: CellWidth,
    instructions: Vec<Instruction>,
    summary: OnceCell<Box<Summary>>,
}

#[derive(Clone)]
pub struct Instruction {
    pub op: Op,
    pub position: Position,
}

#[derive(Clone)]
pub enum Op {
    /// It takes no heed of the edge.
    Move(Offset),
    Assign {
        cell: Offset,
        value: Polynomial,
    },
    /// Runs the body while the cell is not 0. The body may move the pointer.
    Loop {
        cell: Offset,
        body: Block,
    },
    If {
        cell: Offset,
        body: Block,
    },
    Skip(Box<Skip>),

    /// If the cell is beyond the left edge, moves the pointer so that it is at the edge. It is beyond
    /// by no more than `overshoot`.
    Clamp {
        cell: Offset,
        overshoot: Offset,
    },
    Guard(Box<Guard>),

    /// The cell's low byte.
    Write(Offset),
    Print(Vec<u8>),
    Read {
        cell: Offset,
        at_end: EndOfInput,
    },
    /// Stores a line from the cell on, and moves the pointer by its length.
    ReadLine(Offset),
    Report {
        cell: Offset,
        report: Report,
    },
    Call(PieceId),
}

/// Runs `clear` if the cell `lowest` is not beyond the left edge, and otherwise `exact`.
#[derive(Clone)]
pub struct Guard {
    pub lowest: Offset,
    pub clear: Block,
    pub exact: Block,
}

/// Does at once as many iterations as the limits allow, if the conditions hold.
#[derive(Clone)]
pub struct Skip {
    /// A cell that must not be beyond the left edge.
    pub lowest: Option<Offset>,
    /// A cell that counts the iterations that are left. With very few, nothing is done.
    pub counter: Option<Offset>,
    pub conditions: Vec<Condition>,
    /// There is at least one.
    pub limits: Vec<Limit>,
    /// What an iteration adds to each cell. The amounts depend on none of these cells.
    pub gains: Vec<(Offset, Polynomial)>,
}

#[derive(Clone, PartialEq)]
pub struct Condition {
    pub value: Polynomial,
    pub is_zero: bool,
}

/// No more iterations than `distance / stride`, both unsigned. The stride is not 0.
#[derive(Clone)]
pub struct Limit {
    pub distance: Polynomial,
    pub stride: Polynomial,
}

/// What the languages' debug modes do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Report {
    /// Notes that the pointer has come this far.
    Visit,
    /// Draws the tape up to the furthest visit.
    Visited,
    /// Draws the cells round this one.
    Nearby,
}

impl Skip {
    /// With fewer iterations to go, making them is quicker.
    pub const FEWEST: u32 = 3;

    pub fn cells_read(&self) -> impl Iterator<Item = Offset> {
        let conditions = self.conditions.iter().map(|condition| &condition.value);
        let limits = self.limits.iter().flat_map(|limit| [&limit.distance, &limit.stride]);
        let values = conditions.chain(limits).chain(self.gains.iter().map(|(_, gain)| gain));
        values.flat_map(Polynomial::cells).chain(self.cells_written()).chain(self.counter)
    }

    pub fn cells_written(&self) -> impl Iterator<Item = Offset> {
        self.gains.iter().map(|&(cell, _)| cell)
    }
}

impl Op {
    pub fn at(self, position: Position) -> Instruction {
        Instruction { op: self, position }
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (first, second) = match self {
            Self::Loop { body, .. } | Self::If { body, .. } => (Some(body), None),
            Self::Guard(guard) => (Some(&guard.clear), Some(&guard.exact)),
            Self::Move(_)
            | Self::Assign { .. }
            | Self::Skip(_)
            | Self::Clamp { .. }
            | Self::Write(_)
            | Self::Print(_)
            | Self::Read { .. }
            | Self::ReadLine(_)
            | Self::Report { .. }
            | Self::Call(_) => (None, None),
        };
        first.into_iter().chain(second)
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (first, second) = match self {
            Self::Loop { body, .. } | Self::If { body, .. } => (Some(body), None),
            Self::Guard(guard) => (Some(&mut guard.clear), Some(&mut guard.exact)),
            Self::Move(_)
            | Self::Assign { .. }
            | Self::Skip(_)
            | Self::Clamp { .. }
            | Self::Write(_)
            | Self::Print(_)
            | Self::Read { .. }
            | Self::ReadLine(_)
            | Self::Report { .. }
            | Self::Call(_) => (None, None),
        };
        first.into_iter().chain(second)
    }

    /// In instructions.
    pub fn size(&self) -> usize {
        1 + self.blocks().map(|block| block.summary().size).sum::<usize>()
    }
}

impl Block {
    pub fn new(instructions: Vec<Instruction>, width: CellWidth) -> Self {
        Self { width, instructions, summary: OnceCell::new() }
    }

    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    pub fn instructions_mut(&mut self) -> &mut Vec<Instruction> {
        self.summary.take();
        &mut self.instructions
    }

    /// Leaves it empty.
    pub fn take(&mut self) -> Vec<Instruction> {
        std::mem::take(self.instructions_mut())
    }

    pub fn summary(&self) -> &Summary {
        self.summary.get_or_init(|| Box::new(Summary::of(&self.instructions)))
    }

    /// Changes each block that is directly inside this one.
    pub fn for_each_inner(&mut self, change: impl FnMut(&mut Self)) {
        self.instructions_mut().iter_mut().flat_map(|each| each.op.blocks_mut()).for_each(change);
    }
}
