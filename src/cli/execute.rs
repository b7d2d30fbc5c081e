//! Runs an executable that has no file of its own.

use std::io;
use std::process::{Command, ExitCode};

use crate::diagnostic::Problem;

pub fn run(executable: &[u8]) -> Result<ExitCode, Problem> {
    start(executable).map_err(|cause| {
        Problem::io("cannot start the program".to_owned(), &cause)
            .help("make an executable with `esoc build`, and run that")
    })
}

/// Becomes the program, so that streams, signals and the exit status are all its own.
#[cfg(target_os = "linux")]
fn start(executable: &[u8]) -> io::Result<ExitCode> {
    use std::io::Write;
    use std::os::fd::AsRawFd;
    use std::os::unix::process::CommandExt;

    use rustix::fs::{MemfdFlags, memfd_create};

    let mut file = std::fs::File::from(memfd_create("esoc-program", MemfdFlags::CLOEXEC)?);
    file.write_all(executable)?;
    super::signals::end_if_interrupted();
    Err(Command::new(format!("/proc/self/fd/{}", file.as_raw_fd())).exec())
}

#[cfg(not(target_os = "linux"))]
fn start(executable: &[u8]) -> io::Result<ExitCode> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("program").with_extension(std::env::consts::EXE_EXTENSION);
    std::fs::write(&path, executable)?;
    let status = Command::new(path).status()?;
    Ok(status
        .code()
        .and_then(|code| u8::try_from(code).ok())
        .map_or(ExitCode::FAILURE, ExitCode::from))
}
