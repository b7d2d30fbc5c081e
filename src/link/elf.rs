//! Writes a static ELF executable.
//!
//! The file has no padding between its segments. Each starts on a new page of memory, at the same
//! offset in that page as it has in the file.

use object::write::elf::{FileHeader, ProgramHeader, SectionHeader, Sym, Writer};
use object::{Architecture, Endianness, elf};

use super::failure;
use super::gather::Class;
use super::layout::{Image, Output};
use crate::diagnostic::Problem;

const BASE: u64 = 0x40_0000;
/// The largest that either processor's kernels use.
const PAGE: u64 = 1 << 16;

/// Nothing for a section that is not loaded.
fn permissions(class: Class) -> Option<u32> {
    match class {
        Class::Constants | Class::Unwinding => Some(elf::PF_R),
        Class::Code => Some(elf::PF_R | elf::PF_X),
        Class::Imports | Class::Data | Class::Zeros => Some(elf::PF_R | elf::PF_W),
        Class::Debug => None,
    }
}

fn name<'a>(output: &Output<'a>) -> &'a str {
    match output.class {
        Class::Constants => ".rodata",
        Class::Code => ".text",
        Class::Data => ".data",
        Class::Zeros => ".bss",
        Class::Unwinding | Class::Imports | Class::Debug => output.first_name,
    }
}

fn segment(p_type: u32, p_flags: u32, p_offset: u64, address: u64) -> ProgramHeader {
    ProgramHeader {
        p_type,
        p_flags,
        p_offset,
        p_vaddr: address,
        p_paddr: address,
        p_filesz: 0,
        p_memsz: 0,
        p_align: PAGE,
    }
}

/// Gives each output its address. The result is the segments, and each output's offset in the file.
fn place(image: &mut Image<'_>, writer: &mut Writer<'_>) -> (Vec<ProgramHeader>, Vec<u64>) {
    let mut kinds: Vec<_> =
        image.outputs.iter().filter_map(|output| permissions(output.class)).collect();
    kinds.dedup();
    let has_constants = kinds.first() == Some(&elf::PF_R);
    // The first segment holds the headers, and the last keeps the stack from being executable.
    writer.reserve_file_header();
    writer.reserve_program_headers(kinds.len() as u32 + 1 + u32::from(!has_constants));
    let headers = writer.reserved_len() as u64;
    let mut current = ProgramHeader {
        p_filesz: headers,
        p_memsz: headers,
        ..segment(elf::PT_LOAD, elf::PF_R, 0, BASE)
    };

    let (mut segments, mut offsets) = (Vec::new(), Vec::new());
    for output in &mut image.outputs {
        let stored = if output.class == Class::Zeros { 0 } else { output.size };
        let offset = writer.reserve(stored as usize, output.alignment as usize) as u64;
        offsets.push(offset);
        let Some(flags) = permissions(output.class) else { continue };
        if flags != current.p_flags {
            let address =
                (current.p_vaddr + current.p_memsz).next_multiple_of(PAGE) + offset % PAGE;
            segments.push(std::mem::replace(
                &mut current,
                segment(elf::PT_LOAD, flags, offset, address),
            ));
        }
        output.address = current.p_vaddr + offset - current.p_offset;
        current.p_memsz = offset + output.size - current.p_offset;
        if stored > 0 {
            current.p_filesz = current.p_memsz;
        }
    }
    segments.extend([
        current,
        ProgramHeader { p_align: 16, ..segment(elf::PT_GNU_STACK, elf::PF_R | elf::PF_W, 0, 0) },
    ]);
    (segments, offsets)
}

fn section_header(output: &Output<'_>, offset: u64) -> SectionHeader {
    let flags = match permissions(output.class) {
        None => 0,
        Some(flags) if flags & elf::PF_X != 0 => elf::SHF_ALLOC | elf::SHF_EXECINSTR,
        Some(flags) if flags & elf::PF_W != 0 => elf::SHF_ALLOC | elf::SHF_WRITE,
        Some(_) => elf::SHF_ALLOC,
    };
    SectionHeader {
        name: None,
        sh_type: if output.class == Class::Zeros { elf::SHT_NOBITS } else { elf::SHT_PROGBITS },
        sh_flags: flags.into(),
        sh_addr: output.address,
        sh_offset: offset,
        sh_size: output.size,
        sh_link: 0,
        sh_info: 0,
        sh_addralign: output.alignment,
        sh_entsize: 0,
    }
}

pub fn write(mut image: Image<'_>) -> Result<Vec<u8>, Problem> {
    let mut file = Vec::new();
    let mut writer = Writer::new(Endianness::Little, true, &mut file);
    let (segments, offsets) = place(&mut image, &mut writer);

    let (mut names, mut indexes) = (Vec::new(), Vec::new());
    for output in &image.outputs {
        names.push(writer.add_section_name(name(output).as_bytes()));
        indexes.push(writer.reserve_section_index());
    }
    let mut symbols = Vec::new();
    for symbol in &image.input.symbols {
        let section = Some(indexes[image.position(symbol.place).0]);
        writer.reserve_symbol_index(section);
        symbols.push(Sym {
            name: Some(writer.add_string(symbol.name)),
            section,
            st_info: (elf::STB_LOCAL << 4)
                | if symbol.is_function { elf::STT_FUNC } else { elf::STT_OBJECT },
            st_other: elf::STV_DEFAULT,
            st_shndx: 0,
            st_value: image.address(symbol.place),
            st_size: symbol.size,
        });
    }
    if !symbols.is_empty() {
        writer.reserve_symtab_section_index();
        writer.reserve_strtab_section_index();
    }
    writer.reserve_shstrtab_section_index();
    writer.reserve_symtab();
    writer.reserve_strtab();
    writer.reserve_shstrtab();
    writer.reserve_section_headers();

    let header = FileHeader {
        os_abi: elf::ELFOSABI_NONE,
        abi_version: 0,
        e_type: elf::ET_EXEC,
        e_machine: if image.input.architecture == Architecture::X86_64 {
            elf::EM_X86_64
        } else {
            elf::EM_AARCH64
        },
        e_entry: image.address(image.input.entry),
        e_flags: 0,
    };
    writer.write_file_header(&header).map_err(failure)?;
    writer.write_align_program_headers();
    segments.iter().for_each(|segment| writer.write_program_header(segment));
    for (output, &offset) in image.outputs.iter().zip(&offsets) {
        writer.pad_until(offset as usize);
        writer.write(&image.bytes(output, BASE)?);
    }
    writer.write_null_symbol();
    symbols.iter().for_each(|symbol| writer.write_symbol(symbol));
    writer.write_strtab();
    writer.write_shstrtab();

    writer.write_null_section_header();
    for ((output, offset), name) in image.outputs.iter().zip(offsets).zip(names) {
        writer.write_section_header(&SectionHeader {
            name: Some(name),
            ..section_header(output, offset)
        });
    }
    writer.write_symtab_section_header(1 + symbols.len() as u32);
    writer.write_strtab_section_header();
    writer.write_shstrtab_section_header();
    Ok(file)
}
