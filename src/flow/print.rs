//! The flow graph as text, under the source lines that it came from.
//!
//! `@n` is a global, `%3` a temporary, and `move s` the last use of what `s` holds.

use std::fmt::{self, Display, Write};

use cranelift_entity::{EntityRef, SecondaryMap};
use esoc_runtime::abi::word;
use rustc_hash::FxHashMap;

use super::{
    Constant, Function, FunctionId, Instruction, Operand, Operation, Order, Program, Terminator,
    Variable,
};
use crate::diagnostic::{Quoter, printable};
use crate::source::Sources;

const LONGEST_TEXT: usize = 40;

pub fn program(program: &Program, sources: &Sources) -> String {
    let listing = |function| Printer::new(program, function).function(sources);
    program.functions.values().map(listing).collect::<Vec<_>>().join("\n")
}

pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// Spells the parts of one function.
pub struct Printer<'a> {
    program: &'a Program,
    pub function: &'a Function,
    names: SecondaryMap<Variable, String>,
}

impl<'a> Printer<'a> {
    pub fn new(program: &'a Program, function: &'a Function) -> Self {
        let mut names = SecondaryMap::new();
        let mut namesakes = FxHashMap::<&str, usize>::default();
        for (variable, global) in &function.variables {
            let sigil = if global.is_some() { "@" } else { "" };
            names[variable] = match (function.names[variable].as_deref(), global) {
                (None, None) => format!("%{}", variable.index()),
                (None, Some(global)) => format!("@{}", global.index()),
                (Some(name), _) => {
                    match *namesakes.entry(name).and_modify(|count| *count += 1).or_insert(1) {
                        1 => format!("{sigil}{}", printable(name)),
                        count => format!("{sigil}{}'{count}", printable(name)),
                    }
                }
            };
        }
        Self { program, function, names }
    }

    pub fn variable(&self, variable: Variable) -> &str {
        &self.names[variable]
    }

    pub fn callee(&self, callee: FunctionId) -> String {
        printable(&self.program.functions[callee].name)
    }

    fn function(&self, sources: &Sources) -> String {
        let mut text = String::new();
        self.write_function(&mut text, Quoter::new(sources)).expect("a string takes any text");
        text
    }

    fn write_function(&self, out: &mut String, mut quoter: Quoter<'_>) -> fmt::Result {
        let parameters = self.function.parameters.iter().map(|&parameter| self.variable(parameter));
        writeln!(out, "function {}({})", printable(&self.function.name), list(parameters))?;
        for (id, block) in &self.function.blocks {
            writeln!(out, "{id}:{}", if block.is_hot { " hot" } else { "" })?;
            for instruction in &block.instructions {
                quoter.quote(out, instruction.position)?;
                writeln!(out, "    {}", self.instruction(instruction))?;
            }
            writeln!(out, "    {}", self.terminator(&block.terminator))?;
        }
        Ok(())
    }

    pub fn instruction(&self, instruction: &Instruction) -> String {
        let operands: Vec<_> =
            instruction.operands.iter().map(|&operand| self.operand(operand)).collect();
        let operation = match instruction.operation {
            Operation::Copy if instruction.target.is_none() => format!("drop {}", list(operands)),
            Operation::Copy => list(operands),
            Operation::Routine(routine) => format!("{routine:?} {}", list(operands)),
            Operation::Compare(order, outcomes) => self.comparison(order, outcomes, &operands),
            Operation::Call(callee) => format!("call {}({})", self.callee(callee), list(operands)),
        };
        match instruction.target {
            Some(target) => format!("{} = {}", self.variable(target), operation.trim_end()),
            None => operation.trim_end().to_owned(),
        }
    }

    pub fn comparison(&self, order: Order, outcomes: [Constant; 3], sides: &[String]) -> String {
        let truths = outcomes.map(|outcome| {
            [Constant::FALSE, Constant::TRUE]
                .contains(&outcome)
                .then_some(outcome == Constant::TRUE)
        });
        match truths {
            [Some(less), Some(equal), Some(greater)] => {
                format!("Compare{order:?} {}", sides.join(relation([less, equal, greater])))
            }
            _ => format!(
                "Compare{order:?} {} -> [{}]",
                list(sides),
                list(outcomes.map(|each| self.constant(each)))
            ),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(next) => format!("jump {next}"),
            Terminator::Branch(condition, targets) => {
                format!("branch {}, {}", self.operand(*condition), list(targets))
            }
            Terminator::Switch(index, targets) => {
                format!("switch {}, {}", self.operand(*index), list(targets))
            }
            Terminator::Return(Some(result)) => format!("return {}", self.operand(*result)),
            Terminator::Return(None) => "return".to_owned(),
            Terminator::Unreachable => "unreachable".to_owned(),
        }
    }

    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Read(variable) => self.variable(variable).to_owned(),
            Operand::Take(variable) => format!("move {}", self.variable(variable)),
            Operand::Constant(constant) => self.constant(constant),
        }
    }

    pub fn constant(&self, constant: Constant) -> String {
        match constant {
            Constant::Nothing => "nothing".to_owned(),
            Constant::Globals => "globals".to_owned(),
            Constant::UNSET => "unset".to_owned(),
            Constant::TRUE | Constant::FALSE => (constant == Constant::TRUE).to_string(),
            Constant::Number(number) => format!("{:?}", word::as_double(number)),
            Constant::Text { index, .. } => quoted(self.program.texts[index as usize].chars()),
            Constant::Value(bits) if bits & word::SMALL_MASK == 0 => {
                (bits as i64 >> word::SMALL_SHIFT).to_string()
            }
            Constant::Value(bits) if bits & word::TAG_MASK == word::PACKED_TAG => {
                let length = (bits & word::PACKED_BITS_MASK) as usize / 8;
                quoted(bits.to_le_bytes()[1..=length].iter().map(|&byte| char::from(byte)))
            }
            Constant::Value(bits) => quoted(char::from_u32((bits >> 32) as u32).into_iter()),
        }
    }
}

/// The sign for some of less, equal and greater, between spaces.
pub fn relation(orderings: [bool; 3]) -> &'static str {
    match orderings {
        [true, false, false] => " < ",
        [true, true, false] => " <= ",
        [false, true, false] => " == ",
        [true, false, true] => " != ",
        [false, true, true] => " >= ",
        [false, false, true] => " > ",
        [true, true, true] => " always ",
        [false, false, false] => " never ",
    }
}

fn quoted(mut characters: impl Iterator<Item = char>) -> String {
    let start: String = characters.by_ref().take(LONGEST_TEXT).collect();
    format!("{start:?}{}", if characters.next().is_some() { "..." } else { "" })
}
