//! Loops, branches and guards.

use cranelift_codegen::ir::InstBuilder;
use esoc_runtime::abi::layout::TAPE_MARGIN;

use super::joins::Join;
use super::{Lowering, Style, scan};
use crate::codegen::Procedure;
use crate::tape::cell::Offset;
use crate::tape::ir::{Block, Guard, Instruction, Op};

/// A loop that moves is unrolled up to this many instructions, and this many copies. One that only
/// changes a cell on its way is slower for it.
const UNROLLED_SIZE: usize = 12;
const MOST_COPIES: usize = 4;
const SMALLEST_UNROLLED: usize = 3;
/// Most scans are short. This many steps are made before the call of the search.
const STEPS_INLINE: usize = 2;
const STEPS_INLINE_WHEN_LAVISH: usize = 8;
/// Only there are reads and writes worth their inline code.
const LARGEST_TIGHT_LOOP: usize = 24;
/// Beyond it a search's offsets could overflow.
const WIDEST_STRIDE: i32 = 1 << 16;

/// A loop's body without the clamp at its end, where the margin makes that needless: a loop that
/// steps over the edge finds a 0 there, and is put right when it has stopped.
fn without_last_clamp(tested: Offset, body: &Block) -> Option<&[Instruction]> {
    match body.instructions().split_last()? {
        (&Instruction { op: Op::Clamp { cell, overshoot }, .. }, rest) => {
            (cell == tested && overshoot.0 + scan::WINDOW <= TAPE_MARGIN as i32).then_some(rest)
        }
        _ => None,
    }
}

/// The stride, if the loop only looks for a 0.
pub fn scan_stride(tested: Offset, body: &Block) -> Option<Offset> {
    match *without_last_clamp(tested, body).unwrap_or(body.instructions()) {
        [Instruction { op: Op::Move(stride), .. }]
            if (1..WIDEST_STRIDE).contains(&stride.0.abs()) =>
        {
            Some(stride)
        }
        _ => None,
    }
}

impl Lowering<'_, '_> {
    pub(super) fn conditional(&mut self, tested: Offset, body: &Block) {
        let condition = self.tape.get(tested);
        let after = self.tape.join_after(body.summary());
        self.tape.branch(condition, true, &after);
        self.instructions(body.instructions());
        self.tape.jump(&after);
        self.tape.enter(&after);
    }

    pub(super) fn guard(&mut self, guard: &Guard) {
        let is_clear = self.tape.is_on_tape(guard.lowest);
        let failure = self.tape.fork(is_clear, true);
        self.instructions(guard.clear.instructions());
        let after = self.tape.join_anywhere();
        self.tape.jump(&after);

        self.tape.resume(failure);
        let style = self.style;
        self.style = style.min(Style::Frugal);
        self.instructions(guard.exact.instructions());
        self.style = style;
        self.tape.jump(&after);
        self.tape.enter(&after);
    }

    pub(super) fn any_loop(&mut self, tested: Offset, body: &Block) {
        let (summary, condition) = (body.summary(), self.tape.get(tested));
        let after = if self.style == Style::Plain {
            self.tape.join_anywhere()
        } else {
            self.tape.join_after(summary)
        };
        self.tape.branch(condition, true, &after);
        let head = if self.style == Style::Plain {
            self.tape.join_anywhere()
        } else {
            self.tape.loop_head(summary)
        };
        self.tape.jump(&head);
        self.tape.enter(&head);

        let is_tight = self.style >= Style::Thorough && summary.size <= LARGEST_TIGHT_LOOP;
        let was_tight = std::mem::replace(&mut self.is_in_tight_loop, is_tight);
        match without_last_clamp(tested, body).filter(|_| self.style != Style::Plain) {
            Some(instructions) => {
                let stopped = self.tape.join_anywhere();
                self.iterations(tested, body, instructions, [&head, &stopped]);
                self.tape.enter(&stopped);
                self.return_from_margin(tested, [&head, &after]);
            }
            None => self.iterations(tested, body, body.instructions(), [&head, &after]),
        }
        self.is_in_tight_loop = was_tight;
        self.tape.enter(&after);
    }

    /// How many copies of the body there are, and the search that stands for the last.
    fn unrolling(&self, tested: Offset, body: &Block) -> (usize, Option<Procedure>) {
        let summary = body.summary();
        let Some(stride) = scan_stride(tested, body) else {
            let is_simple = !summary.is_balanced() && !summary.has_loop && !summary.has_call;
            let pays = is_simple
                && self.style >= Style::Thorough
                && without_last_clamp(tested, body).unwrap_or(body.instructions()).len()
                    >= SMALLEST_UNROLLED;
            return (
                if pays { (UNROLLED_SIZE / summary.size).clamp(1, MOST_COPIES) } else { 1 },
                None,
            );
        };
        let search = self.parts.scans.get(&stride).copied();
        match self.style {
            Style::Plain => (1, None),
            Style::Frugal => (1, search),
            Style::Thorough => (STEPS_INLINE + 1, search),
            Style::Lavish if scan::uses_vectors(stride, body.width) => {
                (STEPS_INLINE_WHEN_LAVISH + 1, search)
            }
            Style::Lavish => (MOST_COPIES, None),
        }
    }

    fn iterations(
        &mut self,
        tested: Offset,
        body: &Block,
        instructions: &[Instruction],
        [head, done]: [&Join; 2],
    ) {
        let (summary, (copies, search)) = (body.summary(), self.unrolling(tested, body));
        let mut exits = Vec::new();
        for _ in 1..copies {
            self.instructions(instructions);
            let condition = self.tape.get(tested);
            // What the next iteration changes again is stored only on the way out.
            self.tape.flush(|cell, _| summary.uses.is_none() || !summary.usage(cell).is_written);
            exits.push(self.tape.fork(condition, false));
        }
        if let Some(search) = search {
            self.tape.relocate(tested, |code, address| {
                code.call_procedure(search, &[address]).unwrap_or(address)
            });
        } else {
            self.instructions(instructions);
            self.repeat(tested, head);
        }
        self.tape.jump(done);
        for exit in exits {
            self.tape.resume(exit);
            self.tape.jump(done);
        }
    }

    /// Goes on if the cell is 0.
    fn repeat(&mut self, tested: Offset, head: &Join) {
        let condition = self.tape.get(tested);
        self.tape.branch(condition, false, head);
    }

    fn return_from_margin(&mut self, tested: Offset, [head, after]: [&Join; 2]) {
        let is_clear = self.tape.is_on_tape(tested);
        let beyond = self.tape.fork(is_clear, true);
        self.tape.jump(after);
        self.tape.resume(beyond);
        let first = self.tape.first;
        self.tape.relocate(tested, |_, _| first);
        self.repeat(tested, head);
        self.tape.jump(after);
    }

    pub(super) fn clamp(&mut self, cell: Offset) {
        let first = self.tape.first;
        if self.style < Style::Thorough {
            return self.tape.relocate(cell, |code, address| code.ins().smax(address, first));
        }
        // A branch keeps the test off the path of every later address.
        let (is_clear, after) = (self.tape.is_on_tape(cell), self.tape.join_anywhere());
        self.tape.release();
        let beyond = self.tape.fork(is_clear, true);
        self.tape.jump(&after);
        self.tape.resume(beyond);
        self.tape.relocate(cell, |_, _| first);
        self.tape.jump(&after);
        self.tape.enter(&after);
    }
}
