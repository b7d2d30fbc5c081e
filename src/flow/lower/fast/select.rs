//! Replaces a branch round a few cheap instructions with doing them anyway and selecting the results, as a
//! branch that is hard to predict costs more. If a check in either arm fails, baseline code starts
//! again from the branch.

use std::collections::BTreeSet;

use cranelift_codegen::ir::{InstBuilder, Value};
use esoc_runtime::abi::{Kinds, Routine};

use super::Fast;
use super::registers::{Form, Held, Registers};
use crate::flow::analysis::Fact;
use crate::flow::{Block, BlockId, Instruction, Operation, Terminator, Variable};

/// Counts the instructions of both arms that do more than copy.
const MOST_WORK: usize = 4;
const MOST_STEPS: usize = 12;

type Known = Vec<(Variable, Fact)>;

impl<'a> Fast<'a, '_> {
    /// Emits the block's branch and both its arms, if they suit.
    pub(super) fn try_select(&mut self, id: BlockId, condition: Value) -> bool {
        let block = &self.context.function.blocks[id];
        // The plan expects checks on the edges of such a block.
        let Some((arms, join)) =
            self.diamond(block).filter(|_| !self.plan.recursion.checks_after(block))
        else {
            return false;
        };
        let live = self.context.liveness.at_start(join);
        let assigned = || arms.into_iter().flatten().filter_map(|instruction| instruction.target);
        let results: BTreeSet<_> = assigned().filter(|&variable| live.contains(variable)).collect();
        let mentioned = arms.into_iter().flatten().flat_map(Instruction::reads).chain(assigned());
        let learnt = [0, 1].map(|edge| self.state.learnt_on_edge(block, edge));
        let changing = mentioned.chain(learnt.iter().flatten().map(|&(variable, _)| variable));
        let before: Known =
            changing.map(|variable| (variable, self.state.facts[variable])).collect();
        if !self.arms_suit(arms, &learnt, &before, &results) {
            return false;
        }

        // What an arm may leave as it is must be in a register, to be selected.
        let is_kept_by = |arm: &[Instruction], variable| {
            !arm.iter().any(|instruction| instruction.target == Some(variable))
        };
        for &variable in
            results.iter().filter(|&&variable| arms.iter().any(|arm| is_kept_by(arm, variable)))
        {
            self.held(variable);
        }
        self.way_out();
        let registers = self.registers.clone();
        let [(then, then_facts), (otherwise, otherwise_facts)] = [0, 1].map(|edge| {
            self.registers = registers.clone();
            self.state.load(&before);
            self.state.load(&learnt[edge]);
            arms[edge].iter().for_each(|instruction| self.instruction(instruction));
            let values: Vec<_> = results
                .iter()
                .map(|&result| self.operand(result.into(), Form::of(self.state.facts[result])))
                .collect();
            (
                values,
                before.iter().map(|&(variable, _)| self.state.facts[variable]).collect::<Vec<_>>(),
            )
        });

        self.registers = registers;
        let merged = before.iter().zip(then_facts.into_iter().zip(otherwise_facts));
        let merged = merged.map(|(&(variable, earlier), (then, otherwise))| {
            (variable, if live.contains(variable) { then.join(otherwise) } else { earlier })
        });
        self.state.load(&merged.collect::<Known>());
        let selected = results.into_iter().zip(then.into_iter().zip(otherwise)).map(
            |(variable, (then, otherwise))| {
                let value = self.code.ins().select(condition, then, otherwise);
                (
                    variable,
                    Held { value, form: Form::of(self.state.facts[variable]), is_dirty: true },
                )
            },
        );
        let mut selected: Registers = selected.collect();
        self.registers.append(&mut selected);
        self.go_to(join);
        true
    }

    /// The instructions on each side of the branch, and the block where the sides meet.
    fn diamond(&self, block: &Block) -> Option<([&'a [Instruction]; 2], BlockId)> {
        let function = self.context.function;
        let sides = [0, 1].map(|edge| {
            let start = block.terminator.successors()[edge];
            match &function.blocks[start] {
                Block {
                    instructions, terminator: Terminator::Jump(next), is_hot: true, ..
                } if self.predecessors[start] == 1 => (&instructions[..], *next),
                _ => (&[][..], start),
            }
        });
        let [(then, join), (otherwise, other_join)] = sides;
        let work = then
            .iter()
            .chain(otherwise)
            .filter(|instruction| instruction.operation != Operation::Copy)
            .count();
        (join == other_join && work <= MOST_WORK && then.len() + otherwise.len() <= MOST_STEPS)
            .then_some(([then, otherwise], join))
    }

    /// Whether the arms touch no reference and no memory, and leave each result in the same form.
    fn arms_suit(
        &mut self,
        arms: [&[Instruction]; 2],
        learnt: &[Known; 2],
        before: &Known,
        results: &BTreeSet<Variable>,
    ) -> bool {
        let is_plain = |fact: Fact| {
            !fact.kinds.is_empty()
                && !fact.kinds.overlaps(Kinds::COUNTED | Kinds::DOUBLE | Kinds::UNSET)
        };
        let mut suits = true;
        let forms = [0, 1].map(|edge| {
            self.state.load(&learnt[edge]);
            for instruction in arms[edge] {
                let replaces_plain = instruction.target.is_none_or(|target| {
                    !self.is_global(target) || is_plain(self.state.facts[target])
                });
                suits &= replaces_plain
                    && self.is_cheap(instruction)
                    && self.state.of_operands(instruction).into_iter().all(is_plain);
                self.state.apply(instruction, self.plan.mode);
            }
            suits &= results.iter().all(|&result| is_plain(self.state.facts[result]));
            let forms: Vec<_> =
                results.iter().map(|&result| Form::of(self.state.facts[result])).collect();
            self.state.load(before);
            forms
        });
        suits && forms[0] == forms[1]
    }

    fn is_cheap(&self, instruction: &Instruction) -> bool {
        use Routine::*;
        let operands = self.state.of_operands(instruction);
        match instruction.operation {
            _ if self.state.expects_big(instruction) => false,
            Operation::Copy
            | Operation::Routine(Add | Subtract | NumberAdd | NumberNegate | NumberClamp) => true,
            Operation::Routine(Multiply) => {
                operands.iter().any(|operand| operand.range.as_exact().is_some())
            }
            Operation::Routine(Divide | Remainder) => operands[1]
                .range
                .as_exact()
                .is_some_and(|divisor| divisor > 0 && divisor.count_ones() == 1),
            Operation::Compare(..) => operands.iter().all(|operand| operand.is_machine()),
            _ => false,
        }
    }
}
