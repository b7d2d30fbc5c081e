//! Finds each value's forms and range, following only the edges that can be taken.
//!
//! Facts start from nothing and grow until they hold round every loop, where ranges are widened so
//! that this ends. A few more rounds then take back what widening gave away.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use esoc_runtime::abi::Kinds;

use crate::flow::analysis::{
    Fact, Mode, WIDENING_DELAY, handed_on, is_integer_conversion, result_of, short_slice_of,
};
use crate::flow::ssa::{Block, Cfg, Expectation, Op, Terminator, Value, Version};
use crate::flow::{Constant, Operation};
use crate::support::interval::Interval;

const NARROWING_ROUNDS: usize = 2;

pub fn infer_facts(version: &mut Version) {
    let cfg = Cfg::of(version);
    let mut inference = Inference {
        bounds: version.nodes.values().map(|node| node.fact).collect(),
        is_reached: SecondaryMap::new(),
        is_visited: SecondaryMap::new(),
        growths: SecondaryMap::new(),
        cfg: &cfg,
    };
    for &block in cfg.order.iter().filter(|&&block| !cfg.predecessors[block].is_empty()) {
        for &parameter in &version.blocks[block].parameters {
            version.nodes[parameter].fact = Fact::NOTHING;
        }
    }
    for entry in &version.entries {
        inference.is_reached[entry.block] = true;
    }
    while inference.round(version, false) {}
    for _ in 0..NARROWING_ROUNDS {
        inference.bounds = version.nodes.values().map(|node| node.fact).collect();
        inference.round(version, true);
    }
}

struct Inference<'a> {
    cfg: &'a Cfg,
    /// What was known before, which later passes may have relied on.
    bounds: PrimaryMap<Value, Fact>,
    is_reached: SecondaryMap<Block, bool>,
    /// Whether its values have facts yet.
    is_visited: SecondaryMap<Block, bool>,
    growths: SecondaryMap<Value, u32>,
}

impl Inference<'_> {
    /// Gives whether another is needed.
    fn round(&mut self, version: &mut Version, is_narrowing: bool) -> bool {
        let mut has_changed = false;
        for &block in &self.cfg.order {
            if !self.is_reached[block] {
                continue;
            }
            if !self.cfg.predecessors[block].is_empty() {
                has_changed |= self.join_arguments(version, block, is_narrowing);
            }
            for index in 0..version.blocks[block].instructions.len() {
                let value = version.blocks[block].instructions[index];
                version.nodes[value].fact = transfer(version, value).meet(self.bounds[value]);
            }
            has_changed |= !std::mem::replace(&mut self.is_visited[block], true);
            for next in possible_successors(version, block) {
                has_changed |= !std::mem::replace(&mut self.is_reached[next], true);
            }
        }
        has_changed
    }

    fn join_arguments(&mut self, version: &mut Version, block: Block, is_narrowing: bool) -> bool {
        let mut has_grown = false;
        for place in 0..version.blocks[block].parameters.len() {
            let parameter = version.blocks[block].parameters[place];
            let reached =
                self.cfg.predecessors[block].iter().filter(|&&from| self.is_visited[from]);
            let arguments = reached.map(|&from| version.blocks[from].arguments()[place]);
            let known = version.fact(parameter);
            let start = if is_narrowing { Fact::NOTHING } else { known };
            let mut fact = arguments.map(|argument| version.fact(argument)).fold(start, Fact::join);
            if !is_narrowing
                && self.cfg.is_header(block)
                && self.growths[parameter] >= WIDENING_DELAY
            {
                fact = fact.widened_from(known, Mode::Speculative);
            }
            fact = fact.meet(self.bounds[parameter]);
            if fact != known {
                (version.nodes[parameter].fact, has_grown) = (fact, true);
                self.growths[parameter] += 1;
            }
        }
        has_grown
    }
}

pub(super) fn possible_successors(version: &Version, block: Block) -> Vec<Block> {
    let terminator = &version.blocks[block].terminator;
    let is_possible = |edge: usize| match *terminator {
        Terminator::Branch { condition, .. } => {
            version.fact(condition).as_constant() != Some(Constant::boolean(edge != 0))
        }
        Terminator::Switch(index, _) => {
            version.fact(index).range.as_exact().is_none_or(|only| only == edge as i64)
        }
        _ => true,
    };
    terminator
        .successors()
        .iter()
        .enumerate()
        .filter(|&(edge, _)| is_possible(edge))
        .map(|(_, &next)| next)
        .collect()
}

/// What follows for an instruction's result from the facts of its inputs.
fn transfer(version: &Version, value: Value) -> Fact {
    let inputs = version.input_facts(value);
    let character = || {
        Fact::of_kinds(if inputs[0].kinds.overlaps(Kinds::ANY_WIDE) {
            Kinds::CHARACTER
        } else {
            Kinds::BYTE
        })
    };
    match version.nodes[value].op {
        Op::Guard(Expectation::Small) => inputs[0].narrowed(Kinds::SMALL),
        Op::Guard(Expectation::Whole) => inputs[0].narrowed(Kinds::WHOLE),
        Op::Guard(Expectation::Set) => inputs[0].without(Kinds::UNSET),
        Op::Assume => inputs[0],
        Op::AssumeOrder(order, orderings) => inputs[0].compared(order, inputs[1], orderings),
        Op::Apply(routine, mode) => match handed_on(routine, &inputs) {
            Some(place) if mode == Mode::Speculative && is_integer_conversion(routine) => {
                inputs[place].narrowed(Kinds::SMALL)
            }
            Some(place) => inputs[place],
            None => result_of(Operation::Routine(routine), &inputs, mode),
        },
        Op::Compare(order, outcomes) => {
            result_of(Operation::Compare(order, outcomes), &inputs, Mode::Sound)
        }
        Op::CheckIndex => {
            let places = Interval::NATURAL.limited_to(inputs[1].range.and_below(-1));
            Fact::integer(
                if inputs[0].range.low >= 0 { inputs[0].range.limited_to(places) } else { places },
                Mode::Speculative,
            )
        }
        Op::LoadCharacter => character(),
        Op::CharacterOrEmpty => character().join(Fact::of_constant(Constant::EMPTY_TEXT)),
        Op::Window(_) => short_slice_of(inputs[0]),
        Op::Iterations => {
            Fact::integer(Interval { low: 0, high: inputs[0].range.high.max(0) }, Mode::Speculative)
        }
        Op::Limit if version.fact(value).kinds == Kinds::WHOLE => Fact::whole(inputs[0].range),
        Op::Limit => Fact::integer(inputs[0].range, Mode::Speculative),
        Op::Store(_) | Op::Checkpoint | Op::Retain | Op::Release => Fact::NOTHING,
        // The fact that these were made with is all that is known.
        Op::Constant(_)
        | Op::Parameter
        | Op::Load(_)
        | Op::Call(_)
        | Op::Convert
        | Op::Select
        | Op::Inline(_) => Fact::ANYTHING,
    }
}
