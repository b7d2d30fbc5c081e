//! The program's header: its stack's size, and what it knows of its own source.

use std::mem::offset_of;

use esoc_runtime::abi::layout::{ProgramHeader, RECURSION_TRACER_SYMBOL, SOURCE_TRACER_SYMBOL};
use esoc_runtime::abi::trace::{self, FIRST_INLINED};
use rustc_hash::{FxHashMap, FxHashSet};

use super::image::Image;
use super::module::{Compiled, Module};
use super::symbol::{Procedure, Symbol};
use crate::diagnostic::printable;
use crate::source::Position;

/// A recursive program gets stack for this many of its largest frames, and at least `DEEP_STACK`.
/// One call can take three: for the choice among definitions, a split function, and its piece.
const NESTED_FRAMES: usize = 330_000;
const DEEP_STACK: usize = 256 << 20;
const DEEPEST_STACK: usize = 4 << 30;
const RUNTIME_STACK: usize = 1 << 20;

/// What lowering knows of the source beyond its positions, for run-time errors and debuggers.
#[derive(Default)]
pub struct Origins {
    pub inlined: Vec<InlinedCall>,
    /// The positions of calls that the source does not have.
    pub hidden_calls: FxHashSet<Position>,
    /// Whether some calls have become jumps.
    pub skips_frames: bool,
    /// The names of the variables that the program keeps for a debugger.
    pub watches: Vec<String>,
}

/// What a position in an inlined body stands for.
#[derive(Clone)]
pub struct InlinedCall {
    pub position: Position,
    /// It may be in an inlined body too.
    pub call: Position,
    pub callee: std::sync::Arc<str>,
}

impl Origins {
    /// Gives a new position that stands for this.
    pub fn add(&mut self, inlined: InlinedCall) -> Position {
        self.inlined.push(inlined);
        Position(FIRST_INLINED + self.inlined.len() as u32 - 1)
    }

    pub fn inlined_at(&self, position: Position) -> Option<&InlinedCall> {
        self.inlined.get(position.0.checked_sub(FIRST_INLINED)? as usize)
    }

    fn is_hidden(&self, call: Position) -> bool {
        self.hidden_calls.contains(&self.inlined_at(call).map_or(call, |inlined| inlined.position))
    }
}

pub(super) struct Header {
    pub image: Image,
    /// The offset of each word that holds a procedure's address.
    pub procedures: Vec<(usize, Procedure)>,
    /// The symbol that `ProgramHeader::tracer` points to.
    pub tracer: Option<&'static str>,
    /// The offset of the first watch.
    pub watches: usize,
    /// Where each text has been put.
    texts: FxHashMap<String, usize>,
}

impl Header {
    pub fn of(module: &Module<'_>) -> Self {
        let mut header = Self {
            image: Image::zeroed(size_of::<ProgramHeader>()),
            procedures: Vec::new(),
            tracer: None,
            watches: 0,
            texts: FxHashMap::default(),
        };
        header.image.put_word(offset_of!(ProgramHeader, stack_size), stack_size(module) as u64);
        header.text(offset_of!(ProgramHeader, name), &printable(&module.sources.files()[0].name));
        let watches = module.origins.watches.len();
        header.watches = header.table::<trace::Watch>(offset_of!(ProgramHeader, watches), watches);

        let is_recursive = module.declarations.values().any(|each| each.is_recursive);
        let has_sites = module.compiled.values().any(|compiled| compiled.has_traced_sites);
        if module.options.traces && (is_recursive || has_sites) {
            header.tracer = Some(SOURCE_TRACER_SYMBOL);
            header.add_sources(module);
            header.add_procedures(module, |_| true);
        } else if is_recursive {
            header.tracer = Some(RECURSION_TRACER_SYMBOL);
            header.add_procedures(module, |id| module.declarations[id].is_recursive);
        }
        header
    }

    fn add_sources(&mut self, module: &Module<'_>) {
        let (files, origins) = (module.sources.files(), &module.origins);
        let first = self.table::<trace::File>(offset_of!(ProgramHeader, files), files.len());
        for (file, at) in files.iter().zip((first..).step_by(size_of::<trace::File>())) {
            self.text(at + offset_of!(trace::File, name), &printable(&file.name));
            self.text(at + offset_of!(trace::File, text), &file.text);
            self.put(at + offset_of!(trace::File, first_position), file.position(0).0);
        }
        let first =
            self.table::<trace::Inlined>(offset_of!(ProgramHeader, inlined), origins.inlined.len());
        for (each, at) in origins.inlined.iter().zip((first..).step_by(size_of::<trace::Inlined>()))
        {
            self.put(at + offset_of!(trace::Inlined, position), each.position.0);
            self.call(at + offset_of!(trace::Inlined, call), each.call, &each.callee, origins);
        }
        self.image.put_word(offset_of!(ProgramHeader, skips_frames), origins.skips_frames.into());
    }

    fn add_procedures(&mut self, module: &Module<'_>, is_wanted: impl Fn(Procedure) -> bool) {
        let mut wanted: Vec<_> = module.declarations.keys().filter(|&id| is_wanted(id)).collect();
        // The runtime searches them in order, and a long chain of calls is made of these.
        wanted.sort_by_key(|&id| !module.declarations[id].is_recursive);
        let first =
            self.table::<trace::Procedure>(offset_of!(ProgramHeader, procedures), wanted.len());
        for (id, at) in wanted.into_iter().zip((first..).step_by(size_of::<trace::Procedure>())) {
            let compiled = &module.compiled[&Symbol::Procedure(id)];
            self.procedures.push((at + offset_of!(trace::Procedure, address), id));
            self.image
                .put_word(at + offset_of!(trace::Procedure, size), compiled.bytes.len() as u64);
            self.text(at + offset_of!(trace::Procedure, name), &module.declarations[id].name);
            self.add_returns(at + offset_of!(trace::Procedure, returns), compiled, module);
        }
    }

    fn add_returns(&mut self, field: usize, compiled: &Compiled, module: &Module<'_>) {
        let first = self.table::<trace::Return>(field, compiled.calls.len());
        for (call, at) in compiled.calls.iter().zip((first..).step_by(size_of::<trace::Return>())) {
            let callee = &module.declarations[call.callee];
            let name = if callee.is_piece { "" } else { &callee.name };
            self.put(at + offset_of!(trace::Return, offset), call.return_offset);
            self.call(at + offset_of!(trace::Return, call), call.position, name, &module.origins);
        }
    }

    fn call(&mut self, field: usize, position: Position, callee: &str, origins: &Origins) {
        self.put(field + offset_of!(trace::Call, position), position.0);
        let name = if origins.is_hidden(position) { "" } else { callee };
        self.text(field + offset_of!(trace::Call, callee), name);
    }

    fn put(&mut self, offset: usize, half_word: u32) {
        self.image.bytes[offset..offset + 4].copy_from_slice(&half_word.to_le_bytes());
    }

    fn point(&mut self, field: usize, first: usize, length: usize) {
        self.put(field + offset_of!(trace::Text, offset), first as u32);
        self.put(field + offset_of!(trace::Text, length), length as u32);
    }

    /// Makes room for a table of zeros, and gives its offset.
    fn table<T>(&mut self, field: usize, length: usize) -> usize {
        let first = self.image.bytes.len().next_multiple_of(align_of::<T>());
        self.image.bytes.resize(first + length * size_of::<T>(), 0);
        self.point(field, first, length);
        first
    }

    fn text(&mut self, field: usize, text: &str) {
        let first = self.texts.get(text).copied().unwrap_or_else(|| {
            let first = self.image.bytes.len();
            self.image.bytes.extend(text.as_bytes());
            self.texts.insert(text.to_owned(), first);
            first
        });
        self.point(field, first, text.len());
    }
}

fn stack_size(module: &Module<'_>) -> usize {
    let is_recursive = |symbol: &Symbol| matches!(*symbol, Symbol::Procedure(id) if module.declarations[id].is_recursive);
    let each_once: usize = module.compiled.values().map(|compiled| compiled.frame_size).sum();
    let repeated = module.compiled.iter().filter(|(symbol, _)| is_recursive(symbol));
    let largest_repeated = repeated.map(|(_, compiled)| compiled.frame_size).max();
    let recursion =
        largest_repeated.map_or(0, |size| (size * NESTED_FRAMES).clamp(DEEP_STACK, DEEPEST_STACK));
    RUNTIME_STACK + each_once + recursion
}
