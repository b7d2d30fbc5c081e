//! Translates the hot blocks of a flow graph into SSA form.
//!
//! The translation is naive: it guards whatever it guesses, and leaves it to the passes to find
//! which guards are needed. Blocks are visited in reverse postorder, so only an edge to a loop's
//! header leads to one that is already translated.

mod edges;
mod instructions;
mod plan;
mod variables;

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Block, BlockData, Entry, Node, Op, SideExit, Terminator, Value, Version};
use crate::flow::analysis::{Fact, Facts, Liveness, LoopForest, Mode, Scope, State};
use crate::flow::{self, BlockId, ENTRY, Function, Point, Program, Variable};
use crate::source::Position;
use edges::{Arrival, Landing};
use plan::Plan;
use variables::{Slot, Slots};

/// A function of the flow graph, with what is known of it on every run.
struct Source<'a> {
    function: &'a Function,
    scope: Scope<'a>,
    forest: LoopForest,
    liveness: Liveness<'a>,
    facts: Facts,
}

impl Source<'_> {
    fn facts_at(&self, block: BlockId) -> &[(Variable, Fact)] {
        self.facts.at_start(block).unwrap_or_default()
    }
}

pub fn build(program: &Program, scope: Scope<'_>) -> Vec<Version> {
    let function = &program.functions[scope.function];
    let forest = LoopForest::of(function);
    let liveness = Liveness::of(function, &forest, scope);
    let facts = Facts::of(function, &program.globals, (&forest, &liveness, scope), false);
    let source = Source { function, scope, forest, liveness, facts };
    plan::plans(&source).iter().map(|plan| Builder::new(&source, plan).version()).collect()
}

struct Builder<'a> {
    source: &'a Source<'a>,
    plan: &'a Plan,
    version: Version,
    current: Block,
    position: Position,
    /// Where baseline code takes over if a guard fails now.
    point: Point,
    state: State<'a>,
    slots: Slots,
    /// The values that need no more guards.
    unboxed: FxHashSet<Value>,
    /// The edges to blocks that are yet to be translated.
    arrivals: BTreeMap<BlockId, Vec<Arrival>>,
    headers: BTreeMap<BlockId, Landing>,
    /// The rank of the first block whose turn is still to come.
    next_rank: usize,
}

impl<'a> Builder<'a> {
    fn new(source: &'a Source<'a>, plan: &'a Plan) -> Self {
        let mut version = Version { is_generic: plan.mode == Mode::Sound, ..Version::default() };
        Self {
            source,
            plan,
            current: version.blocks.push(BlockData::default()),
            version,
            position: source.function.position,
            point: Point::start_of(ENTRY),
            state: State::new(source.function, source.scope),
            slots: Slots::new(),
            unboxed: FxHashSet::default(),
            arrivals: BTreeMap::new(),
            headers: BTreeMap::new(),
            next_rank: 0,
        }
    }

    fn version(mut self) -> Version {
        for &id in self.source.forest.order.iter().filter(|&&id| self.plan.includes[id]) {
            if self.plan.entries.contains(&id) {
                self.add_entry(id);
            }
            if self.land(id) {
                self.block(id);
            }
        }
        self.version
    }

    fn add_entry(&mut self, at: BlockId) {
        (self.current, self.slots) = (self.new_block(), Slots::new());
        self.version.entries.push(Entry { at, block: self.current });
        if at == ENTRY && self.plan.mode == Mode::Speculative {
            self.receive_parameters();
        }
        self.arrive_at(at);
    }

    fn receive_parameters(&mut self) {
        self.stand_at_start(ENTRY);
        let live = self.source.liveness.at_start(ENTRY);
        for &variable in &self.source.function.parameters {
            let value = self.new_parameter(self.current, variable);
            self.version.nodes[value].fact = Fact::of_kinds(self.source.scope.kinds(variable));
            if live.contains(variable) {
                self.slots.insert(variable, Slot { value, is_dirty: true });
            }
        }
        for &variable in
            self.source.function.parameters.iter().filter(|&&variable| live.contains(variable))
        {
            self.speculate_on(variable);
        }
    }

    fn stand_at_start(&mut self, block: BlockId) {
        self.point = Point::start_of(block);
        self.state.load(self.source.facts_at(block));
    }

    fn block(&mut self, id: BlockId) {
        let block = &self.source.function.blocks[id];
        self.stand_at_start(id);
        for instruction in &block.instructions {
            self.position = instruction.position;
            self.relieve_registers();
            self.instruction(instruction);
        }
        self.position = block.terminator_position;
        let successors = block.terminator.successors();
        let terminator = match block.terminator {
            flow::Terminator::Jump(next) => return self.go_to(next),
            flow::Terminator::Unreachable => Terminator::Unreachable,
            flow::Terminator::Return(result) => {
                Terminator::Return(self.prepare_return(result, &block.terminator))
            }
            flow::Terminator::Branch(condition, targets) => {
                let [first, second] = targets.map(|next| self.source.forest.leaves_loop(id, next));
                Terminator::Branch {
                    condition: self.read(condition),
                    targets: targets.map(|_| self.new_block()),
                    prefers_second: first && !second,
                }
            }
            flow::Terminator::Switch(index, _) => Terminator::Switch(
                self.read(index),
                successors.iter().map(|_| self.new_block()).collect(),
            ),
        };
        let (targets, slots) = (terminator.successors().to_vec(), self.slots.clone());
        if !targets.is_empty() {
            self.emit(Op::Checkpoint, &[]);
        }
        self.terminate(terminator);
        for (target, &next) in targets.into_iter().zip(successors) {
            (self.current, self.slots) = (target, slots.clone());
            self.go_to(next);
        }
    }

    fn new_block(&mut self) -> Block {
        self.version.blocks.push(BlockData::default())
    }

    fn new_parameter(&mut self, block: Block, variable: Variable) -> Value {
        let node =
            Node { variable: Some(variable), ..Node::new(Op::Parameter, &[], self.position) };
        let value = self.version.nodes.push(node);
        self.version.blocks[block].parameters.push(value);
        value
    }

    /// It is valid until something is consumed or changed.
    fn side_exit(&self) -> SideExit {
        let dirty = self.slots.iter().filter(|(_, slot)| slot.is_dirty);
        SideExit {
            resume_at: self.point,
            unsaved: dirty.map(|(&variable, slot)| (variable, slot.value)).collect(),
        }
    }

    fn emit(&mut self, op: Op, inputs: &[Value]) -> Value {
        let side_exit = op.may_exit().then(|| self.side_exit());
        self.version.push(self.current, Node { side_exit, ..Node::new(op, inputs, self.position) })
    }

    fn emit_with_fact(&mut self, op: Op, inputs: &[Value], fact: Fact) -> Value {
        let value = self.emit(op, inputs);
        self.version.nodes[value].fact = fact;
        value
    }

    fn terminate(&mut self, terminator: Terminator) {
        let block = &mut self.version.blocks[self.current];
        (block.terminator, block.terminator_position) = (terminator, self.position);
    }
}
