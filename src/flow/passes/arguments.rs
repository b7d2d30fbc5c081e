//! Turns a global into a real parameter where that is all it is: each caller assigns it just before
//! the call, and none reads what a call has left in it. All of Ether's parameters are globals.
//!
//! ```text
//! @n = 5                          n = 5
//! call square          becomes    call square(n)
//! ```

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::flow::analysis::{Effects, GlobalSet, Summaries};
use crate::flow::{ENTRY, FunctionId, GlobalId, Instruction, MAIN, Operand, Program};

pub fn pass_globals_as_arguments(program: &mut Program) -> bool {
    let effects = Summaries::of(program).effects;
    let arguments = arguments(program, &effects);
    if arguments.is_empty() {
        return false;
    }
    let mut parameters = SecondaryMap::<FunctionId, Vec<GlobalId>>::new();
    for id in program.functions.keys().filter(|&id| id != MAIN) {
        let live_in = effects.of_function[id].live_in;
        parameters[id] =
            arguments.iter().copied().filter(|&global| live_in.contains(global)).collect();
    }
    for (id, function) in &mut program.functions {
        let own: Vec<_> =
            function.globals().filter(|(_, global)| arguments.contains(global)).collect();
        let locals: FxHashMap<_, _> =
            own.iter().map(|&(variable, global)| (global, variable)).collect();
        for global in &parameters[id] {
            // Functions that call each other may share a summary, and so a parameter that one
            // ignores.
            let local = locals.get(global).copied();
            function.parameters.push(local.unwrap_or_else(|| function.variables.push(None)));
        }
        for instruction in function.blocks.values_mut().flat_map(|block| &mut block.instructions) {
            if let Some(callee) = instruction.callee() {
                let passed = parameters[callee].iter().map(|global| Operand::from(locals[global]));
                instruction.operands.extend(passed);
            }
        }
        for (variable, global) in own {
            function.variables[variable] = None;
            if id == MAIN {
                let initial =
                    Instruction::copy(variable, program.globals[global].into(), function.position);
                function.blocks[ENTRY].instructions.insert(0, initial);
            }
        }
    }
    true
}

fn arguments(program: &Program, effects: &Effects) -> Vec<GlobalId> {
    let (mut passed, mut is_stale) = (GlobalSet::default(), effects.results);
    for function in program.functions.values() {
        for block in function.blocks.values() {
            let mut assigned = FxHashSet::default();
            for instruction in &block.instructions {
                if let Some(callee) = instruction.callee() {
                    let live_in = effects.of_function[callee].live_in;
                    passed = passed.union(live_in);
                    is_stale = is_stale.union(live_in.without(assigned.iter().copied()));
                }
                let global = instruction.target.and_then(|target| function.variables[target]);
                assigned.extend(global.filter(|&global| GlobalSet::tells_apart(global)));
            }
        }
    }
    let is_argument = |&global: &GlobalId| {
        global.index() >= program.named_globals
            && passed.contains(global)
            && !is_stale.contains(global)
    };
    program.globals.keys().filter(is_argument).collect()
}
