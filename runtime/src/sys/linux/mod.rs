//! Linux, without a C library.

mod clock;
mod io;
mod memory;
mod process;
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
mod processor;
mod signals;
mod zone;

pub use clock::{local_time, monotonic_time, sleep};
pub use io::{Connection, Error, is_terminal, read_input, rewind_input, write_all};
pub use memory::{map, map_tape, remap, run_on_new_stack, unmap};
pub use process::{entropy, environment_variable, exit};
pub use signals::end_by_interruption;
