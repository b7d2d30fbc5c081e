//! Windows, through its own DLLs and without a C library.

mod clock;
mod console;
mod imports;
mod io;
mod memory;
#[cfg(target_env = "msvc")]
mod msvc;
mod process;
mod socket;

pub use clock::{local_time, monotonic_time, sleep};
pub use io::{Error, is_terminal, read_input, rewind_input, write_all};
pub use memory::{map, map_tape, remap, unmap};
pub use process::{end_by_interruption, entropy, environment_variable, exit, run_on_new_stack};
pub use socket::Connection;
