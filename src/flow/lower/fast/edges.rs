//! Where control flow joins: which variables arrive in registers, and how each edge complies.

use cranelift_codegen::ir;

use super::Fast;
use super::registers::{Form, Held, Registers};
use crate::codegen::integer::Int;
use crate::flow::analysis::Fact;
use crate::flow::{Block, BlockId, Variable};

/// About as many as there are registers. The loop's other variables are fetched when needed.
const MOST_RESIDENTS: usize = 16;

const MOST_HELD: usize = 40;
/// Of the variables that are no residents.
const MOST_UNSAVED: usize = 12;

/// The state at a point that is left unfinished.
#[derive(Clone)]
pub struct Edge {
    block: Option<ir::Block>,
    facts: Vec<(Variable, Fact)>,
    registers: Registers,
}

impl Edge {
    pub fn starting_in(self, block: ir::Block) -> Self {
        Self { block: Some(block), ..self }
    }
}

/// A block, whose parameters are the variables that it takes in registers.
#[derive(Clone)]
pub struct Landing {
    block: ir::Block,
    registers: Registers,
}

impl Fast<'_, '_> {
    /// The present state, as far as it matters at `next`.
    fn snapshot(&self, next: BlockId) -> Edge {
        let live = self.context.liveness.at_start(next);
        let mut registers = self.registers.clone();
        registers.retain(|&variable, _| live.contains(variable) || self.is_global(variable));
        let known = live.iter().chain(registers.keys().copied());
        Edge {
            block: None,
            facts: known.map(|variable| (variable, self.state.facts[variable])).collect(),
            registers,
        }
    }

    /// The state on leaving the current block by this one of its edges.
    pub(super) fn edge(&self, block: &Block, edge: usize) -> Edge {
        let next = block.terminator.successors()[edge];
        let mut snapshot = self.snapshot(next);
        let learnt = self.state.learnt_on_edge(block, edge).into_iter();
        snapshot.facts.extend(
            learnt.filter(|&(variable, _)| self.context.liveness.at_start(next).contains(variable)),
        );
        snapshot
    }

    pub(super) fn resume(&mut self, edge: Edge) {
        if let Some(block) = edge.block {
            self.code.switch_to_block(block);
        }
        self.know(&edge.facts);
        self.registers = edge.registers;
    }

    pub(super) fn leave_block(&mut self, from: BlockId, next: BlockId) {
        if !self.plan.loops.contains_key(&next)
            && self.plan.recursion.checks_after(&self.context.function.blocks[from])
        {
            self.registers = self.snapshot(next).registers;
            self.check_hopes_of_recursion(next);
        }
        self.go_to(next);
    }

    pub(super) fn check_hopes_of_recursion(&mut self, block: BlockId) {
        self.set_checkpoint(block, 0);
        for variable in self.context.liveness.at_start(block).iter() {
            if let Some(wanted) = self.plan.recursion.hope(variable, self.state.facts[variable]) {
                self.narrow(variable, wanted);
            }
        }
    }

    pub(super) fn go_to(&mut self, next: BlockId) {
        let edge = self.snapshot(next);
        self.registers = edge.registers.clone();
        self.set_checkpoint(next, 0);
        if self.plan.loops.contains_key(&next) {
            self.go_to_header(next);
        } else if self.context.function.blocks[next].is_hot {
            let later = self.code.block(&[]);
            self.code.jump(later, &[]);
            self.arrivals.entry(next).or_default().push(edge.starting_in(later));
        } else {
            let way_out = self.way_out();
            self.code.jump(way_out, &[]);
        }
    }

    fn expected_at(&self, block: BlockId) -> &'_ [(Variable, Fact)] {
        self.plan.facts.at_start(block).unwrap_or_default()
    }

    /// The variables that a loop keeps in registers, each with whether it assigns them.
    fn residents(&self, header: BlockId) -> Vec<(Variable, bool)> {
        let Some(this_loop) = self.plan.loops.get(&header) else { return Vec::new() };
        let is_disturbed = |variable| {
            self.context.function.variables[variable]
                .is_some_and(|global| this_loop.disturbed.contains(global))
        };
        let live = self.context.liveness.at_start(header);
        let mut used: Vec<_> = this_loop
            .usage
            .iter()
            .filter(|&(&variable, _)| live.contains(variable) && !is_disturbed(variable))
            .collect();
        used.sort_by_key(|(_, usage)| std::cmp::Reverse(usage.mentions));
        used.into_iter()
            .take(MOST_RESIDENTS)
            .map(|(&variable, usage)| (variable, usage.is_assigned))
            .collect()
    }

    /// Every way out stores what only registers hold, which must not grow with the program.
    pub(super) fn relieve_registers(&mut self, block: BlockId) {
        let unsaved: Vec<_> = self.unsaved().map(|(variable, _)| variable).collect();
        let is_crowded = self.registers.len() > MOST_HELD;
        if !is_crowded && unsaved.len() <= MOST_UNSAVED {
            return;
        }
        let residents = self.residents_around(block);
        let is_resident = |variable| residents.iter().any(|&(resident, _)| resident == variable);
        let visitors = unsaved.into_iter().filter(|&variable| !is_resident(variable));
        if !is_crowded && visitors.count() <= MOST_UNSAVED {
            return;
        }
        self.save_all_but(is_resident);
        self.registers.retain(|&variable, _| is_resident(variable));
        self.checkpoint.1 = None;
    }

    fn residents_around(&self, block: BlockId) -> Vec<(Variable, bool)> {
        self.context
            .forest
            .innermost_loop(block)
            .map(|header| self.residents(header))
            .unwrap_or_default()
    }

    fn new_landing(
        &mut self,
        id: BlockId,
        dirtiness: impl Fn(Variable) -> Option<bool>,
    ) -> Landing {
        let mut landing = Landing { block: self.code.create_block(), registers: Registers::new() };
        for (variable, fact) in self.expected_at(id).to_vec() {
            if let Some(is_dirty) = dirtiness(variable) {
                let form = Form::of(fact);
                let value = self.code.append_block_param(landing.block, form.register_type());
                landing.registers.insert(variable, Held { value, form, is_dirty });
            }
        }
        landing
    }

    fn header(&mut self, id: BlockId) -> Landing {
        if !self.headers.contains_key(&id) {
            let residents = self.residents(id);
            let is_assigned = |variable| {
                residents
                    .iter()
                    .find(|&&(resident, _)| resident == variable)
                    .map(|&(_, is_assigned)| is_assigned)
            };
            let landing = self.new_landing(id, is_assigned);
            self.headers.insert(id, landing);
        }
        self.headers[&id].clone()
    }

    fn go_to_header(&mut self, id: BlockId) {
        let plan = self.plan;
        for &(variable, expected) in plan.facts.at_start(id).unwrap_or_default() {
            if let Some(&wanted) = plan.loops[&id].hopes.get(&variable) {
                self.narrow(variable, wanted);
                if !self.state.facts[variable].range.is_within(expected.range) {
                    let Int { value, range } = self.int(variable.into());
                    self.require_within(Int { value, range }, expected.range);
                }
            }
        }
        let landing = self.header(id);
        self.jump_to(&landing);
    }

    fn jump_to(&mut self, landing: &Landing) {
        self.save_all_but(|variable| {
            landing.registers.get(&variable).is_some_and(|held| held.is_dirty)
        });
        let arguments: Vec<_> = landing
            .registers
            .iter()
            .map(|(&variable, held)| self.operand(variable.into(), held.form))
            .collect();
        self.code.jump(landing.block, &arguments);
    }

    fn save_all_but(&mut self, stays_dirty: impl Fn(Variable) -> bool) {
        for variable in self
            .registers
            .keys()
            .copied()
            .filter(|&variable| !stays_dirty(variable))
            .collect::<Vec<_>>()
        {
            self.save(variable);
        }
    }

    /// Completes the edges to a block and continues in it. False if it has no speculative code.
    pub(super) fn land(&mut self, id: BlockId) -> bool {
        let arrivals = self.arrivals.remove(&id).unwrap_or_default();
        let landing = if self.plan.loops.contains_key(&id) {
            self.header(id)
        } else if arrivals.is_empty() {
            return false;
        } else {
            self.join(id, arrivals)
        };
        self.code.switch_to_block(landing.block);
        self.registers = landing.registers;
        let plan = self.plan;
        self.know(plan.facts.at_start(id).unwrap_or_default());
        true
    }

    fn join(&mut self, id: BlockId, arrivals: Vec<Edge>) -> Landing {
        let residents = self.residents_around(id);
        let landing = self.new_landing(id, |variable| {
            let mut held = arrivals.iter().filter_map(|edge| edge.registers.get(&variable));
            let is_resident = residents.iter().any(|&(resident, _)| resident == variable);
            let enough = if is_resident { 1 } else { arrivals.len() };
            (held.clone().count() >= enough).then(|| held.any(|held| held.is_dirty))
        });
        for edge in arrivals {
            self.resume(edge);
            self.set_checkpoint(id, 0);
            self.jump_to(&landing);
        }
        landing
    }

    /// The way from baseline code into a loop's speculative code.
    pub(super) fn reentry(&mut self, header: BlockId, sound: &[(Variable, Fact)]) {
        let block = *self.doors.reentries.entry(header).or_insert_with(|| self.code.cold_block());
        self.resume(Edge {
            block: Some(block),
            facts: sound.to_vec(),
            registers: Registers::new(),
        });
        self.go_to(header);
    }
}
