//! The library's face. What is public here stays compatible, so it is kept small.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Problem};
use crate::driver::{self, Goal};
use crate::lang::Language;
use crate::session::Session;
use crate::session::options::Options;
use crate::session::target::Target;
use crate::source::Disk;

/// A program's main file.
#[derive(Clone, Debug)]
pub struct Source(Origin);

#[derive(Clone, Debug)]
enum Origin {
    File(PathBuf),
    Text { name: String, language: Language, bytes: Vec<u8> },
}

impl Source {
    /// A file, whose extension tells its language. It is read when it is compiled.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self(Origin::File(path.into()))
    }

    /// A text, in any encoding that a file may have. Messages call it `name`. Its imports and its
    /// `Config.json` are looked for in the working directory.
    pub fn text(name: impl Into<String>, language: Language, text: impl Into<Vec<u8>>) -> Self {
        Self(Origin::Text { name: name.into(), language, bytes: text.into() })
    }
}

/// Compiles for the system that it runs on, with the defaults of `esoc build`.
#[derive(Clone, Debug, Default)]
pub struct Compiler(Options);

/// What a compilation made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The content of the object file or the executable.
    pub bytes: Vec<u8>,
    /// In the order of their places.
    pub warnings: Vec<Diagnostic>,
}

/// Why a compilation failed. `Display` gives the diagnostics as esoc prints them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Error {
    /// At least one error, and any warnings.
    pub diagnostics: Vec<Diagnostic>,
}

impl Compiler {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// False is `-O0`.
    #[must_use]
    pub fn optimise(self, optimise: bool) -> Self {
        Self(Options { optimise, ..self.0 })
    }

    /// Ether's settings, as with `--config`.
    #[must_use]
    pub fn config(self, file: impl Into<PathBuf>) -> Self {
        Self(Options { config: Some(file.into()), ..self.0 })
    }

    /// One more folder for AsciiFunc's imports, as with `-I`.
    #[must_use]
    pub fn import_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.0.import_folders.push(folder.into());
        self
    }

    /// The program's errors and warnings.
    pub fn check(&self, source: &Source) -> Vec<Diagnostic> {
        self.compile(source, Goal::Diagnostics)
            .map_or_else(|error| error.diagnostics, |compiled| compiled.warnings)
    }

    /// An object file, to be linked with the archive that `esoc build --emit runtime` writes.
    pub fn object(&self, source: &Source) -> Result<Compiled, Error> {
        self.compile(source, Goal::Object)
    }

    /// An executable that needs nothing installed.
    pub fn executable(&self, source: &Source) -> Result<Compiled, Error> {
        self.compile(source, Goal::Executable)
    }

    fn compile(&self, Source(origin): &Source, goal: Goal) -> Result<Compiled, Error> {
        let mut session = Session::new(self.0.clone(), Arc::new(Disk));
        let opened: Result<_, Problem> = match origin {
            _ if goal != Goal::Diagnostics
                && let Err(problem) = Target::host() =>
            {
                Err(problem)
            }
            Origin::File(path) => driver::open(&mut session, path, None),
            Origin::Text { name, language, bytes } => {
                session.read_stream(name, &bytes[..]).map(|file| (*language, file))
            }
        };
        let opened = opened.map_err(|problem| session.report(problem)).ok();
        let bytes = opened
            .and_then(|(language, file)| driver::compile(&mut session, language, &file, goal));
        let diagnostics = session.take_diagnostics();
        match bytes {
            Some(bytes) => Ok(Compiled { bytes, warnings: diagnostics }),
            None => Err(Error { diagnostics }),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let messages: Vec<_> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        formatter.write_str(&messages.join("\n\n"))
    }
}

impl std::error::Error for Error {}
