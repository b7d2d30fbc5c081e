//! The choices that shape a compilation.

use std::path::PathBuf;

use crate::diagnostic::Lint;
use crate::session::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellWidth {
    Eight,
    Sixteen,
    ThirtyTwo,
}

impl CellWidth {
    pub fn bits(self) -> u32 {
        match self {
            Self::Eight => 8,
            Self::Sixteen => 16,
            Self::ThirtyTwo => 32,
        }
    }

    pub fn bytes(self) -> usize {
        self.bits() as usize / 8
    }
}

/// What a cell becomes when there is no byte to read into it.
#[derive(Clone, Copy, Debug)]
pub enum EndOfInput {
    Unchanged,
    Zero,
    MinusOne,
}

#[derive(Clone, Debug)]
pub struct Options {
    /// False for baseline code only, `-O0`.
    pub optimise: bool,
    /// Compile in the language's own debug mode.
    pub debug_mode: bool,
    /// Keep symbols, and add line tables.
    pub debug_info: bool,
    /// Keep the source, so that a run-time error can show its line and its calls.
    pub traces: bool,
    /// The warnings that are not given.
    pub allowed: Vec<Lint>,
    /// The warnings that fail the build, unless they are allowed.
    pub denied: Vec<Lint>,
    /// Ether's `Config.json`, in place of the one that would be found.
    pub config: Option<PathBuf>,
    /// Where AsciiFunc looks for imports last.
    pub import_folders: Vec<PathBuf>,
    /// Brainfuck's, as is the next.
    pub cell_width: CellWidth,
    pub end_of_input: EndOfInput,
    pub target: Target,
    /// Use every feature of the processor that esoc is running on.
    pub native_cpu: bool,
    /// A program to link with, in place of the target's usual linker.
    pub linker: Option<PathBuf>,
    /// The names of passes to leave out.
    pub disabled_passes: Vec<&'static str>,
    /// Verify the program after each pass, and Cranelift's IR. It is slow.
    pub verify: bool,
    /// Link the runtime that checks reference counts.
    pub checked_runtime: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            optimise: true,
            debug_mode: false,
            debug_info: false,
            traces: false,
            allowed: Vec::new(),
            denied: Vec::new(),
            config: None,
            import_folders: Vec::new(),
            cell_width: CellWidth::Eight,
            end_of_input: EndOfInput::Unchanged,
            target: Target::default(),
            native_cpu: false,
            linker: None,
            disabled_passes: Vec::new(),
            verify: false,
            checked_runtime: false,
        }
    }
}

impl Options {
    /// Whether each line gets an instruction at which a debugger can stop.
    pub fn marks_lines(&self) -> bool {
        self.debug_info && !self.disabled_passes.contains(&"lines")
    }

    /// Whether the program keeps a copy of each variable in a form that a debugger can print.
    pub fn watches_variables(&self) -> bool {
        self.debug_info && !self.optimise
    }
}
