//! The choices that shape a compilation.

use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct Options {
    /// False for the plain lowering, `-O0`.
    pub optimise: bool,
    /// Compile in the language's own debug mode.
    pub debug_mode: bool,
    /// Ether's `Config.json`, in place of the one that would be found.
    pub config: Option<PathBuf>,
    /// Where AsciiFunc looks for imports last.
    pub import_folders: Vec<PathBuf>,
    /// Use every feature of the processor that esoc is running on.
    pub native_cpu: bool,
    /// Keep symbols, and add line tables.
    pub debug_info: bool,
    /// Run Cranelift's verifier, which is slow, on every function.
    pub verify: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            optimise: true,
            debug_mode: false,
            config: None,
            import_folders: Vec::new(),
            native_cpu: false,
            debug_info: false,
            verify: false,
        }
    }
}
