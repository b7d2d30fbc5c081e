//! With `-g`, front ends mark each statement as a place for a debugger to stop. This drops the markers
//! that can only be reached from an earlier one on the same line, so that it stops there once.

use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::Routine;

use crate::flow::{BlockId, Function, Operation};
use crate::source::Sources;

pub fn merge_line_markers(function: &mut Function, sources: &Sources) {
    // The first and the last block that leads to each.
    let mut sources_of = SecondaryMap::<BlockId, Option<(BlockId, BlockId)>>::new();
    for (id, block) in &function.blocks {
        for &next in block.terminator.successors() {
            sources_of[next].get_or_insert((id, id)).1 = id;
        }
    }
    // The line that has been marked on every way here, and the block in which it was.
    let mut marked: Option<(u32, BlockId)> = None;
    for (id, block) in &mut function.blocks {
        marked = marked.filter(|&(_, since)| {
            sources_of[id].is_some_and(|(first, last)| since <= first && last < id)
        });
        block.instructions.retain(|instruction| {
            if instruction.operation != Operation::Routine(Routine::MarkLine) {
                return true;
            }
            let line = sources.line_at(instruction.position).1;
            let is_new = marked.is_none_or(|(last_line, _)| last_line != line);
            if is_new {
                marked = Some((line, id));
            }
            is_new
        });
    }
}
