use std::alloc::System;
use std::process::ExitCode;

use esoc_runtime::host::Watched;

#[global_allocator]
static ALLOCATOR: Watched<System> =
    Watched { allocator: System, on_exhaustion: esoc::cli::out_of_memory };

esoc_runtime::keep_closed_streams_closed!();

fn main() -> ExitCode {
    esoc::cli::main()
}
