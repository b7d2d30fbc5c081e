//! A source file that a command changes, in its own encoding and line endings.

use std::path::Path;
use std::sync::Arc;

use super::job::Stop;
use super::{STREAM, fail, output, streams};
use crate::diagnostic::Problem;
use crate::driver;
use crate::lang::Language;
use crate::source::{self, Disk, Files, SourceFile, Sources};

pub struct Original<'a> {
    path: &'a Path,
    bytes: Vec<u8>,
    /// Of this file alone.
    pub sources: Sources,
    pub file: Arc<SourceFile>,
}

impl<'a> Original<'a> {
    pub fn read(path: &'a Path) -> Result<Self, Stop> {
        let (name, read) = if path == STREAM {
            ("<stdin>".to_owned(), source::read_limited(streams::input()))
        } else {
            (path.display().to_string(), Disk.read(path))
        };
        let bytes =
            read.map_err(|cause| fail(Problem::io(format!("cannot read `{name}`"), &cause)))?;
        let (mut sources, text) = (Sources::default(), source::decode(&bytes).text);
        let file = sources.add(name, (path != STREAM).then(|| path.to_owned()), text);
        Ok(Self { path, bytes, sources, file })
    }

    pub fn language(&self, given: Option<Language>) -> Result<Language, Stop> {
        match given {
            Some(language) => Ok(language),
            None if self.path == STREAM => {
                Err(Stop::Usage("a source on standard input needs `--lang`".to_owned()))
            }
            None => driver::language_of(self.path, &self.file).map_err(fail),
        }
    }

    /// What came from standard input goes to standard output, changed or not.
    pub fn replace(&self, text: &str) -> Result<(), Stop> {
        if text == self.file.text {
            return if self.path == STREAM {
                streams::print(&self.bytes).map_err(fail)
            } else {
                Ok(())
            };
        }
        let bytes = source::encode_like(&self.bytes, text).ok_or_else(|| {
            let message = format!("`{}` cannot be written back in its encoding", self.file.name);
            fail(Problem::error(message).help("save it as UTF-8"))
        })?;
        if self.path == STREAM {
            streams::print(&bytes)
        } else {
            output::rewrite(self.path, &bytes)
        }
        .map_err(fail)
    }
}
