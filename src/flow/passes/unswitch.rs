//! Gives a loop that indexes texts a second copy, for when they are all long and narrow.
//!
//! There each character costs a bounds check and a load. The copy asks again after each pass, which
//! is nearly always folded away, and goes on in the original if a text has changed its form.

use std::collections::BTreeSet;

use cranelift_entity::EntityRef;
use esoc_runtime::abi::{Kinds, Routine};
use rustc_hash::FxHashMap;

use crate::flow::analysis::{Graph, Liveness, Scope};
use crate::flow::{Block, BlockId, Exit, Function, Operation, Step, Variable};

const LARGEST_LOOP: usize = 500;
const LARGEST_FUNCTION: usize = 3500;

pub fn unswitch_text_loops(function: &mut Function, scope: Scope<'_>) -> bool {
    let graph = Graph::of(function);
    let liveness = Liveness::of(function, &graph, scope);
    let mut members = FxHashMap::<BlockId, Vec<BlockId>>::default();
    for &block in &graph.order {
        graph.loops_around(block).for_each(|header| members.entry(header).or_default().push(block));
    }
    let (size, mut has_changed) = (function.size(), false);
    let mut room = LARGEST_FUNCTION.saturating_sub(size);
    // Inner loops come later in the order, so they are copied first.
    for &header in graph.order.iter().rev().filter(|&&block| graph.is_header[block]) {
        let blocks = &members[&header];
        let size: usize = blocks.iter().map(|&block| function.blocks[block].size()).sum();
        if size > LARGEST_LOOP.min(room) || !function.blocks[header].is_hot {
            continue;
        }
        let own = blocks.iter().copied().filter(|&block| {
            block.index() < graph.order.len() && graph.innermost_loop(block) == Some(header)
        });
        let mut texts = indexed_texts(function, own, blocks);
        texts.retain(|&text| {
            let kinds = scope.kinds(text);
            liveness.at_start(header).contains(text)
                && kinds.overlaps(Kinds::NARROW)
                && kinds != Kinds::NARROW
        });
        if texts.is_empty() {
            continue;
        }
        let first_new = function.blocks.len();
        duplicate(function, header, blocks, &texts);
        for outer in graph.loops_around(header).skip(1) {
            members
                .entry(outer)
                .or_default()
                .extend((first_new..function.blocks.len()).map(BlockId::new));
        }
        room -= size;
        has_changed = true;
    }
    has_changed
}

/// The variables that a loop's own blocks index, unless it keeps giving them other texts.
fn indexed_texts(
    function: &Function,
    own: impl Iterator<Item = BlockId>,
    all: &[BlockId],
) -> BTreeSet<Variable> {
    let steps = || all.iter().flat_map(|&block| &function.blocks[block].steps);
    let is_stable = |&text: &Variable| {
        let replaces = |step: &Step| {
            step.operation == Operation::Routine(Routine::Replace)
                && step.operands[0] == text.into()
        };
        steps().any(replaces) || steps().all(|step| step.target != Some(text))
    };
    let indexing = own.flat_map(|block| &function.blocks[block].steps).filter(|step| {
        matches!(
            step.operation,
            Operation::Routine(Routine::CharacterAt | Routine::Replace | Routine::Slice)
        )
    });
    indexing.filter_map(|step| step.operands[0].variable()).filter(is_stable).collect()
}

fn duplicate(
    function: &mut Function,
    header: BlockId,
    blocks: &[BlockId],
    texts: &BTreeSet<Variable>,
) {
    let existing = function.blocks.len();
    let copies: FxHashMap<_, _> =
        blocks.iter().copied().zip((existing..).map(BlockId::new)).collect();
    for &block in blocks {
        function.blocks.push(function.blocks[block].clone());
    }
    let [on_entry, after_pass] = [(); 2].map(|()| {
        texts
            .iter()
            .fold(copies[&header], |if_narrow, &text| test(function, text, [if_narrow, header]))
    });
    for (id, block) in function.blocks.iter_mut().take(existing + blocks.len()) {
        for next in block.exit.successors_mut() {
            if id.index() >= existing {
                *next = if *next == header {
                    after_pass
                } else {
                    copies.get(next).copied().unwrap_or(*next)
                };
            } else if *next == header && !copies.contains_key(&id) {
                *next = on_entry;
            }
        }
    }
}

fn test(function: &mut Function, text: Variable, targets: [BlockId; 2]) -> BlockId {
    let (is_narrow, position) =
        (function.variables.push(None), function.blocks[targets[1]].exit_position);
    let operation = Operation::Routine(Routine::IsNarrow);
    let steps =
        vec![Step { target: Some(is_narrow), operation, operands: vec![text.into()], position }];
    let exit = Exit::Branch(is_narrow.into(), targets);
    function.blocks.push(Block { steps, exit, exit_position: position, is_hot: true })
}
