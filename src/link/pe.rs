//! Writes a Windows executable. The runtime brings its own import table, and none is made here.

use std::mem::offset_of;

use object::write::pe::{NtHeaders, SectionRange, Writer};
use object::{LittleEndian, U16, U32, bytes_of, pe};

use super::gather::Class;
use super::layout::{Image, Output};
use super::{failure, too_large};
use crate::diagnostic::Problem;

const BASE: u64 = 0x1_4000_0000;
const SECTION_ALIGNMENT: u32 = 0x1000;
const FILE_ALIGNMENT: u32 = 0x200;
/// The loader's limit.
const LARGEST_IMAGE: u64 = 0x7700_0000;

/// The names that are too long for their fields. The table starts with its own size.
struct Strings(Vec<u8>);

impl Strings {
    fn add(&mut self, name: &[u8]) -> u32 {
        let offset = self.0.len() as u32;
        self.0.extend(name);
        self.0.push(0);
        offset
    }

    fn finish(mut self) -> Vec<u8> {
        let size = self.0.len() as u32;
        self.0[..4].copy_from_slice(&size.to_le_bytes());
        self.0
    }
}

fn reserve(output: &Output<'_>, writer: &mut Writer<'_>, strings: &mut Strings) -> SectionRange {
    let size = output.size as u32;
    match output.class {
        Class::Constants | Class::Unwinding => writer.reserve_rdata_section(size),
        Class::Code => writer.reserve_text_section(size),
        Class::Imports => writer.reserve_idata_section(size),
        Class::Data => writer.reserve_data_section(size, size),
        Class::Zeros => writer.reserve_bss_section(size),
        Class::Debug => {
            let (reference, mut name) =
                (format!("/{}", strings.add(output.first_name.as_bytes())), [0; 8]);
            name[..reference.len()].copy_from_slice(reference.as_bytes());
            let flags = pe::IMAGE_SCN_CNT_INITIALIZED_DATA
                | pe::IMAGE_SCN_MEM_READ
                | pe::IMAGE_SCN_MEM_DISCARDABLE;
            writer.reserve_section(name, flags, size, size)
        }
    }
}

pub fn write(mut image: Image<'_>) -> Result<Vec<u8>, Problem> {
    if image.outputs.iter().map(|output| output.size).sum::<u64>() > LARGEST_IMAGE {
        return Err(too_large());
    }
    let (mut file, mut strings) = (Vec::new(), Strings(vec![0; 4]));
    let mut writer = Writer::new(true, SECTION_ALIGNMENT, FILE_ALIGNMENT, &mut file);
    let has_pointers = !image.pointers().is_empty();
    writer.reserve_dos_header_and_stub();
    writer.reserve_nt_headers(pe::IMAGE_NUMBEROF_DIRECTORY_ENTRIES);
    writer.reserve_section_headers(image.outputs.len() as u16 + u16::from(has_pointers));
    let mut offsets = Vec::new();
    for output in &mut image.outputs {
        let range = reserve(output, &mut writer, &mut strings);
        output.address = BASE + u64::from(range.virtual_address);
        offsets.push(range.file_offset);
    }
    for pointer in image.pointers() {
        writer.add_reloc((pointer - BASE) as u32, pe::IMAGE_REL_BASED_DIR64);
    }
    if has_pointers {
        writer.reserve_reloc_section();
    }

    writer.write_dos_header_and_stub().map_err(failure)?;
    writer.write_nt_headers(headers((image.address(image.input.entry) - BASE) as u32));
    writer.write_section_headers();
    for (output, offset) in image.outputs.iter().zip(offsets) {
        writer.write_section(offset, &image.bytes(output, BASE)?);
    }
    writer.write_reloc_section();
    let file_header =
        writer.nt_headers_offset() as usize + offset_of!(pe::ImageNtHeaders64, file_header);
    if !image.input.symbols.is_empty() {
        append_symbols(&image, strings, file_header, &mut file);
    }
    Ok(file)
}

fn headers(entry: u32) -> NtHeaders {
    NtHeaders {
        machine: pe::IMAGE_FILE_MACHINE_AMD64,
        time_date_stamp: 0,
        characteristics: pe::IMAGE_FILE_EXECUTABLE_IMAGE | pe::IMAGE_FILE_LARGE_ADDRESS_AWARE,
        major_linker_version: 0,
        minor_linker_version: 0,
        address_of_entry_point: entry,
        image_base: BASE,
        major_operating_system_version: 6,
        minor_operating_system_version: 0,
        major_image_version: 0,
        minor_image_version: 0,
        major_subsystem_version: 6,
        minor_subsystem_version: 0,
        subsystem: pe::IMAGE_SUBSYSTEM_WINDOWS_CUI,
        dll_characteristics: pe::IMAGE_DLLCHARACTERISTICS_HIGH_ENTROPY_VA
            | pe::IMAGE_DLLCHARACTERISTICS_DYNAMIC_BASE
            | pe::IMAGE_DLLCHARACTERISTICS_NX_COMPAT
            | pe::IMAGE_DLLCHARACTERISTICS_TERMINAL_SERVER_AWARE,
        size_of_stack_reserve: 1 << 20,
        size_of_stack_commit: 1 << 12,
        size_of_heap_reserve: 1 << 20,
        size_of_heap_commit: 1 << 12,
    }
}

/// COFF's symbols and long names, as GNU's tools read them. The `Writer` has no place for these.
fn append_symbols(image: &Image<'_>, mut strings: Strings, file_header: usize, file: &mut Vec<u8>) {
    let table = [file.len() as u32, image.input.symbols.len() as u32].map(u32::to_le_bytes);
    let field = file_header + offset_of!(pe::ImageFileHeader, pointer_to_symbol_table);
    file[field..][..8].copy_from_slice(table.as_flattened());
    for symbol in &image.input.symbols {
        let (output, offset) = image.position(symbol.place);
        let kind = if symbol.is_function {
            pe::IMAGE_SYM_DTYPE_FUNCTION << pe::IMAGE_SYM_DTYPE_SHIFT
        } else {
            0
        };
        file.extend(bytes_of(&pe::ImageSymbol {
            name: (u64::from(strings.add(symbol.name)) << 32).to_le_bytes(),
            value: U32::new(LittleEndian, offset as u32),
            section_number: U16::new(LittleEndian, output as u16 + 1),
            typ: U16::new(LittleEndian, kind),
            storage_class: pe::IMAGE_SYM_CLASS_STATIC,
            number_of_aux_symbols: 0,
        }));
    }
    file.extend(strings.finish());
}
