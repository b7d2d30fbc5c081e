//! Runs of additions and writes, which is how programs print text. Each is a table for the runtime, as
//! that is far quicker to compile than a call for each byte.

use std::collections::BTreeMap;

use esoc_runtime::abi::layout::Letter;

use crate::tape::cell::{Cell, Offset};
use crate::tape::ir::{Instruction, Op};

const FEWEST_WRITES: usize = 4;

#[derive(Default)]
pub struct Spelling {
    /// Its letters, in terms of the cells as they are before the run.
    pub table: Vec<u8>,
    pub additions: BTreeMap<Offset, Cell>,
}

fn is_addition(op: &Op) -> bool {
    matches!(op, Op::Assign { cell, value } if value.as_addition_to(*cell).is_some())
}

/// Cuts instructions into runs, each with its spelling if it is worth one.
pub fn runs(
    instructions: &[Instruction],
) -> impl Iterator<Item = (&[Instruction], Option<Spelling>)> {
    let belongs = |each: &Instruction| matches!(each.op, Op::Write(_)) || is_addition(&each.op);
    instructions.chunk_by(move |first, second| belongs(first) && belongs(second)).map(|run| {
        let writes = run.iter().filter(|each| matches!(each.op, Op::Write(_))).count();
        (run, (writes >= FEWEST_WRITES).then(|| Spelling::of(run)))
    })
}

impl Spelling {
    fn of(run: &[Instruction]) -> Self {
        let mut spelling = Self::default();
        for instruction in run {
            if let Op::Assign { cell, value } = &instruction.op {
                let sum = spelling.additions.entry(*cell).or_insert(value.constant.with(0));
                *sum = *sum + value.constant;
            } else if let Op::Write(cell) = instruction.op {
                let addend = spelling.additions.get(&cell).map_or(0, |sum| sum.unsigned() as u8);
                spelling.table.extend(Letter { cell: cell.0, addend }.to_bytes());
            }
        }
        spelling
    }
}
