//! Finds the sections that the entry point reaches, and reads a member of the archive only when
//! one of its symbols is needed. What is not reached is left out of the executable.

use cranelift_entity::{PrimaryMap, entity_impl};
use object::read::archive::{ArchiveFile, ArchiveOffset};
use object::read::coff::ImageSymbol as _;
use object::{
    Architecture, File, Object, ObjectSection, ObjectSymbol, RelocationTarget, SectionIndex,
    SectionKind, SymbolIndex, SymbolKind,
};
use rustc_hash::FxHashMap;

use super::failure;
use super::relocate::{Form, Relocation};
use crate::diagnostic::Problem;

/// The index of the program's own object.
const PROGRAM: usize = 0;
const ADDRESS: &[u8] = &[0; 8];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SectionId(u32);
entity_impl!(SectionId);

/// In the order of the executable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Constants,
    /// `.eh_frame`, by which a debugger steps out of the runtime.
    Unwinding,
    Code,
    /// The table that Windows fills with its functions' addresses.
    Imports,
    Data,
    Zeros,
    Debug,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    pub section: SectionId,
    pub offset: u64,
}

pub struct Section<'a> {
    pub name: &'a str,
    pub class: Class,
    /// Empty for zeros.
    pub bytes: &'a [u8],
    pub size: u64,
    pub alignment: u64,
    pub relocations: Vec<Relocation>,
    /// Its object and its index there, unless the linker made it.
    pub origin: Option<(usize, usize)>,
}

pub struct Symbol<'a> {
    pub name: &'a [u8],
    pub place: Place,
    pub size: u64,
    pub is_function: bool,
}

pub struct Gathered<'a> {
    pub architecture: Architecture,
    pub sections: PrimaryMap<SectionId, Section<'a>>,
    pub entry: Place,
    /// Empty unless they are for a debugger.
    pub symbols: Vec<Symbol<'a>>,
}

pub fn gather<'a>(
    program: &'a [u8],
    runtime: &'a [u8],
    entry: &'a str,
    for_debugger: bool,
) -> Result<Gathered<'a>, Problem> {
    let archive = ArchiveFile::parse(runtime).map_err(failure)?;
    let mut members = FxHashMap::default();
    for symbol in archive.symbols().map_err(failure)?.into_iter().flatten() {
        let symbol = symbol.map_err(failure)?;
        members.entry(symbol.name()).or_insert(symbol.offset());
    }
    let mut gatherer = Gatherer {
        runtime,
        archive,
        members,
        objects: Vec::new(),
        globals: FxHashMap::default(),
        sections: PrimaryMap::new(),
        ids: FxHashMap::default(),
        address_slots: FxHashMap::default(),
        unread: Vec::new(),
    };
    gatherer.add_object(program)?;
    let entry = gatherer.global(entry.as_bytes())?;
    let entry = gatherer.keep(entry)?;
    gatherer.follow_relocations()?;
    let symbols = if for_debugger { gatherer.keep_for_debugger()? } else { Vec::new() };
    let architecture = gatherer.objects[PROGRAM].architecture();
    Ok(Gathered { architecture, sections: gatherer.sections, entry, symbols })
}

/// Where an object defines a symbol.
#[derive(Clone, Copy)]
struct Definition {
    object: usize,
    section: SectionIndex,
    offset: u64,
}

struct Gatherer<'a> {
    runtime: &'a [u8],
    archive: ArchiveFile<'a>,
    /// The member that defines each symbol.
    members: FxHashMap<&'a [u8], ArchiveOffset>,
    objects: Vec<File<'a>>,
    /// The first definition wins, so the runtime's `memcpy` comes before the one that Rust supplies.
    globals: FxHashMap<&'a [u8], Definition>,
    sections: PrimaryMap<SectionId, Section<'a>>,
    ids: FxHashMap<(usize, SectionIndex), SectionId>,
    /// The global offset table: for each place, a section that holds its address.
    address_slots: FxHashMap<Place, SectionId>,
    /// The sections whose relocations have not been followed yet.
    unread: Vec<(SectionId, usize, SectionIndex)>,
}

impl<'a> Gatherer<'a> {
    fn add_object(&mut self, bytes: &'a [u8]) -> Result<(), Problem> {
        let (file, object) = (File::parse(bytes).map_err(failure)?, self.objects.len());
        for symbol in file.symbols().filter(ObjectSymbol::is_global) {
            let defining =
                file.symbol_by_index(weak_default(&file, symbol.index())).map_err(failure)?;
            if let Some(section) = defining.section_index() {
                let definition = Definition { object, section, offset: defining.address() };
                self.globals.entry(symbol.name_bytes().map_err(failure)?).or_insert(definition);
            }
        }
        self.objects.push(file);
        Ok(())
    }

    fn global(&mut self, name: &[u8]) -> Result<Definition, Problem> {
        if !self.globals.contains_key(name)
            && let Some(offset) = self.members.remove(name)
        {
            let member = self.archive.member(offset).and_then(|member| member.data(self.runtime));
            self.add_object(member.map_err(failure)?)?;
        }
        let missing = || failure(format!("nothing defines `{}`", String::from_utf8_lossy(name)));
        self.globals.get(name).copied().ok_or_else(missing)
    }

    /// The definition in the object itself, or else the name to look for.
    fn lookup(
        &self,
        object: usize,
        target: RelocationTarget,
    ) -> Result<Result<Definition, &'a [u8]>, Problem> {
        let RelocationTarget::Symbol(index) = target else {
            return Err(failure("a relocation has no symbol"));
        };
        let symbol = self.objects[object].symbol_by_index(index).map_err(failure)?;
        Ok(match symbol.section_index().filter(|_| !symbol.is_weak()) {
            Some(section) => Ok(Definition { object, section, offset: symbol.address() }),
            None => Err(symbol.name_bytes().map_err(failure)?),
        })
    }

    fn keep(
        &mut self,
        Definition { object, section: index, offset }: Definition,
    ) -> Result<Place, Problem> {
        if let Some(&section) = self.ids.get(&(object, index)) {
            return Ok(Place { section, offset });
        }
        let input = self.objects[object].section_by_index(index).map_err(failure)?;
        let name = input.name().map_err(failure)?;
        let section = self.sections.push(Section {
            name,
            class: class_of(name, input.kind())?,
            bytes: input.data().map_err(failure)?,
            size: input.size(),
            alignment: input.align().max(1),
            relocations: Vec::new(),
            origin: Some((object, index.0)),
        });
        self.ids.insert((object, index), section);
        self.unread.push((section, object, index));
        Ok(Place { section, offset })
    }

    fn follow_relocations(&mut self) -> Result<(), Problem> {
        while let Some((id, object, index)) = self.unread.pop() {
            let file = &self.objects[object];
            let architecture = file.architecture();
            let inputs: Vec<_> =
                file.section_by_index(index).map_err(failure)?.relocations().collect();
            for (offset, input) in inputs {
                let Some(mut target) = self.target(id, object, input.target())? else { continue };
                let (form, is_indirect) = Form::of(architecture, &input)?;
                if is_indirect {
                    target = self.address_slot(target);
                }
                let section = &mut self.sections[id];
                let stored = if input.has_implicit_addend() {
                    form.stored_addend(section.bytes, offset)?
                } else {
                    0
                };
                section.relocations.push(Relocation {
                    offset,
                    form,
                    target,
                    addend: input.addend() + stored,
                });
            }
        }
        Ok(())
    }

    /// What a relocation refers to, which is then kept. Unwinding tables name every function, so
    /// they keep none, and their entries for the dropped ones describe no code.
    fn target(
        &mut self,
        from: SectionId,
        object: usize,
        target: RelocationTarget,
    ) -> Result<Option<Place>, Problem> {
        let found = self.lookup(object, target)?;
        if self.sections[from].class == Class::Unwinding {
            return Ok(found.ok().and_then(|definition| self.kept(definition)));
        }
        let definition = found.or_else(|name| self.global(name))?;
        self.keep(definition).map(Some)
    }

    fn kept(&self, Definition { object, section, offset }: Definition) -> Option<Place> {
        Some(Place { section: *self.ids.get(&(object, section))?, offset })
    }

    fn address_slot(&mut self, target: Place) -> Place {
        let section = *self.address_slots.entry(target).or_insert_with(|| {
            self.sections.push(Section {
                name: ".got",
                class: Class::Constants,
                bytes: ADDRESS,
                size: ADDRESS.len() as u64,
                alignment: ADDRESS.len() as u64,
                relocations: vec![Relocation {
                    offset: 0,
                    form: Form::Absolute64,
                    target,
                    addend: 0,
                }],
                origin: None,
            })
        });
        Place { section, offset: 0 }
    }

    /// Adds the program's DWARF and the runtime's unwinding tables, and lists the symbols.
    fn keep_for_debugger(&mut self) -> Result<Vec<Symbol<'a>>, Problem> {
        let mut wanted = Vec::new();
        for (object, file) in self.objects.iter().enumerate() {
            for section in file.sections() {
                let name = section.name().map_err(failure)?;
                if name == ".eh_frame" || (object == PROGRAM && name.starts_with(".debug_")) {
                    wanted.push(Definition { object, section: section.index(), offset: 0 });
                }
            }
        }
        for definition in wanted {
            self.keep(definition)?;
        }
        self.follow_relocations()?;

        let mut symbols = Vec::new();
        for (object, file) in self.objects.iter().enumerate() {
            for symbol in file
                .symbols()
                .filter(|each| matches!(each.kind(), SymbolKind::Text | SymbolKind::Data))
            {
                let definition = symbol.section_index().map(|section| Definition {
                    object,
                    section,
                    offset: symbol.address(),
                });
                if let Some(place) = definition.and_then(|definition| self.kept(definition)) {
                    let (name, is_function) =
                        (symbol.name_bytes().map_err(failure)?, symbol.kind() == SymbolKind::Text);
                    symbols.push(Symbol { name, place, size: symbol.size(), is_function });
                }
            }
        }
        Ok(symbols)
    }
}

/// In COFF a weak symbol has no section, but names another that stands for it.
fn weak_default(file: &File<'_>, index: SymbolIndex) -> SymbolIndex {
    let File::Coff(coff) = file else { return index };
    let table = coff.coff_symbol_table();
    let is_weak = table.symbol(index).is_ok_and(|symbol| symbol.has_aux_weak_external());
    let default = is_weak.then(|| table.aux_weak_external(index).ok()).flatten();
    default.map_or(index, |weak| weak.default_symbol())
}

fn class_of(name: &str, kind: SectionKind) -> Result<Class, Problem> {
    Ok(match kind {
        _ if name == ".eh_frame" => Class::Unwinding,
        _ if name.starts_with(".debug_") => Class::Debug,
        _ if name.starts_with(".idata") => Class::Imports,
        SectionKind::Text => Class::Code,
        SectionKind::ReadOnlyData | SectionKind::ReadOnlyString => Class::Constants,
        SectionKind::Data => Class::Data,
        SectionKind::UninitializedData => Class::Zeros,
        _ => return Err(failure(format!("the section `{name}` is of an unknown kind"))),
    })
}
