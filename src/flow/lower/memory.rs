//! Where variables and constants are in memory.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::codegen::{Area, Code, Image, text};
use crate::flow::analysis::Liveness;
use crate::flow::{Constant, Function, FunctionId, GlobalId, Operand, Program, Variable};

const WORD: usize = 8;

/// Static memory holds the globals, in order, and then the long texts that are still used.
pub struct Statics {
    tagged_text_offsets: FxHashMap<u32, usize>,
}

impl Statics {
    pub fn lay_out(
        program: &Program,
        functions: &PrimaryMap<FunctionId, Function>,
    ) -> (Self, Image) {
        let mut image = Image::zeroed(WORD * program.globals.len());
        for (global, &initial) in &program.globals {
            if let Constant::Value(word) | Constant::Number(word) = initial {
                image.put_word(WORD * global.index(), word);
            }
        }
        let mut tagged_text_offsets = FxHashMap::default();
        let mut place = |operand: Operand| {
            if let Operand::Constant(Constant::Text { index: id, .. }) = operand {
                tagged_text_offsets
                    .entry(id)
                    .or_insert_with(|| text::put_text(&mut image, &program.texts[id as usize]));
            }
        };
        for block in functions.values().flat_map(|function| function.blocks.values()) {
            block.terminator.operand().into_iter().for_each(&mut place);
            for instruction in &block.instructions {
                instruction.operands.iter().copied().for_each(&mut place);
            }
        }
        (Self { tagged_text_offsets }, image)
    }
}

pub fn address_of_global(code: &mut Code<'_>, global: GlobalId) -> Value {
    code.address(Area::Data, WORD * global.index())
}

/// One function's view of memory.
pub struct Frame<'a> {
    function: &'a Function,
    statics: &'a Statics,
    area: StackSlot,
    slots: SecondaryMap<Variable, Option<usize>>,
}

impl<'a> Frame<'a> {
    /// Locals that live within one block share slots, which keeps deep recursion small.
    pub fn lay_out(
        function: &'a Function,
        liveness: &Liveness<'_>,
        statics: &'a Statics,
        code: &mut Code<'_>,
    ) -> Self {
        let mut home_block = SecondaryMap::new();
        let mut lasting = function.parameters.clone();
        for (id, block) in &function.blocks {
            lasting.extend(liveness.at_start(id).iter());
            lasting.extend(
                block.variables().filter(|&variable| {
                    *Option::get_or_insert(&mut home_block[variable], id) != id
                }),
            );
        }
        let mut slots = SecondaryMap::<Variable, Option<usize>>::new();
        let mut count = 0;
        let mut new_slot = || {
            count += 1;
            count - 1
        };
        let is_local = |variable: &Variable| function.variables[*variable].is_none();
        for variable in lasting.into_iter().filter(is_local) {
            slots[variable].get_or_insert_with(&mut new_slot);
        }

        let mut free = Vec::new();
        for block in function.blocks.values() {
            let passing: Vec<_> = block
                .variables()
                .filter(is_local)
                .filter(|&variable| slots[variable].is_none())
                .collect();
            let last_mentions: FxHashMap<_, _> = passing.iter().copied().zip(0..).collect();
            for (mention, &variable) in passing.iter().enumerate() {
                let slot = *slots[variable]
                    .get_or_insert_with(|| free.pop().unwrap_or_else(&mut new_slot));
                if last_mentions[&variable] == mention {
                    free.push(slot);
                }
            }
        }
        let area = code.create_sized_stack_slot(StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            (WORD * count) as u32,
            3,
        ));
        Self { function, statics, area, slots }
    }

    pub fn address(&self, code: &mut Code<'_>, variable: Variable) -> Value {
        match self.function.variables[variable] {
            Some(global) => address_of_global(code, global),
            None => {
                let slot = self.slots[variable].expect("every local that is mentioned has a slot");
                code.ins().stack_addr(I64, self.area, (WORD * slot) as i32)
            }
        }
    }

    pub fn load(&self, code: &mut Code<'_>, variable: Variable) -> Value {
        let address = self.address(code, variable);
        code.load(address, 0)
    }

    pub fn store(&self, code: &mut Code<'_>, variable: Variable, word: Value) {
        let address = self.address(code, variable);
        code.store(word, address, 0);
    }

    pub fn constant(&self, code: &mut Code<'_>, constant: Constant) -> Value {
        match constant {
            Constant::Nothing => code.word(0),
            Constant::Value(word) | Constant::Number(word) => code.word(word),
            Constant::Text { index: id, .. } => {
                code.address(Area::Data, self.statics.tagged_text_offsets[&id])
            }
            Constant::Globals => code.address(Area::Data, 0),
        }
    }
}
