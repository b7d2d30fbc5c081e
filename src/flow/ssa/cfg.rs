//! The order of a version's blocks, their dominators, and their natural loops.

use std::hash::Hash;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Block, Value, Version};

#[derive(Default)]
pub struct Cfg {
    /// The reachable blocks in reverse postorder.
    pub order: Vec<Block>,
    pub predecessors: SecondaryMap<Block, Vec<Block>>,
    /// From 1. Rank 0 stands for a root from which all entries are reached.
    rank: SecondaryMap<Block, usize>,
    /// By rank: where each block's subtree of the dominator tree starts and ends, in preorder.
    subtrees: Vec<std::ops::Range<usize>>,
}

/// A loop whose header dominates it, and is entered from one block.
pub struct Loop {
    pub preheader: Block,
    /// In reverse postorder, so the header is first.
    pub blocks: Vec<Block>,
    /// The blocks that jump back to the header.
    pub latches: Vec<Block>,
}

impl Cfg {
    pub fn of(version: &Version) -> Self {
        let mut cfg = Self::default();
        let mut is_seen = SecondaryMap::new();
        // The entries of outer loops come first, so that the search finds their headers as such.
        for entry in &version.entries {
            let successors =
                |block: Block| version.blocks[block].terminator.successors().iter().rev();
            let mut path = vec![(entry.block, successors(entry.block))];
            while let Some((block, remaining)) = path.last_mut() {
                match remaining.next() {
                    Some(&next) => {
                        cfg.predecessors[next].push(*block);
                        if !std::mem::replace(&mut is_seen[next], true) {
                            path.push((next, successors(next)));
                        }
                    }
                    None => cfg.order.extend(path.pop().map(|(block, _)| block)),
                }
            }
        }
        cfg.order.reverse();
        for (index, &block) in cfg.order.iter().enumerate() {
            cfg.rank[block] = index + 1;
        }
        cfg.subtrees = subtrees(&cfg.immediate_dominators());
        cfg
    }

    /// By rank, as in Cooper, Harvey and Kennedy's "A Simple, Fast Dominance Algorithm".
    fn immediate_dominators(&self) -> Vec<usize> {
        let mut dominators = vec![None; self.order.len() + 1];
        dominators[0] = Some(0);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &block in &self.order {
                let common = |mut left: usize, mut right: usize| {
                    while left != right {
                        let later = if left > right { &mut left } else { &mut right };
                        *later = dominators[*later].unwrap_or(0);
                    }
                    left
                };
                let ranks =
                    self.predecessors[block].iter().map(|&predecessor| self.rank[predecessor]);
                let dominator = Some(
                    ranks.filter(|&rank| dominators[rank].is_some()).reduce(common).unwrap_or(0),
                );
                has_changed |=
                    std::mem::replace(&mut dominators[self.rank[block]], dominator) != dominator;
            }
        }
        dominators.into_iter().flatten().collect()
    }

    pub fn dominates(&self, upper: Block, lower: Block) -> bool {
        self.subtrees[self.rank[upper]].contains(&self.subtrees[self.rank[lower]].start)
    }

    /// Whether an edge leads back to it.
    pub fn is_header(&self, block: Block) -> bool {
        self.predecessors[block]
            .iter()
            .any(|&predecessor| self.rank[predecessor] >= self.rank[block])
    }

    /// Each block is followed at once by all that it dominates.
    pub fn dominator_preorder(&self) -> Vec<Block> {
        let mut blocks = self.order.clone();
        blocks.sort_by_key(|&block| self.subtrees[self.rank[block]].start);
        blocks
    }

    /// Inner loops come first.
    pub fn loops(&self) -> Vec<Loop> {
        self.order.iter().rev().filter_map(|&header| self.loop_at(header)).collect()
    }

    fn loop_at(&self, header: Block) -> Option<Loop> {
        let (latches, others): (Vec<_>, Vec<_>) =
            self.predecessors[header].iter().partition(|&&from| self.dominates(header, from));
        let (&[preheader], false) = (&others[..], latches.is_empty()) else { return None };
        let (mut members, mut pending) = (FxHashSet::from_iter([header]), latches.clone());
        while let Some(block) = pending.pop() {
            if members.insert(block) {
                pending.extend(&self.predecessors[block]);
            }
        }
        let mut blocks: Vec<_> = members.into_iter().collect();
        blocks.sort_by_key(|&block| self.rank[block]);
        Some(Loop { preheader, blocks, latches })
    }

    /// What the edges to a block pass for a value, which is nothing unless that is its parameter.
    pub fn arguments_for(&self, version: &Version, block: Block, value: Value) -> Vec<Value> {
        let place =
            version.blocks[block].parameters.iter().position(|&parameter| parameter == value);
        let passed = |&from: &Block| place.map(|place| version.blocks[from].arguments()[place]);
        self.predecessors[block].iter().map_while(passed).collect()
    }

    /// The block that defines each value, unless that is a constant.
    pub fn homes(&self, version: &Version) -> SecondaryMap<Value, Option<Block>> {
        let mut homes = SecondaryMap::new();
        for &block in &self.order {
            let data = &version.blocks[block];
            for &value in data.parameters.iter().chain(&data.instructions) {
                homes[value] = Some(block);
            }
        }
        homes
    }
}

fn subtrees(dominators: &[usize]) -> Vec<std::ops::Range<usize>> {
    let mut sizes = vec![1; dominators.len()];
    for rank in (1..dominators.len()).rev() {
        sizes[dominators[rank]] += sizes[rank];
    }
    let (mut starts, mut next_child) = (vec![0; dominators.len()], vec![1; dominators.len()]);
    for rank in 1..dominators.len() {
        starts[rank] = next_child[dominators[rank]];
        next_child[dominators[rank]] += sizes[rank];
        next_child[rank] = starts[rank] + 1;
    }
    starts.into_iter().zip(sizes).map(|(start, size)| start..start + size).collect()
}

/// A table for a walk in `dominator_preorder`, which finds only what dominating blocks put in.
pub struct ScopedTable<'a, K> {
    cfg: &'a Cfg,
    stacks: FxHashMap<K, Vec<(Block, Value)>>,
}

impl<'a, K: Hash + Eq> ScopedTable<'a, K> {
    pub fn new(cfg: &'a Cfg) -> Self {
        Self { cfg, stacks: FxHashMap::default() }
    }

    pub fn insert(&mut self, block: Block, key: K, value: Value) {
        self.stacks.entry(key).or_default().push((block, value));
    }

    pub fn get(&mut self, block: Block, key: &K) -> Option<Value> {
        let stack = self.stacks.get_mut(key)?;
        while stack.pop_if(|&mut (home, _)| !self.cfg.dominates(home, block)).is_some() {}
        stack.last().map(|&(_, value)| value)
    }
}
