//! Writes files, whole or not at all. What was built never goes over a source file.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf, Prefix, is_separator};

use super::{signals, streams};
use crate::diagnostic::Problem;
use crate::lang::Language;
use crate::source::script_line_length;
use crate::support::temporary;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Where a path leads, behind any symbolic links.
enum Destination {
    /// It need not exist yet.
    File(PathBuf),
    StandardOutput,
    /// A device, a pipe or a descriptor that came open, none of which may be replaced.
    Special,
}

pub fn write(
    path: &Path,
    bytes: &[u8],
    is_executable: bool,
    inputs: &[PathBuf],
) -> Result<(), Problem> {
    let is_output = |input: &&PathBuf| {
        path.is_file() && input.is_file() && same_file::is_same_file(input, path).unwrap_or(false)
    };
    let input = inputs.iter().find(is_output).map(PathBuf::as_path);
    if let Some(input) = input.or_else(|| is_source(path).then_some(path)) {
        let message = format!(
            "the output `{}` would overwrite the source file `{}`",
            path.display(),
            input.display()
        );
        return Err(Problem::error(message).help("name another output with `-o`"));
    }
    let failure = format!("cannot write `{}`", path.display());
    if path.is_dir() || path.to_string_lossy().ends_with(is_separator) {
        let cause = if path.is_dir() { "it is a folder" } else { "it names a folder" };
        return Err(Problem::error(format!("{failure}: {cause}"))
            .help("give `-o` the name of the file to make"));
    }
    let written = match destination(path) {
        Ok(Destination::File(file)) => replace(&file, bytes, with_mode(is_executable), None),
        Ok(Destination::StandardOutput) => return streams::print(bytes),
        Ok(Destination::Special) => File::options()
            .append(true)
            .open(path)
            .and_then(|file| streams::write_while_wanted(file, bytes)),
        Err(cause) => Err(cause),
    };
    written.map_err(|cause| Problem::io(failure, &cause))
}

/// Gives a source file new content. It keeps its permissions, and any link to it stays a link.
pub fn rewrite(path: &Path, bytes: &[u8]) -> Result<(), Problem> {
    let rewrite = || {
        let Destination::File(file) = destination(path)? else {
            return Err(io::Error::other("it is not a plain file"));
        };
        let permissions = file.metadata()?.permissions();
        if permissions.readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        replace(&file, bytes, tempfile::Builder::new(), Some(permissions))
    };
    rewrite().map_err(|cause| Problem::io(format!("cannot write `{}`", path.display()), &cause))
}

/// Whether a program's source is there: a script, or a file that is named as one and was not built.
fn is_source(path: &Path) -> bool {
    const SIGNATURES: [&[u8]; 4] = [b"\x7FELF", b"MZx\0", b"MZ\x90\0", b"!<arch>\n"];
    let Ok(Destination::File(file)) = destination(path) else { return false };
    let mut start = Vec::new();
    // What cannot be read is judged by its name alone.
    let is_read = File::open(&file).and_then(|file| file.take(256).read_to_end(&mut start)).is_ok();
    let is_built = SIGNATURES.iter().any(|signature| start.starts_with(signature));
    let is_named = Language::from_path(path).or(Language::from_path(&file)).is_some();
    let has_content = if is_read { !start.is_empty() } else { file.exists() };
    (is_named && has_content && !is_built)
        || script_line_length(&String::from_utf8_lossy(&start)) > 0
}

fn destination(path: &Path) -> io::Result<Destination> {
    let descriptors = fs::canonicalize("/proc/self/fd").ok();
    let mut path = path.to_owned();
    for _ in 0..=MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            let is_special = (path.exists() && !path.is_file()) || is_windows_device(&path);
            return Ok(if is_special { Destination::Special } else { Destination::File(path) });
        };
        if Some(fs::canonicalize(folder_of(&path))?) == descriptors {
            let is_standard = path.ends_with("1");
            return Ok(if is_standard {
                Destination::StandardOutput
            } else {
                Destination::Special
            });
        }
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Such as `NUL`, or a named pipe.
fn is_windows_device(path: &Path) -> bool {
    let absolute = std::path::absolute(path).unwrap_or_default();
    match absolute.components().next() {
        Some(Component::Prefix(start)) => matches!(start.kind(), Prefix::DeviceNS(_)),
        _ => false,
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Renaming is atomic, and leaves a running executable of that name undisturbed.
fn replace(
    path: &Path,
    bytes: &[u8],
    mut builder: tempfile::Builder<'_, '_>,
    permissions: Option<fs::Permissions>,
) -> io::Result<()> {
    let folder = folder_of(path);
    if !folder.try_exists()? {
        return Err(io::Error::other(format!("there is no folder `{}`", folder.display())));
    }
    let make = || {
        let file = builder.prefix(".esoc-").tempfile_in(folder);
        file.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => io::Error::other("no file can be made in its folder"),
            kind => kind.into(),
        })
    };
    signals::watch();
    temporary::with(make, |mut file| {
        file.as_file_mut().write_all(bytes)?;
        if let Some(permissions) = permissions {
            // A file system that refuses this gives all its files one mode.
            let _ = file.as_file().set_permissions(permissions);
            file.as_file().sync_all()?;
        }
        // Closed first: a file that is open for writing cannot be executed.
        Ok(file.into_temp_path().persist(path)?)
    })?
}

/// Some file systems refuse to change a mode, so the file has its own from the start.
#[cfg(unix)]
fn with_mode(is_executable: bool) -> tempfile::Builder<'static, 'static> {
    use std::os::unix::fs::PermissionsExt;

    let mut builder = tempfile::Builder::new();
    builder.permissions(fs::Permissions::from_mode(if is_executable { 0o777 } else { 0o666 }));
    builder
}

#[cfg(not(unix))]
fn with_mode(_: bool) -> tempfile::Builder<'static, 'static> {
    tempfile::Builder::new()
}
