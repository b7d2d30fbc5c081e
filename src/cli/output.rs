//! Writes what was built: whole or not at all, and never over what it was built from.

use std::fs::{self, Metadata, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use crate::diagnostic::Problem;
use crate::source::Sources;

pub fn write(path: &Path, bytes: &[u8], sources: &Sources) -> Result<(), Problem> {
    let existing = fs::metadata(path).ok();
    let is_output = |input: &Path| {
        let identity = |metadata: &Metadata| (metadata.is_file(), metadata.dev(), metadata.ino());
        fs::metadata(input).is_ok_and(|input| {
            input.is_file() && existing.as_ref().map(identity) == Some(identity(&input))
        })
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
        _ => replace(&fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()), bytes),
    };
    written.map_err(|cause| Problem::io(format!("cannot write `{}`", path.display()), &cause))
}

/// Renaming is atomic, and leaves a running executable of that name undisturbed.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new()
        .prefix(".esoc-")
        .tempfile_in(folder)
        .map_err(|error| error.kind())?;
    file.as_file_mut().write_all(bytes)?;
    let mask = rustix::process::umask(rustix::fs::Mode::from_raw_mode(0o077));
    rustix::process::umask(mask);
    file.as_file().set_permissions(Permissions::from_mode(0o777 & !mask.as_raw_mode()))?;
    // Closed first: a file that is open for writing cannot be executed.
    Ok(file.into_temp_path().persist(path)?)
}
