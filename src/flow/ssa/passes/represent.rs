//! Boxes or unboxes each value that is not in the form that its user wants, and drops the side
//! exits that the facts have made needless.

use crate::flow::ssa::{Block, Cfg, Form, Node, Op, Terminator, Value, Version, Wanted};

pub fn represent(version: &mut Version) {
    version.has_forms = true;
    for block in Cfg::of(version).order {
        for value in std::mem::take(&mut version.blocks[block].instructions) {
            let mut node = version.nodes[value].clone();
            if matches!(node.op, Op::Retain | Op::Release)
                && !version.fact(node.input(0)).is_counted()
            {
                continue;
            }
            for place in 0..node.inputs.len() {
                node.inputs[place].value = convert(
                    version,
                    block,
                    &node,
                    node.input(place),
                    node.op.input_form(place, node.form),
                );
            }
            version.nodes[value] = node;
            drop_needless_exit(version, value);
            version.blocks[block].instructions.push(value);
        }
        let Some(checkpoint) = version.last_checkpoint(block).cloned() else { continue };
        let mut terminator = std::mem::take(&mut version.blocks[block].terminator);
        let wanted = wanted_by(version, &terminator);
        for (value, wanted) in terminator.uses_mut().into_iter().zip(wanted) {
            *value = convert(version, block, &checkpoint, *value, Wanted::Only(wanted));
        }
        version.blocks[block].terminator = terminator;
    }
}

/// The forms of a terminator's operands. A side exit takes any.
pub fn wanted_by(version: &Version, terminator: &Terminator) -> Vec<Form> {
    match terminator {
        Terminator::Jump(target, _) => version.blocks[*target]
            .parameters
            .iter()
            .map(|&parameter| version.nodes[parameter].form)
            .collect(),
        Terminator::Branch { .. } => vec![Form::Flag],
        Terminator::Switch(..) => vec![Form::Integer],
        Terminator::Return(_) => vec![Form::Word],
        Terminator::Leave(_) | Terminator::Unreachable => Vec::new(),
    }
}

fn convert(
    version: &mut Version,
    block: Block,
    user: &Node,
    value: Value,
    wanted: Wanted,
) -> Value {
    let Some(form) =
        wanted.instead_of(version.nodes[value].form).filter(|_| !version.is_constant(value))
    else {
        return value;
    };
    let node = Node { fact: version.fact(value), form, ..user.sibling(Op::Convert, &[value]) };
    let converted = version.push(block, node);
    drop_needless_exit(version, converted);
    converted
}

fn drop_needless_exit(version: &mut Version, value: Value) {
    if !version.needs_exit(value) {
        version.nodes[value].side_exit = None;
    }
}
