//! Gives a loop that indexes texts a second copy, for when they are all long and narrow, and a
//! third for wide ones if the program has wide constants.
//!
//! There each character costs a bounds check and a load. The copy asks again after each pass, which
//! is nearly always folded away, and goes on in the original if a text has changed its form.

use std::collections::BTreeSet;

use cranelift_entity::EntityRef;
use esoc_runtime::abi::{Kinds, Routine};
use rustc_hash::FxHashMap;

use crate::flow::analysis::{Liveness, LoopForest, Scope};
use crate::flow::{Block, BlockId, Function, Instruction, Operation, Terminator, Variable};

const LARGEST_LOOP: usize = 700;
const LARGEST_FUNCTION: usize = 3500;

pub fn unswitch_text_loops(function: &mut Function, scope: Scope<'_>, expects_wide: bool) -> bool {
    let forest = LoopForest::of(function);
    let liveness = Liveness::of(function, &forest, scope);
    let mut members = FxHashMap::<BlockId, Vec<BlockId>>::default();
    for &block in &forest.order {
        forest
            .loops_around(block)
            .for_each(|header| members.entry(header).or_default().push(block));
    }
    let (size, mut has_changed) = (function.size(), false);
    let mut room = LARGEST_FUNCTION.saturating_sub(size);
    // Inner loops come later in the order, so they are copied first.
    for &header in forest.order.iter().rev().filter(|&&block| forest.is_header[block]) {
        let blocks = &members[&header];
        let size: usize = blocks.iter().map(|&block| function.blocks[block].size()).sum();
        if size > LARGEST_LOOP.min(room) || !function.blocks[header].is_hot {
            continue;
        }
        let own = blocks.iter().copied().filter(|&block| {
            block.index() < forest.order.len() && forest.innermost_loop(block) == Some(header)
        });
        let mut texts = indexed_texts(function, own, blocks);
        texts.retain(|&text| liveness.at_start(header).contains(text));
        let first_new = function.blocks.len();
        for (test, form) in [(Routine::IsNarrow, Kinds::NARROW), (Routine::IsWide, Kinds::WIDE)] {
            let may_have_form =
                |text: &Variable| scope.kinds(*text).overlaps(form) && scope.kinds(*text) != form;
            let tested: Vec<_> = texts.iter().copied().filter(may_have_form).collect();
            if !tested.is_empty() && size <= room && (form == Kinds::NARROW || expects_wide) {
                duplicate(function, header, blocks, &tested, test);
                room -= size;
                has_changed = true;
            }
        }
        for outer in forest.loops_around(header).skip(1) {
            members
                .entry(outer)
                .or_default()
                .extend((first_new..function.blocks.len()).map(BlockId::new));
        }
    }
    has_changed
}

/// The variables that a loop's own blocks index, unless it keeps giving them other texts.
fn indexed_texts(
    function: &Function,
    own: impl Iterator<Item = BlockId>,
    all: &[BlockId],
) -> BTreeSet<Variable> {
    let instructions = || all.iter().flat_map(|&block| &function.blocks[block].instructions);
    let is_stable = |&text: &Variable| {
        let replaces = |instruction: &Instruction| {
            instruction.operation == Operation::Routine(Routine::Replace)
                && instruction.operands[0] == text.into()
        };
        instructions().any(replaces)
            || instructions().all(|instruction| instruction.target != Some(text))
    };
    let mut texts = BTreeSet::new();
    for block in own {
        let mut spelt_from = FxHashMap::default();
        for instruction in &function.blocks[block].instructions {
            match (
                instruction.operation,
                instruction.operands.first().and_then(|operand| operand.variable()),
            ) {
                (Operation::Routine(Routine::ToText), Some(source)) => {
                    spelt_from.extend(instruction.target.map(|target| (target, source)))
                }
                (
                    Operation::Routine(Routine::CharacterAt | Routine::Replace | Routine::Slice),
                    Some(text),
                ) => {
                    texts.insert(spelt_from.get(&text).copied().unwrap_or(text));
                }
                _ => {}
            }
        }
    }
    texts.retain(is_stable);
    texts
}

fn duplicate(
    function: &mut Function,
    header: BlockId,
    blocks: &[BlockId],
    texts: &[Variable],
    test: Routine,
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
            .fold(copies[&header], |if_so, &text| add_test(function, test, text, [if_so, header]))
    });
    for (id, block) in function.blocks.iter_mut().take(existing + blocks.len()) {
        for next in block.terminator.successors_mut() {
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

fn add_test(
    function: &mut Function,
    test: Routine,
    text: Variable,
    targets: [BlockId; 2],
) -> BlockId {
    let (has_form, position) =
        (function.variables.push(None), function.blocks[targets[1]].terminator_position);
    let operation = Operation::Routine(test);
    let instructions = vec![Instruction {
        target: Some(has_form),
        operation,
        operands: vec![text.into()],
        position,
    }];
    let terminator = Terminator::Branch(has_form.into(), targets);
    function.blocks.push(Block {
        instructions,
        terminator,
        terminator_position: position,
        is_hot: true,
    })
}
