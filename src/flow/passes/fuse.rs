//! Merges an instruction into the only one that uses its result, where a routine does both without
//! making the value between them.
//!
//! ```text
//! t = Multiply a, b
//! u = Add t, c          becomes          r = MultiplyRemainder a, b, c, m
//! r = Remainder u, m
//! ```

use esoc_runtime::abi::{Kinds, Routine};

use crate::flow::analysis::{Liveness, LoopForest, Scope, VariableSet};
use crate::flow::{Constant, Function, Instruction, Operation};

/// How many instructions back a definition is looked for, which keeps a long block linear.
const FURTHEST_BACK: usize = 16;

pub fn fuse_instructions(function: &mut Function, scope: Scope<'_>) {
    let liveness = Liveness::of(function, &LoopForest::of(function), scope);
    for block in function.blocks.values_mut().filter(|block| block.is_hot) {
        let mut live = liveness.before_terminator(&block.terminator);
        let mut instructions = Vec::new();
        while let Some(mut instruction) = block.instructions.pop() {
            let mut user = User {
                instruction: &mut instruction,
                earlier: &mut block.instructions,
                live: &live,
                scope,
            };
            user.fuse();
            liveness.step_back(&instruction, &mut live);
            instructions.push(instruction);
        }
        instructions.reverse();
        block.instructions = instructions;
    }
}

/// An instruction, with those before it in its block and what is live after it.
struct User<'a> {
    instruction: &'a mut Instruction,
    earlier: &'a mut Vec<Instruction>,
    live: &'a VariableSet,
    scope: Scope<'a>,
}

impl User<'_> {
    fn fuse(&mut self) {
        let Operation::Routine(routine) = self.instruction.operation else { return };
        match routine {
            Routine::Join => {
                let left =
                    self.instruction.operands[0].variable().map(|left| self.scope.kinds(left));
                if left.is_some_and(|kinds| kinds.overlaps(Kinds::LONG)) && self.source_lives_on() {
                    self.absorb(1, Routine::Slice, Routine::JoinSlice);
                }
            }
            Routine::Divide => self.absorb_product(Routine::MultiplyDivide),
            Routine::Remainder => self.absorb_product(Routine::MultiplyRemainder),
            _ => {}
        }
    }

    /// Whether the right operand is cut from a text that stays in use. One that dies is better cut
    /// in place.
    fn source_lives_on(&self) -> bool {
        let slice = self.definition(1, Routine::Slice).map(|place| &self.earlier[place]);
        slice.is_some_and(|slice| {
            slice.operands[0].variable().is_none_or(|source| {
                self.live.contains(source) && self.instruction.target != Some(source)
            })
        })
    }

    fn absorb_product(&mut self, fused: Routine) {
        if self.absorb(0, Routine::Multiply, fused) {
            return self.instruction.operands.insert(2, Constant::index(0).into());
        }
        let original = self.instruction.clone();
        let Some(place) = self.definition(0, Routine::Add) else { return };
        let sum = self.earlier.remove(place);
        for [product, addend] in [[0, 1], [1, 0]].map(|sides| sides.map(|side| sum.operands[side]))
        {
            self.instruction.operands = vec![product, addend, original.operands[1]];
            if self.absorb(0, Routine::Multiply, fused) {
                return;
            }
        }
        self.earlier.insert(place, sum);
        *self.instruction = original;
    }

    /// Puts the operands of the `made_by` that defines an operand in its place, if it can.
    fn absorb(&mut self, operand: usize, made_by: Routine, fused: Routine) -> bool {
        let Some(place) = self.definition(operand, made_by) else { return false };
        self.instruction.operands.splice(operand..=operand, self.earlier.remove(place).operands);
        self.instruction.operation = Operation::Routine(fused);
        true
    }

    /// The place of the instruction that defines an operand, if that can be put off until now, and
    /// nothing else needs its result. `made_by` must be pure.
    fn definition(&self, operand: usize, made_by: Routine) -> Option<usize> {
        let result = self.instruction.operands[operand].variable()?;
        let mut recent = self.earlier.iter().rev().take(FURTHEST_BACK);
        let distance = recent.position(|instruction| instruction.target == Some(result))?;
        let place = self.earlier.len() - 1 - distance;
        let (definition, between) = (&self.earlier[place], &self.earlier[place + 1..]);
        let interferes = |instruction: &Instruction| {
            self.scope.summaries.effects.of_instruction(instruction).is_some()
                || instruction.reads().any(|read| read == result)
                || definition.reads().any(|read| instruction.target == Some(read))
        };
        let is_only_use = self.instruction.reads().filter(|&read| read == result).count() == 1
            && (!self.live.contains(result) || self.instruction.target == Some(result));
        let can_wait =
            definition.operation == Operation::Routine(made_by) && !between.iter().any(interferes);
        (is_only_use && can_wait).then_some(place)
    }
}
