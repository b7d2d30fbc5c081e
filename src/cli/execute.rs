//! Runs an executable that has no file of its own.

use std::process::ExitCode;

use crate::diagnostic::Problem;

pub fn run(executable: &[u8]) -> Result<ExitCode, Problem> {
    super::signals::end_if_interrupted();
    Err(Problem::io("cannot start the program".to_owned(), &system::start(executable))
        .help("make an executable with `esoc build`, and run that"))
}

#[cfg(target_os = "linux")]
mod system {
    use std::fs::{File, Permissions};
    use std::io::{self, Write};
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::PermissionsExt;
    use std::path::Path;

    use rustix::fs::{MemfdFlags, memfd_create};

    use crate::cli::signals;
    use crate::support::temporary;

    /// Becomes the program, so that streams, signals and the exit status are all its own.
    ///
    /// A sandbox may refuse a file in memory, and any one folder may be missing or forbid execution.
    pub fn start(executable: &[u8]) -> io::Error {
        let cause = in_memory(executable).map_or_else(|cause| cause, become_program);
        for folder in [&std::env::temp_dir(), Path::new("/dev/shm"), Path::new(".")] {
            if let Ok(file) = unlinked(executable, folder) {
                become_program(file);
            }
        }
        cause
    }

    fn become_program(file: File) -> io::Error {
        signals::end_if_interrupted();
        esoc_runtime::host::execute(file.as_raw_fd());
        io::Error::last_os_error()
    }

    fn in_memory(executable: &[u8]) -> io::Result<File> {
        let mut file = File::from(memfd_create("esoc-program", MemfdFlags::CLOEXEC)?);
        file.write_all(executable)?;
        Ok(file)
    }

    /// It is opened anew, as a file that is open for writing cannot be executed.
    fn unlinked(executable: &[u8], folder: &Path) -> io::Result<File> {
        signals::watch();
        let mut builder = tempfile::Builder::new();
        builder.prefix(".esoc-").permissions(Permissions::from_mode(0o700));
        temporary::with(
            || builder.tempfile_in(folder),
            |mut file| file.write_all(executable).and_then(|()| File::open(file.path())),
        )?
    }
}

#[cfg(windows)]
mod system {
    use std::process::{Command, ExitStatus};
    use std::time::Duration;
    use std::{fs, io, thread};

    use crate::cli::signals;

    /// A virus scanner may hold the file for a moment after the program has ended.
    const REMOVAL_ATTEMPTS: usize = 50;
    const REMOVAL_PAUSE: Duration = Duration::from_millis(20);

    /// Windows cannot replace a process. So esoc waits, leaves Ctrl-C to the program, and ends as it did.
    pub fn start(executable: &[u8]) -> io::Error {
        signals::watch();
        match run_from_file(executable) {
            Ok(status) => signals::exit(status.code().unwrap_or(1)),
            Err(cause) => cause,
        }
    }

    fn run_from_file(executable: &[u8]) -> io::Result<ExitStatus> {
        let folder = tempfile::Builder::new().prefix("esoc-").tempdir()?;
        let path = folder.path().join("program.exe");
        fs::write(&path, executable)?;
        if let Some(status) = esoc_runtime::host::deferred_interruption() {
            drop(folder);
            signals::exit(status);
        }
        let status = Command::new(&path).status()?;
        for _ in 0..REMOVAL_ATTEMPTS {
            if fs::remove_file(&path).is_ok() {
                break;
            }
            thread::sleep(REMOVAL_PAUSE);
        }
        Ok(status)
    }
}

#[cfg(not(any(target_os = "linux", windows)))]
mod system {
    /// No program is built for such a system.
    pub fn start(_: &[u8]) -> std::io::Error {
        std::io::ErrorKind::Unsupported.into()
    }
}
