//! Cuts large functions into pieces, as analyses and register allocation take more than linear
//! time.
//!
//! A piece is a function that returns the number of the piece to go on in, and the original becomes
//! a loop that calls them. Variables that cross a cut become globals, which a recursive function
//! saves and restores. Cuts avoid the loops that are small enough to stay whole.

use std::ops::Range;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::flow::analysis::CallGraph;
use crate::flow::{
    Block, BlockId, Constant, ENTRY, Function, FunctionId, GlobalId, Instruction, Operation,
    Program, Terminator, Variable,
};

/// A function or a loop up to this size is not cut.
const LARGEST_WHOLE: usize = 1500;
const SMALLEST_PIECE: usize = 400;
const LARGEST_PIECE: usize = 2 * LARGEST_WHOLE;

const LEVELS_PER_WEIGHT: usize = 8;
const HEAVIEST: usize = 8;

pub fn split_large_functions(program: &mut Program) {
    let is_recursive = CallGraph::of(program).is_recursive;
    for id in program.functions.keys() {
        if costs(&program.functions[id]).iter().sum::<usize>() > LARGEST_WHOLE {
            let mut function = std::mem::take(&mut program.functions[id]);
            shorten_blocks(&mut function);
            program.functions[id] = Splitter::new(program, function).split(is_recursive[id]);
        }
    }
}

/// Each block's size, which counts for more deep among loops, as analyses go round each of them.
fn costs(function: &Function) -> Vec<usize> {
    let mut loop_ends = vec![None; function.blocks.len()];
    for (id, block) in &function.blocks {
        for start in block.terminator.successors().iter().filter(|&&start| start <= id) {
            loop_ends[start.index()] = Some(id.index());
        }
    }
    let mut closings = vec![0; function.blocks.len()];
    loop_ends.iter().flatten().for_each(|&end| closings[end] += 1);
    let mut depth = 0;
    let cost = |(index, block): (usize, &Block)| {
        depth += usize::from(loop_ends[index].is_some());
        let weight = (depth / LEVELS_PER_WEIGHT).clamp(1, HEAVIEST);
        depth -= closings[index];
        weight * block.size()
    };
    function.blocks.values().enumerate().map(cost).collect()
}

fn shorten_blocks(function: &mut Function) {
    let parts = |block: &Block| block.instructions.len().div_ceil(SMALLEST_PIECE).max(1);
    let mut first_part = SecondaryMap::with_default(ENTRY);
    let mut count = 0;
    for (id, block) in &function.blocks {
        first_part[id] = BlockId::new(count);
        count += parts(block);
    }
    for (_, mut block) in std::mem::take(&mut function.blocks) {
        block
            .terminator
            .successors_mut()
            .iter_mut()
            .for_each(|target| *target = first_part[*target]);
        let earlier_parts = parts(&block) - 1;
        let mut instructions = std::mem::take(&mut block.instructions).into_iter();
        for _ in 0..earlier_parts {
            let next = Terminator::Jump(BlockId::new(function.blocks.len() + 1));
            function
                .blocks
                .push(block.sibling(instructions.by_ref().take(SMALLEST_PIECE).collect(), next));
        }
        block.instructions = instructions.collect();
        function.blocks.push(block);
    }
}

/// The blocks of each piece.
fn choose_cuts(function: &Function) -> Vec<Range<usize>> {
    let mut size_before = vec![0];
    size_before.extend(costs(function).into_iter().scan(0, |total, cost| {
        *total += cost;
        Some(*total)
    }));
    // For each block, the last one of a small loop that starts there.
    let mut loop_end = vec![0; function.blocks.len()];
    for (id, block) in &function.blocks {
        for start in block
            .terminator
            .successors()
            .iter()
            .map(|start| start.index())
            .filter(|&start| start <= id.index())
        {
            if size_before[id.index() + 1] - size_before[start] <= LARGEST_WHOLE {
                loop_end[start] = id.index();
            }
        }
    }
    let (mut pieces, mut start, mut protected_until) = (Vec::new(), 0, 0);
    for block in 0..function.blocks.len() {
        protected_until = protected_until.max(loop_end[block]);
        let enough = if block < protected_until { LARGEST_PIECE } else { SMALLEST_PIECE };
        if size_before[block + 1] - size_before[start] >= enough
            || block + 1 == function.blocks.len()
        {
            pieces.push(start..block + 1);
            start = block + 1;
        }
    }
    pieces
}

struct Splitter<'a> {
    program: &'a mut Program,
    whole: Function,
    pieces: Vec<Range<usize>>,
    /// The blocks at which each piece can be entered, in order.
    entries: Vec<Vec<BlockId>>,
    /// Holds the place, among its entries, at which the next piece starts.
    entry: GlobalId,
    result: GlobalId,
    /// The former locals.
    made_global: Vec<GlobalId>,
}

impl<'a> Splitter<'a> {
    fn new(program: &'a mut Program, whole: Function) -> Self {
        let pieces = choose_cuts(&whole);
        let (entry, result) =
            (program.globals.push(Constant::Nothing), program.globals.push(Constant::Nothing));
        Self {
            program,
            whole,
            entries: vec![Vec::new(); pieces.len()],
            pieces,
            entry,
            result,
            made_global: Vec::new(),
        }
    }

    fn piece_of(&self, block: BlockId) -> usize {
        self.pieces.partition_point(|piece| piece.end <= block.index())
    }

    fn split(mut self, is_recursive: bool) -> Function {
        self.find_entries();
        self.share_crossing_variables();
        let pieces: Vec<_> = (0..self.pieces.len()).map(|piece| self.extract(piece)).collect();
        self.dispatcher(&pieces, is_recursive)
    }

    fn find_entries(&mut self) {
        self.entries[0].push(ENTRY);
        for (id, block) in &self.whole.blocks {
            for &next in block.terminator.successors() {
                let piece = self.piece_of(next);
                if piece != self.piece_of(id) {
                    self.entries[piece].push(next);
                }
            }
        }
        for entries in &mut self.entries {
            entries.sort();
            entries.dedup();
        }
    }

    /// Only a variable that no block reads before assigning it is sure not to cross.
    fn share_crossing_variables(&mut self) {
        let mut assigned_in = SecondaryMap::<Variable, Option<BlockId>>::new();
        let mut crossing = self.whole.parameters.clone();
        for (id, block) in &self.whole.blocks {
            for instruction in &block.instructions {
                crossing.extend(instruction.reads().filter(|&read| assigned_in[read] != Some(id)));
                if let Some(target) = instruction.target {
                    assigned_in[target] = Some(id);
                }
            }
            crossing.extend(block.terminator.read().filter(|&read| assigned_in[read] != Some(id)));
        }
        for variable in crossing {
            if self.whole.variables[variable].is_none() {
                let global = self.program.globals.push(Constant::Nothing);
                self.whole.variables[variable] = Some(global);
                self.made_global.push(global);
            }
        }
    }

    fn extract(&mut self, index: usize) -> FunctionId {
        let range = self.pieces[index].clone();
        let inner = |block: BlockId| BlockId::new(block.index() - range.start + 1);
        let first = &self.whole.blocks[BlockId::new(range.start)];
        let position = first
            .instructions
            .first()
            .map_or(first.terminator_position, |instruction| instruction.position);
        let mut piece = Function {
            name: self.whole.name.clone(),
            position,
            has_result: true,
            is_piece: true,
            ..Function::default()
        };
        let (entry, result) =
            (piece.variables.push(Some(self.entry)), piece.variables.push(Some(self.result)));
        let terminator = match &self.entries[index][..] {
            &[only] => Terminator::Jump(inner(only)),
            entries => Terminator::Switch(
                entry.into(),
                entries.iter().map(|&block| inner(block)).collect(),
            ),
        };
        let is_hot = self.entries[index].iter().any(|&block| self.whole.blocks[block].is_hot);
        piece.blocks.push(Block {
            instructions: Vec::new(),
            terminator,
            terminator_position: position,
            is_hot,
        });

        let mut renamed = FxHashMap::default();
        let mut departures = PrimaryMap::<BlockId, Block>::new();
        for id in range.clone().map(BlockId::new) {
            let mut block = std::mem::take(&mut self.whole.blocks[id]);
            block.rename_variables(|old| {
                *renamed.entry(old).or_insert_with(|| piece.adopt(&self.whole, old))
            });
            if let Terminator::Return(value) = block.terminator {
                block.instructions.extend(
                    value.map(|value| Instruction::copy(result, value, block.terminator_position)),
                );
                block.terminator =
                    Terminator::Return(Some(Constant::index(self.pieces.len()).into()));
            }
            for edge in 0..block.terminator.successors().len() {
                let next = block.terminator.successors()[edge];
                block.terminator.successors_mut()[edge] = if range.contains(&next.index()) {
                    inner(next)
                } else {
                    BlockId::new(
                        1 + range.len()
                            + departures.push(self.departure(&block, next, entry)).index(),
                    )
                };
            }
            piece.blocks.push(block);
        }
        piece.blocks.extend(departures.into_iter().map(|(_, block)| block));
        self.program.functions.push(piece)
    }

    fn departure(&self, from: &Block, to: BlockId, entry: Variable) -> Block {
        let piece = self.piece_of(to);
        let place = Constant::index(self.entries[piece].partition_point(|&entry| entry < to));
        from.sibling(
            vec![Instruction::copy(entry, place.into(), from.terminator_position)],
            Terminator::Return(Some(Constant::index(piece).into())),
        )
    }

    fn dispatcher(self, pieces: &[FunctionId], is_recursive: bool) -> Function {
        let Function { name, position, has_result, .. } = self.whole;
        let mut function = Function { name, position, has_result, ..Function::default() };
        let mut renamed = FxHashMap::default();
        let mut shared = |function: &mut Function, global| {
            *renamed.entry(global).or_insert_with(|| function.variables.push(Some(global)))
        };
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for &global in self.made_global.iter().filter(|_| is_recursive) {
            let (variable, saved) = (shared(&mut function, global), function.variables.push(None));
            before.push(Instruction::copy(saved, variable.into(), position));
            after.push(Instruction::copy(variable, saved.into(), position));
        }
        for global in
            self.whole.parameters.iter().filter_map(|&parameter| self.whole.variables[parameter])
        {
            let parameter = function.variables.push(None);
            function.parameters.push(parameter);
            before.push(Instruction::copy(
                shared(&mut function, global),
                parameter.into(),
                position,
            ));
        }
        before.push(Instruction::copy(
            shared(&mut function, self.entry),
            Constant::index(0).into(),
            position,
        ));
        let result = has_result.then(|| shared(&mut function, self.result).into());

        // The start, the choice of what comes next, a call of each piece, and the end.
        let (choice, next) = (BlockId::new(1), function.variables.push(None));
        let choices: Vec<_> = (0..=pieces.len()).map(|piece| BlockId::new(2 + piece)).collect();
        let block = |instructions, terminator| Block {
            instructions,
            terminator,
            terminator_position: position,
            is_hot: false,
        };
        before.push(Instruction::copy(next, Constant::index(0).into(), position));
        function.blocks.extend([
            block(before, Terminator::Jump(choice)),
            block(Vec::new(), Terminator::Switch(next.into(), choices)),
        ]);
        for &piece in pieces {
            let call = Instruction {
                target: Some(next),
                operation: Operation::Call(piece),
                operands: Vec::new(),
                position,
            };
            function.blocks.push(block(vec![call], Terminator::Jump(choice)));
        }
        function.blocks.push(block(after, Terminator::Return(result)));
        function
    }
}
