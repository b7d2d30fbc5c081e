//! Speculative code: the hot blocks of a function in typed SSA form.
//!
//! Guards, boxing, loads and stores of variables, and reference counts are instructions here, so
//! general passes can remove and move them. An instruction that cannot go on takes its side exit,
//! which stores the variables that memory lacks and resumes the flow graph's baseline code.
//!
//! An instruction and its result are one [`Node`]. What a branch or a guard shows of a value goes
//! into a new value, so each has one [`Fact`], which holds wherever it is used.

mod build;
mod cfg;
mod inline;
mod linear;
mod op;
pub mod passes;
mod print;
mod verify;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use esoc_runtime::abi::Kinds;
use rustc_hash::FxHashMap;

pub use build::build;
pub use cfg::Cfg;
pub use inline::{Inline, NumberOp};
pub use op::{Effect, Expectation, Op, Wanted};
pub use print::print;
pub use verify::verify;

use super::analysis::Fact;
use super::{BlockId, Constant, Point, Variable};
use crate::source::Position;
use crate::support::interval::Interval;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);
entity_impl!(Value, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block(u32);
entity_impl!(Block, "b");

/// One translation of some of a function's blocks.
#[derive(Clone, Default)]
pub struct Version {
    /// Whether it takes over where the first version's guesses were wrong.
    pub is_generic: bool,
    /// Whether `represent` has run.
    pub has_forms: bool,
    pub entries: Vec<Entry>,
    pub blocks: PrimaryMap<Block, BlockData>,
    pub nodes: PrimaryMap<Value, Node>,
    constants: FxHashMap<Constant, Value>,
}

/// Where a version can take over a block of the flow graph. The variables are then in memory, but
/// for the parameters of a function that starts here.
#[derive(Clone, Copy)]
pub struct Entry {
    pub at: BlockId,
    pub block: Block,
}

#[derive(Clone, Default)]
pub struct BlockData {
    pub parameters: Vec<Value>,
    pub instructions: Vec<Value>,
    pub terminator: Terminator,
    pub terminator_position: Position,
}

#[derive(Clone)]
pub struct Node {
    pub op: Op,
    pub inputs: Vec<Input>,
    pub side_exit: Option<SideExit>,
    /// Inference only ever narrows it.
    pub fact: Fact,
    /// A word, until `specialise` has chosen.
    pub form: Form,
    pub position: Position,
    /// The variable that it was first assigned to, for listings.
    pub variable: Option<Variable>,
    /// Whether code has been folded by its fact. If it has a check, that stays even if it is
    /// unused.
    pub is_relied_on: bool,
}

#[derive(Clone, Copy)]
pub struct Input {
    pub value: Value,
    /// Whether the instruction gets the reference. If it needs one and does not, it retains.
    pub is_moved: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct SideExit {
    pub resume_at: Point,
    /// What memory lacks of the variables there.
    pub unsaved: Vec<(Variable, Value)>,
}

/// How a register holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// As in memory.
    Word,
    /// Any 64-bit integer, or a whole number.
    Integer,
    Flag,
    /// A code point, or -1 for the empty text.
    Character,
    Double,
}

/// Only a jump has arguments, so a branch leads to blocks that have no other predecessor.
#[derive(Clone, Default)]
pub enum Terminator {
    Jump(Block, Vec<Value>),
    Branch {
        condition: Value,
        targets: [Block; 2],
        /// Whether the first target leaves a loop that the second stays in.
        prefers_second: bool,
    },
    Switch(Value, Vec<Block>),
    Return(Option<Value>),
    /// To a block of the flow graph that this version does not have.
    Leave(SideExit),
    #[default]
    Unreachable,
}

impl Form {
    /// The best form for what is known.
    pub fn of(fact: Fact) -> Self {
        match fact.kinds {
            Kinds::SMALL | Kinds::WHOLE => Self::Integer,
            Kinds::BOOLEAN => Self::Flag,
            kinds if kinds.is(Kinds::CHARACTER_OR_EMPTY) => Self::Character,
            kinds if kinds.is(Kinds::NUMBER | Kinds::FRACTION) => Self::Double,
            _ => Self::Word,
        }
    }
}

impl From<Value> for Input {
    fn from(value: Value) -> Self {
        Self { value, is_moved: false }
    }
}

impl Node {
    pub fn new(op: Op, inputs: &[Value], position: Position) -> Self {
        Self {
            op,
            inputs: inputs.iter().map(|&input| input.into()).collect(),
            side_exit: None,
            fact: Fact::ANYTHING,
            form: Form::Word,
            position,
            variable: None,

            is_relied_on: false,
        }
    }

    /// Another instruction for the same place in the program, with the same side exit.
    pub fn sibling(&self, op: Op, inputs: &[Value]) -> Self {
        let side_exit = self.side_exit.clone().filter(|_| op.may_exit());
        Self { side_exit, ..Self::new(op, inputs, self.position) }
    }

    pub fn input(&self, place: usize) -> Value {
        self.inputs[place].value
    }

    /// Its inputs, and what its side exit stores.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        let saved = self.side_exit.iter().flat_map(SideExit::values);
        self.inputs.iter().map(|input| input.value).chain(saved)
    }

    fn uses_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let saved = self.side_exit.iter_mut().flat_map(|exit| &mut exit.unsaved);
        self.inputs.iter_mut().map(|input| &mut input.value).chain(saved.map(|(_, value)| value))
    }
}

impl SideExit {
    fn values(&self) -> impl Iterator<Item = Value> {
        self.unsaved.iter().map(|&(_, value)| value)
    }
}

impl Terminator {
    pub fn successors(&self) -> &[Block] {
        match self {
            Self::Jump(target, _) => std::slice::from_ref(target),
            Self::Branch { targets, .. } => targets,
            Self::Switch(_, targets) => targets,
            Self::Return(_) | Self::Leave(_) | Self::Unreachable => &[],
        }
    }

    pub fn uses(&self) -> Vec<Value> {
        self.clone().uses_mut().into_iter().map(|value| *value).collect()
    }

    fn uses_mut(&mut self) -> Vec<&mut Value> {
        match self {
            Self::Jump(_, arguments) => arguments.iter_mut().collect(),
            Self::Branch { condition: value, .. }
            | Self::Switch(value, _)
            | Self::Return(Some(value)) => vec![value],
            Self::Leave(exit) => exit.unsaved.iter_mut().map(|(_, value)| value).collect(),
            Self::Return(None) | Self::Unreachable => Vec::new(),
        }
    }
}

impl BlockData {
    /// What its jump passes on.
    pub fn arguments(&self) -> &[Value] {
        match &self.terminator {
            Terminator::Jump(_, arguments) => arguments,
            _ => &[],
        }
    }
}

impl Version {
    /// A constant is in no block, and takes whichever form its user wants.
    pub fn constant(&mut self, constant: Constant) -> Value {
        *self.constants.entry(constant).or_insert_with(|| {
            let fact = Fact::of_constant(constant);
            let node = Node::new(Op::Constant(constant), &[], Position::default());
            self.nodes.push(Node { fact, form: Form::of(fact), ..node })
        })
    }

    pub fn is_constant(&self, value: Value) -> bool {
        matches!(self.nodes[value].op, Op::Constant(_))
    }

    pub fn fact(&self, value: Value) -> Fact {
        self.nodes[value].fact
    }

    pub fn input_facts(&self, value: Value) -> Vec<Fact> {
        self.nodes[value].inputs.iter().map(|input| self.fact(input.value)).collect()
    }

    /// The value that this one only tells more of.
    pub fn root(&self, mut value: Value) -> Value {
        while self.nodes[value].op.refines_its_input() {
            value = self.nodes[value].input(0);
        }
        value
    }

    /// Whether a value can stand for another that it equals, whose users may count on its range.
    pub fn is_within_range_of(&self, value: Value, other: Value) -> bool {
        let fact = self.fact(value);
        !fact.kinds.overlaps(Kinds::SMALL | Kinds::WHOLE)
            || fact.range.is_within(self.fact(other).range)
    }

    /// For a guard that a value is small or whole.
    pub fn is_guard_settled(&self, guard: Value) -> bool {
        let input = self.nodes[guard].input(0);
        self.fact(input).kinds == self.fact(guard).kinds && self.is_within_range_of(input, guard)
    }

    /// What may be done with an instruction, given that references must be neither lost nor
    /// doubled.
    pub fn effect(&self, value: Value) -> Effect {
        let node = &self.nodes[value];
        let is_reference = |input: &Input| input.is_moved && self.fact(input.value).is_counted();
        match node.op.effect() {
            effect @ (Effect::Pinned | Effect::Acts | Effect::MovesTexts) => effect,
            effect if node.op.refines_its_input() || node.op == Op::Convert => effect,
            _ if node.fact.is_counted() || node.inputs.iter().any(is_reference) => {
                Effect::MovesTexts
            }
            effect => effect,
        }
    }

    /// Whether an instruction whose inputs have their forms can still take a side exit.
    pub fn needs_exit(&self, value: Value) -> bool {
        let node = &self.nodes[value];
        let may_not_fit = |input: &Input| {
            let Node { fact, form, .. } = self.nodes[input.value];
            form == Form::Integer
                && fact.kinds != Kinds::WHOLE
                && !fact.range.is_within(Interval::SMALL)
        };
        node.op.checks(&self.input_facts(value), node.fact)
            || (node.op.boxes_integers() && node.inputs.iter().any(may_not_fit))
    }

    pub fn push(&mut self, block: Block, node: Node) -> Value {
        let value = self.nodes.push(node);
        self.blocks[block].instructions.push(value);
        value
    }

    /// The instruction that tells how to resume from the end of a block that jumps or branches.
    pub fn last_checkpoint(&self, block: Block) -> Option<&Node> {
        let mut instructions = self.blocks[block].instructions.iter().rev();
        instructions
            .find_map(|&value| Some(&self.nodes[value]).filter(|node| node.op == Op::Checkpoint))
    }

    /// Drops a block's parameters that are not `kept`, and the arguments for them.
    pub fn retain_parameters(
        &mut self,
        block: Block,
        predecessors: &[Block],
        is_kept: impl Fn(Value) -> bool,
    ) {
        let kept: Vec<_> =
            self.blocks[block].parameters.iter().map(|&parameter| is_kept(parameter)).collect();
        let retain = |values: &mut Vec<Value>| {
            let mut kept = kept.iter();
            values.retain(|_| kept.next() == Some(&true));
        };
        retain(&mut self.blocks[block].parameters);
        for &predecessor in predecessors {
            if let Terminator::Jump(_, arguments) = &mut self.blocks[predecessor].terminator {
                retain(arguments);
            }
        }
    }
}

/// Values that others are to stand in for.
#[derive(Default)]
pub struct Replacements(SecondaryMap<Value, Option<Value>>);

impl Replacements {
    pub fn insert(&mut self, old: Value, new: Value) {
        self.0[old] = Some(new);
    }

    pub fn contains(&self, value: Value) -> bool {
        self.0[value].is_some()
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Some(next) = self.0[value] {
            value = next;
        }
        value
    }

    pub fn apply_to(&self, node: &mut Node) {
        for value in node.uses_mut() {
            *value = self.resolve(*value);
        }
    }

    pub fn apply(&self, version: &mut Version) {
        for block in version.blocks.values_mut() {
            for &value in &block.instructions {
                self.apply_to(&mut version.nodes[value]);
            }
            for value in block.terminator.uses_mut() {
                *value = self.resolve(*value);
            }
        }
    }
}
