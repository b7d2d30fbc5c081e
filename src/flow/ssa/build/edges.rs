//! Where control flow joins: which variables arrive as parameters, and how each edge complies.

use std::collections::BTreeSet;

use super::{Builder, Slot, Slots};
use crate::flow::ssa::{Block, Expectation, Op, Terminator};
use crate::flow::{BlockId, Variable};
use crate::source::Position;

/// Beyond this many, the variables that a loop does not use wait in memory.
const MOST_CARRIED: usize = 20;

/// An edge whose block is left unfinished until all that lead to the same place are known.
pub struct Arrival {
    block: Block,
    slots: Slots,
    position: Position,
}

#[derive(Clone)]
pub struct Landing {
    block: Block,
    pub slots: Slots,
    /// The variable for each of the block's parameters.
    parameters: Vec<Variable>,
}

impl<'a> Builder<'a> {
    pub(super) fn go_to(&mut self, next: BlockId) {
        let live = self.source.liveness.at_start(next);
        let mut slots = std::mem::take(&mut self.slots);
        slots.retain(|&variable, _| live.contains(variable) || self.is_counted_global(variable));
        self.slots = slots;
        self.stand_at_start(next);
        if let Some(header) = self.headers.get(&next).cloned() {
            self.guard_integers(next);
            self.jump_to(&header);
        } else if self.plan.includes[next] && !self.is_behind(next) {
            self.arrive_at(next);
        } else {
            self.terminate(Terminator::Leave(self.side_exit()));
        }
    }

    /// Whether it is a header that nothing had reached by its turn.
    fn is_behind(&self, block: BlockId) -> bool {
        self.source.forest.rank[block] < self.next_rank
    }

    pub(super) fn arrive_at(&mut self, next: BlockId) {
        let arrival = Arrival {
            block: self.current,
            slots: std::mem::take(&mut self.slots),
            position: self.position,
        };
        self.arrivals.entry(next).or_default().push(arrival);
    }

    fn resume(&mut self, arrival: Arrival) {
        (self.current, self.slots, self.position) =
            (arrival.block, arrival.slots, arrival.position);
    }

    fn residents_around(&self, block: BlockId) -> &'a [Variable] {
        let plan = self
            .source
            .forest
            .innermost_loop(block)
            .and_then(|header| self.plan.loops.get(&header));
        plan.map_or(&[], |plan| &plan.residents)
    }

    /// Completes the edges to a block and continues in it. False if there are none.
    pub(super) fn land(&mut self, id: BlockId) -> bool {
        self.next_rank = self.source.forest.rank[id] + 1;
        let Some(mut arrivals) = self.arrivals.remove(&id) else { return false };
        self.stand_at_start(id);
        match arrivals.pop() {
            Some(only) if arrivals.is_empty() => self.resume(only),
            last => self.join(id, arrivals.into_iter().chain(last).collect()),
        }
        if self.source.forest.is_header[id] {
            self.enter_loop(id);
        }
        true
    }

    fn join(&mut self, id: BlockId, arrivals: Vec<Arrival>) {
        let (residents, live) = (self.residents_around(id), self.source.liveness.at_start(id));
        let mut variables: BTreeSet<_> =
            arrivals.iter().flat_map(|arrival| arrival.slots.keys().copied()).collect();
        variables.extend(residents.iter().filter(|_| self.source.forest.is_header[id]));
        let mut landing =
            Landing { block: self.new_block(), slots: Slots::new(), parameters: Vec::new() };
        for variable in variables {
            let held: Vec<_> =
                arrivals.iter().filter_map(|arrival| arrival.slots.get(&variable)).collect();
            let is_dirty = held.iter().any(|slot| slot.is_dirty);
            let is_held_by_all = held.len() == arrivals.len();
            if is_held_by_all && held.iter().all(|slot| slot.value == held[0].value) {
                landing.slots.insert(variable, Slot { is_dirty, ..*held[0] });
            } else if is_held_by_all
                || (live.contains(variable)
                    && (residents.contains(&variable) || self.is_read_soon(variable, id)))
            {
                self.add_parameter(&mut landing, variable, is_dirty);
            }
        }
        for arrival in arrivals {
            self.resume(arrival);
            self.guard_integers(id);
            self.jump_to(&landing);
        }
        (self.current, self.slots) = (landing.block, landing.slots);
    }

    /// Whether the block or one of its successors reads the variable before any call.
    fn is_read_soon(&self, variable: Variable, id: BlockId) -> bool {
        let blocks = &self.source.function.blocks;
        let is_read_in = |next: Option<BlockId>| {
            let path = [id].into_iter().chain(next).flat_map(|block| &blocks[block].instructions);
            let mut before_calls = path.take_while(|instruction| !instruction.may_touch_globals());
            before_calls.any(|instruction| instruction.reads().any(|read| read == variable))
        };
        is_read_in(None)
            || blocks[id].terminator.successors().iter().any(|&next| is_read_in(Some(next)))
    }

    /// The current block becomes the loop's preheader. What turns out to be invariant is a
    /// parameter too, until `merge` has seen that.
    fn enter_loop(&mut self, id: BlockId) {
        let (plan, source) = (&self.plan.loops[&id], self.source);
        let live = source.liveness.at_start(id);
        let is_crowded = self.slots.len() > MOST_CARRIED;
        self.evict(|variable| {
            let is_disturbed = source.function.variables[variable]
                .is_some_and(|global| plan.disturbed.contains(global));
            is_disturbed
                || !live.contains(variable)
                || (is_crowded && !plan.residents.contains(&variable))
        });
        for &variable in &plan.residents {
            self.value_of(variable);
        }
        self.guard_integers(id);
        let mut landing =
            Landing { block: self.new_block(), slots: Slots::new(), parameters: Vec::new() };
        for (variable, slot) in self.slots.clone() {
            self.add_parameter(
                &mut landing,
                variable,
                slot.is_dirty || plan.assigned.contains(&variable),
            );
        }
        self.jump_to(&landing);
        (self.current, self.slots) = (landing.block, landing.slots.clone());
        self.headers.insert(id, landing);
    }

    fn guard_integers(&mut self, header: BlockId) {
        for &variable in self.plan.loops.get(&header).iter().flat_map(|plan| &plan.integers) {
            self.guard_variable(variable, Expectation::Small);
        }
    }

    fn add_parameter(&mut self, landing: &mut Landing, variable: Variable, is_dirty: bool) {
        let value = self.new_parameter(landing.block, variable);
        landing.parameters.push(variable);
        landing.slots.insert(variable, Slot { value, is_dirty });
    }

    fn jump_to(&mut self, landing: &Landing) {
        self.save(|variable| landing.slots.get(&variable).is_none_or(|slot| !slot.is_dirty));
        let arguments =
            landing.parameters.iter().map(|&variable| self.value_of(variable)).collect();
        self.emit(Op::Checkpoint, &[]);
        self.terminate(Terminator::Jump(landing.block, arguments));
    }
}
