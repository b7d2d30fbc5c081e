//! Uses the facts: folds constants and branches, drops guards and reference counts that cannot
//! matter, and gives a slice whose width is known an operation of its own.

use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::{Kinds, Routine, word};

use rustc_hash::FxHashSet;

use super::infer::possible_successors;
use super::merge::merge;
use crate::flow::analysis::{Fact, Mode, handed_on, is_integer_conversion};
use crate::flow::ssa::linear::difference;
use crate::flow::ssa::{
    Block, Cfg, Expectation, Input, Node, Op, Replacements, Terminator, Value, Version,
};
use crate::flow::{Constant, Order};
use crate::support::interval::Interval;

pub fn fold(version: &mut Version) {
    for block in Cfg::of(version).order {
        if let (&[only], 2..) = (
            &possible_successors(version, block)[..],
            version.blocks[block].terminator.successors().len(),
        ) {
            version.blocks[block].terminator = Terminator::Jump(only, Vec::new());
        }
    }
    let cfg = Cfg::of(version);
    let mut folder = Folder {
        homes: cfg.homes(version),
        cfg: &cfg,
        version,
        replacements: Replacements::default(),
        relied_on: FxHashSet::default(),
    };
    for &block in &cfg.order {
        for parameter in folder.version.blocks[block].parameters.clone() {
            folder.replace_if_constant(parameter);
        }
        for value in std::mem::take(&mut folder.version.blocks[block].instructions) {
            folder.instruction(block, value);
        }
    }
    folder.replacements.apply(folder.version);
    merge(version);
}

struct Folder<'a> {
    version: &'a mut Version,
    cfg: &'a Cfg,
    homes: SecondaryMap<Value, Option<Block>>,
    replacements: Replacements,
    relied_on: FxHashSet<Value>,
}

impl Folder<'_> {
    fn replace_if_constant(&mut self, value: Value) -> bool {
        let constant = self.version.fact(value).as_constant();
        if let Some(constant) = constant {
            self.rely_on(value);
            let constant = self.version.constant(constant);
            self.replacements.insert(value, constant);
        }
        constant.is_some()
    }

    /// Keeps the checks that a value's fact follows from, as the value itself may become unused.
    fn rely_on(&mut self, value: Value) {
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            if !self.relied_on.insert(value) {
                continue;
            }
            self.version.nodes[value].is_relied_on = true;
            pending.extend(self.version.nodes[value].inputs.iter().map(|input| input.value));
            pending.extend(
                self.homes[value]
                    .into_iter()
                    .flat_map(|home| self.cfg.arguments_for(self.version, home, value)),
            );
        }
    }

    /// Puts the instruction back into its block, or what is to stand for it.
    fn instruction(&mut self, block: Block, value: Value) {
        self.replacements.apply_to(&mut self.version.nodes[value]);
        let (node, inputs) = (self.version.nodes[value].clone(), self.version.input_facts(value));
        // A load must go on using its check, or it could be hoisted above that.
        if node.op != Op::CheckIndex && self.replace_if_constant(value) {
            return self.version.blocks[block].instructions.push(value);
        }
        let is_redundant = match node.op {
            Op::Guard(Expectation::Small | Expectation::Whole) => {
                self.version.is_guard_settled(value)
            }
            Op::Guard(Expectation::Set) => !inputs[0].kinds.overlaps(Kinds::UNSET),
            Op::Assume => node.fact == inputs[0],
            // One between integers stays, for `bounds`.
            Op::AssumeOrder(..) => node.fact == inputs[0] && !inputs[0].is_machine(),
            // A constant's count never runs down.
            Op::Retain | Op::Release => {
                !inputs[0].is_counted() || self.version.is_constant(node.input(0))
            }
            _ => false,
        };
        if is_redundant {
            return self.replacements.insert(value, node.input(0));
        }
        if let Op::Apply(routine, mode) = node.op {
            match handed_on(routine, &inputs) {
                Some(place) if is_integer_conversion(routine) && mode == Mode::Speculative => {
                    self.rewrite(
                        value,
                        Op::Guard(Expectation::Small),
                        vec![node.input(place).into()],
                    );
                    return self.instruction(block, value);
                }
                Some(place) if self.version.is_within_range_of(node.input(place), value) => {
                    return self.hand_on(block, value, node.inputs[place]);
                }
                None if self.simplify_routine(block, value, routine, &inputs) => return,
                Some(_) | None => {}
            }
        }
        self.version.blocks[block].instructions.push(value);
    }

    fn hand_on(&mut self, block: Block, result: Value, input: Input) {
        if !input.is_moved {
            self.add(block, result, Op::Retain, &[input.value]);
        }
        self.replacements.insert(result, input.value);
    }

    /// Adds an instruction for the same place as `original`, unless it folds away.
    fn add(&mut self, block: Block, original: Value, op: Op, inputs: &[Value]) -> Value {
        let mut node = self.version.nodes[original].sibling(op, inputs);
        node.fact = match op {
            Op::Retain | Op::Release => Fact::NOTHING,
            Op::Apply(Routine::Length, _) => {
                Fact::integer(Interval::between(0, 1 << 31), Mode::Sound)
            }
            _ => Fact::of_kinds(Kinds::CHARACTER_OR_EMPTY),
        };
        let value = self.version.nodes.push(node);
        self.instruction(block, value);
        self.replacements.resolve(value)
    }

    fn rewrite(&mut self, value: Value, op: Op, inputs: Vec<Input>) {
        let node = &mut self.version.nodes[value];
        (node.op, node.inputs) = (op, inputs);
    }

    /// Gives whether it has also put the instruction into its block.
    fn simplify_routine(
        &mut self,
        block: Block,
        value: Value,
        routine: Routine,
        facts: &[Fact],
    ) -> bool {
        let Node { inputs, .. } = self.version.nodes[value].clone();
        let apply = |routine| Op::Apply(routine, Mode::Sound);
        match routine {
            Routine::NumberIsTruthy if facts[0].kinds == Kinds::WHOLE => {
                let zero = self.version.constant(Constant::number(0.0));
                let test = Op::Compare(Order::Numbers, [true, false, true].map(Constant::boolean));
                self.rewrite(value, test, vec![inputs[0], zero.into()]);
            }
            Routine::JoinLazily if facts.iter().all(|fact| fact.kinds.is(Kinds::TEXT)) => {
                self.rewrite(value, apply(Routine::Join), inputs)
            }
            Routine::Join if facts[0].kinds == Kinds::EMPTY => {
                self.rewrite(value, apply(Routine::ToText), vec![inputs[1]])
            }
            Routine::JoinSlice => {
                if let Some((1, start)) = self.width_and_start(inputs[2].value, inputs[3].value) {
                    let lookup = self.lookup(block, value, inputs[1].value, start);
                    let character = self.add(block, value, Op::CharacterOrEmpty, &lookup);
                    self.rewrite(value, apply(Routine::Join), vec![inputs[0], character.into()]);
                }
            }
            Routine::Slice => return self.simplify_slice(block, value, &inputs),
            _ => {}
        }
        false
    }

    fn simplify_slice(&mut self, block: Block, value: Value, inputs: &[Input]) -> bool {
        let text = inputs[0].value;
        match self.width_and_start(inputs[1].value, inputs[2].value) {
            Some((1, start)) => {
                let lookup = self.lookup(block, value, text, start);
                self.rewrite(value, Op::CharacterOrEmpty, lookup.map(Input::from).to_vec());
                let fact = &mut self.version.nodes[value].fact;
                *fact = fact.meet(Fact::of_kinds(Kinds::CHARACTER_OR_EMPTY));
            }
            Some((width, Some(start))) => {
                self.rewrite(value, Op::Window(width), vec![text.into(), start.into()])
            }
            _ => return false,
        }
        self.version.blocks[block].instructions.push(value);
        if inputs[0].is_moved {
            self.add(block, value, Op::Release, &[text]);
        }
        true
    }

    /// For a slice of a few characters. It has no start if it is of the last one.
    fn width_and_start(&mut self, start: Value, end: Value) -> Option<(u8, Option<Value>)> {
        if self.version.fact(start).range == Interval::exactly(-1)
            && self.version.fact(end).range.low >= 1 << 31
        {
            self.rely_on(start);
            self.rely_on(end);
            return Some((1, None));
        }
        let width =
            u8::try_from(difference(self.version, (self.cfg, &self.homes), end, start)?).ok()?;
        if !(1..=word::PACKED_CAPACITY as u8).contains(&width) {
            return None;
        }
        if !self.is_one_sum_away(end, start) {
            self.rely_on(end);
        }
        Some((width, Some(start)))
    }

    /// One constant added to an index is exact whether or not the sum is checked.
    fn is_one_sum_away(&self, end: Value, start: Value) -> bool {
        let version = &*self.version;
        let [end, start] = [end, start].map(|index| match &version.nodes[version.root(index)] {
            node @ Node { op: Op::Apply(Routine::NumberToIndex, _), .. } => {
                version.root(node.input(0))
            }
            _ => version.root(index),
        });
        let sum = &version.nodes[end];
        matches!(sum.op, Op::Apply(Routine::Add | Routine::NumberAdd, _))
            && version.root(sum.input(0)) == start
            && version.is_constant(sum.input(1))
    }

    /// The inputs of a `CharacterOrEmpty`.
    fn lookup(
        &mut self,
        block: Block,
        original: Value,
        text: Value,
        start: Option<Value>,
    ) -> [Value; 3] {
        let length = self.add(block, original, Op::Apply(Routine::Length, Mode::Sound), &[text]);
        let index = start.unwrap_or_else(|| {
            let one = self.version.constant(Constant::index(1));
            let last = self.version.nodes[original]
                .sibling(Op::Apply(Routine::Subtract, Mode::Speculative), &[length, one]);
            self.version.push(
                block,
                Node { fact: Fact::integer(Interval::between(-1, 1 << 31), Mode::Sound), ..last },
            )
        });
        [text, index, length]
    }
}
