//! A function as Cranelift IR or as assembly, with the source line above the code that it became.

use std::fmt::{self, Write};

use cranelift_codegen::ir::entities::AnyEntity;
use cranelift_codegen::ir::{self, ExternalName, Function, SourceLoc};
use cranelift_codegen::write::{FuncWriter, PlainWriter, decorate_function};
use cranelift_codegen::{Context, FinalizedRelocTarget};
use cranelift_entity::SecondaryMap;

use super::code::LINE_MARKER;
use super::disassemble;
use super::module::Module;
use super::symbol::Symbol;
use crate::diagnostic::Quoter;
use crate::source::Position;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Clif,
    Assembly,
}

/// The context must hold the compiled function, whose final bytes are `code`.
pub fn of(
    module: &Module<'_>,
    symbol: Symbol,
    context: &Context,
    code: &[u8],
    notation: Notation,
) -> String {
    let (mut annotator, mut text) =
        (Annotator { module, quoter: Quoter::new(module.sources) }, String::new());
    let name = module.name_of(symbol);
    let written = match notation {
        Notation::Clif => writeln!(text, "; {name}")
            .and_then(|()| decorate_function(&mut annotator, &mut text, &context.func)),
        Notation::Assembly => {
            writeln!(text, "{name}:").and_then(|()| annotator.assembly(&mut text, context, code))
        }
    };
    written.expect("a string takes any text");
    text
}

struct Annotator<'a> {
    module: &'a Module<'a>,
    quoter: Quoter<'a>,
}

impl Annotator<'_> {
    fn quote(&mut self, out: &mut dyn Write, place: SourceLoc) -> fmt::Result {
        if place.is_default() {
            return Ok(());
        }
        self.quoter.quote(out, Position(place.bits() & !LINE_MARKER))
    }

    fn name(&self, function: &Function, name: &ExternalName) -> Option<String> {
        let ExternalName::User(name) = *name else { return None };
        let name = &function.params.user_named_funcs()[name];
        Some(self.module.name_of(Symbol::decode(name.namespace, name.index)))
    }

    fn assembly(&mut self, out: &mut dyn Write, context: &Context, code: &[u8]) -> fmt::Result {
        let buffer = &context.compiled_code().expect("it has been compiled").buffer;
        let architecture = self.module.quick.triple().architecture;
        let (mut ranges, mut relocations) =
            (buffer.get_srclocs_sorted().iter().peekable(), buffer.relocs().iter().peekable());
        // Constants follow the instructions.
        let end = buffer.get_srclocs_sorted().last().map_or(code.len(), |last| last.end as usize);
        let mut offset = 0;
        while offset < end {
            while let Some(range) = ranges.next_if(|range| range.start as usize <= offset) {
                self.quote(out, range.loc)?;
            }
            // No instruction reaches into the next range, which gets the decoder past jump tables.
            let limit = ranges.peek().map_or(end, |next| next.start as usize);
            let (instruction, length) =
                disassemble::instruction(architecture, &code[offset..limit], offset);
            write!(out, "{offset:#8x}:  {instruction}")?;
            offset += length;
            while let Some(relocation) = relocations.next_if(|next| (next.offset as usize) < offset)
            {
                if let FinalizedRelocTarget::ExternalName(name) = &relocation.target
                    && let Some(name) = self.name(&context.func, name)
                {
                    write!(out, "  ; {name}")?;
                }
            }
            writeln!(out)?;
        }
        let mut rest = code[end..].chunks(8).zip((end..).step_by(8));
        rest.try_for_each(|(bytes, offset)| {
            writeln!(out, "{offset:#8x}:  {}", disassemble::data(bytes))
        })
    }
}

impl FuncWriter for Annotator<'_> {
    fn write_block_header(
        &mut self,
        out: &mut dyn Write,
        function: &Function,
        block: ir::Block,
        _: usize,
    ) -> fmt::Result {
        PlainWriter.write_block_header(out, function, block, 4)
    }

    fn write_instruction(
        &mut self,
        out: &mut dyn Write,
        function: &Function,
        aliases: &SecondaryMap<ir::Value, Vec<ir::Value>>,
        inst: ir::Inst,
        _: usize,
    ) -> fmt::Result {
        self.quote(out, function.srcloc(inst))?;
        let mut plain = String::new();
        PlainWriter.write_instruction(&mut plain, function, aliases, inst, 0)?;
        for line in plain.lines() {
            // The offset in the source, as in `@001f`, says nothing that the quotation does not.
            let line = line
                .strip_prefix('@')
                .and_then(|rest| rest.split_once(' '))
                .map_or(line, |(_, rest)| rest);
            writeln!(out, "    {}", line.trim_start())?;
        }
        Ok(())
    }

    fn write_entity_definition(
        &mut self,
        out: &mut dyn Write,
        function: &Function,
        entity: AnyEntity,
        value: &dyn fmt::Display,
    ) -> fmt::Result {
        let name = match entity {
            AnyEntity::FuncRef(callee) => self.name(function, &function.dfg.ext_funcs[callee].name),
            AnyEntity::GlobalValue(symbol) => {
                self.name(function, function.global_values[symbol].symbol_name())
            }
            _ => None,
        };
        writeln!(
            out,
            "    {entity} = {value}{}",
            name.map(|name| format!("  ; {name}")).unwrap_or_default()
        )
    }
}
