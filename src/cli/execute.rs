//! Runs an executable that is in no file.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

use rustix::fs::{MemfdFlags, memfd_create};

use crate::diagnostic::Problem;

/// Becomes the program, so that streams, signals and the exit status are all its own.
pub fn run(executable: &[u8]) -> Result<ExitCode, Problem> {
    let replace_process = || -> io::Result<ExitCode> {
        let mut file = File::from(memfd_create("esoc-program", MemfdFlags::CLOEXEC)?);
        file.write_all(executable)?;
        Err(Command::new(format!("/proc/self/fd/{}", file.as_raw_fd())).exec())
    };
    replace_process().map_err(|cause| {
        Problem::io("cannot start the program".to_owned(), &cause)
            .help("make an executable with `esoc build`, and run that")
    })
}
