//! Loop acceleration. Where a loop does nothing but add invariants to its variables until one
//! passes a bound, they start as they would be after all the iterations that are sure to go on.
//!
//! ```text
//! while a >= b: a -= b, q += 1        n = Iterations a - b + 1, b
//!                                     a -= n * b, q += n, and then the loop as it was
//! ```
//!
//! If that is sure to be all of them, the loop's test becomes a jump out. Otherwise the loop stays,
//! to run its last test or to go on for ever. That is how AsciiFunc multiplies, divides and measures
//! a string. A whole number's sums are exact, and the final ones are guarded to be whole, so no
//! rounding is skipped.

use esoc_runtime::abi::{Kinds, Routine, word};
use rustc_hash::FxHashSet;

use super::merge::merge;
use crate::flow::analysis::{Fact, Mode};
use crate::flow::ssa::cfg::Loop;
use crate::flow::ssa::linear::Linear;
use crate::flow::ssa::{Block, BlockData, Cfg, Effect, Node, Op, Terminator, Value, Version};
use crate::flow::{Constant, Order};
use crate::support::interval::Interval;

/// A sum of this many whole numbers is still exact as a double.
const MOST_ADDENDS: i64 = 7;

pub fn accelerate_loops(version: &mut Version) {
    for each in Cfg::of(version).loops() {
        let checkpoint = version.last_checkpoint(each.preheader).cloned();
        if let Some((counting, checkpoint)) =
            Analysis::new(version, &each).counting().zip(checkpoint)
        {
            Emitter { version, block: each.preheader, checkpoint }.skip_ahead(&counting);
        }
    }
    merge(version);
}

/// A loop that goes on at least while `distance` is positive. All is in terms of the header's
/// parameters and of invariants.
struct Counting {
    /// Each parameter, with what an iteration adds to it.
    steps: Vec<(Value, Linear)>,
    distance: Linear,
    /// What an iteration takes off the distance.
    approach: Linear,
    test: Test,
}

/// A loop's only branch.
#[derive(Clone, Copy)]
struct Test {
    block: Block,
    exit: Block,
    sides: [Value; 2],
    /// Whether the loop goes on if the left side is less, equal and greater.
    goes_on: [bool; 3],
}

impl Counting {
    /// Whether the loop also goes on once the distance has been overshot.
    fn must_hit_zero(&self) -> bool {
        self.test.goes_on == [true, false, true]
    }
}

struct Analysis<'a> {
    version: &'a Version,
    this: &'a Loop,
    varying: FxHashSet<Value>,
}

impl<'a> Analysis<'a> {
    fn new(version: &'a Version, this: &'a Loop) -> Self {
        let contents = this.blocks.iter().map(|&block| &version.blocks[block]);
        let varying = contents
            .flat_map(|block| block.parameters.iter().chain(&block.instructions))
            .copied()
            .collect();
        Self { version, this, varying }
    }

    fn linear(&self, value: Value) -> Linear {
        Linear::of(self.version, value, &|value| !self.varying.contains(&value))
    }

    fn is_invariant(&self, sum: &Linear) -> bool {
        sum.terms
            .keys()
            .all(|&term| !self.varying.contains(&term) && self.version.fact(term).is_machine())
    }

    fn counting(&self) -> Option<Counting> {
        let (&[latch], true) =
            (&self.this.latches[..], self.varying.iter().all(|&value| self.can_be_skipped(value)))
        else {
            return None;
        };
        let parameters = &self.version.blocks[self.this.blocks[0]].parameters;
        let step = |(&parameter, &next): (&Value, &Value)| {
            let step = self.linear(next).plus(&self.linear(parameter), -1)?;
            (self.version.fact(parameter).is_machine() && self.is_invariant(&step))
                .then_some((parameter, step))
        };
        let steps: Vec<_> = parameters
            .iter()
            .zip(self.version.blocks[latch].arguments())
            .map(step)
            .collect::<Option<_>>()?;

        let test @ Test { sides: [left, right], goes_on, .. } = self.test()?;
        let gap = self.linear(right).plus(&self.linear(left), -1)?;
        let (mut rest, mut growth) = (gap.clone(), Linear::default());
        for (parameter, step) in &steps {
            growth = growth.plus(step, rest.terms.remove(parameter).unwrap_or(0))?;
        }
        let (sign, includes_equal) = match goes_on {
            [true, equal, false] => (1, equal),
            [false, equal, true] => (-1, equal),
            [true, false, true] => (-growth.as_constant()?.signum(), false),
            _ => return None,
        };
        let distance =
            Linear { constant: includes_equal.into(), ..Linear::default() }.plus(&gap, sign)?;
        let approach = Linear::default().plus(&growth, -sign)?;
        self.is_invariant(&rest).then_some(Counting { steps, distance, approach, test })
    }

    fn can_be_skipped(&self, value: Value) -> bool {
        let node = &self.version.nodes[value];
        if matches!(node.op, Op::Apply(Routine::NumberAdd, _)) {
            return self.linear(value).terms.values().map(|factor| factor.abs()).sum::<i64>()
                <= MOST_ADDENDS;
        }
        node.op == Op::Checkpoint
            || matches!(self.version.effect(value), Effect::Pure | Effect::Pinned)
    }

    fn test(&self) -> Option<Test> {
        let terminator = |block: Block| &self.version.blocks[block].terminator;
        let blocks = self.this.blocks.iter().copied();
        let branches: Vec<_> =
            blocks.filter(|&block| terminator(block).successors().len() > 1).collect();
        let [block] = branches[..] else { return None };
        let &Terminator::Branch { condition, targets, .. } = terminator(block) else { return None };
        let stays = targets.map(|target| self.this.blocks.contains(&target));
        let test = &self.version.nodes[self.version.root(condition)];
        let (Op::Compare(order, outcomes), true) = (test.op, stays[0] != stays[1]) else {
            return None;
        };
        let goes_on = outcomes.map(|outcome| outcome == Constant::boolean(stays[0]));
        let exit = targets[usize::from(stays[0])];
        let [left, right] = [0, 1].map(|side| self.version.fact(test.input(side)));
        if left.is_machine() && right.is_machine() {
            return Some(Test { block, exit, sides: [test.input(0), test.input(1)], goes_on });
        }
        // There is a character at each index short of the length.
        let lookup = &self.version.nodes[self.version.root(test.input(0))];
        let is_scan = lookup.op == Op::CharacterOrEmpty
            && order != Order::Mixed
            && right.kinds == Kinds::EMPTY
            && goes_on == [true, false, true]
            && self.version.fact(lookup.input(1)).range.low >= 0;
        is_scan.then(|| Test {
            block,
            exit,
            sides: [lookup.input(1), lookup.input(2)],
            goes_on: [true, false, false],
        })
    }
}

struct Emitter<'a> {
    version: &'a mut Version,
    block: Block,
    checkpoint: Node,
}

impl Emitter<'_> {
    fn skip_ahead(&mut self, counting: &Counting) {
        let mut starts = self.version.blocks[self.block].arguments().to_vec();
        let initial: Vec<_> =
            counting.steps.iter().map(|&(parameter, _)| parameter).zip(starts.clone()).collect();
        if !starts.iter().all(|&start| self.version.fact(start).is_machine()) {
            return;
        }
        let [distance, approach] =
            [&counting.distance, &counting.approach].map(|sum| self.sum(sum, &initial));
        let is_solved = match counting.approach.as_constant() {
            Some(1) => true,
            Some(2..) => !counting.must_hit_zero(),
            _ => false,
        };
        let (next, distance) = if is_solved {
            (
                self.version.blocks[self.block].terminator.successors()[0],
                self.leave_at_once(counting, distance),
            )
        } else {
            (self.branch_if_worthwhile(distance, approach), distance)
        };
        let count = self.emit(Op::Iterations, &[distance, approach]);
        for (start, (parameter, step)) in starts.iter_mut().zip(&counting.steps) {
            let step = self.sum(step, &[]);
            let change = self.arithmetic(Routine::Multiply, count, step);
            *start = self.arithmetic(Routine::Add, *start, change);
            // What is known of the parameter may follow from checks that have just been skipped.
            *start = self.emit(Op::Limit, &[*start]);
            self.version.nodes[*start].fact = self.version.fact(*parameter);
        }
        self.version.push(self.block, self.checkpoint.clone());
        self.version.blocks[self.block].terminator = Terminator::Jump(next, starts);
    }

    /// Takes the way back out of a loop that is about to be skipped to its end. One that would never
    /// end takes a side exit. Gives the distance, with what is then known of it.
    fn leave_at_once(&mut self, counting: &Counting, distance: Value) -> Value {
        let Test { block, exit, .. } = counting.test;
        self.version.blocks[block].terminator = Terminator::Jump(exit, Vec::new());
        if !counting.must_hit_zero() {
            return distance;
        }
        let natural = self.emit(Op::Limit, &[distance]);
        self.version.nodes[natural].fact = Fact::integer(Interval::NATURAL, Mode::Speculative);
        natural
    }

    /// A loop of one iteration or none is sooner run than solved. Continues on the path for a
    /// longer one, and gives the new preheader, in which the paths meet.
    fn branch_if_worthwhile(&mut self, distance: Value, approach: Value) -> Block {
        let is_long = self.emit(
            Op::Compare(Order::Mixed, [false, false, true].map(Constant::boolean)),
            &[distance, approach],
        );
        let BlockData { terminator: jump, terminator_position, .. } =
            self.version.blocks[self.block].clone();
        let [long, short, preheader] = [(); 3].map(|()| {
            self.version.blocks.push(BlockData { terminator_position, ..BlockData::default() })
        });
        let starts = self.version.blocks[self.block].arguments().to_vec();
        let parameters: Vec<_> = starts
            .iter()
            .map(|_| self.version.nodes.push(self.checkpoint.sibling(Op::Parameter, &[])))
            .collect();
        // The old checkpoint still serves: it resumes before the iterations that are skipped.
        for block in [short, preheader] {
            self.version.push(block, self.checkpoint.clone());
        }
        let blocks = &mut self.version.blocks;
        blocks[self.block].terminator =
            Terminator::Branch { condition: is_long, targets: [long, short], prefers_second: true };
        blocks[short].terminator = Terminator::Jump(preheader, starts);
        (blocks[preheader].terminator, blocks[preheader].parameters) =
            (Terminator::Jump(jump.successors()[0], parameters.clone()), parameters);
        self.block = long;
        preheader
    }

    /// Works out a sum, with each parameter at its `initial` value.
    fn sum(&mut self, sum: &Linear, initial: &[(Value, Value)]) -> Value {
        let mut total = self.integer(sum.constant);
        for (&term, &factor) in &sum.terms {
            let term = initial
                .iter()
                .find(|&&(parameter, _)| parameter == term)
                .map_or(term, |&(_, start)| start);
            let size = self.integer(factor.abs());
            let multiple = if factor.abs() == 1 {
                term
            } else {
                self.arithmetic(Routine::Multiply, term, size)
            };
            total = self.arithmetic(
                if factor > 0 { Routine::Add } else { Routine::Subtract },
                total,
                multiple,
            );
        }
        total
    }

    fn integer(&mut self, integer: i64) -> Value {
        self.version.constant(Constant::Value(
            word::small(integer).expect("`Linear` keeps its numbers small"),
        ))
    }

    fn arithmetic(&mut self, routine: Routine, left: Value, right: Value) -> Value {
        self.emit(Op::Apply(routine, Mode::Speculative), &[left, right])
    }

    fn emit(&mut self, op: Op, inputs: &[Value]) -> Value {
        self.version.push(self.block, self.checkpoint.sibling(op, inputs))
    }
}
