//! Finds where a text is cut round a cell and joined again, which is how these languages store into
//! an array, and leaves that to a routine that can do it in place.
//!
//! ```text
//! head = Slice s, 0, a
//! left = Join head, x
//! tail = Slice s, b, c        becomes        s = Splice s, a, x, s, b, c
//! s = Join left, tail
//! ```
//!
//! Each slice is replaced, where it stands, with copies of its operands and an empty text. The
//! joins then make just the middle. So it does not matter what runs between them; `simplify` clears
//! up.

use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::Routine;

use crate::flow::analysis::{Liveness, LoopForest, Scope};
use crate::flow::{BlockId, Constant, Function, Instruction, Operand, Operation, Point, Variable};

/// How far a definition is looked for within a block, which keeps a long block linear.
const FURTHEST_BACK: usize = 32;
/// How many joins may lie between the last one and a slice.
const MOST_JOINS: usize = 6;

pub fn splice_cells(function: &mut Function, scope: Scope<'_>) -> bool {
    let is_slice =
        |instruction: &Instruction| instruction.operation == Operation::Routine(Routine::Slice);
    if !function.has_hot_blocks()
        || function.instructions().filter(|each| is_slice(each)).count() < 2
    {
        return false;
    }
    let liveness = Liveness::of(function, &LoopForest::of(function), scope);
    let finder = Finder::new(function, &liveness);
    let mut cells: Vec<Cell> = Vec::new();
    for (block, contents) in function.blocks.iter().filter(|(_, block)| block.is_hot) {
        // From the end, so that of several joins in a row the last is taken.
        for index in (0..contents.instructions.len()).rev() {
            let is_new = |cell: &Cell| {
                cells
                    .iter()
                    .all(|known| known.slices.iter().all(|slice| !cell.slices.contains(slice)))
            };
            cells.extend(finder.cell(Point { block, index }).filter(is_new));
        }
    }
    let mut edits: Vec<_> = cells.iter().flat_map(|cell| cell.edits(function)).collect();
    edits.sort_by_key(|&(point, _)| std::cmp::Reverse(point));
    for (Point { block, index }, replacement) in edits {
        function.blocks[block].instructions.splice(index..=index, replacement);
    }
    !cells.is_empty()
}

struct Cell {
    /// The head's and the tail's.
    slices: [Point; 2],
    last_join: Point,
}

impl Cell {
    fn edits(&self, function: &mut Function) -> Vec<(Point, Vec<Instruction>)> {
        let mut edits = Vec::new();
        let [head, tail] = self.slices.map(|point| {
            let slice = at(function, point).clone();
            let copies = [(); 3].map(|()| function.variables.push(None));
            let sources = copies.into_iter().zip(slice.operands);
            let emptied = slice.target.map(|target| (target, Constant::EMPTY_TEXT.into()));
            let copy = |(target, source)| Instruction::copy(target, source, slice.position);
            edits.push((point, sources.chain(emptied).map(copy).collect()));
            copies
        });
        let (join, middle) = (at(function, self.last_join).clone(), function.variables.push(None));
        let splice = Instruction {
            operation: Operation::Routine(Routine::Splice),
            operands: [head[0], head[2], middle, tail[0], tail[1], tail[2]]
                .map(Operand::from)
                .to_vec(),
            ..join
        };
        edits.push((self.last_join, vec![Instruction { target: Some(middle), ..join }, splice]));
        edits
    }
}

fn at(function: &Function, point: Point) -> &Instruction {
    &function.blocks[point.block].instructions[point.index]
}

#[derive(Clone, Default)]
struct Mentions {
    assignments: Vec<Point>,
    reads: usize,
}

struct Finder<'a> {
    function: &'a Function,
    liveness: &'a Liveness<'a>,
    mentions: SecondaryMap<Variable, Mentions>,
}

impl<'a> Finder<'a> {
    fn new(function: &'a Function, liveness: &'a Liveness<'a>) -> Self {
        let mut mentions = SecondaryMap::<Variable, Mentions>::new();
        for (block, contents) in &function.blocks {
            for (index, instruction) in contents.instructions.iter().enumerate() {
                if let Some(target) = instruction.target {
                    mentions[target].assignments.push(Point { block, index });
                }
            }
            let reads = contents.instructions.iter().flat_map(Instruction::reads);
            for variable in reads.chain(contents.terminator.read()) {
                mentions[variable].reads += 1;
            }
        }
        Self { function, liveness, mentions }
    }

    fn cell(&self, last_join: Point) -> Option<Cell> {
        let slices = [self.outermost_slice(last_join, 0)?, self.outermost_slice(last_join, 1)?];
        let [head, tail] = slices.map(|slice| &at(self.function, slice).operands);
        let is_cell =
            head[1] == Constant::index(0).into() && self.source(head[0]) == self.source(tail[0]);
        is_cell.then_some(Cell { slices, last_join })
    }

    /// The slice that the joined text starts with, for side 0, or ends with.
    fn outermost_slice(&self, mut join: Point, side: usize) -> Option<Point> {
        for _ in 0..MOST_JOINS {
            if at(self.function, join).operation != Operation::Routine(Routine::Join) {
                return None;
            }
            join = self.private_definition(join, side)?;
            if at(self.function, join).operation == Operation::Routine(Routine::Slice) {
                return Some(join);
            }
        }
        None
    }

    /// Only a guess at which text is meant: the routine checks.
    fn source(&self, operand: Operand) -> Operand {
        let definition = operand.variable().and_then(|variable| self.only_assignment(variable));
        match definition.map(|point| at(self.function, point)) {
            Some(Instruction {
                operation: Operation::Routine(Routine::ToText), operands, ..
            }) => operands[0],
            _ => operand,
        }
    }

    fn only_assignment(&self, variable: Variable) -> Option<Point> {
        let is_temporary = self.function.variables[variable].is_none()
            && !self.function.parameters.contains(&variable);
        match self.mentions[variable].assignments[..] {
            [only] if is_temporary => Some(only),
            _ => None,
        }
    }

    /// The instruction that makes an operand, if nothing else sees its result.
    fn private_definition(&self, user: Point, operand: usize) -> Option<Point> {
        let variable = at(self.function, user).operands[operand].variable()?;
        if let Some(only) =
            self.only_assignment(variable).filter(|_| self.mentions[variable].reads == 1)
        {
            return Some(only);
        }
        let instructions = &self.function.blocks[user.block].instructions;
        let mut recent = (0..user.index).rev().take(FURTHEST_BACK);
        let index = recent.find(|&index| instructions[index].target == Some(variable))?;
        let since = &instructions[index + 1..=user.index];
        let is_private =
            since.iter().flat_map(Instruction::reads).filter(|&read| read == variable).count() == 1
                && since.iter().all(|between| !between.may_touch_globals())
                && (instructions[user.index].target == Some(variable)
                    || !self.is_live_after(user.block, user.index, variable));
        is_private.then_some(Point { index, ..user })
    }

    fn is_live_after(&self, block: BlockId, index: usize, variable: Variable) -> bool {
        let block = &self.function.blocks[block];
        let mut live = self.liveness.before_terminator(&block.terminator);
        for later in block.instructions[index + 1..].iter().rev() {
            self.liveness.step_back(later, &mut live);
        }
        live.contains(variable)
    }
}
