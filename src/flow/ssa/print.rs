//! Speculative code as text, under the source lines that it came from.
//!
//! `n.3: small 0..=9` is value 3, which was first assigned to `n`, with what is known of it.
//! `else block2+1 {i = i.4}` is a side exit: baseline code resumes after one instruction of that
//! block, once `i` is stored.

use std::fmt::{self, Write};

use cranelift_entity::{EntityRef, SecondaryMap};
use esoc_runtime::abi::Kinds;

use super::{Block, Cfg, Form, Inline, Op, SideExit, Terminator, Value, Version};
use crate::diagnostic::{Quoter, printable};
use crate::flow::analysis::Fact;
use crate::flow::print::{Printer, list, relation};
use crate::source::Sources;
use crate::support::interval::Interval;

/// Wider sets come first, and name all the forms in them.
const KIND_NAMES: [(Kinds, &str); 17] = [
    (Kinds::ANY, "any"),
    (Kinds::VALUE, "value"),
    (Kinds::INTEGER, "integer"),
    (Kinds::TEXT, "text"),
    (Kinds::LATIN1_TEXT, "latin1"),
    (Kinds::NUMBER, "number"),
    (Kinds::CHARACTER, "character"),
    (Kinds::SMALL, "small"),
    (Kinds::BIG, "big"),
    (Kinds::WHOLE, "whole"),
    (Kinds::BOOLEAN, "boolean"),
    (Kinds::BYTE, "byte"),
    (Kinds::PACKED, "packed"),
    (Kinds::EMPTY, "empty"),
    (Kinds::NARROW, "narrow"),
    (Kinds::WIDE, "wide"),
    (Kinds::UNSET, "unset"),
];

pub fn print(version: &Version, printer: &Printer<'_>, sources: &Sources) -> String {
    let cfg = Cfg::of(version);
    let mut listing =
        Listing { version, printer, values: SecondaryMap::new(), blocks: SecondaryMap::new() };
    let mut count = 0;
    for (number, &block) in cfg.order.iter().enumerate() {
        listing.blocks[block] = number;
        let data = &version.blocks[block];
        for &value in data
            .parameters
            .iter()
            .chain(&data.instructions)
            .filter(|&&value| version.nodes[value].op.has_result())
        {
            (listing.values[value], count) = (count, count + 1);
        }
    }
    let mut text = String::new();
    listing.write(&mut text, &cfg, Quoter::new(sources)).expect("a string takes any text");
    text
}

struct Listing<'a> {
    version: &'a Version,
    printer: &'a Printer<'a>,
    /// Both are numbered afresh, in the order in which they are shown.
    values: SecondaryMap<Value, usize>,
    blocks: SecondaryMap<Block, usize>,
}

impl Listing<'_> {
    fn write(&self, out: &mut String, cfg: &Cfg, mut quoter: Quoter<'_>) -> fmt::Result {
        let kind = if self.version.is_generic { "generic" } else { "speculative" };
        writeln!(out, "{kind} {}", printable(&self.printer.function.name))?;
        for &block in &cfg.order {
            let data = &self.version.blocks[block];
            let entry = self.version.entries.iter().find(|entry| entry.block == block);
            let parameters =
                list(data.parameters.iter().map(|&parameter| self.declaration(parameter)));
            writeln!(
                out,
                "{}({parameters}):{}",
                self.block(block),
                entry.map(|entry| format!(" entry for {}", entry.at)).unwrap_or_default()
            )?;
            for &value in data
                .instructions
                .iter()
                .filter(|&&value| self.version.nodes[value].op != Op::Checkpoint)
            {
                quoter.quote(out, self.version.nodes[value].position)?;
                writeln!(out, "    {}", self.instruction(value))?;
            }
            writeln!(out, "    {}", self.terminator(&data.terminator))?;
        }
        Ok(())
    }

    fn instruction(&self, value: Value) -> String {
        let node = &self.version.nodes[value];
        let input = |input: &super::Input| {
            let is_moved = input.is_moved && self.version.fact(input.value).is_counted();
            format!("{}{}", if is_moved { "move " } else { "" }, self.value(input.value))
        };
        let inputs: Vec<_> = node.inputs.iter().map(input).collect();
        let with_inputs = |name: String| format!("{name} {}", list(&inputs)).trim_end().to_owned();
        let operation = match node.op {
            Op::Constant(_) | Op::Parameter | Op::Checkpoint => String::new(),
            Op::Load(variable) => format!("Load {}", self.printer.variable(variable)),
            Op::Store(variable) => {
                with_inputs(format!("Store {},", self.printer.variable(variable)))
            }
            Op::Call(callee) => format!("call {}({})", self.printer.callee(callee), list(&inputs)),
            Op::AssumeOrder(_, orderings) => format!("Assume {}", inputs.join(relation(orderings))),
            Op::Compare(order, outcomes) | Op::Inline(Inline::Compare(order, outcomes, _)) => {
                self.printer.comparison(order, outcomes, &inputs)
            }
            Op::Convert if node.form == Form::Word => with_inputs("Box".to_owned()),
            Op::Convert => with_inputs(format!("Unbox({:?})", node.form)),
            Op::Apply(routine, _) => with_inputs(format!("{routine:?}")),
            Op::Inline(Inline::HasForm(kinds)) => {
                with_inputs(format!("HasForm({})", describe(Fact::of_kinds(kinds))))
            }
            Op::Inline(inline) => with_inputs(format!("{inline:?}")),
            Op::Guard(_)
            | Op::Assume
            | Op::Retain
            | Op::Release
            | Op::CheckIndex
            | Op::LoadCharacter
            | Op::CharacterOrEmpty
            | Op::Window(_)
            | Op::Iterations
            | Op::Limit
            | Op::Select => with_inputs(format!("{:?}", node.op)),
        };
        let result = if node.op.has_result() {
            format!("{} = ", self.declaration(value))
        } else {
            String::new()
        };
        // Until then nearly every instruction keeps one, in case it turns out to need it.
        let side_exit = node
            .side_exit
            .as_ref()
            .filter(|_| self.version.has_forms || self.version.needs_exit(value));
        format!(
            "{result}{operation}{}",
            side_exit.map(|exit| format!("  else {}", self.side_exit(exit))).unwrap_or_default()
        )
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        let targets = || list(terminator.successors().iter().map(|&target| self.block(target)));
        match terminator {
            Terminator::Jump(_, arguments) => format!(
                "jump {}({})",
                targets(),
                list(arguments.iter().map(|&argument| self.value(argument)))
            ),
            Terminator::Branch { condition, .. } => {
                format!("branch {}, {}", self.value(*condition), targets())
            }
            Terminator::Switch(index, _) => format!("switch {}, {}", self.value(*index), targets()),
            Terminator::Return(Some(result)) => format!("return {}", self.value(*result)),
            Terminator::Return(None) => "return".to_owned(),
            Terminator::Leave(exit) => format!("leave for {}", self.side_exit(exit)),
            Terminator::Unreachable => "unreachable".to_owned(),
        }
    }

    fn side_exit(&self, exit: &SideExit) -> String {
        let stores = exit.unsaved.iter().map(|&(variable, value)| {
            format!("{} = {}", self.printer.variable(variable), self.value(value))
        });
        format!("{}+{} {{{}}}", exit.resume_at.block, exit.resume_at.index, list(stores))
    }

    fn block(&self, block: Block) -> Block {
        Block::new(self.blocks[block])
    }

    fn declaration(&self, value: Value) -> String {
        match describe(self.version.fact(value)) {
            known if known.is_empty() || known == "any" => self.value(value),
            known => format!("{}: {known}", self.value(value)),
        }
    }

    fn value(&self, value: Value) -> String {
        let node = &self.version.nodes[value];
        if let Op::Constant(constant) = node.op {
            return self.printer.constant(constant);
        }
        let variable = node.variable.or(self.version.nodes[self.version.root(value)].variable);
        match variable.and_then(|variable| self.printer.function.names[variable].as_deref()) {
            Some(name) => format!("{}.{}", printable(name), self.values[value]),
            None => format!("v{}", self.values[value]),
        }
    }
}

/// A bound that only a form's own limit sets is left out.
fn describe(fact: Fact) -> String {
    let (mut rest, mut names) = (fact.kinds, Vec::new());
    for (kinds, name) in KIND_NAMES {
        if (kinds - fact.kinds).is_empty() && rest.overlaps(kinds) {
            rest = rest - kinds;
            names.push(name);
        }
    }
    names.extend(rest.overlaps(Kinds::PACKED).then_some("packed"));
    let bound = |bound: i128| {
        if bound.abs() < Interval::MODEST.high / 2 { bound.to_string() } else { String::new() }
    };
    match (bound(fact.range.low), bound(fact.range.high)) {
        (low, high) if !fact.is_machine() || (low.is_empty() && high.is_empty()) => names.join("|"),
        (low, high) if low == high => format!("{} {low}", names.join("|")),
        (low, high) if high.is_empty() => format!("{} {low}..", names.join("|")),
        (low, high) => format!("{} {low}..={high}", names.join("|")),
    }
}
