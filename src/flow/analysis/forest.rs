//! The order of a function's blocks, and its loops.
//!
//! Loops are found in the one depth-first search of Wei, Mao, Zou and Chen ("A New Algorithm for
//! Identifying Loops in Decompilation"), which copes with jumps into the middle of a loop.

use cranelift_entity::SecondaryMap;

use crate::flow::{BlockId, ENTRY, Function};

#[derive(Default)]
pub struct LoopForest {
    /// The reachable blocks in reverse postorder: only an edge to a loop's header goes backward.
    pub order: Vec<BlockId>,
    pub rank: SecondaryMap<BlockId, usize>,
    pub is_header: SecondaryMap<BlockId, bool>,
    /// The header of the innermost loop round each block; for a header, of the next loop out.
    enclosing: SecondaryMap<BlockId, Option<BlockId>>,
    /// While searching: a block's depth on the current path, or 0 if it is not on it.
    depth: SecondaryMap<BlockId, usize>,
}

impl LoopForest {
    pub(in crate::flow) fn of(function: &Function) -> Self {
        let mut forest = Self::default();
        let mut is_seen = SecondaryMap::new();
        let mut path = vec![(ENTRY, function.blocks[ENTRY].terminator.successors().iter().rev())];
        (is_seen[ENTRY], forest.depth[ENTRY]) = (true, 1);
        while let Some((block, successors)) = path.last_mut() {
            let block = *block;
            match successors.next() {
                Some(&next) if !is_seen[next] => {
                    path.push((next, function.blocks[next].terminator.successors().iter().rev()));
                    (is_seen[next], forest.depth[next]) = (true, path.len());
                }
                Some(&next) => forest.meet_again(block, next),
                None => {
                    path.pop();
                    forest.depth[block] = 0;
                    forest.order.push(block);
                    if let Some(((parent, _), header)) = path.last().zip(forest.enclosing[block]) {
                        forest.enclose(*parent, header);
                    }
                }
            }
        }
        forest.order.reverse();
        for (rank, &block) in forest.order.iter().enumerate() {
            forest.rank[block] = rank;
        }
        forest
    }

    fn meet_again(&mut self, block: BlockId, seen: BlockId) {
        self.is_header[seen] |= self.depth[seen] > 0;
        let mut outward = std::iter::successors(Some(seen), |&inner| self.enclosing[inner]);
        if let Some(header) = outward.find(|&header| self.depth[header] > 0) {
            self.enclose(block, header);
        }
    }

    /// Weaves `header` into the block's chain of enclosing headers, which stays sorted by depth.
    fn enclose(&mut self, mut block: BlockId, mut header: BlockId) {
        while block != header {
            match self.enclosing[block] {
                Some(known) if self.depth[known] >= self.depth[header] => block = known,
                known => {
                    self.enclosing[block] = Some(header);
                    let Some(known) = known else { return };
                    (block, header) = (header, known);
                }
            }
        }
    }

    /// The headers of the loops that the block is in, from the innermost out.
    pub fn loops_around(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(self.innermost_loop(block), |&header| self.enclosing[header])
    }

    /// Whether an edge goes out of the innermost loop that it starts in.
    pub fn leaves_loop(&self, from: BlockId, to: BlockId) -> bool {
        let around = self.innermost_loop(from);
        around.is_some() && around != self.innermost_loop(to) && around != self.enclosing[to]
    }

    /// The header of the innermost loop that the block is in, which may be the block itself.
    pub fn innermost_loop(&self, block: BlockId) -> Option<BlockId> {
        if self.is_header[block] { Some(block) } else { self.enclosing[block] }
    }
}

/// How many edges lead to each block.
pub(in crate::flow) fn predecessor_counts(function: &Function) -> SecondaryMap<BlockId, usize> {
    let mut counts = SecondaryMap::new();
    for &target in function.blocks.values().flat_map(|block| block.terminator.successors()) {
        counts[target] += 1;
    }
    counts
}
