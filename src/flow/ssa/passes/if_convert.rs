//! Replaces a branch round a few cheap instructions with doing them anyway and selecting the
//! results, as a branch that is hard to predict costs more. If a check in either arm fails,
//! baseline code starts again from the branch.
//!
//! An arm's facts need not hold when it runs in vain, so no pass that trusts facts may follow.

use esoc_runtime::abi::Routine;

use super::merge::merge;
use crate::flow::Constant;
use crate::flow::ssa::{Block, Cfg, Form, Inline, Node, Op, Terminator, Value, Version};

/// Counts the instructions of both arms that do any work.
const MOST_WORK: usize = 4;
const MOST_SELECTS: usize = 4;
/// An arm may itself have been a branch.
const DEEPEST_NESTING: usize = 3;

pub fn convert_branches(version: &mut Version) {
    for _ in 0..DEEPEST_NESTING {
        let converted: Vec<_> = Cfg::of(version)
            .order
            .into_iter()
            .filter_map(|block| convert(version, block))
            .collect();
        if converted.is_empty() {
            return;
        }
        merge(version);
    }
}

fn convert(version: &mut Version, block: Block) -> Option<()> {
    let Terminator::Branch { condition, targets, .. } = version.blocks[block].terminator else {
        return None;
    };
    let [Terminator::Jump(join, then), Terminator::Jump(other_join, otherwise)] =
        targets.map(|arm| version.blocks[arm].terminator.clone())
    else {
        return None;
    };
    if join != other_join {
        return None;
    }
    let arms: Vec<_> =
        targets.iter().flat_map(|&arm| &version.blocks[arm].instructions).copied().collect();
    let work: usize = arms.iter().map(|&value| cost(version, value)).sum::<Option<_>>()?;
    let parameters = version.blocks[join].parameters.clone();
    let is_same = |place: usize| {
        let [then, otherwise] = [then[place], otherwise[place]].map(|value| version.root(value));
        then == otherwise && version.nodes[then].form == version.nodes[parameters[place]].form
    };
    let differing: Vec<_> = (0..then.len()).filter(|&place| !is_same(place)).collect();
    let has_doubles =
        differing.iter().any(|&place| version.nodes[parameters[place]].form == Form::Double);
    if work > MOST_WORK || differing.len() > MOST_SELECTS || has_doubles {
        return None;
    }

    let checkpoint = version.last_checkpoint(block)?.clone();
    for value in arms {
        let node = &mut version.nodes[value];
        if node.op != Op::Checkpoint {
            node.side_exit = node.side_exit.as_ref().and(checkpoint.side_exit.clone());
            version.blocks[block].instructions.push(value);
        }
    }
    let mut arguments = Vec::new();
    for (place, &parameter) in parameters.iter().enumerate() {
        let Node { fact, form, variable, .. } = version.nodes[parameter];
        let choices = [then[place], otherwise[place]];
        arguments.push(
            if choices.map(|choice| version.nodes[choice].op)
                == [Constant::TRUE, Constant::FALSE].map(Op::Constant)
                && form == Form::Flag
            {
                condition
            } else if choices[0] == choices[1] {
                choices[0]
            } else {
                let (op, inputs) = if differing.contains(&place) {
                    (Op::Select, vec![condition, choices[0], choices[1]])
                } else {
                    (Op::Assume, vec![version.root(choices[0])])
                };
                version.push(
                    block,
                    Node { fact, form, variable, ..Node::new(op, &inputs, checkpoint.position) },
                )
            },
        );
    }
    version.blocks[block].terminator = Terminator::Jump(join, arguments);
    Some(())
}

/// None if the instruction is dear, or unsafe where its facts do not hold.
fn cost(version: &Version, value: Value) -> Option<usize> {
    let node = &version.nodes[value];
    let exact = |place| version.fact(node.input(place)).range.as_exact();
    match node.op {
        Op::Checkpoint | Op::Assume | Op::AssumeOrder(..) | Op::Inline(Inline::WholeToInteger) => {
            Some(0)
        }
        Op::Select
        | Op::Inline(
            Inline::Integer(Routine::Add | Routine::Subtract)
            | Inline::Whole(_)
            | Inline::Least
            | Inline::Most
            | Inline::And
            | Inline::Or
            | Inline::DigitToCharacter
            | Inline::Compare(_, _, Form::Integer | Form::Character | Form::Flag),
        ) => Some(1),
        Op::Inline(Inline::Integer(Routine::Multiply)) => exact(0).or(exact(1)).map(|_| 1),
        Op::Inline(Inline::Integer(Routine::Divide | Routine::Remainder)) => {
            exact(1).filter(|&divisor| divisor > 0 && divisor.count_ones() == 1).map(|_| 1)
        }
        Op::Convert => [node.form, version.nodes[node.input(0)].form]
            .iter()
            .all(|form| matches!(form, Form::Word | Form::Integer | Form::Flag))
            .then_some(1),
        _ => None,
    }
}
