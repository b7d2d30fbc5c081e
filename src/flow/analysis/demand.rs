//! What a program does with the lines that it reads, which may be integers, texts or Booleans.
//!
//! Demands spread backward along copies, arguments and results, from the instructions that use a
//! value to those that may have made it.

use esoc_runtime::abi::{Kinds, Routine};
use fixedbitset::FixedBitSet;

use super::cycles::reachable;
use super::kinds::{ProgramKinds, made_and_passed};
use super::{Fact, Scope, Summaries};
use crate::flow::{FunctionId, Instruction, Operand, Operation, Program, Terminator, Variable};

#[derive(Clone, Copy, PartialEq)]
enum Demand {
    Integer,
    Text,
    /// It is compared with a text, so it may be a word such as `quit`.
    Keyword,
    /// A use that could tell an integer from its digits.
    Type,
}

/// Sets of the nodes of `ProgramKinds`.
pub struct Demands {
    integer: FixedBitSet,
    text: FixedBitSet,
    keyword: FixedBitSet,
    type_matters: FixedBitSet,
    copies: Vec<(usize, usize)>,
}

impl Demands {
    pub(in crate::flow) fn of(program: &Program, summaries: &Summaries) -> Self {
        let kinds = &summaries.kinds;
        let mut direct: Vec<_> =
            (0..program.named_globals).map(|global| (global, Demand::Type)).collect();
        for (id, function) in &program.functions {
            for instruction in function.instructions() {
                for (place, operand) in instruction.operands.iter().enumerate() {
                    let node = operand.variable().map(|variable| kinds.node(id, variable));
                    direct.extend(node.zip(demand(instruction, place, summaries.scope(id))));
                }
            }
        }
        let mut copies = Vec::new();
        for_each_copy(program, kinds, |id, source, target| {
            copies.extend(
                source
                    .map_or(Some(kinds.result_node(id)), |operand| {
                        operand.variable().map(|variable| kinds.node(id, variable))
                    })
                    .map(|source| (source, target)),
            );
        });
        let spread = |wanted| {
            let seeds =
                direct.iter().filter(|&&(_, demand)| demand == wanted).map(|&(node, _)| node);
            let backward = copies.iter().map(|&(source, target)| (target, source));
            reachable(kinds.node_count(), backward.collect(), seeds.collect())
        };
        Self {
            integer: spread(Demand::Integer),
            text: spread(Demand::Text),
            keyword: spread(Demand::Keyword),
            type_matters: spread(Demand::Type),
            copies,
        }
    }

    /// Whether the variable's text would serve every use as well, and some of them better.
    pub fn wants_text(&self, scope: Scope<'_>, variable: Variable) -> bool {
        let node = scope.summaries.kinds.node(scope.function, variable);
        self.text[node] && !self.integer[node] && !self.type_matters[node]
    }

    /// The nodes that hold nothing but integers, if the input is what the program expects.
    pub(super) fn likely_integers(self, program: &Program, kinds: &ProgramKinds) -> FixedBitSet {
        let is_other = |kinds: Kinds| kinds.overlaps(Kinds::VALUE - Kinds::INTEGER);
        let initial = program.globals.values().map(|&initial| Fact::of_constant(initial).kinds);
        let mut others: Vec<_> = initial
            .enumerate()
            .filter(|&(_, kinds)| is_other(kinds))
            .map(|(node, _)| node)
            .collect();
        for_each_copy(program, kinds, |_, source, target| {
            if matches!(source, Some(Operand::Constant(constant)) if is_other(Fact::of_constant(constant).kinds))
            {
                others.push(target);
            }
        });
        for (id, function) in &program.functions {
            for instruction in function.instructions() {
                let Some(node) = instruction.target.map(|target| kinds.node(id, target)) else {
                    continue;
                };
                let makes_other = match instruction.operation {
                    Operation::Copy | Operation::Call(_) => false,
                    Operation::Routine(Routine::ReadAnswer) => {
                        !self.integer[node] || self.keyword[node]
                    }
                    operation @ (Operation::Routine(_) | Operation::Compare(..)) => {
                        let (made, passed) = made_and_passed(operation);
                        is_other(made | passed.from(Kinds::VALUE))
                    }
                };
                others.extend(makes_other.then_some(node));
            }
        }
        let mut integers = reachable(kinds.node_count(), self.copies, others);
        integers.toggle_range(..);
        integers
    }
}

fn demand(instruction: &Instruction, place: usize, scope: Scope<'_>) -> Option<Demand> {
    use Routine::{Join, RequireSet, ToInteger, ToText, Write, WriteLine};
    match instruction.operation {
        Operation::Copy
        | Operation::Call(_)
        | Operation::Routine(RequireSet | Join | Write | WriteLine) => None,
        Operation::Routine(ToInteger) => Some(Demand::Integer),
        Operation::Routine(ToText) => Some(Demand::Text),
        Operation::Routine(_) => Some(Demand::Type),
        Operation::Compare(..) => {
            let other = match instruction.operands[1 - place] {
                Operand::Read(variable) | Operand::Take(variable) => scope.kinds(variable),
                Operand::Constant(constant) => Fact::of_constant(constant).kinds,
            };
            let other = other - Kinds::UNSET;
            other
                .is(Kinds::INTEGER)
                .then_some(Demand::Integer)
                .or(other.is(Kinds::TEXT).then_some(Demand::Keyword))
        }
    }
}

/// Visits each handing on of a value: the function that it comes from, its operand there unless it
/// is that function's result, and the node that gets it.
fn for_each_copy(
    program: &Program,
    kinds: &ProgramKinds,
    mut visit: impl FnMut(FunctionId, Option<Operand>, usize),
) {
    for (id, function) in &program.functions {
        for instruction in function.instructions() {
            let target = instruction.target.map(|target| kinds.node(id, target));
            if let Some(callee) = instruction.callee() {
                for (&argument, &parameter) in
                    instruction.operands.iter().zip(&program.functions[callee].parameters)
                {
                    visit(id, Some(argument), kinds.node(callee, parameter));
                }
            }
            match (instruction.operation, target) {
                (Operation::Copy, Some(target)) => visit(id, Some(instruction.operands[0]), target),
                (Operation::Call(callee), Some(target)) => visit(callee, None, target),
                _ => {}
            }
        }
        for block in function.blocks.values() {
            if let Terminator::Return(Some(result)) = block.terminator {
                visit(id, Some(result), kinds.result_node(id));
            }
        }
    }
}
