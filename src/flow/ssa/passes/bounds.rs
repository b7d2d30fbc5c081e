//! Removes the check of an index that is known to be below the length, by following comparisons,
//! sums and parameters back from it, as in Bodík, Gupta and Sarkar's "ABCD".

use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::Routine;
use rustc_hash::FxHashMap;

use crate::flow::ssa::{Block, Cfg, Op, Value, Version};

/// How many values one proof may look at.
const FUEL: usize = 48;

pub fn remove_bounds_checks(version: &mut Version) {
    let cfg = Cfg::of(version);
    let homes = cfg.homes(version);
    let instructions = || {
        cfg.order.iter().flat_map(|&block| {
            version.blocks[block].instructions.iter().map(move |&value| (block, value))
        })
    };
    let mut refinements = FxHashMap::<Value, Vec<(Block, Value)>>::default();
    for (block, value) in
        instructions().filter(|&(_, value)| matches!(version.nodes[value].op, Op::AssumeOrder(..)))
    {
        refinements.entry(version.root(value)).or_default().push((block, value));
    }
    let is_needless = |&(block, value): &(Block, Value)| {
        let node = &version.nodes[value];
        node.op == Op::CheckIndex && version.fact(node.input(0)).range.low >= 0 && {
            let length = version.root(node.input(1));
            let refinements = refinements.get(&length).map_or(&[][..], Vec::as_slice);
            let mut proof = Proof {
                version,
                cfg: &cfg,
                homes: &homes,
                length,
                refinements,
                supposed: Vec::new(),
                fuel: FUEL,
            };
            proof.is_below(node.input(0), 0, block)
        }
    };
    for (_, value) in instructions().filter(is_needless).collect::<Vec<_>>() {
        let node = &mut version.nodes[value];
        node.inputs.truncate(1);
        (node.op, node.side_exit) = (Op::Assume, None);
    }
}

struct Proof<'a> {
    version: &'a Version,
    cfg: &'a Cfg,
    homes: &'a SecondaryMap<Value, Option<Block>>,
    length: Value,
    /// What branches have shown of the length, each from the start of its block on.
    refinements: &'a [(Block, Value)],
    /// The parameters whose arguments are being looked at, which is a proof by induction.
    supposed: Vec<(Value, i128)>,
    fuel: usize,
}

impl Proof<'_> {
    /// Whether `value + offset < length` in the block.
    fn is_below(&mut self, value: Value, offset: i128, block: Block) -> bool {
        let (version, node) = (self.version, &self.version.nodes[value]);
        if self.fuel == 0 || !node.fact.is_machine() {
            return false;
        }
        self.fuel -= 1;
        if node.fact.range.high + offset < self.least_length(block) {
            return true;
        }
        if version.root(value) == self.length {
            return offset < 0;
        }
        let range = |place| version.fact(node.input(place)).range;
        match node.op {
            Op::AssumeOrder(_, [_, equal, greater]) => {
                (!greater && self.is_below(node.input(1), offset - i128::from(!equal), block))
                    || self.is_below(node.input(0), offset, block)
            }
            Op::Assume | Op::Guard(_) => self.is_below(node.input(0), offset, block),
            Op::CheckIndex => self.is_below(node.input(1), offset - 1, block),
            Op::Apply(Routine::Add, _) => {
                self.is_below(node.input(0), offset + range(1).high, block)
            }
            Op::Apply(Routine::Subtract, _) => {
                self.is_below(node.input(0), offset - range(1).low, block)
            }
            Op::Apply(Routine::Remainder, _) => {
                range(1).low >= 0 && self.is_below(node.input(1), offset - 1, block)
            }
            Op::Parameter => self.are_arguments_below(value, offset),
            _ => false,
        }
    }

    fn least_length(&self, block: Block) -> i128 {
        let known = self.refinements.iter().filter(|&&(home, _)| self.cfg.dominates(home, block));
        known
            .map(|&(_, value)| value)
            .chain([self.length])
            .map(|value| self.version.fact(value).range.low)
            .max()
            .unwrap_or(0)
    }

    fn are_arguments_below(&mut self, parameter: Value, offset: i128) -> bool {
        if let Some(&(_, supposed)) = self.supposed.iter().find(|&&(other, _)| other == parameter) {
            return offset <= supposed;
        }
        let Some(block) = self.homes[parameter] else { return false };
        // The length must be the same on each edge as it is afterwards.
        let is_fixed = self.homes[self.length]
            .is_none_or(|home| home != block && self.cfg.dominates(home, block));
        let place =
            self.version.blocks[block].parameters.iter().position(|&other| other == parameter);
        let (Some(place), true, predecessors @ [_, ..]) =
            (place, is_fixed, &self.cfg.predecessors[block][..])
        else {
            return false;
        };
        self.supposed.push((parameter, offset));
        let holds = predecessors
            .iter()
            .all(|&from| self.is_below(self.version.blocks[from].arguments()[place], offset, from));
        self.supposed.pop();
        holds
    }
}
