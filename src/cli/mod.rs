//! The `esoc` command: arguments, files and exit codes.

mod arguments;
mod execute;
mod output;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use arguments::{Arguments, Command, Compilation, MessageFormat};
use clap::Parser;

use crate::diagnostic::Problem;
use crate::driver::{self, Goal};
use crate::lang::Language;
use crate::session::Session;

pub fn main() -> ExitCode {
    match Arguments::parse().command {
        Command::Check { compilation } => {
            compile(&compilation, false, Goal::Diagnostics, |_, _| Ok(ExitCode::SUCCESS))
        }
        Command::Run { compilation } => {
            compile(&compilation, true, Goal::Executable, |_, bytes| execute::run(bytes))
        }
        Command::Build { compilation, output } => {
            let stem = || PathBuf::from(compilation.file.file_stem().unwrap_or_default());
            let output = output.unwrap_or_else(stem);
            compile(&compilation, false, Goal::Executable, |session, bytes| {
                output::write(&output, bytes, &session.sources).map(|()| ExitCode::SUCCESS)
            })
        }
    }
}

fn compile(
    compilation: &Compilation,
    native_cpu: bool,
    goal: Goal,
    deliver: impl FnOnce(&Session, &[u8]) -> Result<ExitCode, Problem>,
) -> ExitCode {
    let mut session = Session::new(compilation.options(native_cpu));
    let outcome = session.read_file(&compilation.file).and_then(|file| {
        let language = compilation.lang.map_or_else(|| language_of(&compilation.file), Ok)?;
        let bytes = driver::compile(&mut session, language, &file, goal);
        show(&mut session, compilation.message_format);
        bytes.map_or(Ok(ExitCode::FAILURE), |bytes| deliver(&session, &bytes))
    });
    outcome.unwrap_or_else(|problem| {
        session.report(problem);
        show(&mut session, compilation.message_format);
        ExitCode::FAILURE
    })
}

fn language_of(path: &Path) -> Result<Language, Problem> {
    Language::from_path(path).ok_or_else(|| {
        let extensions: Vec<_> = Language::all()
            .flat_map(Language::extensions)
            .map(|known| format!(".{known}"))
            .collect();
        Problem::error(format!(
            "cannot tell the language of `{}` from its extension",
            path.display()
        ))
        .help(format!("end its name in one of {}, or pass `--lang`", extensions.join(" ")))
    })
}

fn show(session: &mut Session, format: MessageFormat) {
    let mut stderr = anstream::stderr().lock();
    let _ = write!(stderr, "{}", std::mem::take(&mut session.debug_report));
    for diagnostic in session.take_diagnostics() {
        let _ = match format {
            MessageFormat::Human => writeln!(stderr, "{}\n", diagnostic.styled()),
            MessageFormat::Short => writeln!(stderr, "{}", diagnostic.short()),
            MessageFormat::Json => writeln!(stderr, "{}", diagnostic.json()),
        };
    }
}
