//! `esoc fmt`.

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use super::arguments::{Format, MessageFormat};
use super::job::Stop;
use super::rewrite::Original;
use super::{fail, print, streams};
use crate::diagnostic::{Lint, Problem, printable};
use crate::driver::{self, Goal};
use crate::lang::Language;
use crate::session::Session;
use crate::session::options::Options;
use crate::source::{Disk, SourceFile};

pub fn run(arguments: &Format) -> Result<ExitCode, Stop> {
    let mut status = ExitCode::SUCCESS;
    for path in &arguments.files {
        match format(path, arguments) {
            Err(Stop::Failed) => status = ExitCode::FAILURE,
            outcome => outcome?,
        }
    }
    Ok(status)
}

fn format(path: &Path, arguments: &Format) -> Result<(), Stop> {
    let original = Original::read(path)?;
    let (file, language) = (&original.file, original.language(arguments.lang)?);
    refuse_errors(file, language, arguments.search.options())?;
    match (language.format(file), arguments.check) {
        (None, true) => Ok(()),
        (Some(_), true) => {
            print(format!("{}\n", printable(&file.name)).as_bytes()).and(Err(Stop::Failed))
        }
        (formatted, false) => original.replace(formatted.as_ref().unwrap_or(&file.text)),
    }
}

fn refuse_errors(file: &SourceFile, language: Language, options: Options) -> Result<(), Stop> {
    let mut session =
        Session::new(Options { allowed: Lint::ALL.to_vec(), ..options }, Arc::new(Disk));
    let file = session.sources.add(file.name.clone(), file.path.clone(), file.text.clone());
    if driver::compile(&mut session, language, &file, Goal::Diagnostics).is_some() {
        return Ok(());
    }
    for diagnostic in session.take_diagnostics() {
        streams::tell(&MessageFormat::Human.render(&diagnostic));
    }
    Err(fail(Problem::error(format!("`{}` has errors, so it is left as it is", file.name))))
}
