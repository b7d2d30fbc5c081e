//! The plan for a function's speculative code: what each loop hopes of its variables, and what follows.
//!
//! Baseline code tries to enter speculative code at every loop header. So a header may assume only the sound
//! facts, and that the variables it hopes for are small or whole, which the entry checks.

use std::collections::{BTreeMap, BTreeSet};

use esoc_runtime::abi::{Kinds, Routine};

use super::propagate::Solver;
use super::{Fact, Facts, GlobalSet, Liveness, LoopForest, Mode, Scope, State};
use crate::flow::{Block, BlockId, ENTRY, Function, Instruction, Operation, Order, Variable};
use crate::support::interval::Interval;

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
    pub mode: Mode,
    pub recursion: Recursion,
    pub loops: BTreeMap<BlockId, Loop>,
    pub facts: Facts,
}

impl Speculation {
    pub(in crate::flow) fn of(
        function: &Function,
        sound: &Facts,
        mode: Mode,
        (forest, liveness, scope): (&LoopForest, &Liveness<'_>, Scope<'_>),
    ) -> Self {
        let mut loops = survey_loops(function, sound, forest, scope);
        if mode == Mode::Fractional {
            loops
                .values_mut()
                .for_each(|this_loop| this_loop.hopes.retain(|_, wanted| *wanted != Kinds::WHOLE));
        }
        let recursion = Recursion {
            is_recursive: scope.summaries.calls.is_recursive[scope.function],
            integers: integers_of_recursion(function, sound, forest, scope),
            mode,
        };
        let is_hot = |block: BlockId| function.blocks[block].is_hot;
        let mode_of = |block| if is_hot(block) { mode } else { Mode::Sound };
        let sound_at = |block| sound.at_start(block).unwrap_or_default();
        let assume = |header: BlockId, facts: &mut [(Variable, Fact)]| {
            for ((variable, fact), &(_, sound)) in facts.iter_mut().zip(sound_at(header)) {
                let sound = if mode == Mode::Fractional { sound.as_fraction() } else { sound };
                *fact = loops[&header]
                    .hopes
                    .get(variable)
                    .map_or(sound, |&wanted| fact.narrowed(wanted));
                if mode == Mode::Speculative
                    && fact.kinds == Kinds::WHOLE
                    && loops[&header].usage.get(variable).is_some_and(|usage| usage.is_assigned)
                {
                    *fact = fact.within(Interval::MODEST);
                }
            }
        };
        let admit = |_: &State<'_>, from: BlockId, edge: usize, facts: &mut [(Variable, Fact)]| {
            let to = function.blocks[from].terminator.successors()[edge];
            if loops.contains_key(&to) {
                assume(to, facts);
                return true;
            }
            if recursion.checks_after(&function.blocks[from]) {
                recursion.assume(facts);
            }
            is_hot(from) && is_hot(to)
        };

        let mut solver = Solver::new(function, forest, liveness, scope);
        for &block in forest.order.iter().filter(|&&block| block == ENTRY || !is_hot(block)) {
            let mut facts = sound_at(block).to_vec();
            if is_hot(block) {
                recursion.assume(&mut facts);
            }
            solver.arrive(block, facts, mode_of(block));
        }
        solver.run(mode_of, admit);
        // A loop that is entered in its middle is reached only through baseline code.
        for &header in loops.keys() {
            if solver.facts.at_start(header).is_none() {
                let mut facts = sound_at(header).to_vec();
                assume(header, &mut facts);
                solver.arrive(header, facts, mode);
                solver.run(mode_of, admit);
            }
        }
        Self { mode, recursion, facts: solver.facts, loops }
    }
}

/// What a recursive function checks at its start, and on leaving a block with a call, whose results
/// would otherwise make these variables unknown wherever paths join.
pub struct Recursion {
    is_recursive: bool,
    integers: BTreeSet<Variable>,
    mode: Mode,
}

impl Recursion {
    pub(in crate::flow) fn checks_after(&self, block: &Block) -> bool {
        self.is_recursive
            && block.instructions.iter().any(|instruction| instruction.callee().is_some())
    }

    pub fn hope(&self, variable: Variable, fact: Fact) -> Option<Kinds> {
        match fact.kinds {
            Kinds::NUMBER if self.is_recursive && self.mode == Mode::Speculative => {
                Some(Kinds::WHOLE)
            }
            kinds => (kinds.overlaps(Kinds::SMALL) && self.integers.contains(&variable))
                .then_some(Kinds::SMALL),
        }
    }

    fn assume(&self, facts: &mut [(Variable, Fact)]) {
        for (variable, fact) in facts {
            *fact = self.hope(*variable, *fact).map_or(*fact, |wanted| fact.narrowed(wanted));
        }
    }
}

fn survey_loops(
    function: &Function,
    sound: &Facts,
    forest: &LoopForest,
    scope: Scope<'_>,
) -> BTreeMap<BlockId, Loop> {
    let mut loops = BTreeMap::<BlockId, Loop>::new();
    let mut state = State::new(function, scope);
    for &id in &forest.order {
        let Some(header) =
            forest.innermost_loop(id).filter(|&header| function.blocks[header].is_hot)
        else {
            continue;
        };
        let (block, this_loop) = (&function.blocks[id], loops.entry(header).or_default());
        for variable in block.variables() {
            this_loop.usage.entry(variable).or_default().mentions += 1;
        }
        state.load(sound.at_start(id).unwrap_or_default());
        for instruction in &block.instructions {
            for variable in integer_operands(instruction, &state) {
                this_loop.usage.entry(variable).or_default().is_used_as_integer = true;
            }
            if let Some(summary) = scope.summaries.effects.of_instruction(instruction) {
                this_loop.disturbed = this_loop.disturbed.union(summary.touches);
            }
            state.apply(instruction, Mode::Sound);
            if let Some(target) = instruction.target {
                let usage = this_loop.usage.entry(target).or_default();
                usage.is_assigned = true;
                usage.is_assigned_other_than_integer |=
                    !state.facts[target].kinds.is(Kinds::INTEGER);
            }
        }
    }
    // An outer loop comes first. Its whole numbers must stay so through the loops inside it, as
    // the code on doubles is there to fall back on. A big integer must not keep those from running fast.
    for &header in forest
        .order
        .iter()
        .filter(|&&block| forest.is_header[block] && function.blocks[block].is_hot)
    {
        let outer = forest.loops_around(header).nth(1).and_then(|outer| loops.get(&outer));
        let hopes =
            sound.at_start(header).unwrap_or_default().iter().filter_map(|&(variable, fact)| {
                let wanted =
                    match loops[&header].usage.get(&variable) {
                        Some(_) if scope.is_likely_big(variable) => None,
                        Some(&usage) => hope(fact, usage),
                        None => outer?.hopes.get(&variable).copied().filter(|&wanted| {
                            wanted == Kinds::WHOLE && fact.kinds.overlaps(wanted)
                        }),
                    };
                Some((variable, wanted?))
            });
        let hopes = hopes.collect();
        loops.entry(header).or_default().hopes = hopes;
    }
    loops
}

/// The variables that a recursive function does arithmetic on, and never gives other values.
fn integers_of_recursion(
    function: &Function,
    sound: &Facts,
    forest: &LoopForest,
    scope: Scope<'_>,
) -> BTreeSet<Variable> {
    let (mut integers, mut others) = (BTreeSet::new(), BTreeSet::new());
    let mut state = State::new(function, scope);
    for &id in forest.order.iter().filter(|_| scope.summaries.calls.is_recursive[scope.function]) {
        state.load(sound.at_start(id).unwrap_or_default());
        for instruction in &function.blocks[id].instructions {
            if matches!(
                instruction.operation,
                Operation::Routine(Routine::ToInteger | Routine::Add | Routine::Subtract)
            ) {
                integers.extend(instruction.reads().filter(|&read| !scope.is_likely_big(read)));
            }
            state.apply(instruction, Mode::Sound);
            others.extend(
                instruction
                    .target
                    .filter(|&target| !state.facts[target].kinds.overlaps(Kinds::SMALL)),
            );
        }
    }
    &integers - &others
}

/// The operands, of unknown type, that the instruction treats as integers.
fn integer_operands(instruction: &Instruction, state: &State<'_>) -> Vec<Variable> {
    match instruction.operation {
        Operation::Routine(Routine::ToInteger | Routine::ParseInteger) => {
            instruction.reads().collect()
        }
        Operation::Compare(Order::Equality | Order::Mixed, _)
            if state
                .of_operands(instruction)
                .iter()
                .any(|operand| operand.kinds.is(Kinds::INTEGER)) =>
        {
            instruction.reads().collect()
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
