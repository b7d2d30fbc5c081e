//! Replaces loops by what they come to.
//!
//! A loop whose cell is 0 at the end of its body is a branch. One that only assigns, and steps its
//! cell by an odd amount, is a polynomial: `[->+++<]` is `[1] += 3 * [0]; [0] = 0`. An odd step
//! reaches 0 from anywhere, if need be by wrapping, so no endless loop is lost.
//!
//! Often only the later iterations are that simple, as the first leaves its scratch cells at 0. Then
//! the first is peeled off. Inner loops come first, so products of any depth are found.

use super::{dead_stores, propagate};
use crate::source::Position;
use crate::tape::cell::{Cell, Offset};
use crate::tape::effect::Effect;
use crate::tape::ir::{Block, Instruction, Op, Program};
use crate::tape::known::Known;
use crate::tape::polynomial::Polynomial;

const LARGEST_PEELED: usize = 100;
const MOST_PEELED: usize = 2;

pub fn solve_loops(program: &mut Program) {
    solve_within(&mut program.main);
}

fn solve_within(block: &mut Block) {
    if !block.instructions().iter().any(|each| each.op.blocks().next().is_some()) {
        return;
    }
    block.for_each_inner(solve_within);
    let mut solved = Vec::with_capacity(block.instructions().len());
    for Instruction { op, position } in block.take() {
        let Op::Loop { cell, body } = op else {
            solved.push(op.at(position));
            continue;
        };
        if let Some(instructions) = closed_form(cell, &body, &Known::default(), position) {
            solved.extend(instructions);
        } else if body.summary().ends_with.is_zero(cell) {
            solved.push(Op::If { cell, body }.at(position));
        } else {
            solved.push(
                peeled(cell, &body, position).unwrap_or(Op::Loop { cell, body }).at(position),
            );
        }
    }
    *block.instructions_mut() = solved;
}

fn peeled(counter: Offset, body: &Block, position: Position) -> Option<Op> {
    let summary = body.summary();
    if summary.ends_with.count() == 0
        || !summary.is_balanced()
        || summary.has_call
        || summary.has_loop
        || summary.size > LARGEST_PEELED
    {
        return None;
    }
    let (mut iterations, mut known, mut count_before) =
        (vec![body.clone()], summary.ends_with.clone(), 0);
    while iterations.len() <= MOST_PEELED && known.count() > count_before {
        let (mut later, mut after) = (body.clone(), known.clone());
        propagate::propagate(&mut later, &mut after);
        dead_stores::remove_within(&mut later);
        if let Some(mut rest) = closed_form(counter, &later, &known, position) {
            for mut iteration in iterations.into_iter().rev() {
                iteration.instructions_mut().extend(rest);
                rest = vec![Op::If { cell: counter, body: iteration }.at(position)];
            }
            return rest.pop().map(|whole| whole.op);
        }
        iterations.push(later);
        (count_before, known) = (known.count(), after);
    }
    None
}

/// What the loop comes to, given what is known before each iteration.
fn closed_form(
    counter: Offset,
    body: &Block,
    known: &Known,
    position: Position,
) -> Option<Vec<Instruction>> {
    let (mut effect, width) = (Effect::of(body.instructions())?, body.width);
    effect.0.retain(|&cell, value| {
        value.as_constant().is_none_or(|constant| known.get(cell) != Some(constant))
    });
    let step = effect.0.get(&counter)?.as_addition_to(counter)?;
    let iterations = Polynomial::cell(counter, width).scaled(-step.inverse()?);

    // In this order, each reads only values from before the loop.
    let (mut quadratic, mut linear, mut overwritten) = (Vec::new(), Vec::new(), Vec::new());
    for (&cell, value) in effect.0.iter().filter(|&(&cell, _)| cell != counter) {
        if effect.preserves(value) {
            overwritten.push((cell, value.clone()));
            continue;
        }
        let gain = effect.gain(cell, width);
        let total = Polynomial::cell(cell, width).plus(&gain.times(&iterations)?);
        if effect.preserves(&gain) {
            linear.push((cell, total));
            continue;
        }
        // A gain that grows steadily gives an arithmetic series.
        let growth = effect.apply(&gain)?.minus(&gain);
        if !effect.preserves(&growth)
            || !gain.cells().all(|read| effect.preserves(&effect.gain(read, width)))
        {
            return None;
        }
        quadratic.push((cell, total.plus(&growth.times(&iterations.pairs()?)?)));
    }

    let is_conditional = !overwritten.is_empty();
    let assignments = quadratic
        .into_iter()
        .chain(linear)
        .chain(overwritten)
        .chain([(counter, Cell::new(0, width).into())]);
    let assignments =
        assignments.map(|(cell, value)| Op::Assign { cell, value }.at(position)).collect();
    if is_conditional {
        return Some(vec![
            Op::If { cell: counter, body: Block::new(assignments, width) }.at(position),
        ]);
    }
    Some(assignments)
}
