//! From the system's entry point to the program's `main`, and out again.

use crate::abi::layout::{ProgramHeader, header_symbol, main_symbol};
use crate::routines::ending;
use crate::sys;

unsafe extern "C" {
    #[link_name = main_symbol!()]
    safe fn program_main();
    #[link_name = header_symbol!()]
    safe static HEADER: ProgramHeader;
}

pub fn run() -> ! {
    extern "C" fn on_own_stack() -> ! {
        program_main();
        ending::finish(0)
    }
    sys::run_on_new_stack(HEADER.stack_size, on_own_stack)
}

pub fn source_name() -> &'static str {
    let name = (&raw const HEADER).wrapping_add(1).cast::<u8>();
    // SAFETY: the compiler puts that many bytes of UTF-8 after the header.
    unsafe { core::str::from_utf8_unchecked(core::slice::from_raw_parts(name, HEADER.name_length)) }
}

#[cfg(standalone)]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    crate::fault::Fault::anywhere().say("internal error in esoc's runtime; please report it").end()
}
