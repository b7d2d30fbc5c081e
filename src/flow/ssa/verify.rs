//! Checks the rules of speculative code, which every pass must keep.
//!
//! - **Definedness.** Each value dominates its uses, those in side exits too, and has a result.
//! - **Shape.** A jump has an argument for each parameter. The target of a branch has neither
//!   parameters nor another predecessor.
//! - **Side exits.** An instruction that can need one has one.
//! - **Forms**, once `represent` has run. Each input is in the form that its user wants.

use cranelift_entity::SecondaryMap;

use super::passes::represent::wanted_by;
use super::{Block, Cfg, Terminator, Value, Version, Wanted};
use crate::flow::verify::require;

pub fn verify(version: &Version) -> Result<(), String> {
    let cfg = Cfg::of(version);
    let mut verifier = Verifier { version, cfg: &cfg, homes: SecondaryMap::new() };
    for &block in &cfg.order {
        let data = &version.blocks[block];
        for &parameter in &data.parameters {
            verifier.homes[parameter] = Some(block);
        }
        for &value in &data.instructions {
            verifier
                .instruction(block, value)
                .map_err(|flaw| format!("{block}, {value}: {flaw}"))?;
            verifier.homes[value] = Some(block);
        }
        verifier.terminator(block).map_err(|flaw| format!("at the end of {block}: {flaw}"))?;
    }
    Ok(())
}

struct Verifier<'a> {
    version: &'a Version,
    cfg: &'a Cfg,
    /// Of the values that have been passed.
    homes: SecondaryMap<Value, Option<Block>>,
}

impl Verifier<'_> {
    fn instruction(&self, block: Block, value: Value) -> Result<(), String> {
        let node = &self.version.nodes[value];
        require(self.homes[value].is_none(), || "it is defined twice".to_owned())?;
        node.uses().try_for_each(|used| self.is_available(block, used))?;
        let needs_exit = if self.version.has_forms {
            self.version.needs_exit(value)
        } else {
            node.op.may_exit()
        };
        require(node.side_exit.is_some() || !needs_exit, || "it lacks a side exit".to_owned())?;
        let mut inputs = node.inputs.iter().enumerate();
        inputs.try_for_each(|(place, input)| {
            self.has_form(input.value, node.op.input_form(place, node.form))
        })
    }

    fn terminator(&self, block: Block) -> Result<(), String> {
        let terminator = &self.version.blocks[block].terminator;
        terminator.uses().into_iter().try_for_each(|used| self.is_available(block, used))?;
        for &next in terminator.successors() {
            let is_jump = matches!(terminator, Terminator::Jump(..));
            require(is_jump || self.cfg.predecessors[next].len() == 1, || {
                format!("{next} has another predecessor")
            })?;
            let (given, taken) = (
                self.version.blocks[block].arguments().len(),
                self.version.blocks[next].parameters.len(),
            );
            require(given == taken, || format!("{next} takes {taken} arguments"))?;
        }
        let mut operands = terminator.uses().into_iter().zip(wanted_by(self.version, terminator));
        operands.try_for_each(|(value, form)| self.has_form(value, Wanted::Only(form)))
    }

    fn is_available(&self, block: Block, value: Value) -> Result<(), String> {
        let is_defined = self.homes[value].is_some_and(|home| self.cfg.dominates(home, block));
        require(is_defined || self.version.is_constant(value), || {
            format!("{value} does not dominate it")
        })?;
        require(self.version.nodes[value].op.has_result(), || format!("{value} gives nothing"))
    }

    fn has_form(&self, value: Value, wanted: Wanted) -> Result<(), String> {
        let suits = self.version.is_constant(value)
            || wanted.instead_of(self.version.nodes[value].form).is_none();
        require(suits || !self.version.has_forms, || format!("{value} is in the wrong form"))
    }
}
