//! Value numbering: an instruction that repeats one which dominates it uses that one's result.
//! Guards, boxing and pure calls of the runtime are merged like any arithmetic.

use crate::flow::ssa::cfg::ScopedTable;
use crate::flow::ssa::{Cfg, Effect, Form, Op, Replacements, Value, Version};

#[derive(PartialEq, Eq, Hash)]
struct Expression {
    op: Op,
    inputs: Vec<Value>,
    form: Form,
    /// For an address, the stretch of code in which no text moves.
    stretch: usize,
}

pub fn number_values(version: &mut Version) {
    let cfg = Cfg::of(version);
    let (mut table, mut replacements) = (ScopedTable::new(&cfg), Replacements::default());
    let mut stretch = 0;
    for block in cfg.dominator_preorder() {
        stretch += 1;
        for value in std::mem::take(&mut version.blocks[block].instructions) {
            replacements.apply_to(&mut version.nodes[value]);
            let effect = version.effect(value);
            stretch += usize::from(effect == Effect::MovesTexts);
            if matches!(
                effect,
                Effect::Pure | Effect::ReadsAddress | Effect::Checks | Effect::Fails
            ) {
                let node = &version.nodes[value];
                let expression = Expression {
                    op: node.op,
                    inputs: node.inputs.iter().map(|input| version.root(input.value)).collect(),
                    form: node.form,
                    stretch: if effect == Effect::ReadsAddress { stretch } else { 0 },
                };
                let earlier = table.get(block, &expression).filter(|&earlier| {
                    !node.op.is_limited_by_its_fact() || version.fact(earlier) == node.fact
                });
                if let Some(earlier) = earlier {
                    version.nodes[earlier].is_relied_on |= node.is_relied_on;
                }
                match earlier {
                    Some(earlier) if version.fact(earlier) == version.fact(value) => {
                        replacements.insert(value, earlier);
                        continue;
                    }
                    // More may be known of it here, and its users may rely on that.
                    Some(earlier) => {
                        let node = &mut version.nodes[value];
                        (node.op, node.inputs, node.side_exit) =
                            (Op::Assume, vec![earlier.into()], None);
                    }
                    None => table.insert(block, expression, value),
                }
            }
            version.blocks[block].instructions.push(value);
        }
    }
    replacements.apply(version);
}
