//! Takes a left edge that holds the pointer out of the way of the other passes.
//!
//! Each move to the left comes with a clamp, after which the pointer could be anywhere. A clamp goes
//! where the pointer is known to be clear of the edge. Elsewhere one guard covers a whole stretch:
//!
//! ```text
//! <+<+>>    becomes    if [-2] is on the tape { <+<+>> without clamps } else { as it was }
//! ```

use crate::tape::cell::{CellWidth, Offset};
use crate::tape::ir::{Block, Guard, Instruction, LeftEdge, Op, Program};

/// A guard doubles its stretch. These many instructions may be doubled in long stretches, and any
/// number in short ones.
const ALLOWANCE: usize = 3000;
const LONGEST_STRETCH: usize = 1000;
const SHORT_STRETCH: usize = 48;
/// What follows the lowest offset needs no guard. A little is taken in, so that its cells stay in registers.
const LONGEST_TAIL: usize = 12;

/// How an instruction or a block moves the pointer, if it does not meet the edge. Meeting it only
/// ever leaves the pointer further right.
#[derive(Clone, Copy)]
struct Motion {
    size: usize,
    /// Whether `least_step` is the step, and every offset on the way is fixed.
    is_fixed: bool,
    least_step: Option<i32>,
    /// If it is fixed, the lowest offset that it can reach.
    lowest: i32,
    /// The pointer ends at least this far from the edge.
    clearance: i32,
    has_loop: bool,
}

/// An instruction, with what is in its body taken out and measured.
#[derive(Clone)]
struct Node {
    instruction: Instruction,
    motion: Motion,
    body: Vec<Node>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Usual,
    /// Behind a guard that has failed. Only an innermost loop gets another, so that it can be solved.
    Exact,
}

struct Rewriter {
    width: CellWidth,
    allowance: usize,
}

pub fn guard_left_edge(program: &mut Program) {
    if program.machine.left_edge == LeftEdge::Holds {
        let mut rewriter = Rewriter { width: program.machine.width, allowance: ALLOWANCE };
        program.main = rewriter.block(measure(program.main.take()), &mut 0, Side::Usual);
    }
}

impl Motion {
    const NONE: Self = Self {
        size: 0,
        is_fixed: true,
        least_step: Some(0),
        lowest: 0,
        clearance: 0,
        has_loop: false,
    };

    fn of(nodes: &[Node]) -> Self {
        nodes.iter().fold(Self::NONE, |sum, node| sum.then(node.motion))
    }

    fn then(self, next: Self) -> Self {
        Self {
            size: self.size + next.size,
            is_fixed: self.is_fixed && next.is_fixed,
            least_step: self.least_step.zip(next.least_step).map(|(first, second)| first + second),
            lowest: self.lowest.min(self.least_step.unwrap_or(0) + next.lowest),
            clearance: next.clearance_after(self.clearance),
            has_loop: self.has_loop || next.has_loop,
        }
    }

    fn clearance_after(self, before: i32) -> i32 {
        self.least_step.map_or(0, |step| before + step).max(self.clearance)
    }
}

fn measure(instructions: Vec<Instruction>) -> Vec<Node> {
    let node = |mut instruction: Instruction| {
        let (mut motion, mut body) = (Motion { size: 1, ..Motion::NONE }, Vec::new());
        match &mut instruction.op {
            &mut Op::Move(Offset(step)) => {
                motion = Motion {
                    least_step: Some(step),
                    lowest: step.min(0),
                    clearance: step.max(0),
                    ..motion
                };
            }
            Op::Loop { body: block, .. } => {
                body = measure(block.take());
                let inner = Motion::of(&body);
                motion = Motion {
                    size: inner.size + 1,
                    is_fixed: inner.is_fixed && inner.least_step == Some(0),
                    least_step: (inner.least_step >= Some(0)).then_some(0),
                    lowest: inner.lowest,
                    clearance: 0,
                    has_loop: true,
                };
            }
            Op::ReadLine(_) => motion.is_fixed = false,
            Op::Assign { .. }
            | Op::Clamp { .. }
            | Op::Write(_)
            | Op::Read { .. }
            | Op::Report { .. } => {}
            Op::If { .. } | Op::Skip(_) | Op::Guard(_) | Op::Print(_) | Op::Call(_) => {
                unreachable!("later passes make these")
            }
        }
        Node { instruction, motion, body }
    };
    instructions.into_iter().map(node).collect()
}

impl Rewriter {
    /// `clearance` is how far from the edge the pointer is at the least, before and then after.
    fn block(&mut self, nodes: Vec<Node>, clearance: &mut i32, side: Side) -> Block {
        let (mut instructions, mut rest) = (Vec::with_capacity(nodes.len()), nodes.into_iter());
        while rest.len() > 0 {
            match self.guarded_length(rest.as_slice(), *clearance, side) {
                0 => instructions
                    .extend(rest.next().and_then(|node| self.instruction(node, clearance, side))),
                length => instructions.push(self.guard(
                    rest.by_ref().take(length).collect(),
                    clearance,
                    side,
                )),
            }
        }
        Block::new(instructions, self.width)
    }

    /// How many of the first nodes are to have a guard.
    fn guarded_length(&self, nodes: &[Node], clearance: i32, side: Side) -> usize {
        let first = &nodes[0];
        if !first.motion.is_fixed || clearance.max(0) + first.motion.lowest >= 0 {
            return 0;
        }
        if first.motion.has_loop
            && !Motion::of(&first.body).has_loop
            && (side == Side::Exact || first.motion.size > SHORT_STRETCH)
        {
            return 1;
        }
        let longest = self.allowance.clamp(SHORT_STRETCH, LONGEST_STRETCH);
        let (mut stretch, mut length, mut size_at_lowest) = (Motion::NONE, 0, 0);
        for (index, node) in
            nodes.iter().take_while(|node| side == Side::Usual && node.motion.is_fixed).enumerate()
        {
            let longer = stretch.then(node.motion);
            if longer.size > longest {
                break;
            }
            if longer.lowest < stretch.lowest {
                size_at_lowest = longer.size;
            }
            if longer.size <= size_at_lowest + LONGEST_TAIL {
                length = index + 1;
            }
            stretch = longer;
        }
        // A move stays with its clamp. The last of a loop's body needs no guard, as that clamp costs nothing.
        let is_clamp = |index: usize| matches!(nodes[index].instruction.op, Op::Clamp { .. });
        match length {
            0 => 0,
            _ if length == nodes.len() => length - if is_clamp(length - 1) { 2 } else { 0 },
            _ => length - usize::from(is_clamp(length)),
        }
    }

    fn guard(&mut self, nodes: Vec<Node>, clearance: &mut i32, side: Side) -> Instruction {
        let (motion, position) = (Motion::of(&nodes), nodes[0].instruction.position);
        self.allowance = self.allowance.saturating_sub(motion.size);
        let clear = self.block(nodes.clone(), &mut -motion.lowest, side);
        let after = motion.clearance_after(*clearance);
        let exact = match side {
            Side::Usual => self.block(nodes, clearance, Side::Exact),
            Side::Exact => {
                let unguarded =
                    nodes.into_iter().filter_map(|node| self.instruction(node, clearance, side));
                Block::new(unguarded.collect(), clear.width)
            }
        };
        *clearance = after;
        Op::Guard(Box::new(Guard { lowest: Offset(motion.lowest), clear, exact })).at(position)
    }

    fn instruction(
        &mut self,
        mut node: Node,
        clearance: &mut i32,
        side: Side,
    ) -> Option<Instruction> {
        let instruction = &mut node.instruction;
        match &mut instruction.op {
            Op::Move(step) => *clearance += step.0,
            Op::Clamp { .. } if *clearance >= 0 => return None,
            Op::Clamp { .. } => *clearance = 0,
            Op::Loop { body, .. } => {
                if node.motion.least_step.is_none() {
                    *clearance = Motion::of(&node.body).clearance.min(*clearance);
                }
                *body = self.block(node.body, &mut { *clearance }, side);
            }
            Op::Assign { .. }
            | Op::Write(_)
            | Op::Read { .. }
            | Op::ReadLine(_)
            | Op::Report { .. } => {}
            Op::If { .. } | Op::Skip(_) | Op::Guard(_) | Op::Print(_) | Op::Call(_) => {
                unreachable!("later passes make these")
            }
        }
        Some(node.instruction)
    }
}
