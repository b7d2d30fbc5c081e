//! Writes what was built: whole or not at all, and never over what it was built from.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use crate::diagnostic::Problem;
use crate::source::Sources;

pub fn write(
    path: &Path,
    bytes: &[u8],
    is_executable: bool,
    sources: &Sources,
) -> Result<(), Problem> {
    let existing = fs::metadata(path).ok();
    let is_output = |input: &Path| {
        path.is_file() && input.is_file() && same_file::is_same_file(input, path).unwrap_or(false)
    };
    if let Some(input) =
        sources.files().iter().find(|file| file.path.as_deref().is_some_and(is_output))
    {
        let message = format!(
            "the output `{}` would overwrite the source file `{}`",
            path.display(),
            input.name
        );
        return Err(Problem::error(message).help("name another output with `-o`"));
    }
    let written = match existing {
        Some(special) if !special.is_file() => fs::write(path, bytes),
        _ => replace(
            &fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()),
            bytes,
            is_executable,
        ),
    };
    written.map_err(|cause| Problem::io(format!("cannot write `{}`", path.display()), &cause))
}

/// Renaming is atomic, and leaves a running executable of that name undisturbed.
fn replace(path: &Path, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    require_allowance(bytes.len())?;
    if !folder.exists() {
        return Err(io::Error::other(format!("there is no folder `{}`", folder.display())));
    }
    let mut file = tempfile::Builder::new().prefix(".esoc-").tempfile_in(folder).map_err(
        |error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other("no file can be made in its folder"),
            kind => kind.into(),
        },
    )?;
    file.as_file_mut().write_all(bytes)?;
    set_permissions(file.as_file(), is_executable)?;
    // Closed first: a file that is open for writing cannot be executed.
    Ok(file.into_temp_path().persist(path)?)
}

/// The temporary file was private until now.
#[cfg(unix)]
fn set_permissions(file: &File, is_executable: bool) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;

    let mask = rustix::process::umask(rustix::fs::Mode::from_raw_mode(0o077));
    rustix::process::umask(mask);
    let wanted = if is_executable { 0o777 } else { 0o666 };
    file.set_permissions(fs::Permissions::from_mode(wanted & !mask.as_raw_mode()))
}

#[cfg(not(unix))]
fn set_permissions(_: &File, _: bool) -> io::Result<()> {
    Ok(())
}

/// A reader that has seen enough is no error.
pub fn print(bytes: &[u8]) -> Result<(), Problem> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Problem::io("cannot write to standard output".to_owned(), &cause))
        }
        _ => Ok(()),
    }
}

pub fn print_binary(bytes: &[u8]) -> Result<(), Problem> {
    if io::stdout().is_terminal() {
        return Err(Problem::error("this output is not text, so it is not written to a terminal")
            .help("redirect it, or name a file with `-o`"));
    }
    print(bytes)
}

/// Writing past the limit on a file's size would end esoc by a signal, with the file half written.
pub fn require_allowance(size: usize) -> io::Result<()> {
    #[cfg(unix)]
    let limit = rustix::process::getrlimit(rustix::process::Resource::Fsize).current;
    #[cfg(not(unix))]
    let limit = None;
    if limit.is_some_and(|limit: u64| size as u64 > limit) {
        return Err(io::Error::other(
            "the file is too large for the limit that is set (`ulimit -f`)",
        ));
    }
    Ok(())
}
