//! Decides which blocks each version of a function has, where it can be entered, and which
//! variables its loops keep in registers.
//!
//! Baseline code must be able to get back into any long-running loop. But an entry into a loop
//! spoils what is known on the way to it, which is too dear for a small loop that starts again and
//! again. So such a loop is *closed* in the first version, and entered in the generic one.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::{Kinds, Routine};

use super::Source;
use crate::flow::analysis::{GlobalSet, Mode, State};
use crate::flow::{BlockId, ENTRY, Instruction, Operation, Order, Variable};

const LARGEST_CLOSED_LOOP: usize = 250;
/// About as many as there are registers. A loop's other variables are loaded when needed.
const MOST_RESIDENTS: usize = 16;
/// How many times as often an inner loop is taken to run.
const NESTING_WEIGHT: usize = 4;

pub struct Plan {
    pub mode: Mode,
    pub includes: SecondaryMap<BlockId, bool>,
    pub entries: BTreeSet<BlockId>,
    pub loops: BTreeMap<BlockId, LoopPlan>,
}

#[derive(Default)]
pub struct LoopPlan {
    pub residents: Vec<Variable>,
    pub assigned: BTreeSet<Variable>,
    /// The globals that its calls touch.
    pub disturbed: GlobalSet,
    /// Variables of any type that are guarded to be small integers on the way to its header.
    pub integers: Vec<Variable>,
}

/// The first version, and the generic one if it is needed.
pub fn plans(source: &Source<'_>) -> Vec<Plan> {
    let Source { function, forest, scope, .. } = source;
    let hot = || forest.order.iter().copied().filter(|&block| function.blocks[block].is_hot);
    let mut sizes = SecondaryMap::<BlockId, usize>::new();
    for &block in &forest.order {
        for header in forest.loops_around(block) {
            sizes[header] += function.blocks[block].size();
        }
    }
    let is_closed = |header: BlockId| {
        let outer = forest.loops_around(header).nth(1).unwrap_or(ENTRY);
        sizes[header] <= LARGEST_CLOSED_LOOP && function.blocks[outer].is_hot
    };
    let is_start = |&block: &BlockId| block == ENTRY || forest.is_header[block];
    let open = hot().filter(is_start).filter(|&block| block == ENTRY || !is_closed(block));
    let first = Plan::new(source, Mode::Speculative, hot(), open.collect());

    // A fraction makes every loop that it gets into fail, however large.
    let mut variables = hot().flat_map(|block| function.blocks[block].variables());
    let has_numbers = variables.any(|variable| scope.kinds(variable).overlaps(Kinds::NUMBER));
    let generic: Vec<_> = hot()
        .filter(|&block| has_numbers || forest.innermost_loop(block).is_some_and(is_closed))
        .collect();
    let entries = generic.iter().copied().filter(is_start).collect();
    let second = Plan::new(source, Mode::Sound, generic.into_iter(), entries);
    [first, second].into_iter().filter(|plan| !plan.entries.is_empty()).collect()
}

#[derive(Clone, Copy, Default)]
struct Usage {
    weight: usize,
    is_used_as_integer: bool,
    is_given_other_values: bool,
}

impl Plan {
    fn new(
        source: &Source<'_>,
        mode: Mode,
        blocks: impl Iterator<Item = BlockId>,
        entries: BTreeSet<BlockId>,
    ) -> Self {
        let mut plan =
            Self { mode, includes: SecondaryMap::new(), entries, loops: BTreeMap::new() };
        let mut usages = BTreeMap::<BlockId, BTreeMap<Variable, Usage>>::new();
        let mut state = State::new(source.function, source.scope);
        for block in blocks {
            plan.includes[block] = true;
            state.load(source.facts_at(block));
            plan.note_usage(source, block, &mut state, &mut usages);
        }
        for (header, usage) in usages {
            plan.choose_residents(source, header, &usage);
        }
        plan
    }

    fn note_usage(
        &mut self,
        source: &Source<'_>,
        id: BlockId,
        state: &mut State<'_>,
        usages: &mut BTreeMap<BlockId, BTreeMap<Variable, Usage>>,
    ) {
        // A loop with an entry keeps its variables to itself.
        let mut headers = Vec::new();
        for header in source.forest.loops_around(id) {
            headers.push(header);
            if self.entries.contains(&header) {
                break;
            }
        }
        let block = &source.function.blocks[id];
        for (depth, &header) in headers.iter().enumerate() {
            let usage = usages.entry(header).or_default();
            for variable in block.variables() {
                usage.entry(variable).or_default().weight +=
                    NESTING_WEIGHT.pow(depth.min(4) as u32);
            }
        }
        for instruction in &block.instructions {
            let is_on_integers = treats_operands_as_integers(instruction, state);
            state.apply(instruction);
            for &header in &headers {
                let (usage, plan) =
                    (usages.entry(header).or_default(), self.loops.entry(header).or_default());
                for variable in instruction.reads().filter(|_| is_on_integers) {
                    usage.entry(variable).or_default().is_used_as_integer = true;
                }
                if let Some(effects) = source.scope.summaries.effects.of_instruction(instruction) {
                    plan.disturbed = plan.disturbed.union(effects.touches);
                }
                if let Some(target) = instruction.target {
                    plan.assigned.insert(target);
                    usage.entry(target).or_default().is_given_other_values |=
                        !state.facts[target].kinds.is(Kinds::INTEGER);
                }
            }
        }
        for &header in
            block.terminator.successors().iter().filter(|&&next| source.forest.is_header[next])
        {
            for variable in source.liveness.at_start(header).iter() {
                if !state.facts[variable].kinds.overlaps(Kinds::SMALL) {
                    usages
                        .entry(header)
                        .or_default()
                        .entry(variable)
                        .or_default()
                        .is_given_other_values = true;
                }
            }
        }
    }

    fn choose_residents(
        &mut self,
        source: &Source<'_>,
        header: BlockId,
        usage: &BTreeMap<Variable, Usage>,
    ) {
        let plan = self.loops.entry(header).or_default();
        let mut used: Vec<_> = source
            .facts_at(header)
            .iter()
            .filter(|&&(variable, _)| {
                !source.function.variables[variable]
                    .is_some_and(|global| plan.disturbed.contains(global))
            })
            .filter_map(|&(variable, fact)| {
                Some((variable, fact, usage.get(&variable).filter(|usage| usage.weight > 0)?))
            })
            .collect();
        used.sort_by_key(|(.., usage)| std::cmp::Reverse(usage.weight));
        for &(variable, fact, usage) in used.iter().take(MOST_RESIDENTS) {
            plan.residents.push(variable);
            let can_be_small =
                fact.kinds.overlaps(Kinds::SMALL) && !fact.kinds.overlaps(Kinds::UNSET);
            let looks_like_integer = usage.is_used_as_integer && !usage.is_given_other_values;
            if self.mode == Mode::Speculative
                && can_be_small
                && looks_like_integer
                && !source.scope.is_likely_big(variable)
            {
                plan.integers.push(variable);
            }
        }
    }
}

fn treats_operands_as_integers(instruction: &Instruction, state: &State<'_>) -> bool {
    match instruction.operation {
        Operation::Routine(Routine::ToInteger | Routine::ParseInteger) => true,
        Operation::Compare(Order::Equality | Order::Mixed, _) => {
            state.of_operands(instruction).iter().any(|operand| operand.kinds.is(Kinds::INTEGER))
        }
        _ => false,
    }
}
