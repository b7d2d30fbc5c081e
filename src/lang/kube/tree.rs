//! A kube program, with runs of one command folded together.

use cranelift_entity::{PrimaryMap, entity_impl};

use super::shape::Shape;
use super::skip::Skip;
use crate::source::Position;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PieceId(u32);
entity_impl!(PieceId);

pub struct Program {
    pub main: Vec<Node>,
    /// Stretches that were cut out to keep every function small.
    pub pieces: PrimaryMap<PieceId, Vec<Node>>,
    /// How many `>` there are, which bounds any step between two uses of a register.
    pub reach: usize,
}

pub struct Node {
    pub command: Command,
    pub position: Position,
}

pub enum Command {
    /// All in one direction, as `<>` is not nothing at the left edge.
    Move(i32),
    Add(i32),
    Set(i32),
    Write,
    Read,
    Loop(Box<Loop>),
    Run(PieceId),
}

pub struct Loop {
    pub body: Vec<Node>,
    pub shape: Shape,
    /// Ways to do many passes at once, tried before each pass.
    pub skips: Vec<Skip>,
}
