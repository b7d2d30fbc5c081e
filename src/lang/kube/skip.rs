//! Finds ways to do many passes of a loop at once.
//!
//! Each path through a loop's body is run symbolically, taking inner loops once or not at all. If
//! a path returns to where it began and only adds unchanging amounts to registers, then how long
//! the loop stays on it can be worked out at run time, and those passes done by multiplying. That
//! solves nested multiplication and comparison. A run of one path followed by a pass of another is
//! then treated as a path itself, which solves division.
//!
//! A skip always leaves a pass for the body to make, so it may do nothing whenever it likes.

use std::collections::BTreeMap;

use super::linear::Linear;
use super::tree::{Command, Loop, Node};

const LARGEST_BODY: usize = 120;
const MOST_PATHS: usize = 32;
const MOST_SKIPS: usize = 3;

/// Paths fan out at each inner loop, even those that then end. So the search may take only this
/// many steps for each command of a loop, and fewer over a whole program once the free ones are used.
const STEPS_PER_LOOP_COMMAND: usize = 2 * MOST_PATHS;
const STEPS_PER_PROGRAM_COMMAND: usize = 4;
const FREE_STEPS: usize = 200_000;
/// What it counts as to try a path, or a pair of them, as a skip.
const STEPS_PER_TRIAL: usize = 8;

/// That a value is 0, or that it is not.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub value: Linear,
    pub is_zero: bool,
}

/// No more passes than `distance / stride`, both unsigned. The stride is not 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Limit {
    pub distance: Linear,
    pub stride: Linear,
}

#[derive(Debug, PartialEq)]
pub struct Skip {
    /// The lowest offset that the skipped passes reach, which must not be beyond the left edge.
    pub lowest: i32,
    pub conditions: Vec<Condition>,
    /// There is at least one.
    pub limits: Vec<Limit>,
    /// What a pass adds to each register. The amounts depend on none of these registers.
    pub gains: BTreeMap<i32, Linear>,
}

/// One way through a body. Values are in terms of the registers at its start.
#[derive(Clone, Default)]
struct Path {
    offset: i32,
    lowest: i32,
    values: BTreeMap<i32, Linear>,
    conditions: Vec<Condition>,
}

/// The steps that may still be taken. What is not found within them is only an optimisation lost.
struct Allowance(usize);

impl Allowance {
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.0 = self.0.checked_sub(steps)?;
        Some(())
    }
}

pub fn find_skips(nodes: &mut [Node]) {
    find_skips_within(nodes, &mut Allowance(FREE_STEPS));
}

fn find_skips_within(nodes: &mut [Node], whole: &mut Allowance) {
    for node in nodes {
        whole.0 += STEPS_PER_PROGRAM_COMMAND;
        if let Command::Loop(inner) = &mut node.command {
            find_skips_within(&mut inner.body, whole);
            let granted = whole.0.min(STEPS_PER_LOOP_COMMAND * inner.shape.size);
            let mut allowance = Allowance(granted);
            inner.skips = skips_of(inner, &mut allowance);
            whole.0 -= granted - allowance.0;
        }
    }
}

fn skips_of(this: &Loop, allowance: &mut Allowance) -> Vec<Skip> {
    let is_stuck_or_moving =
        this.shape.ends_on_zero || this.shape.step.is_some_and(|step| step != 0);
    if this.shape.size > LARGEST_BODY || is_stuck_or_moving || this.multiples().is_some() {
        return Vec::new();
    }
    let mut paths = follow(vec![Path::default()], &this.body, allowance);
    paths.retain(|path| path.offset == 0);
    let (mut periods, mut runs) = (Vec::new(), Vec::new());
    for path in &paths {
        let goes_on = allowance.spend(STEPS_PER_TRIAL).and_then(|()| path.clone().assuming(false));
        let Some(run) = goes_on.and_then(|path| repeated(path, Vec::new())) else { continue };
        if path.counts_down() {
            periods.extend(paths.iter().filter(|other| other.counts_down()).find_map(|other| {
                allowance.spend(STEPS_PER_TRIAL)?;
                period(&run, other)
            }));
        }
        runs.push(run);
    }
    periods.into_iter().chain(runs).take(MOST_SKIPS).collect()
}

/// Carries each path through the nodes. Paths that cannot be followed are dropped.
fn follow(mut paths: Vec<Path>, nodes: &[Node], allowance: &mut Allowance) -> Vec<Path> {
    for node in nodes {
        if paths.is_empty() || allowance.spend(paths.len()).is_none() {
            return Vec::new();
        }
        paths = paths
            .into_iter()
            .flat_map(|path| path.through(&node.command, allowance))
            .take(MOST_PATHS)
            .collect();
    }
    paths
}

impl Path {
    fn value(&self, offset: i32) -> Linear {
        self.values.get(&offset).cloned().unwrap_or_else(|| Linear::register(offset))
    }

    fn counts_down(&self) -> bool {
        self.value(0) == Linear::register(0).plus_constant(-1)
    }

    /// The path, given whether the current register is 0; none if that cannot be.
    fn assuming(self, is_zero: bool) -> Option<Self> {
        let value = self.value(self.offset);
        self.with(Condition { value, is_zero })
    }

    fn with(mut self, condition: Condition) -> Option<Self> {
        let known = self
            .conditions
            .iter()
            .find(|known| known.value == condition.value)
            .map(|known| known.is_zero);
        match condition.value.as_constant().map(|constant| constant == 0).or(known) {
            Some(is_zero) => (is_zero == condition.is_zero).then_some(self),
            None => {
                self.conditions.push(condition);
                Some(self)
            }
        }
    }

    fn through(mut self, command: &Command, allowance: &mut Allowance) -> Vec<Self> {
        let here = self.offset;
        match command {
            Command::Move(step) => {
                self.offset += step;
                self.lowest = self.lowest.min(self.offset);
            }
            Command::Add(amount) => {
                drop(self.values.insert(here, self.value(here).plus_constant(*amount)))
            }
            Command::Set(value) => drop(self.values.insert(here, Linear::constant(*value))),
            Command::Loop(inner) => {
                let Some(multiples) = inner.multiples() else {
                    return self.through_loop(inner, allowance);
                };
                let source = self.value(here);
                for (offset, factor) in multiples {
                    self.values.insert(
                        here + offset,
                        self.value(here + offset).plus_multiple(&source, factor),
                    );
                }
                self.values.insert(here, Linear::constant(0));
                self.lowest = self.lowest.min(here + inner.shape.lowest);
            }
            Command::Write | Command::Read | Command::Run(_) => return Vec::new(),
        }
        vec![self]
    }

    fn through_loop(self, inner: &Loop, allowance: &mut Allowance) -> Vec<Self> {
        let may_be_a_test = inner.shape.ends_on_zero || !inner.is_balanced();
        let entered = self.clone().assuming(false).filter(|_| may_be_a_test);
        let once = follow(entered.into_iter().collect(), &inner.body, allowance).into_iter();
        once.chain([self]).filter_map(|path| path.assuming(true)).collect()
    }
}

/// The skip that repeats a path, within these limits and those that its conditions set.
fn repeated(path: Path, mut limits: Vec<Limit>) -> Option<Skip> {
    let settled = settled_values(&path);
    let mut gains = BTreeMap::new();
    for (&offset, value) in &path.values {
        let gain = value.clone().minus(&Linear::register(offset)).substituted(&settled);
        if gain != Linear::default() {
            gains.insert(offset, gain);
        }
    }
    let is_steady = |value: &Linear| value.terms.keys().all(|offset| !gains.contains_key(offset));
    let strides = limits.iter().map(|limit| &limit.stride);
    if !gains.values().chain(settled.values()).chain(strides).all(is_steady)
        || settled.keys().any(|offset| gains.contains_key(offset))
    {
        return None;
    }

    let equalities = settled.iter().map(|(&offset, value)| Condition {
        value: Linear::register(offset).minus(value),
        is_zero: true,
    });
    let mut steady = Path { conditions: equalities.collect(), ..Path::default() };
    for Condition { value, is_zero } in path.conditions {
        let value = value.substituted(&settled);
        let gained =
            value.terms.iter().filter_map(|(offset, &factor)| Some((gains.get(offset)?, factor)));
        match gained
            .fold(Linear::default(), |sum, (gain, factor)| sum.plus_multiple(gain, factor))
            .as_constant()?
        {
            0 => steady = steady.with(Condition { value, is_zero })?,
            _ if is_zero => return None,
            change @ ..0 => limits
                .push(Limit { distance: value, stride: Linear::constant(change.wrapping_neg()) }),
            change => {
                limits.push(Limit { distance: value.negated(), stride: Linear::constant(change) })
            }
        }
    }
    (!limits.is_empty()).then_some(Skip {
        lowest: path.lowest,
        conditions: steady.conditions,
        limits,
        gains,
    })
}

/// The values that registers must start with for the path to repeat: those that it tests for
/// equality, and those that it assigns afresh. They are in terms of the other registers.
fn settled_values(path: &Path) -> BTreeMap<i32, Linear> {
    let mut settled = BTreeMap::<i32, Linear>::new();
    loop {
        let tested =
            path.conditions.iter().filter(|condition| condition.is_zero).find_map(|condition| {
                let value = condition.value.substituted(&settled);
                let (&offset, &factor) = value.terms.first_key_value()?;
                (value.terms.len() == 1 && factor == 1)
                    .then(|| (offset, Linear::constant(value.constant.wrapping_neg())))
            });
        let unsettled = path.values.iter().filter(|(offset, _)| !settled.contains_key(offset));
        let assigned = unsettled.map(|(&offset, value)| (offset, value.substituted(&settled)));
        let assigned = assigned
            .filter(|(offset, value)| !value.terms.contains_key(offset))
            .min_by_key(|(_, value)| value.terms.len());
        let Some((offset, value)) = tested.or(assigned) else { return settled };
        let newest = BTreeMap::from([(offset, value)]);
        settled.values_mut().for_each(|earlier| *earlier = earlier.substituted(&newest));
        settled.extend(newest);
    }
}

/// The skip that repeats all of `run` and then one pass of `next`. Both count the loop down by 1.
fn period(run: &Skip, next: &Path) -> Option<Skip> {
    let remaining = Linear::register(0).plus_constant(-1);
    let is_counter = |limit: &Limit| limit.distance == remaining;
    let length = match &run.limits[..] {
        [other, counter] if is_counter(counter) && other.stride == Linear::constant(1) => {
            &other.distance
        }
        _ => return None,
    };
    let mut after_run = BTreeMap::new();
    for (&offset, gain) in &run.gains {
        after_run
            .insert(offset, Linear::register(offset).plus_multiple(length, gain.as_constant()?));
    }

    let stride = length.clone().plus_constant(1);
    let mut whole = Path {
        lowest: run.lowest.min(next.lowest),
        conditions: run.conditions.clone(),
        values: after_run.clone(),
        offset: 0,
    };
    whole
        .values
        .extend(next.values.iter().map(|(&offset, value)| (offset, value.substituted(&after_run))));
    for Condition { value, is_zero } in &next.conditions {
        whole =
            whole.with(Condition { value: value.substituted(&after_run), is_zero: *is_zero })?;
    }
    whole = whole.with(Condition { value: stride.clone(), is_zero: false })?;
    repeated(whole, vec![Limit { distance: remaining, stride }])
}
