//! Forecasts which variables will hold big integers. Speculative code keeps those as words and
//! calls the runtime for them, where for any other it would take a side exit. A wrong forecast
//! costs only time.
//!
//! An integer is likely to be big if it is made from a big constant, or if it is multiplied or
//! doubled again and again and no loop ever sets it back, as a factorial is.

use esoc_runtime::abi::{Kinds, Routine};
use fixedbitset::FixedBitSet;

use super::Fact;
use super::kinds::ProgramKinds;
use crate::flow::analysis::cycles;
use crate::flow::{FunctionId, Instruction, Operand, Operation, Program, Terminator};
use crate::support::interval::Interval;

/// A value that is stored in a node of `ProgramKinds`.
struct Assignment {
    target: usize,
    /// The nodes whose size it inherits.
    sources: Vec<usize>,
    growth: Growth,
    is_hot: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Growth {
    /// It is made of constants alone, and yet is no small constant.
    BigConstant,
    /// It is no larger than its source, and may be much smaller.
    Reduced,
    /// It is about as large as its sources together.
    Summed,
    Multiplied,
}

/// The nodes that are likely to hold big integers.
pub(super) fn likely_big(program: &Program, kinds: &ProgramKinds) -> FixedBitSet {
    let assignments = assignments(program, kinds);
    let is_constant = |assignment: &&Assignment| assignment.growth == Growth::BigConstant;
    let mut pending: Vec<_> =
        assignments.iter().filter(is_constant).map(|each| each.target).collect();
    pending.extend(ever_growing(&assignments, kinds.node_count()));
    cycles::reachable(kinds.node_count(), edges(assignments.iter()), pending)
}

fn edges<'a>(assignments: impl Iterator<Item = &'a Assignment>) -> Vec<(usize, usize)> {
    assignments.flat_map(|each| each.sources.iter().map(|&source| (source, each.target))).collect()
}

/// A node of each cycle of hot assignments that grows geometrically, and that no other one enters.
fn ever_growing(assignments: &[Assignment], nodes: usize) -> Vec<usize> {
    let hot = || assignments.iter().filter(|each| each.is_hot);
    let growing = edges(hot().filter(|each| each.growth != Growth::Reduced));
    if growing.is_empty() {
        return Vec::new();
    }
    let groups = cycles::components(nodes, &growing).groups;
    let mut group_of = vec![0; nodes];
    for (group, members) in groups.iter().enumerate() {
        for &node in members {
            group_of[node] = group;
        }
    }
    let (mut grows, mut is_set_back) = (vec![false; groups.len()], vec![false; groups.len()]);
    for assignment in hot() {
        let group = group_of[assignment.target];
        let own = assignment.sources.iter().filter(|&&source| group_of[source] == group).count();
        match (assignment.growth, own) {
            (Growth::Reduced, _) | (_, 0) => is_set_back[group] = true,
            (Growth::Multiplied, _) | (_, 2..) => grows[group] = true,
            (Growth::Summed | Growth::BigConstant, 1) => {}
        }
    }
    let unchecked = (0..groups.len()).filter(|&group| grows[group] && !is_set_back[group]);
    unchecked.map(|group| groups[group][0]).collect()
}

fn assignments(program: &Program, kinds: &ProgramKinds) -> Vec<Assignment> {
    let mut all = Vec::new();
    for (id, function) in &program.functions {
        let nodes = |operands: &[Operand]| {
            let variables = operands.iter().filter_map(|operand| operand.variable());
            variables.map(|variable| kinds.node(id, variable)).collect()
        };
        for block in function.blocks.values() {
            let mut assign = |target, (sources, growth)| {
                if kinds.of_node(target).overlaps(Kinds::BIG) {
                    all.push(Assignment { target, sources, growth, is_hot: block.is_hot });
                }
            };
            for instruction in &block.instructions {
                let mut pass_arguments = |callee: FunctionId| {
                    let parameters = &program.functions[callee].parameters;
                    for (&parameter, &argument) in parameters.iter().zip(&instruction.operands) {
                        assign(kinds.node(callee, parameter), (nodes(&[argument]), Growth::Summed));
                    }
                    (vec![kinds.result_node(callee)], Growth::Summed)
                };
                let origin = instruction.callee().map(&mut pass_arguments).unwrap_or_else(|| {
                    let (operands, growth) = origin(instruction);
                    (nodes(operands), growth)
                });
                if let Some(target) = instruction.target {
                    assign(kinds.node(id, target), origin);
                }
            }
            if let Terminator::Return(Some(result)) = block.terminator {
                assign(kinds.result_node(id), (nodes(&[result]), Growth::Summed));
            }
        }
    }
    all
}

/// The operands that the size of an instruction's result depends on, and how.
fn origin(instruction: &Instruction) -> (&[Operand], Growth) {
    use Routine::*;
    let operands = &instruction.operands[..];
    let is_sign = |operand: &Operand| {
        matches!(*operand, Operand::Constant(constant)
            if Fact::of_constant(constant).range.is_within(Interval::between(-1, 1)))
    };
    match instruction.operation {
        Operation::Routine(ToInteger | Add | Subtract | Multiply | Power)
            if instruction.reads().next().is_none() =>
        {
            (&[], Growth::BigConstant)
        }
        Operation::Routine(Multiply) if !operands.iter().any(is_sign) => {
            (operands, Growth::Multiplied)
        }
        Operation::Routine(ToInteger | CastToInteger | ParseInteger | PreferInteger) => {
            (&operands[..1], Growth::Summed)
        }
        Operation::Copy | Operation::Routine(Add | Subtract | Multiply) => {
            (operands, Growth::Summed)
        }
        Operation::Routine(Power) => (&operands[..1], Growth::Multiplied),
        Operation::Routine(Divide | SquareRoot) => (&operands[..1], Growth::Reduced),
        Operation::Routine(Remainder) => (&operands[1..], Growth::Reduced),
        Operation::Routine(MultiplyDivide) => (&operands[..3], Growth::Reduced),
        Operation::Routine(MultiplyRemainder) => (&operands[3..], Growth::Reduced),
        Operation::Routine(RandomInteger) => (operands, Growth::Reduced),
        _ => (&[], Growth::Reduced),
    }
}
