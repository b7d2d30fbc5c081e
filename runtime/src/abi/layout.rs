//! The memory that compiled code reads and writes directly. Offsets are taken with `offset_of!`.

use core::cell::Cell;

/// The start of a text on the heap. The characters follow it.
#[repr(C)]
pub struct TextHeader {
    /// The number of references. Every counted object starts with it.
    pub count: usize,
    pub length: usize,
    pub capacity: usize,
}

/// Bytes past a text's capacity that may be touched, so that short pieces move as whole words.
pub const TEXT_SLACK: usize = 16;

/// The count that a constant starts with: it never falls to one, so it is never changed or freed.
pub const CONSTANT_COUNT: usize = 1 << 62;

/// The bytes of standard input that have arrived and are not yet read.
#[repr(C)]
pub struct InputWindow {
    pub next: Cell<*const u8>,
    pub end: Cell<*const u8>,
}

/// Holds the arguments of a call through a preserving wrapper, and then first its result.
pub type Scratch = [u64; 5];

/// What the runtime must know of a program. The name of its source file follows it.
#[repr(C)]
pub struct ProgramHeader {
    pub stack_size: usize,
    pub name_length: usize,
}

/// Zero registers left of register 0, where a leftward scan that overshoots comes to rest.
pub const TAPE_MARGIN: usize = 1024;

/// Declares a symbol's name both as a constant, for the compiler, and as a macro, for attributes.
macro_rules! symbols {
    ($($constant:ident, $literal:ident = $name:literal;)*) => {$(
        pub const $constant: &str = $name;
        #[cfg_attr(not(standalone), allow(unused_macros))]
        macro_rules! $literal { () => { $name }; }
        #[cfg_attr(not(standalone), allow(unused_imports))]
        pub(crate) use $literal;
    )*};
}

symbols! {
    MAIN_SYMBOL, main_symbol = "esoc_main";
    HEADER_SYMBOL, header_symbol = "esoc_header";
    INPUT_SYMBOL, input_symbol = "esoc_input";
    SCRATCH_SYMBOL, scratch_symbol = "esoc_scratch";
}
