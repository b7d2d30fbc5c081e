//! Drops what cannot be reached, jumps past empty blocks, and joins blocks that follow each other.

use cranelift_entity::SecondaryMap;

use crate::flow::analysis::predecessor_counts;
use crate::flow::{BlockId, ENTRY, Function, Terminator, Variable};

pub fn tidy(function: &mut Function) {
    tidy_blocks(function);
    drop_unused_variables(function);
}

pub fn tidy_blocks(function: &mut Function) {
    skip_empty_blocks(function);
    drop_unreachable_blocks(function);
    join_chains(function);
    drop_unreachable_blocks(function);
}

fn skip_empty_blocks(function: &mut Function) {
    let mut destinations = SecondaryMap::<BlockId, Option<BlockId>>::new();
    for start in function.blocks.keys() {
        let (mut passed, mut at) = (Vec::new(), start);
        // A block leads to itself while it is being passed, which ends a circle of empty blocks.
        let destination = loop {
            if let Some(known) = destinations[at] {
                break known;
            }
            destinations[at] = Some(at);
            passed.push(at);
            if let (Terminator::Jump(next), true) =
                (&function.blocks[at].terminator, function.blocks[at].instructions.is_empty())
            {
                at = *next;
            }
        };
        passed.into_iter().for_each(|block| destinations[block] = Some(destination));
    }
    for block in function.blocks.values_mut() {
        for target in block.terminator.successors_mut() {
            *target = destinations[*target].unwrap_or(*target);
        }
        if let [first, others @ ..] = block.terminator.successors()
            && others.iter().all(|other| other == first)
        {
            block.terminator = Terminator::Jump(*first);
        }
    }
}

fn join_chains(function: &mut Function) {
    let predecessors = predecessor_counts(function);
    for id in function.blocks.keys() {
        while let Terminator::Jump(next) = function.blocks[id].terminator
            && next != id
            && predecessors[next] == 1
        {
            let mut next = std::mem::take(&mut function.blocks[next]);
            let block = &mut function.blocks[id];
            block.instructions.append(&mut next.instructions);
            (block.terminator, block.terminator_position) =
                (next.terminator, next.terminator_position);
            block.is_hot |= next.is_hot;
        }
    }
}

fn drop_unreachable_blocks(function: &mut Function) {
    let mut is_reached = SecondaryMap::new();
    let mut pending = vec![ENTRY];
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut is_reached[block], true) {
            pending.extend(function.blocks[block].terminator.successors());
        }
    }
    let mut renumbered = SecondaryMap::with_default(ENTRY);
    for (id, block) in
        std::mem::take(&mut function.blocks).into_iter().filter(|&(id, _)| is_reached[id])
    {
        renumbered[id] = function.blocks.push(block);
    }
    for target in function.blocks.values_mut().flat_map(|block| block.terminator.successors_mut()) {
        *target = renumbered[*target];
    }
}

/// Renumbers the variables, which outdates any summaries.
pub fn drop_unused_variables(function: &mut Function) {
    let old = Function {
        variables: std::mem::take(&mut function.variables),
        names: std::mem::take(&mut function.names),
        ..Function::default()
    };
    let mut new = Function::default();
    let mut renumbered = SecondaryMap::<Variable, Option<Variable>>::new();
    let mut rename =
        |variable| *renumbered[variable].get_or_insert_with(|| new.adopt(&old, variable));
    for parameter in &mut function.parameters {
        *parameter = rename(*parameter);
    }
    for block in function.blocks.values_mut() {
        block.rename_variables(&mut rename);
    }
    (function.variables, function.names) = (new.variables, new.names);
}
