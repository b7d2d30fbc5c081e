//! The flow graph that languages with variables and values are lowered through.
//!
//! A program is functions of basic blocks, whose instructions apply an operation to variables and
//! constants. Nearly every operation is a routine of the runtime, which defines its meaning. So
//! baseline code is one call for each instruction, and `ssa` only has to know the routines that it
//! can beat. `verify` lists the rules that front ends and passes keep.

mod analysis;
mod builder;
mod lower;
mod passes;
pub mod pipeline;
mod print;
mod ssa;
mod verify;

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use esoc_runtime::abi::{Effect, Passing, Routine, word};
use indexmap::IndexSet;

pub use builder::Builder;

use crate::codegen::Origins;
use crate::source::Position;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(u32);
entity_impl!(GlobalId, "global");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(u32);
entity_impl!(BlockId, "block");

/// A function's own name for a local variable or a global.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(u32);
entity_impl!(Variable, "variable");

/// Where the program starts. Nothing calls it.
pub const MAIN: FunctionId = FunctionId(0);
/// Where a function starts. Nothing jumps to it.
pub const ENTRY: BlockId = BlockId(0);

#[derive(Default)]
pub struct Program {
    functions: PrimaryMap<FunctionId, Function>,
    /// What each global starts as.
    globals: PrimaryMap<GlobalId, Constant>,
    /// How many globals, from the first, `Routine::Evaluate` can read by name.
    named_globals: usize,
    texts: IndexSet<String>,
    origins: Origins,
    /// Whether inlined code gets positions of its own, which tell of its calls.
    traces_inlining: bool,
}

#[derive(Clone, Default)]
struct Function {
    name: String,
    position: Position,
    parameters: Vec<Variable>,
    has_result: bool,
    /// Whether it was cut out of a larger one, to which it must not return by inlining.
    is_piece: bool,
    /// The global that each variable stands for, unless it is local.
    variables: PrimaryMap<Variable, Option<GlobalId>>,
    /// What the program calls them, for listings.
    names: SecondaryMap<Variable, Option<Arc<str>>>,
    /// In the order of the source, until functions are inlined.
    blocks: PrimaryMap<BlockId, Block>,
}

#[derive(Clone, Default)]
struct Block {
    instructions: Vec<Instruction>,
    terminator: Terminator,
    terminator_position: Position,
    /// Whether it may run many times, and so is worth speculative code.
    is_hot: bool,
}

/// The place before an instruction, or after a block's last one.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Point {
    block: BlockId,
    index: usize,
}

#[derive(Clone, Debug, PartialEq)]
struct Instruction {
    target: Option<Variable>,
    operation: Operation,
    operands: Vec<Operand>,
    position: Position,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Operation {
    Copy,
    Routine(Routine),
    /// Gives one of three constants, none a long text, by whether the first operand is less, equal
    /// or greater.
    Compare(Order, [Constant; 3]),
    Call(FunctionId),
}

/// A way to compare. Each has a routine that defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// Any two values, by their texts. Less and greater must have the same outcome.
    Equality,
    Texts,
    /// Any two values: as integers if both read as integers, otherwise as texts.
    Mixed,
    Numbers,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Read(Variable),
    /// The last use of what the variable holds: its reference moves into the instruction.
    Take(Variable),
    Constant(Constant),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// A zero word, for a variable whose content will not be looked at.
    Nothing,
    /// A value that fits in a word.
    Value(u64),
    Number(u64),
    /// One of the program's long texts, by its index.
    Text {
        index: u32,
        length: u32,
        is_narrow: bool,
    },
    /// The address of the first global.
    Globals,
}

#[derive(Clone, Debug, Default, PartialEq)]
enum Terminator {
    Jump(BlockId),
    /// To the first block if the Boolean is true, otherwise the second.
    Branch(Operand, [BlockId; 2]),
    /// To the block that a small integer indexes.
    Switch(Operand, Vec<BlockId>),
    Return(Option<Operand>),
    #[default]
    Unreachable,
}

impl Constant {
    pub const UNSET: Self = Self::Value(word::UNSET);
    pub const EMPTY_TEXT: Self = Self::Value(word::EMPTY_TEXT);
    pub const FALSE: Self = Self::Value(word::FALSE);
    pub const TRUE: Self = Self::Value(word::TRUE);

    pub fn boolean(truth: bool) -> Self {
        Self::Value(word::boolean(truth))
    }

    pub fn number(double: f64) -> Self {
        Self::Number(word::number(double))
    }

    /// An index or a count, which is always small.
    pub fn index(index: usize) -> Self {
        Self::Value((index as u64) << word::SMALL_SHIFT)
    }
}

impl From<Constant> for Operand {
    fn from(constant: Constant) -> Self {
        Self::Constant(constant)
    }
}

impl From<Variable> for Operand {
    fn from(variable: Variable) -> Self {
        Self::Read(variable)
    }
}

impl Operand {
    fn variable(self) -> Option<Variable> {
        match self {
            Self::Read(variable) | Self::Take(variable) => Some(variable),
            Self::Constant(_) => None,
        }
    }

    fn taken(self) -> Option<Variable> {
        self.variable().filter(|_| matches!(self, Self::Take(_)))
    }

    fn rename(&mut self, rename: &mut impl FnMut(Variable) -> Variable) {
        if let Self::Read(variable) | Self::Take(variable) = self {
            *variable = rename(*variable);
        }
    }
}

impl Point {
    fn start_of(block: BlockId) -> Self {
        Self { block, index: 0 }
    }
}

impl Order {
    fn routine(self) -> Routine {
        match self {
            Self::Equality => Routine::CompareEquality,
            Self::Texts => Routine::CompareTexts,
            Self::Mixed => Routine::CompareMixed,
            Self::Numbers => Routine::CompareNumbers,
        }
    }
}

impl Operation {
    fn is_pure(self) -> bool {
        match self {
            Self::Copy | Self::Compare(..) => true,
            Self::Routine(routine) => routine.signature().effect == Effect::Pure,
            Self::Call(_) => false,
        }
    }

    /// Whether the operation takes over a reference to this operand, or only looks at it.
    fn consumes(self, operand: usize) -> bool {
        match self {
            Self::Copy | Self::Call(_) => true,
            Self::Compare(..) => false,
            Self::Routine(routine) => routine.signature().parameters[operand] == Passing::Given,
        }
    }
}

impl Instruction {
    fn copy(target: Variable, source: Operand, position: Position) -> Self {
        Self { target: Some(target), operation: Operation::Copy, operands: vec![source], position }
    }

    fn reads(&self) -> impl Iterator<Item = Variable> {
        self.operands.iter().filter_map(|operand| operand.variable())
    }

    fn may_touch_globals(&self) -> bool {
        matches!(self.operation, Operation::Call(_) | Operation::Routine(Routine::Evaluate))
    }

    fn callee(&self) -> Option<FunctionId> {
        match self.operation {
            Operation::Call(callee) => Some(callee),
            _ => None,
        }
    }
}

impl Terminator {
    fn successors(&self) -> &[BlockId] {
        match self {
            Self::Jump(target) => std::slice::from_ref(target),
            Self::Branch(_, targets) => targets,
            Self::Switch(_, targets) => targets,
            Self::Return(_) | Self::Unreachable => &[],
        }
    }

    fn successors_mut(&mut self) -> &mut [BlockId] {
        match self {
            Self::Jump(target) => std::slice::from_mut(target),
            Self::Branch(_, targets) => targets,
            Self::Switch(_, targets) => targets,
            Self::Return(_) | Self::Unreachable => &mut [],
        }
    }

    fn operand(&self) -> Option<Operand> {
        match *self {
            Self::Branch(operand, _) | Self::Switch(operand, _) | Self::Return(Some(operand)) => {
                Some(operand)
            }
            _ => None,
        }
    }

    fn operand_mut(&mut self) -> Option<&mut Operand> {
        match self {
            Self::Branch(operand, _) | Self::Switch(operand, _) | Self::Return(Some(operand)) => {
                Some(operand)
            }
            _ => None,
        }
    }

    fn read(&self) -> Option<Variable> {
        self.operand()?.variable()
    }
}

impl Block {
    /// A block with the position and the heat of this one.
    fn sibling(&self, instructions: Vec<Instruction>, terminator: Terminator) -> Self {
        Self {
            instructions,
            terminator,
            terminator_position: self.terminator_position,
            is_hot: self.is_hot,
        }
    }

    fn size(&self) -> usize {
        self.instructions.len() + 1
    }

    /// Every mention of a variable, read or assigned.
    fn variables(&self) -> impl Iterator<Item = Variable> {
        self.instructions
            .iter()
            .flat_map(|instruction| instruction.reads().chain(instruction.target))
            .chain(self.terminator.read())
    }

    fn rename_variables(&mut self, mut rename: impl FnMut(Variable) -> Variable) {
        for instruction in &mut self.instructions {
            instruction.operands.iter_mut().for_each(|operand| operand.rename(&mut rename));
            instruction.target = instruction.target.map(&mut rename);
        }
        if let Some(operand) = self.terminator.operand_mut() {
            operand.rename(&mut rename);
        }
    }
}

impl Function {
    fn has_hot_blocks(&self) -> bool {
        self.blocks.values().any(|block| block.is_hot)
    }

    /// A variable of its own that has the name and the home of one of another function.
    fn adopt(&mut self, from: &Self, variable: Variable) -> Variable {
        let adopted = self.variables.push(from.variables[variable]);
        self.names[adopted] = from.names[variable].clone();
        adopted
    }

    fn size(&self) -> usize {
        self.blocks.values().map(Block::size).sum()
    }

    fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.values().flat_map(|block| &block.instructions)
    }

    fn globals(&self) -> impl Iterator<Item = (Variable, GlobalId)> {
        self.variables.iter().filter_map(|(variable, &global)| Some((variable, global?)))
    }
}
