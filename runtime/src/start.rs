//! From the system's entry point to the program's `main`, and out again.

use core::cell::Cell;

use crate::abi::layout::{ProgramHeader, header_symbol, main_symbol};
use crate::abi::trace::{Table, Text, Watch};
use crate::one_thread::OneThread;
use crate::routines::ending;
use crate::sys;

unsafe extern "C" {
    #[link_name = main_symbol!()]
    safe fn program_main();
    #[link_name = header_symbol!()]
    #[allow(improper_ctypes, reason = "the compiler only takes the tracer's address")]
    pub safe static HEADER: ProgramHeader;
}

/// An address just above the frame of the program's `main`.
pub static STACK_TOP: OneThread<Cell<usize>> = OneThread(Cell::new(0));

pub fn run() -> ! {
    extern "C" fn on_own_stack() -> ! {
        let marker = 0_usize;
        STACK_TOP.set(core::hint::black_box(&raw const marker).addr());
        program_main();
        ending::finish(0)
    }
    sys::run_on_new_stack(HEADER.stack_size, on_own_stack)
}

impl<T> Table<T> {
    fn first(&self) -> *const T {
        let address = (&raw const HEADER).expose_provenance() + self.offset as usize;
        core::ptr::with_exposed_provenance(address)
    }

    pub(crate) fn get(&self) -> &'static [T] {
        // SAFETY: only the compiler makes tables, and it puts that many aligned elements there.
        unsafe { core::slice::from_raw_parts(self.first(), self.length as usize) }
    }
}

impl Text {
    pub(crate) fn as_str(&self) -> &'static str {
        // SAFETY: the compiler fills a table of bytes with UTF-8.
        unsafe { core::str::from_utf8_unchecked(self.get()) }
    }
}

pub fn watches() -> &'static [Cell<Watch>] {
    let table = &HEADER.watches;
    // SAFETY: as for any table. This one is writable, and is reached only as cells.
    unsafe { core::slice::from_raw_parts(table.first().cast(), table.length as usize) }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    crate::fault::Fault::anywhere().say("internal error in esoc's runtime; please report it").end()
}
