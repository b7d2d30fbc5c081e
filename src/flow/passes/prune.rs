//! Drops the functions that are never called and the globals that are never mentioned.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::flow::{GlobalId, Instruction, MAIN, Operation, Program};

pub fn prune(program: &mut Program) {
    prune_functions(program);
    prune_globals(program);
}

fn prune_functions(program: &mut Program) {
    let mut is_called = SecondaryMap::new();
    let mut pending = vec![MAIN];
    while let Some(function) = pending.pop() {
        if !std::mem::replace(&mut is_called[function], true) {
            pending
                .extend(program.functions[function].instructions().filter_map(Instruction::callee));
        }
    }
    let mut renumbered = SecondaryMap::with_default(MAIN);
    for (id, function) in
        std::mem::take(&mut program.functions).into_iter().filter(|&(id, _)| is_called[id])
    {
        renumbered[id] = program.functions.push(function);
    }
    let blocks = program.functions.values_mut().flat_map(|function| function.blocks.values_mut());
    for instruction in blocks.flat_map(|block| &mut block.instructions) {
        if let Operation::Call(callee) = &mut instruction.operation {
            *callee = renumbered[*callee];
        }
    }
}

/// Those of hot functions come first, as `GlobalSet` tells only the first few hundred apart.
fn prune_globals(program: &mut Program) {
    let mut globals = PrimaryMap::new();
    let mut renumbered = SecondaryMap::<GlobalId, Option<GlobalId>>::new();
    let mut keep = |old| *renumbered[old].get_or_insert_with(|| globals.push(program.globals[old]));
    for named in program.globals.keys().take(program.named_globals) {
        keep(named);
    }
    let mut functions: Vec<_> = program.functions.values_mut().collect();
    functions.sort_by_cached_key(|function| !function.has_hot_blocks());
    for global in
        functions.into_iter().flat_map(|function| function.variables.values_mut()).flatten()
    {
        *global = keep(*global);
    }
    program.globals = globals;
}
