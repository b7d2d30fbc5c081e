//! What one compilation has read and has to say.

pub mod findings;
pub mod options;
pub mod stages;
pub mod target;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Lint, Problem, Severity, counted};
use crate::session::options::Options;
use crate::session::stages::Stages;
use crate::source::{self, Files, SourceFile, Sources};

/// How many errors are shown, and how many warnings.
pub const MOST_SHOWN: usize = 50;

const LARGEST_PROGRAM: usize = 64 << 20;

/// What a front end is to give, beside its errors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Warnings, and code.
    Compile,
    /// Warnings.
    Check,
    /// The model for an editor, whatever errors the program has.
    Describe,
}

pub struct Session {
    pub files: Arc<dyn Files>,
    pub options: Options,
    pub sources: Sources,
    pub stages: Arc<Stages>,
    pub purpose: Purpose,
    /// What the language's debug mode has the compiler tell.
    pub debug_report: String,
    diagnostics: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
    denied_warnings: usize,
}

impl Session {
    pub fn new(options: Options, files: Arc<dyn Files>) -> Self {
        let (sources, stages, debug_report) = Default::default();
        Self {
            files,
            options,
            sources,
            stages,
            purpose: Purpose::Compile,
            debug_report,
            diagnostics: Vec::new(),
            errors: 0,
            warnings: 0,
            denied_warnings: 0,
        }
    }

    fn add_file(&mut self, name: String, path: Option<PathBuf>, bytes: &[u8]) -> Arc<SourceFile> {
        let decoded = source::decode(bytes);
        if let Some(doubt) = decoded.doubt {
            self.report(
                Problem::warning(Lint::Encoding, format!("`{name}` {doubt}"))
                    .help("save it as UTF-8"),
            );
        }
        self.sources.add(name, path, decoded.text)
    }

    pub fn read_file(&mut self, path: &Path) -> Result<Arc<SourceFile>, Problem> {
        let name = path.display().to_string();
        let bytes = self
            .files
            .read(path)
            .map_err(|cause| Problem::io(format!("cannot read `{name}`"), &cause))?;
        if self.sources.size() + bytes.len() > LARGEST_PROGRAM {
            return Err(Problem::error(format!(
                "with `{name}`, the program's files pass the limit of 64 MiB in all"
            )));
        }
        Ok(self.add_file(name, Some(path.to_owned()), &bytes))
    }

    /// A source that is in no file.
    pub fn read_stream(
        &mut self,
        name: &str,
        stream: impl Read,
    ) -> Result<Arc<SourceFile>, Problem> {
        let bytes = source::read_limited(stream)
            .map_err(|cause| Problem::io(format!("cannot read `{name}`"), &cause))?;
        Ok(self.add_file(name.to_owned(), None, &bytes))
    }

    pub fn report(&mut self, problem: Problem) {
        if let Some(lint) = problem.lint() {
            if self.allows(lint) {
                return;
            }
            self.denied_warnings += usize::from(self.options.denied.contains(&lint));
        }
        let count = if problem.severity() == Severity::Error {
            &mut self.errors
        } else {
            &mut self.warnings
        };
        *count += 1;
        if *count <= MOST_SHOWN {
            self.diagnostics.push(problem.resolve(&self.sources));
        }
    }

    pub fn withdraw_warnings(&mut self) {
        self.diagnostics.retain(|diagnostic| diagnostic.severity() == Severity::Error);
        (self.warnings, self.denied_warnings) = (0, 0);
    }

    /// Whether one more of this severity would be shown, and so is worth a costly suggestion.
    pub fn has_room_for(&self, severity: Severity) -> bool {
        let count = if severity == Severity::Error { self.errors } else { self.warnings };
        count < MOST_SHOWN
    }

    pub fn allows(&self, lint: Lint) -> bool {
        self.options.allowed.contains(&lint)
    }

    /// Fails if there has been a warning that the options deny.
    pub fn refuse_denied_warnings(&self) -> Result<(), Problem> {
        match self.denied_warnings {
            0 => Ok(()),
            count => {
                Err(Problem::error(format!("stopping at {}", counted(count, "denied warning")))
                    .help("mend the program, or allow a warning by its name with `-A`"))
            }
        }
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// The diagnostics so far, in the order of their places.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut diagnostics = std::mem::take(&mut self.diagnostics);
        let file_index =
            |name: &str| self.sources.files().iter().position(|file| file.name == name);
        diagnostics.sort_by_cached_key(|diagnostic| {
            let place = diagnostic.location();
            // An error about the whole compilation is its conclusion.
            let is_last = place.is_none() && diagnostic.severity() == Severity::Error;
            (is_last, place.map(|place| (file_index(&place.file), place.line, place.column)))
        });
        for (count, severity) in
            [(self.warnings, Severity::Warning), (self.errors, Severity::Error)]
        {
            if count > MOST_SHOWN {
                diagnostics
                    .push(Problem::only_the_first(MOST_SHOWN, severity).resolve(&self.sources));
            }
        }
        diagnostics
    }
}
