//! Places where paths meet, and what is in registers there.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, Value};

use super::cache::{Base, Entry, State, Tape, type_of};
use crate::tape::cell::Offset;
use crate::tape::summary::{Summary, Usage};

/// As many as stay in the processor's registers.
const MOST_CARRIED: usize = 10;

pub struct Join {
    pub block: Block,
    state: State,
    /// Whether the pointer is the block's first parameter.
    moves: bool,
    /// The cells that are its other parameters.
    carried: Vec<Offset>,
    /// Those that will be overwritten before they are read, and so need no storing.
    dead: Vec<Offset>,
}

/// The cells of a balanced block, if they can stay in registers throughout.
fn few_cells(block: &Summary) -> Option<&[(Offset, Usage)]> {
    block.balanced_uses().filter(|uses| uses.len() <= MOST_CARRIED && !block.has_call)
}

impl Tape<'_, '_> {
    fn join(&mut self, moves: bool, kept: Vec<Entry>) -> Join {
        let block = self.code.block(&[]);
        let pointer =
            if moves { self.code.append_block_param(block, I64) } else { self.state.pointer };
        let state = State { pointer, shift: self.state.shift, entries: kept };
        Join { block, state, moves, carried: Vec::new(), dead: Vec::new() }
    }

    fn carry(&mut self, join: &mut Join, cell: Offset) {
        let value = self.code.append_block_param(join.block, type_of(self.width));
        let content = self.plain(Base::Value(value));
        join.state.entries.push(Entry {
            place: join.state.shift + cell,
            content,
            stored: None,
            sum: None,
        });
        join.carried.push(cell);
    }

    /// For paths that may leave the pointer anywhere.
    pub fn join_anywhere(&mut self) -> Join {
        self.join(true, Vec::new())
    }

    /// For paths from here that leave the pointer where it is. What is in registers stays there.
    pub fn join_changing(&mut self, is_changed: impl Fn(Offset) -> bool) -> Join {
        // An addition that is still to be made on the tape is made once, here, and not on each path.
        self.flush(|_, entry| entry.content.base == Base::Tape);
        let shift = self.state.shift;
        let loaded =
            self.state.entries.iter().filter(|entry| entry.content.base != Base::Tape).copied();
        let (changed, mut kept): (Vec<_>, Vec<_>) =
            loaded.partition(|entry| is_changed(entry.place - shift));
        // A path might also store these.
        for entry in kept.iter_mut().filter(|entry| entry.is_dirty()) {
            entry.stored = None;
        }
        let mut join = self.join(false, kept);
        for entry in changed.iter().filter(|entry| entry.is_dirty()) {
            self.carry(&mut join, entry.place - shift);
        }
        join
    }

    /// For the paths that run a block any number of times, or not at all.
    pub fn join_after(&mut self, block: &Summary) -> Join {
        if few_cells(block).is_some() {
            self.join_changing(|cell| block.usage(cell).is_written)
        } else {
            self.join(!block.is_balanced(), Vec::new())
        }
    }

    /// For the start of each iteration of a loop.
    pub fn loop_head(&mut self, body: &Summary) -> Join {
        let Some(uses) = few_cells(body) else { return self.join_after(body) };
        let is_dead = |usage: Usage| usage.is_killed && !usage.is_live_in;
        for &(cell, _) in uses.iter().filter(|&&(_, usage)| !is_dead(usage)) {
            self.content(cell);
        }
        let mut head = self.join_changing(|cell| body.usage(cell).is_written);
        for &(cell, usage) in uses {
            if is_dead(usage) {
                head.dead.push(cell);
            } else if usage.is_written && !head.carried.contains(&cell) {
                self.carry(&mut head, cell);
            }
        }
        head
    }

    /// Stores what the join expects to find on the tape, and gives its arguments.
    fn arguments(&mut self, join: &Join) -> Vec<Value> {
        let values: Vec<_> = join.carried.iter().map(|&cell| self.get(cell)).collect();
        let is_still_pending = |cell: Offset| {
            join.state
                .entries
                .iter()
                .any(|entry| entry.place == join.state.shift + cell && entry.is_dirty())
        };
        self.flush(|cell, _| !is_still_pending(cell) && !join.dead.contains(&cell));
        if join.moves {
            self.catch_up(join.state.shift);
        }
        join.moves.then_some(self.state.pointer).into_iter().chain(values).collect()
    }

    pub fn jump(&mut self, join: &Join) {
        let arguments = self.arguments(join);
        self.code.jump(join.block, &arguments);
    }

    /// Goes on if the condition is as `goes_on_if` says, and otherwise leaves for the join.
    pub fn branch(&mut self, condition: Value, goes_on_if: bool, join: &Join) {
        let (arguments, next) = (self.arguments(join), self.code.block(&[]));
        let (stay, leave) = ((next, &[][..]), (join.block, &arguments[..]));
        self.code.branch_with(
            condition,
            if goes_on_if { [stay, leave] } else { [leave, stay] },
            !goes_on_if,
        );
        self.code.switch_to_block(next);
    }

    pub fn enter(&mut self, join: &Join) {
        self.code.switch_to_block(join.block);
        self.state.clone_from(&join.state);
    }

    /// Goes on if the condition holds. Gives the other way, to be taken up later with `resume`.
    pub fn fork(&mut self, condition: Value, is_rare: bool) -> (Block, State) {
        let other = if is_rare { self.code.cold_block() } else { self.code.block(&[]) };
        self.code.require(condition, other);
        (other, self.state.clone())
    }

    pub fn resume(&mut self, (block, state): (Block, State)) {
        self.code.switch_to_block(block);
        self.state = state;
    }
}
