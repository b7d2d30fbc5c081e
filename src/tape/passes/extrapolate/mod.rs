//! Loop acceleration: finds ways to do many iterations at once, in loops that cannot be solved whole.
//!
//! If a path through the body returns to where it began and only adds unchanging amounts to cells,
//! then how long the loop stays on it can be worked out at run time, and those iterations done by
//! multiplying. That solves comparison. A run of one path followed by one iteration of another is
//! then treated as a path itself, which solves division.
//!
//! A skip always leaves an iteration for the body to make, so it may do nothing whenever it likes.

mod paths;

use crate::tape::cell::{Cell, CellWidth, Offset};
use crate::tape::effect::Effect;
use crate::tape::ir::{Block, Condition, Instruction, Limit, Op, Program, Skip};
use crate::tape::polynomial::Polynomial;
use paths::{Allowance, MOST_PATHS, Path, follow};

const LARGEST_BODY: usize = 120;
/// In a program of more instructions than this, only promising loops are tried.
const LARGE_PROGRAM: usize = 4000;
const MOST_SKIPS: usize = 3;

/// Paths fan out at each branch, even those that then end. So the search may take only this many steps
/// for each instruction of a loop, and fewer over a whole program once the free ones are used.
const STEPS_PER_LOOP_INSTRUCTION: usize = 2 * MOST_PATHS;
const STEPS_PER_PROGRAM_INSTRUCTION: usize = 2;
const FREE_STEPS: usize = 50_000;
/// What it counts as to try a path, or a pair of them, as a skip.
const STEPS_PER_TRIAL: usize = 8;

pub fn extrapolate_loops(program: &mut Program) {
    let is_large = program.main.summary().size > LARGE_PROGRAM;
    extrapolate_within(&mut program.main, is_large, &mut Allowance(FREE_STEPS));
}

fn extrapolate_within(block: &mut Block, is_large: bool, whole: &mut Allowance) {
    for Instruction { op, position } in block.instructions_mut() {
        whole.0 += STEPS_PER_PROGRAM_INSTRUCTION;
        let mut skips = Vec::new();
        if let Op::Loop { cell, body } = op
            && (!is_large || is_promising(body))
        {
            let granted = whole.0.min(STEPS_PER_LOOP_INSTRUCTION * body.summary().size);
            let mut allowance = Allowance(granted);
            skips = skips_of(*cell, body, &mut allowance);
            whole.0 -= granted - allowance.0;
        }
        for body in op.blocks_mut() {
            extrapolate_within(body, is_large, whole);
            body.instructions_mut()
                .splice(..0, skips.drain(..).map(|skip| Op::Skip(Box::new(skip)).at(*position)));
        }
    }
}

/// A loop that prints is seldom long. One on a byte, with no branch, is soon over.
fn is_promising(body: &Block) -> bool {
    let has_branch = body.summary().size > body.instructions().len();
    !body.summary().has_call && (has_branch || body.width != CellWidth::Eight)
}

fn skips_of(counter: Offset, body: &Block, allowance: &mut Allowance) -> Vec<Skip> {
    let summary = body.summary();
    if summary.size > LARGEST_BODY || summary.step.is_some_and(|step| step != Offset::HERE) {
        return Vec::new();
    }
    let mut paths = follow(vec![Path::new(body.width)], body, allowance);
    paths.retain(|path| path.pointer == Offset::HERE);
    let remaining = Polynomial::cell(counter, body.width).plus_constant(-1);
    let counts_down = |path: &Path| path.effect.0.get(&counter) == Some(&remaining);

    let (mut periods, mut runs) = (Vec::new(), Vec::new());
    for path in &paths {
        let goes_on =
            allowance.spend(STEPS_PER_TRIAL).and_then(|()| path.clone().assuming(counter, false));
        let Some(mut run) = goes_on.and_then(|path| repeated(path, Vec::new())) else { continue };
        if counts_down(path) {
            run.counter = Some(counter);
            periods.extend(paths.iter().filter(|other| counts_down(other)).find_map(|other| {
                allowance.spend(STEPS_PER_TRIAL)?;
                Some(Skip { counter: Some(counter), ..period(&run, other, &remaining)? })
            }));
        }
        runs.push(run);
    }
    periods.into_iter().chain(runs).take(MOST_SKIPS).collect()
}

/// The skip that repeats a path, within these limits and those that its conditions set.
fn repeated(path: Path, mut limits: Vec<Limit>) -> Option<Skip> {
    let (settled, width) = (settled_values(&path)?, path.width);
    let (mut gains, mut iteration) = (Vec::new(), Effect::default());
    for &cell in path.effect.0.keys() {
        let gain = settled.apply(&path.effect.gain(cell, width))?;
        iteration.set(cell, Polynomial::cell(cell, width).plus(&gain));
        gains.extend(iteration.0.contains_key(&cell).then_some((cell, gain)));
    }
    let mut steady_values = (gains.iter().map(|(_, gain)| gain))
        .chain(settled.0.values())
        .chain(limits.iter().map(|limit| &limit.stride));
    if !steady_values.all(|value| iteration.preserves(value))
        || settled.0.keys().any(|cell| iteration.0.contains_key(cell))
    {
        return None;
    }

    let equality = |&cell: &Offset| Condition {
        value: Polynomial::cell(cell, width).minus(&settled.0[&cell]),
        is_zero: true,
    };
    let mut steady =
        Path { conditions: settled.0.keys().map(equality).collect(), ..Path::new(width) };
    for Condition { value, is_zero } in path.conditions {
        let value = settled.apply(&value)?;
        let change = iteration.apply(&value)?.minus(&value).as_constant()?;
        match change.signed() {
            0 => steady = steady.with(Condition { value, is_zero })?,
            _ if is_zero => return None,
            ..0 => limits.push(Limit { distance: value, stride: (-change).into() }),
            1.. => limits
                .push(Limit { distance: value.scaled(change.with(-1)), stride: change.into() }),
        }
    }
    (!limits.is_empty()).then_some(Skip {
        lowest: path.lowest,
        counter: None,
        conditions: steady.conditions,
        limits,
        gains,
    })
}

/// The values that cells must start with for the path to repeat: those that it tests for equality,
/// and those that it assigns afresh. They are in terms of the other cells.
fn settled_values(path: &Path) -> Option<Effect> {
    let mut settled = Effect::default();
    loop {
        let tested =
            path.conditions.iter().filter(|condition| condition.is_zero).find_map(|condition| {
                let value = settled.apply(&condition.value)?;
                let cell = value.cells().next()?;
                Some((cell, Polynomial::from(-value.as_addition_to(cell)?)))
            });
        let unsettled = path.effect.0.iter().filter(|(cell, _)| !settled.0.contains_key(cell));
        let assigned = unsettled.filter_map(|(&cell, value)| Some((cell, settled.apply(value)?)));
        let assigned = assigned
            .filter(|(cell, value)| !value.reads(*cell))
            .min_by_key(|(_, value)| value.terms().len());
        let Some((cell, value)) = tested.or(assigned) else { return Some(settled) };
        let newest = Effect([(cell, value)].into());
        for earlier in settled.0.values_mut() {
            *earlier = newest.apply(earlier)?;
        }
        settled.0.extend(newest.0);
    }
}

/// The skip that repeats all of `run` and then one iteration of `next`. Both count the loop down by 1,
/// to `remaining`.
fn period(run: &Skip, next: &Path, remaining: &Polynomial) -> Option<Skip> {
    let one = Cell::new(1, next.width);
    let length = match &run.limits[..] {
        [other, counter]
            if counter.distance == *remaining && other.stride.as_constant() == Some(one) =>
        {
            &other.distance
        }
        _ => return None,
    };
    let mut after_run = Effect::default();
    for (cell, gain) in &run.gains {
        after_run.set(
            *cell,
            Polynomial::cell(*cell, next.width).plus_multiple(length, gain.as_constant()?),
        );
    }

    let mut whole = Path {
        lowest: run.lowest,
        conditions: run.conditions.clone(),
        effect: after_run.clone(),
        ..Path::new(next.width)
    };
    if let Some(lowest) = next.lowest {
        whole.reach(lowest);
    }
    for (&cell, value) in &next.effect.0 {
        whole.effect.set(cell, after_run.apply(value)?);
    }
    for Condition { value, is_zero } in &next.conditions {
        whole = whole.with(Condition { value: after_run.apply(value)?, is_zero: *is_zero })?;
    }
    let stride = length.clone().plus_constant(1);
    whole = whole.with(Condition { value: stride.clone(), is_zero: false })?;
    repeated(whole, vec![Limit { distance: remaining.clone(), stride }])
}
