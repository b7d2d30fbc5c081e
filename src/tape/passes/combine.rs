//! Replaces a run of assignments by their net effect, where that is cheaper.
//!
//! A copy by way of a scratch cell, `[1] += [0]; [2] = [0]; [0] = 0; [0] = [2]; [2] = 0`, becomes
//! `[1] += [0]; [2] = 0`. The other passes then see that `[0]` does not change.

use crate::tape::effect::Effect;
use crate::tape::ir::{Block, Instruction, Op, Program};

const LONGEST_RUN: usize = 48;

pub fn combine_assignments(program: &mut Program) {
    combine_within(&mut program.main);
}

fn combine_within(block: &mut Block) {
    block.for_each_inner(combine_within);
    let (mut combined, mut run) = (Vec::with_capacity(block.instructions().len()), Vec::new());
    for instruction in block.take() {
        let is_assignment = matches!(instruction.op, Op::Assign { .. });
        if !is_assignment || run.len() == LONGEST_RUN {
            finish(&mut run, &mut combined);
        }
        if is_assignment { &mut run } else { &mut combined }.push(instruction);
    }
    finish(&mut run, &mut combined);
    *block.instructions_mut() = combined;
}

fn finish(run: &mut Vec<Instruction>, combined: &mut Vec<Instruction>) {
    if run.len() > 1
        && let Some(net) = net_assignments(run).filter(|net| cost(net) < cost(run))
    {
        *run = net;
    }
    combined.append(run);
}

fn cost(run: &[Instruction]) -> usize {
    run.iter()
        .map(|each| if let Op::Assign { value, .. } = &each.op { 1 + value.cost() } else { 0 })
        .sum()
}

/// Each cell is assigned after all that read its old value. Nothing if there is no such order.
fn net_assignments(run: &[Instruction]) -> Option<Vec<Instruction>> {
    let (mut pending, mut net): (Vec<_>, _) =
        (Effect::of(run)?.0.into_iter().collect(), Vec::new());
    while !pending.is_empty() {
        let is_unread =
            |cell| pending.iter().all(|(other, value)| *other == cell || !value.reads(cell));
        let (cell, value) = pending.remove(pending.iter().position(|&(cell, _)| is_unread(cell))?);
        net.push(Op::Assign { cell, value }.at(run[0].position));
    }
    Some(net)
}
