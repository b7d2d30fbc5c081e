//! Lowers speculative code, one instruction at a time, and joins it to baseline code.

mod instructions;
mod values;

use cranelift_codegen::ir;
use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::{Kinds, Routine};
use indexmap::IndexMap;

use super::Context;
use super::baseline::Transfers;
use crate::codegen::Code;
use crate::flow::ssa::{Block, Cfg, Form, Inline, Op, SideExit, Terminator, Value, Version};
use crate::flow::{self, BlockId, Constant, ENTRY, Point};
use crate::support::interval::Interval;

pub fn lower(context: &Context<'_>, versions: &[Version], code: &mut Code<'_>) -> Transfers {
    let mut transfers = Transfers::default();
    let start = code.block(&[]);
    code.jump(start, &[]);
    transfers.start = Some(start);
    // From the last, so that each version's side exits can lead into the one after it.
    for version in versions.iter().rev() {
        let lowering = Speculative {
            context,
            version,
            code,
            transfers: &mut transfers,
            blocks: SecondaryMap::new(),
            values: SecondaryMap::new(),
            side_exits: IndexMap::new(),
            departures: Vec::new(),
            trap: None,
            is_pinned: SecondaryMap::new(),
        };
        lowering.version();
    }
    for (block, next) in std::mem::take(&mut transfers.departures) {
        let target = transfers.osr_entries.get(&next).copied();
        let target =
            target.unwrap_or_else(|| transfers.resumption(Point::start_of(next), context, code));
        code.switch_to_block(block);
        code.jump(target, &[]);
    }
    transfers
}

struct Speculative<'a, 'b> {
    context: &'a Context<'a>,
    version: &'a Version,
    code: &'a mut Code<'b>,
    transfers: &'a mut Transfers,
    blocks: SecondaryMap<Block, Option<ir::Block>>,
    values: SecondaryMap<Value, Option<ir::Value>>,
    /// Equal ones share their code.
    side_exits: IndexMap<&'a SideExit, ir::Block>,
    departures: Vec<(ir::Block, BlockId)>,
    trap: Option<ir::Block>,
    is_pinned: SecondaryMap<Value, bool>,
}

impl<'a> Speculative<'a, '_> {
    fn version(mut self) {
        let mut osr_entries = Vec::new();
        for entry in &self.version.entries {
            let is_start = entry.at == ENTRY && !self.version.is_generic;
            let block = self
                .transfers
                .start
                .take_if(|_| is_start)
                .unwrap_or_else(|| self.code.cold_block());
            self.blocks[entry.block] = Some(block);
            for (&parameter, &word) in
                self.version.blocks[entry.block].parameters.iter().zip(self.code.parameters())
            {
                self.values[parameter] = Some(word);
            }
            osr_entries.push((entry.at, block));
        }
        let cfg = Cfg::of(self.version);
        self.pin_loop_inputs(&cfg);
        for block in cfg.order {
            // A block that only forwards has been folded into the branch to it.
            if let Some(start) = self.blocks[block] {
                self.code.switch_to_block(start);
                self.block(block);
            }
        }
        for (exit, block) in std::mem::take(&mut self.side_exits) {
            self.code.switch_to_block(block);
            self.save(exit);
            let next_version = self
                .transfers
                .osr_entries
                .get(&exit.resume_at.block)
                .filter(|_| exit.resume_at.index == 0);
            let target = next_version.copied().unwrap_or_else(|| {
                self.transfers.resumption(exit.resume_at, self.context, self.code)
            });
            self.code.jump(target, &[]);
        }
        if let Some(trap) = self.trap {
            self.code.switch_to_block(trap);
            self.code.unreachable();
        }
        self.transfers.osr_entries.extend(osr_entries);
        self.transfers.departures.append(&mut self.departures);
    }

    /// What a loop uses from before it must not be worked out again inside.
    fn pin_loop_inputs(&mut self, cfg: &Cfg) {
        let (version, homes) = (self.version, cfg.homes(self.version));
        for each in cfg.loops() {
            let instructions =
                each.blocks.iter().flat_map(|&block| &version.blocks[block].instructions);
            for input in instructions.flat_map(|&value| &version.nodes[value].inputs) {
                let mut value = input.value;
                while matches!(version.nodes[value].op, Op::Assume | Op::AssumeOrder(..)) {
                    value = version.nodes[value].input(0);
                }
                self.is_pinned[value] |=
                    homes[value].is_some_and(|home| !cfg.dominates(each.blocks[0], home));
            }
        }
    }

    fn block(&mut self, id: Block) {
        let block = &self.version.blocks[id];
        for &value in &block.instructions {
            self.code.set_position(self.version.nodes[value].position);
            self.values[value] = self.instruction(value);
            if let Some(result) = self.values[value].filter(|_| self.is_pinned[value]) {
                self.code.pin(result);
            }
        }
        self.code.set_position(block.terminator_position);
        match &block.terminator {
            Terminator::Jump(next, arguments) => {
                let (next, arguments) = self.edge(*next, arguments);
                self.code.jump(next, &arguments);
            }
            &Terminator::Branch { condition, targets, prefers_second } => {
                let [then, otherwise] = targets.map(|target| self.branch_edge(target));
                self.branch(
                    condition,
                    [(then.0, &then.1), (otherwise.0, &otherwise.1)],
                    prefers_second,
                );
            }
            Terminator::Switch(index, targets) => {
                let index = self.get(*index, Form::Integer);
                let targets: Vec<_> =
                    targets.iter().map(|&target| self.edge(target, &[]).0).collect();
                self.code.switch(index, &targets);
            }
            Terminator::Return(result) => {
                let word = result.map(|result| self.get(result, Form::Word));
                self.context.leave(self.code, word);
            }
            Terminator::Leave(exit) => {
                self.save(exit);
                // Where it leads is known once all versions have their entries.
                let departure = self.code.cold_block();
                self.code.jump(departure, &[]);
                self.departures.push((departure, exit.resume_at.block));
            }
            Terminator::Unreachable => self.code.unreachable(),
        }
    }

    /// An `and` or an `or` becomes two branches, each of which fuses with its comparison.
    /// A `not` swaps the targets.
    fn branch(
        &mut self,
        condition: Value,
        [then, otherwise]: [(ir::Block, &[ir::Value]); 2],
        prefers_second: bool,
    ) {
        let node = &self.version.nodes[condition];
        match node.op {
            _ if self.is_pinned[condition] => {}
            Op::Inline(both @ (Inline::And | Inline::Or)) => {
                let undecided = (self.code.block(&[]), &[][..]);
                let first = self.get(node.input(0), Form::Flag);
                let targets =
                    if both == Inline::And { [undecided, otherwise] } else { [then, undecided] };
                self.code.branch_with(first, targets, both == Inline::Or);
                self.code.switch_to_block(undecided.0);
                let second = self.get(node.input(1), Form::Flag);
                return self.code.branch_with(second, [then, otherwise], prefers_second);
            }
            Op::Inline(Inline::Compare(_, outcomes, Form::Flag)) => {
                if let Op::Constant(other) = self.version.nodes[node.input(1)].op {
                    // False is less than True.
                    let [if_false, if_true] = if other == Constant::TRUE { [0, 1] } else { [1, 2] }
                        .map(|ordering| outcomes[ordering] == Constant::TRUE);
                    if if_false && !if_true {
                        return self.branch(node.input(0), [otherwise, then], !prefers_second);
                    }
                }
            }
            _ => {}
        }
        let condition = self.get(condition, Form::Flag);
        self.code.branch_with(condition, [then, otherwise], prefers_second);
    }

    fn edge(&mut self, next: Block, arguments: &[Value]) -> (ir::Block, Vec<ir::Value>) {
        let data = &self.version.blocks[next];
        let block = *self.blocks[next].get_or_insert_with(|| {
            let is_cold = match &data.terminator {
                Terminator::Leave(exit) => {
                    self.context.function.blocks[exit.resume_at.block].terminator
                        == flow::Terminator::Unreachable
                }
                _ => false,
            };
            let block = if is_cold { self.code.cold_block() } else { self.code.create_block() };
            for &parameter in &data.parameters {
                self.values[parameter] = Some(self.code.append_block_param(
                    block,
                    values::register_type(self.version.nodes[parameter].form),
                ));
            }
            block
        });
        let pairs = arguments.iter().zip(&data.parameters);
        (
            block,
            pairs
                .map(|(&argument, &parameter)| {
                    self.get(argument, self.version.nodes[parameter].form)
                })
                .collect(),
        )
    }

    /// Skips a target that only forwards, in which Cranelift would compute a loop's counter again.
    fn branch_edge(&mut self, target: Block) -> (ir::Block, Vec<ir::Value>) {
        let data = &self.version.blocks[target];
        let only_forwards =
            data.instructions.iter().all(|&value| self.version.nodes[value].op == Op::Assume)
                && !data.arguments().iter().any(|&argument| self.version.is_constant(argument));
        match &data.terminator {
            Terminator::Jump(next, arguments) if only_forwards => {
                for &value in &data.instructions {
                    self.values[value] = self.instruction(value);
                }
                self.edge(*next, arguments)
            }
            _ => self.edge(target, &[]),
        }
    }

    fn side_exit(&mut self, value: Value) -> Option<ir::Block> {
        let exit = self.version.nodes[value].side_exit.as_ref()?;
        Some(*self.side_exits.entry(exit).or_insert_with(|| self.code.cold_block()))
    }

    fn save(&mut self, exit: &SideExit) {
        // What may need the heap is boxed last, from memory, so that no register outlives a call.
        let mut oversized = Vec::new();
        for &(variable, value) in &exit.unsaved {
            let node = &self.version.nodes[value];
            let may_not_fit = node.form == Form::Integer
                && node.fact.kinds == Kinds::SMALL
                && !node.fact.range.is_within(Interval::SMALL);
            let word = if may_not_fit { self.get(value, Form::Integer) } else { self.boxed(value) };
            oversized.extend(may_not_fit.then_some(variable));
            self.context.frame.store(self.code, variable, word);
        }
        for variable in oversized {
            let address = self.context.frame.address(self.code, variable);
            self.code.call(Routine::BoxInteger, &[address]);
        }
    }
}
