//! Turns a global into a local of each function that uses it, where no value passes between them.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::flow::analysis::{GlobalSet, Summaries};
use crate::flow::{ENTRY, Instruction, MAIN, Program};

pub fn localise_globals(program: &mut Program) -> bool {
    let effects = Summaries::of(program).effects;
    let mut is_used_outside_main = SecondaryMap::new();
    let mut passed_in = GlobalSet::default();
    for (id, function) in program.functions.iter().filter(|&(id, _)| id != MAIN) {
        passed_in = passed_in.union(effects.of_function[id].live_in);
        function.globals().for_each(|(_, global)| is_used_outside_main[global] = true);
    }
    let passed = passed_in.union(effects.live_out);

    let mut has_changed = false;
    for (id, function) in &mut program.functions {
        let mut setup = Vec::new();
        for (variable, home) in &mut function.variables {
            let Some(global) = home.filter(|global| global.index() >= program.named_globals) else {
                continue;
            };
            if !is_used_outside_main[global] || !passed.contains(global) {
                *home = None;
                has_changed = true;
                if id == MAIN {
                    setup.push(Instruction::copy(
                        variable,
                        program.globals[global].into(),
                        function.position,
                    ));
                }
            }
        }
        function.blocks[ENTRY].instructions.splice(0..0, setup);
    }
    has_changed
}
