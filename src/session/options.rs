//! The choices that shape a compilation.

use std::path::PathBuf;

use crate::session::target::Target;

#[derive(Clone, Debug)]
pub struct Options {
    /// False for baseline code only, `-O0`.
    pub optimise: bool,
    /// Compile in the language's own debug mode.
    pub debug_mode: bool,
    /// Keep symbols, and add line tables.
    pub debug_info: bool,
    /// Ether's `Config.json`, in place of the one that would be found.
    pub config: Option<PathBuf>,
    /// Where AsciiFunc looks for imports last.
    pub import_folders: Vec<PathBuf>,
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
            config: None,
            import_folders: Vec::new(),
            target: Target::host(),
            native_cpu: false,
            linker: None,
            disabled_passes: Vec::new(),
            verify: false,
            checked_runtime: false,
        }
    }
}
