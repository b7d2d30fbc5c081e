//! Temporary files and folders, listed so that an interruption can remove them.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

static IN_USE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn in_use() -> MutexGuard<'static, Vec<PathBuf>> {
    IN_USE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lists what `make` gives for as long as `work` takes. Both must remove it when they drop it.
pub fn with<T: AsRef<Path>, R>(
    make: impl FnOnce() -> io::Result<T>,
    work: impl FnOnce(T) -> R,
) -> io::Result<R> {
    let mut paths = in_use();
    let temporary = make()?;
    let path = temporary.as_ref().to_owned();
    paths.push(path.clone());
    drop(paths);
    let result = work(temporary);
    in_use().retain(|other| *other != path);
    Ok(result)
}

/// Removes all that are listed, and lets no more be made until `end` returns.
#[cfg(unix)]
pub fn remove_all_before(end: impl FnOnce()) {
    let paths = in_use();
    for path in paths.iter() {
        let _ = std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path));
    }
    end();
}
