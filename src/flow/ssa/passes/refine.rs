//! Gives what a branch or a guard shows of a value to all the uses that it dominates.
//!
//! ```text
//! branch i < n, b1, b2                  b1: i' = Assume i < n
//! b1: j = Add i, 1          becomes         j = Add i', 1          which cannot overflow
//! ```

use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::{Kinds, Routine};

use crate::flow::analysis::{Fact, form_tested_by};
use crate::flow::ssa::cfg::ScopedTable;
use crate::flow::ssa::{Block, Cfg, Node, Op, Terminator, Value, Version};
use crate::flow::{Constant, Order};

/// Of conditions that are joined by `and` or `or`.
const DEEPEST_CONDITION: usize = 4;

pub fn refine(version: &mut Version) {
    let cfg = Cfg::of(version);
    for &block in &cfg.order {
        if let Terminator::Branch { condition, targets, .. } = version.blocks[block].terminator {
            for (target, outcome) in targets.into_iter().zip([true, false]) {
                let learnt = assumptions(version, condition, outcome, DEEPEST_CONDITION);
                let values: Vec<_> =
                    learnt.into_iter().map(|node| version.nodes.push(node)).collect();
                version.blocks[target].instructions.splice(0..0, values);
            }
        }
    }
    rename(version, &cfg);
}

fn assumptions(version: &mut Version, condition: Value, outcome: bool, depth: usize) -> Vec<Node> {
    let test = version.nodes[version.root(condition)].clone();
    let ordered = |order, [less, equal, greater]: [bool; 3], left, right| {
        vec![
            test.sibling(Op::AssumeOrder(order, [less, equal, greater]), &[left, right]),
            test.sibling(Op::AssumeOrder(order, [greater, equal, less]), &[right, left]),
        ]
    };
    match (test.op, outcome) {
        (Op::Compare(order, outcomes), _) => ordered(
            order,
            outcomes.map(|each| each == Constant::boolean(outcome)),
            test.input(0),
            test.input(1),
        ),
        (Op::Apply(Routine::NumberIsTruthy, _), _) => ordered(
            Order::Numbers,
            [outcome, !outcome, outcome],
            test.input(0),
            version.constant(Constant::number(0.0)),
        ),
        (Op::Apply(Routine::Both, _), true) | (Op::Apply(Routine::Either, _), false)
            if depth > 0 =>
        {
            (0..2)
                .flat_map(|side| assumptions(version, test.input(side), outcome, depth - 1))
                .collect()
        }
        (Op::Apply(routine, _), true) => {
            let assume = |form| Node {
                fact: Fact::of_kinds(form),
                ..test.sibling(Op::Assume, &[test.input(0)])
            };
            form_tested_by(routine).map(assume).into_iter().collect()
        }
        _ => Vec::new(),
    }
}

fn rename(version: &mut Version, cfg: &Cfg) {
    let homes = cfg.homes(version);
    let mut depths = SecondaryMap::<Block, usize>::new();
    for block in cfg.loops().into_iter().flat_map(|each| each.blocks) {
        depths[block] += 1;
    }
    let mut latest = ScopedTable::new(cfg);
    for block in cfg.dominator_preorder() {
        let mut instructions = std::mem::take(&mut version.blocks[block].instructions);
        instructions.retain(|&value| {
            for place in 0..version.nodes[value].inputs.len() {
                if let Some(refined) =
                    latest.get(block, &version.root(version.nodes[value].input(place)))
                {
                    version.nodes[value].inputs[place].value = refined;
                }
            }
            let (node, root) = (&version.nodes[value], version.root(value));
            if root == value {
                return true;
            }
            // A range that is learnt in a loop would tie all that uses an invariant to the loop.
            let is_on_range = matches!(node.op, Op::AssumeOrder(..))
                || (node.op == Op::Assume && node.fact.kinds == Kinds::SMALL);
            if homes[root].is_some_and(|home| !is_on_range || depths[home] >= depths[block]) {
                latest.insert(block, root, value);
                return true;
            }
            !matches!(node.op, Op::AssumeOrder(..))
        });
        let mut terminator = std::mem::take(&mut version.blocks[block].terminator);
        if !matches!(terminator, Terminator::Leave(_)) {
            for value in terminator.uses_mut() {
                *value = latest.get(block, &version.root(*value)).unwrap_or(*value);
            }
        }
        (version.blocks[block].instructions, version.blocks[block].terminator) =
            (instructions, terminator);
    }
}
