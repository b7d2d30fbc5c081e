//! DWARF for `-g`: the program's functions and variables, and the source line of each instruction.

mod variables;

use cranelift_codegen::gimli::write::{
    Address, AttributeValue, DwarfUnit, EndianVec, LineProgram, LineString, Range, RangeList,
    RelocateWriter, Relocation, RelocationTarget, Sections, Unit, UnitEntryId,
};
use cranelift_codegen::gimli::{self, Encoding, Format, LineEncoding, LittleEndian};
use cranelift_module::{DataId, FuncId};
use cranelift_object::ObjectProduct;
use cranelift_object::object::{
    self, BinaryFormat, RelocationEncoding, RelocationFlags, RelocationKind, SectionKind,
};
use rustc_hash::FxHashMap;

use super::module::{Module, Place};
use super::symbol::Symbol;
use crate::diagnostic::printable;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

/// `watches` is the header, and the offset of the first watch in it.
pub fn add(
    module: &Module<'_>,
    functions: &[(Symbol, FuncId)],
    watches: (DataId, usize),
    product: &mut ObjectProduct,
) -> Result<()> {
    let mut sections =
        Sections::new(Section { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() });
    let mut dwarf = describe(module, functions);
    variables::describe(&mut dwarf.unit, &module.origins.watches, functions.len(), watches.1);
    dwarf.write(&mut sections)?;
    let mut ids = FxHashMap::default();
    sections.for_each(|kind, section| -> Result<()> {
        if !section.bytes.slice().is_empty() {
            let id = product.object.add_section(Vec::new(), kind.name().into(), SectionKind::Debug);
            product.object.set_section_data(id, section.bytes.slice().to_vec(), 1);
            ids.insert(kind, id);
        }
        Ok(())
    })?;
    let is_coff = product.object.format() == BinaryFormat::Coff;
    sections.for_each(|kind, section| {
        for relocation in &section.relocations {
            let (symbol, relative_to) = match relocation.target {
                RelocationTarget::Symbol(index) if index == functions.len() => {
                    (product.data_symbol(watches.0), RelocationKind::Absolute)
                }
                RelocationTarget::Symbol(index) => {
                    (product.function_symbol(functions[index].1), RelocationKind::Absolute)
                }
                RelocationTarget::Section(target) => (
                    product.object.section_symbol(ids[&target]),
                    if is_coff { RelocationKind::SectionOffset } else { RelocationKind::Absolute },
                ),
            };
            let flags = RelocationFlags::Generic {
                kind: relative_to,
                encoding: RelocationEncoding::Generic,
                size: 8 * relocation.size,
            };
            let (offset, addend) = (relocation.offset as u64, relocation.addend);
            product.object.add_relocation(
                ids[&kind],
                object::write::Relocation { offset, symbol, addend, flags },
            )?;
        }
        Ok(())
    })
}

/// Addresses refer to `functions` by index.
fn describe(module: &Module<'_>, functions: &[(Symbol, FuncId)]) -> DwarfUnit {
    let sources = module.sources;
    let folder =
        std::env::current_dir().map_or(".".to_owned(), |folder| folder.display().to_string());
    let names: Vec<_> = sources
        .files()
        .iter()
        .map(|file| if file.name.is_empty() { "-".to_owned() } else { printable(&file.name) })
        .collect();
    let string = |text: &str| LineString::String(text.into());
    let mut lines = LineProgram::new(
        ENCODING,
        LineEncoding::default(),
        string(&folder),
        None,
        string(&names[0]),
        None,
    );
    let files: Vec<_> = names
        .iter()
        .map(|name| lines.add_file(string(name), lines.default_directory(), None))
        .collect();
    let locate =
        |position| (files[sources.index_of(position)], u64::from(sources.line_at(position).1));

    let (mut dwarf, mut ranges) = (DwarfUnit::new(ENCODING), Vec::new());
    let root = dwarf.unit.root();
    for (index, (symbol, _)) in functions.iter().enumerate() {
        let Symbol::Procedure(procedure) = *symbol else { continue };
        let (declaration, compiled) = (&module.declarations[procedure], &module.compiled[symbol]);
        let (begin, length) =
            (Address::Symbol { symbol: index, addend: 0 }, compiled.bytes.len() as u64);
        ranges.push(Range::StartLength { begin, length });

        // Where lines are marked, a debugger stops only at the markers.
        let has_markers = compiled.places.iter().any(|place| place.is_marker);
        let row_of = |place: &Place| {
            (place.offsets.start, locate(place.position), place.is_marker || !has_markers)
        };
        let mut rows: Vec<_> = compiled.places.iter().map(row_of).collect();
        rows.dedup_by(|next, last| next.1 == last.1 && !(has_markers && next.2));
        lines.begin_sequence(Some(begin));
        // A debugger takes the second row for the end of the prologue.
        let prologue = (0, locate(declaration.position), true);
        for (offset, (file, line), is_stop) in [prologue].into_iter().chain(rows) {
            let row = lines.row();
            (row.address_offset, row.file, row.line) = (offset.into(), file, line);
            row.is_statement = is_stop;
            lines.generate_row();
        }
        lines.end_sequence(length);

        let (file, line) = locate(declaration.position);
        let subprogram = dwarf.unit.add(root, gimli::DW_TAG_subprogram);
        for marker in compiled.places.iter().filter(|place| place.is_marker) {
            add_marker_block(&mut dwarf.unit, subprogram, index, marker);
        }
        let entry = dwarf.unit.get_mut(subprogram);
        entry.set(gimli::DW_AT_name, AttributeValue::String(declaration.name.clone().into()));
        entry.set(gimli::DW_AT_external, AttributeValue::Flag(true));
        entry.set(gimli::DW_AT_decl_file, AttributeValue::FileIndex(Some(file)));
        entry.set(gimli::DW_AT_decl_line, AttributeValue::Udata(line));
        entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(begin));
        entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(length));
    }
    dwarf.unit.line_program = lines;
    let ranges = dwarf.unit.ranges.add(RangeList(ranges));
    let unit = dwarf.unit.get_mut(root);
    unit.set(
        gimli::DW_AT_producer,
        AttributeValue::String(concat!("esoc ", env!("CARGO_PKG_VERSION")).into()),
    );
    // No debugger knows these languages, and all know C.
    unit.set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C));
    unit.set(gimli::DW_AT_name, AttributeValue::String(names[0].clone().into()));
    unit.set(gimli::DW_AT_comp_dir, AttributeValue::String(folder.into()));
    unit.set(gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(0)));
    unit.set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
    dwarf
}

/// A line has several copies in one function, but gdb sets one breakpoint in each block. It also
/// ignores a block that declares nothing.
fn add_marker_block(unit: &mut Unit, subprogram: UnitEntryId, symbol: usize, marker: &Place) {
    let block = unit.add(subprogram, gimli::DW_TAG_lexical_block);
    let begin = Address::Symbol { symbol, addend: marker.offsets.start.into() };
    unit.get_mut(block).set(gimli::DW_AT_low_pc, AttributeValue::Address(begin));
    unit.get_mut(block)
        .set(gimli::DW_AT_high_pc, AttributeValue::Udata(marker.offsets.len() as u64));
    let label = unit.add(block, gimli::DW_TAG_label);
    unit.get_mut(label).set(gimli::DW_AT_name, AttributeValue::String("line".into()));
    unit.get_mut(label).set(gimli::DW_AT_low_pc, AttributeValue::Address(begin));
}

#[derive(Clone)]
struct Section {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}
