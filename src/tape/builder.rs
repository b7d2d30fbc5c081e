//! How a front end writes a program: command by command, with runs of one command folded together.

use cranelift_entity::PrimaryMap;

use super::cell::{Cell, Offset};
use super::ir::{Block, Instruction, LeftEdge, Machine, Op, Program, Report};
use super::polynomial::Polynomial;
use crate::session::options::EndOfInput;
use crate::source::Position;

pub struct Builder {
    machine: Machine,
    /// The source of what is written next.
    pub position: Position,
    /// The top level, and then the body of each open loop.
    instructions: Vec<Instruction>,
    /// For each open loop: where it opened, and the index at which its body starts.
    open: Vec<(Position, usize)>,
    reach: usize,
}

impl Builder {
    pub fn new(machine: Machine) -> Self {
        Self {
            machine,
            position: Position::default(),
            instructions: Vec::new(),
            open: Vec::new(),
            reach: 0,
        }
    }

    fn push(&mut self, op: Op) {
        self.instructions.push(op.at(self.position));
    }

    fn current(&mut self) -> &mut [Instruction] {
        &mut self.instructions[self.open.last().map_or(0, |&(_, start)| start)..]
    }

    pub fn step(&mut self, distance: i32) {
        self.reach += distance.unsigned_abs() as usize;
        let (distance, may_be_held) =
            (Offset(distance), distance < 0 && self.machine.left_edge == LeftEdge::Holds);
        match (self.current(), may_be_held) {
            ([.., Instruction { op: Op::Move(total), .. }], false) => *total += distance,
            (_, false) => self.push(Op::Move(distance)),
            (
                [
                    ..,
                    Instruction { op: Op::Move(total), .. },
                    Instruction { op: Op::Clamp { overshoot, .. }, .. },
                ],
                true,
            ) => {
                *total += distance;
                *overshoot += -distance;
            }
            (_, true) => {
                self.push(Op::Move(distance));
                self.push(Op::Clamp { cell: Offset::HERE, overshoot: -distance });
            }
        }
    }

    pub fn add(&mut self, amount: i32) {
        if let Some(Instruction { op: Op::Assign { value, .. }, .. }) = self.current().last_mut() {
            value.constant = value.constant + value.constant.with(amount.into());
        } else {
            let value =
                Polynomial::cell(Offset::HERE, self.machine.width).plus_constant(amount.into());
            self.push(Op::Assign { cell: Offset::HERE, value });
        }
    }

    pub fn set(&mut self, value: i32) {
        self.push(Op::Assign {
            cell: Offset::HERE,
            value: Cell::new(value.into(), self.machine.width).into(),
        });
    }

    pub fn write(&mut self) {
        self.push(Op::Write(Offset::HERE));
    }

    pub fn read(&mut self, at_end: EndOfInput) {
        self.push(Op::Read { cell: Offset::HERE, at_end });
    }

    /// Only for cells of 32 bits.
    pub fn read_line(&mut self) {
        self.push(Op::ReadLine(Offset::HERE));
    }

    pub fn report(&mut self, report: Report) {
        self.push(Op::Report { cell: Offset::HERE, report });
    }

    pub fn open_loop(&mut self) {
        self.open.push((self.position, self.instructions.len()));
    }

    /// False if none is open.
    pub fn close_loop(&mut self) -> bool {
        let Some((opening, start)) = self.open.pop() else { return false };
        let body = Block::new(self.instructions.drain(start..).collect(), self.machine.width);
        self.instructions.push(Op::Loop { cell: Offset::HERE, body }.at(opening));
        true
    }

    /// Where each opened, the outermost first.
    pub fn open_loops(&self) -> impl ExactSizeIterator<Item = Position> {
        self.open.iter().map(|&(opening, _)| opening)
    }

    /// The program is of no use if a loop is open.
    pub fn finish(self) -> Program {
        Program {
            machine: self.machine,
            main: Block::new(self.instructions, self.machine.width),
            pieces: PrimaryMap::new(),
            preset: (Offset::HERE, Vec::new()),
            reach: self.reach,
        }
    }
}
