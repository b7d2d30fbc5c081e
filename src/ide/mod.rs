//! What an editor asks of a program, answered from its model. It knows no language and no protocol.

pub mod assist;
mod overlay;
pub mod references;
pub mod rename;
pub mod structure;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use overlay::Overlay;

use crate::diagnostic::Diagnostic;
use crate::lang::{Analysis, Language};
use crate::model::Model;
use crate::session::options::Options;
use crate::session::{Purpose, Session};
use crate::source::{Files, Position, SourceFile, Sources};

/// The files and the options with which programs are analysed. That needs a deep stack.
#[derive(Clone)]
pub struct Analyser {
    pub files: Arc<dyn Files>,
    pub options: Options,
}

pub struct Checked {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub has_errors: bool,
}

/// A main file with all that it imports.
pub struct Program {
    pub language: Language,
    pub path: PathBuf,
    pub sources: Sources,
    /// Those of the sources, in their order.
    identities: Vec<PathBuf>,
    pub model: Model,
    errors: usize,
}

impl Analyser {
    fn analyse(&self, language: Language, path: &Path, purpose: Purpose) -> (Session, Analysis) {
        let mut session = Session::new(self.options.clone(), Arc::clone(&self.files));
        session.purpose = purpose;
        let analysis = match session.read_file(path) {
            Ok(file) => language.analyse(&mut session, &file),
            Err(problem) => {
                session.report(problem);
                Analysis::Nothing
            }
        };
        (session, analysis)
    }

    pub fn check(&self, language: Language, path: &Path) -> Checked {
        let (mut session, _) = self.analyse(language, path, Purpose::Check);
        let (has_errors, diagnostics) = (session.has_errors(), session.take_diagnostics());
        Checked { sources: session.sources, diagnostics, has_errors }
    }

    /// Nothing if the file cannot be read.
    pub fn describe(&self, language: Language, path: &Path) -> Option<Program> {
        let (session, Analysis::Model(model)) = self.analyse(language, path, Purpose::Describe)
        else {
            return None;
        };
        let identities = session.sources.paths().map(|path| self.files.identity(&path)).collect();
        let errors = session.error_count();
        Some(Program {
            language,
            path: path.to_owned(),
            sources: session.sources,
            identities,
            model,
            errors,
        })
    }
}

impl Program {
    pub fn main(&self) -> &SourceFile {
        &self.sources.files()[0]
    }

    pub fn is_in_main(&self, position: Position) -> bool {
        self.sources.index_of(position) == 0
    }

    pub fn shares_a_file_with(&self, other: &Self) -> bool {
        self.identities.iter().any(|identity| other.identities.contains(identity))
    }
}
