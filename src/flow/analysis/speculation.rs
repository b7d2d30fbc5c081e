//! The plan for a function's fast code: what each loop hopes of its variables, and what follows.
//!
//! Plain code tries to enter fast code at every loop header. So a header may assume only the sound
//! facts, and that the variables it hopes for are small or whole, which the entry checks.

use std::collections::BTreeMap;

use esoc_runtime::abi::{Kinds, Routine};

use super::propagate::Solver;
use super::{Fact, Facts, GlobalSet, Graph, Liveness, Mode, Scope, State};
use crate::flow::{BlockId, ENTRY, Function, Operation, Order, Step, Variable};
use crate::interval::Interval;

/// How a loop uses a variable, leaving aside the loops nested in it.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub mentions: usize,
    pub is_assigned: bool,
    is_used_as_integer: bool,
    is_assigned_other_than_integer: bool,
}

#[derive(Default)]
pub struct Loop {
    pub usage: BTreeMap<Variable, Usage>,
    /// The globals that its calls touch.
    pub disturbed: GlobalSet,
    /// The form that each of these must have for the loop to run fast.
    pub hopes: BTreeMap<Variable, Kinds>,
}

pub struct Speculation {
    pub loops: BTreeMap<BlockId, Loop>,
    pub facts: Facts,
}

impl Speculation {
    pub(in crate::flow) fn of(
        function: &Function,
        sound: &Facts,
        (graph, liveness, scope): (&Graph, &Liveness<'_>, Scope<'_>),
    ) -> Self {
        let loops = survey_loops(function, sound, graph, scope);
        let is_hot = |block: BlockId| function.blocks[block].is_hot;
        let mode_of = |block| if is_hot(block) { Mode::Speculative } else { Mode::Sound };
        let sound_at = |block| sound.at_start(block).unwrap_or_default();
        let assume = |header: BlockId, facts: &mut [(Variable, Fact)]| {
            for ((variable, fact), &(_, sound)) in facts.iter_mut().zip(sound_at(header)) {
                *fact = loops[&header]
                    .hopes
                    .get(variable)
                    .map_or(sound, |&wanted| fact.narrowed(wanted));
                if fact.kinds == Kinds::WHOLE
                    && loops[&header].usage.get(variable).is_some_and(|usage| usage.is_assigned)
                {
                    *fact = fact.within(Interval::MODEST);
                }
            }
        };
        let admit = |_: &State<'_>, from: BlockId, edge: usize, facts: &mut [(Variable, Fact)]| {
            let to = function.blocks[from].exit.successors()[edge];
            if loops.contains_key(&to) {
                assume(to, facts);
                return true;
            }
            is_hot(from) && is_hot(to)
        };

        let mut solver = Solver::new(function, graph, liveness, scope);
        for &block in graph.order.iter().filter(|&&block| block == ENTRY || !is_hot(block)) {
            solver.arrive(block, sound_at(block).to_vec(), mode_of(block));
        }
        solver.run(mode_of, admit);
        // A loop that is entered in its middle is reached only through plain code.
        for &header in loops.keys() {
            if solver.facts.at_start(header).is_none() {
                let mut facts = sound_at(header).to_vec();
                assume(header, &mut facts);
                solver.arrive(header, facts, Mode::Speculative);
                solver.run(mode_of, admit);
            }
        }
        Self { facts: solver.facts, loops }
    }
}

fn survey_loops(
    function: &Function,
    sound: &Facts,
    graph: &Graph,
    scope: Scope<'_>,
) -> BTreeMap<BlockId, Loop> {
    let mut loops = BTreeMap::<BlockId, Loop>::new();
    let mut state = State::new(function, scope);
    for &id in &graph.order {
        let Some(header) =
            graph.innermost_loop(id).filter(|&header| function.blocks[header].is_hot)
        else {
            continue;
        };
        let (block, this_loop) = (&function.blocks[id], loops.entry(header).or_default());
        for variable in block.variables() {
            this_loop.usage.entry(variable).or_default().mentions += 1;
        }
        state.load(sound.at_start(id).unwrap_or_default());
        for step in &block.steps {
            for variable in integer_operands(step, &state) {
                this_loop.usage.entry(variable).or_default().is_used_as_integer = true;
            }
            if let Some(summary) = scope.survey.effects.of_step(step) {
                this_loop.disturbed = this_loop.disturbed.union(summary.touches);
            }
            state.apply(step, Mode::Sound);
            if let Some(target) = step.target {
                let usage = this_loop.usage.entry(target).or_default();
                usage.is_assigned = true;
                usage.is_assigned_other_than_integer |=
                    !state.facts[target].kinds.is(Kinds::INTEGER);
            }
        }
    }
    for (&header, this_loop) in &mut loops {
        let live = sound.at_start(header).unwrap_or_default().iter();
        let hopes = live.filter_map(|&(variable, fact)| {
            Some((variable, hope(fact, *this_loop.usage.get(&variable)?)?))
        });
        this_loop.hopes = hopes.collect();
    }
    loops
}

/// The operands, of unknown type, that the step treats as integers.
fn integer_operands(step: &Step, state: &State<'_>) -> Vec<Variable> {
    match step.operation {
        Operation::Routine(Routine::ToInteger | Routine::ParseInteger) => step.reads().collect(),
        Operation::Compare(Order::Equality | Order::Mixed, _)
            if state.of_operands(step).iter().any(|operand| operand.kinds.is(Kinds::INTEGER)) =>
        {
            step.reads().collect()
        }
        _ => Vec::new(),
    }
}

fn hope(fact: Fact, usage: Usage) -> Option<Kinds> {
    let kinds = fact.kinds - Kinds::UNSET;
    let looks_like_integer = usage.is_used_as_integer && !usage.is_assigned_other_than_integer;
    if kinds.is(Kinds::NUMBER) {
        Some(Kinds::WHOLE)
    } else {
        (kinds.is(Kinds::INTEGER) || (kinds.overlaps(Kinds::SMALL) && looks_like_integer))
            .then_some(Kinds::SMALL)
    }
}
