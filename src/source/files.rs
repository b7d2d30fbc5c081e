//! Where a compilation gets its files: the disk, or an editor's unsaved texts laid over it.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::read_limited;

pub trait Files: Send + Sync {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// False for a folder or a device, and an error if nothing is there.
    fn is_plain(&self, path: &Path) -> io::Result<bool>;

    /// The same for all paths to one file.
    fn identity(&self, path: &Path) -> PathBuf;

    fn names_in(&self, folder: &Path) -> Vec<OsString>;

    fn is_file(&self, path: &Path) -> bool {
        self.is_plain(path).unwrap_or(false)
    }
}

pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        read_limited(File::open(path)?)
    }

    fn is_plain(&self, path: &Path) -> io::Result<bool> {
        Ok(path.metadata()?.is_file())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        // A file that has not been saved yet still has a folder.
        let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
    }

    fn names_in(&self, folder: &Path) -> Vec<OsString> {
        let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten();
        entries.flatten().map(|entry| entry.file_name()).collect()
    }
}
