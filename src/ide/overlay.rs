//! Texts that are not saved, laid over the files that are.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::source::{Files, read_limited};

#[derive(Clone)]
pub struct Overlay {
    below: Arc<dyn Files>,
    /// By each file's identity.
    texts: FxHashMap<PathBuf, Arc<str>>,
}

impl Overlay {
    pub fn over(below: Arc<dyn Files>) -> Self {
        Self { below, texts: FxHashMap::default() }
    }

    pub fn insert(&mut self, identity: PathBuf, text: Arc<str>) {
        self.texts.insert(identity, text);
    }

    fn text(&self, path: &Path) -> Option<&str> {
        self.texts.get(&self.identity(path)).map(AsRef::as_ref)
    }
}

impl Files for Overlay {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.text(path).map_or_else(|| self.below.read(path), |text| read_limited(text.as_bytes()))
    }

    fn is_plain(&self, path: &Path) -> io::Result<bool> {
        self.text(path).map_or_else(|| self.below.is_plain(path), |_| Ok(true))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.below.identity(path)
    }

    fn names_in(&self, folder: &Path) -> Vec<OsString> {
        self.below.names_in(folder)
    }
}
