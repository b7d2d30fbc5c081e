//! The memory that compiled code reads and writes directly. Offsets are taken with `offset_of!`.

use core::cell::{Cell, UnsafeCell};
use core::sync::atomic::AtomicUsize;

use super::Site;
use super::trace::{File, Inlined, Procedure, Table, Text, Watch};

/// A counted object starts with its count, to which each reference adds this much.
pub const REFERENCE: usize = 2;

/// Set in the count of a text whose characters others may read too. So one comparison with
/// [`REFERENCE`] tells whether a text may be written to.
pub const SHARED_BIT: usize = 1;

/// The count that a constant starts with: it never runs down, so it is never changed or freed.
pub const CONSTANT_COUNT: usize = 1 << 62;

/// A text on the heap. Its characters lie somewhere in a room, so that both ends can move.
///
/// ```text
///       floor      first                    ceiling
/// slack   |  free    |  characters  |  free    |  slack
/// ```
#[repr(C)]
pub struct TextHeader {
    pub count: Cell<usize>,
    /// In characters.
    pub length: Cell<usize>,
    /// It may change when any text is released or written to, as sharers can be moved apart.
    pub first: Cell<*mut u8>,
    /// Null if the characters are a constant's.
    pub floor: Cell<*mut u8>,
    pub ceiling: Cell<*mut u8>,
    /// The length that it may be cut down to in place. Below that it belongs in a smaller room,
    /// or in the word.
    pub shortest: Cell<usize>,
}

/// Bytes past a text's ceiling that may be touched, so that short pieces move as whole words.
pub const TEXT_SLACK: usize = 16;
/// The same before its floor, unless it is a constant.
pub const FRONT_SLACK: usize = 8;

pub const OUTPUT_CAPACITY: usize = 1 << 16;

/// What is waiting to be written to standard output.
#[repr(C)]
pub struct OutputBuffer {
    /// It is stored after the bytes that it covers, as an interruption may flush at any moment.
    pub length: AtomicUsize,
    /// While the length is below this, a word may be added with no flush. It is 0 on a terminal,
    /// and until that is known.
    pub limit: AtomicUsize,
    pub bytes: UnsafeCell<[u8; OUTPUT_CAPACITY]>,
}

/// The bytes of standard input that have arrived and are not yet read.
#[repr(C)]
pub struct InputWindow {
    pub next: Cell<*const u8>,
    pub end: Cell<*const u8>,
}

/// Holds the arguments of a call through a preserving wrapper, and then first its result.
pub type Scratch = [u64; 6];

/// What the runtime must know of a program. Its tables follow it.
#[repr(C)]
pub struct ProgramHeader {
    pub stack_size: usize,
    pub tracer: Option<&'static Tracer>,
    /// That of the main source file.
    pub name: Text,
    pub files: Table<File>,
    /// Without files, only the recursive ones.
    pub procedures: Table<Procedure>,
    pub inlined: Table<Inlined>,
    pub watches: Table<Watch>,
    /// Not 0 if some calls have become jumps, which leave no frame.
    pub skips_frames: usize,
}

/// The code that reads the header's tables, which only a program that has some is linked with.
#[cfg_attr(not(standalone), expect(dead_code))]
pub struct Tracer {
    /// Starts the message for a traced site.
    pub(crate) locate: fn(Site) -> (&'static str, Site),
    /// Adds to that message.
    pub(crate) explain: fn(),
    /// Is given the stack's lowest address.
    pub(crate) out_of_stack: fn(usize) -> !,
}

/// Zero registers left of register 0, where a leftward scan that overshoots comes to rest.
pub const TAPE_MARGIN: usize = 1024;

/// A byte to write: the low one of the cell at this offset from the pointer, with a constant added.
pub struct Letter {
    pub cell: i32,
    pub addend: u8,
}

impl Letter {
    pub const SIZE: usize = 5;

    pub fn to_bytes(&self) -> [u8; Self::SIZE] {
        let mut bytes = [self.addend; Self::SIZE];
        bytes[1..].copy_from_slice(&self.cell.to_le_bytes());
        bytes
    }

    pub fn from_bytes([addend, cell @ ..]: [u8; Self::SIZE]) -> Self {
        Self { cell: i32::from_le_bytes(cell), addend }
    }
}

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
    FRAME_SYMBOL, frame_symbol = "esoc_frame";
    RECURSION_TRACER_SYMBOL, recursion_tracer_symbol = "esoc_recursion_tracer";
    SOURCE_TRACER_SYMBOL, source_tracer_symbol = "esoc_source_tracer";
    INPUT_SYMBOL, input_symbol = "esoc_input";
    MASKS_SYMBOL, masks_symbol = "esoc_masks";
    NUMERALS_SYMBOL, numerals_symbol = "esoc_numerals";
    OUTPUT_SYMBOL, output_symbol = "esoc_output";
    SCRATCH_SYMBOL, scratch_symbol = "esoc_scratch";
}
