//! Counts the rungs of a ladder of branches, without branching.
//!
//! `[->+<[->+<[->+<[ REST ]]]]` is how programs count up to a bound. It moves `min([0], 3)` across,
//! and then runs the rest if `[0]` is not yet 0.

use crate::tape::cell::{Cell, Offset};
use crate::tape::effect::Effect;
use crate::tape::ir::{Block, Instruction, Limit, Op, Program, Skip};
use crate::tape::polynomial::Polynomial;

const FEWEST_RUNGS: usize = 3;
/// The count has to fit the narrowest cell.
const MOST_RUNGS: usize = 255;

pub fn collapse_ladders(program: &mut Program) {
    collapse_within(&mut program.main);
}

fn collapse_within(block: &mut Block) {
    let mut collapsed = Vec::with_capacity(block.instructions().len());
    for Instruction { mut op, position } in block.take() {
        while let Op::If { cell, body } = &mut op
            && let Some((skip, rungs)) = ladder(*cell, body)
        {
            collapsed.push(Op::Skip(Box::new(skip)).at(position));
            for _ in 0..rungs {
                let inner = op.blocks_mut().next().and_then(|body| body.take().pop());
                op = inner.expect("each rung ends in the next").op;
            }
        }
        op.blocks_mut().for_each(collapse_within);
        collapsed.push(op.at(position));
    }
    *block.instructions_mut() = collapsed;
}

/// The effect of the assignments, if only another branch on the cell follows them, and its body.
fn rung(counter: Offset, body: &Block) -> Option<(Effect, &Block)> {
    match body.instructions() {
        [assignments @ .., Instruction { op: Op::If { cell, body }, .. }] if *cell == counter => {
            Some((Effect::of(assignments)?, body))
        }
        _ => None,
    }
}

fn ladder(counter: Offset, body: &Block) -> Option<(Skip, usize)> {
    let ((effect, mut next), width) = (rung(counter, body)?, body.width);
    let step = effect.0.get(&counter)?.as_addition_to(counter)?;
    let until_zero = Polynomial::cell(counter, width).scaled(-step.inverse()?);
    let gains: Vec<_> = effect.0.keys().map(|&cell| (cell, effect.gain(cell, width))).collect();
    if !gains.iter().all(|(_, gain)| effect.preserves(gain)) {
        return None;
    }
    let mut rungs = 1;
    while let Some((_, inner)) =
        rung(counter, next).filter(|(other, _)| *other == effect && rungs < MOST_RUNGS)
    {
        (rungs, next) = (rungs + 1, inner);
    }
    let limit = |distance| Limit { distance, stride: Cell::new(1, width).into() };
    let limits = vec![limit(until_zero), limit(Cell::new(rungs as i64, width).into())];
    (rungs >= FEWEST_RUNGS).then_some((
        Skip { lowest: None, counter: None, conditions: Vec::new(), limits, gains },
        rungs,
    ))
}
