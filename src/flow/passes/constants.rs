//! Finds the globals that hold one constant whenever they are read, as settings do.

use cranelift_entity::SecondaryMap;

use crate::flow::analysis::Summaries;
use crate::flow::{Constant, GlobalId, MAIN, Operand, Operation, Program};

#[derive(Clone, Copy, Default, PartialEq)]
enum Content {
    #[default]
    Nothing,
    Only(Constant),
    Various,
}

impl Content {
    fn or(self, constant: Constant) -> Self {
        if self == Self::Nothing || self == Self::Only(constant) {
            Self::Only(constant)
        } else {
            Self::Various
        }
    }
}

pub fn propagate_global_constants(program: &mut Program) {
    let needed = Summaries::of(program).effects.of_function[MAIN].live_in;
    let mut contents = SecondaryMap::<GlobalId, Content>::new();
    for (global, initial) in &mut program.globals {
        // A first value that is never read must not count among those that the global can have.
        if needed.contains(global) {
            contents[global] = Content::Only(*initial);
        } else {
            *initial = Constant::Nothing;
        }
    }
    for function in program.functions.values() {
        for instruction in function.instructions() {
            if let Some(global) = instruction.target.and_then(|target| function.variables[target]) {
                contents[global] = match (instruction.operation, &instruction.operands[..]) {
                    (Operation::Copy, &[Operand::Constant(constant)]) => {
                        contents[global].or(constant)
                    }
                    _ => Content::Various,
                };
            }
        }
    }
    for function in program.functions.values_mut() {
        let homes = &function.variables;
        let replace = |operand: &mut Operand| {
            let global = operand.variable().and_then(|variable| homes[variable]);
            if let Some(Content::Only(constant)) = global.map(|global| contents[global])
                && !matches!(constant, Constant::UNSET | Constant::Nothing)
            {
                *operand = constant.into();
            }
        };
        for block in function.blocks.values_mut() {
            let operands =
                block.instructions.iter_mut().flat_map(|instruction| &mut instruction.operands);
            operands.chain(block.terminator.operand_mut()).for_each(replace);
        }
    }
}
