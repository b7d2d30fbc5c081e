//! One compilation, from choosing its file to writing its result, with its messages on the way.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use super::arguments::{Compilation, MessageFormat};
use super::{STREAM, exhaustion, output, picker, progress, signals, streams};
use crate::diagnostic::{Diagnostic, Lint, Problem};
use crate::driver::{self, Goal};
use crate::lang::EtherConfig;
use crate::session::Session;
use crate::session::options::Options;
use crate::session::stages::Timing;
use crate::session::target::Target;
use crate::source::Disk;

pub enum Stop {
    /// The reason has been shown.
    Failed,
    Usage(String),
}

pub struct Job<'a> {
    arguments: &'a Compilation,
    session: Session,
    /// The files that the output must not replace.
    inputs: Vec<PathBuf>,
}

impl<'a> Job<'a> {
    pub fn new(arguments: &'a Compilation, options: Options) -> Self {
        exhaustion::prepare(arguments.message_format);
        Self { arguments, session: Session::new(options, Arc::new(Disk)), inputs: Vec::new() }
    }

    /// Without a target, the program is built for this system.
    pub fn choose_target(&mut self, given: Option<Target>) -> Result<Target, Stop> {
        self.session.options.target = self.require(given.map_or_else(Target::host, Ok))?;
        Ok(self.session.options.target)
    }

    pub fn protect(&mut self, files: impl IntoIterator<Item = impl Into<PathBuf>>) {
        self.inputs.extend(files.into_iter().map(Into::into));
    }

    pub fn require<T>(&mut self, outcome: Result<T, Problem>) -> Result<T, Stop> {
        outcome.map_err(|problem| {
            self.session.report(problem);
            self.show_messages();
            Stop::Failed
        })
    }

    /// Without a file, Ether's `Config.json` says whether there is a default or the user picks one.
    pub fn choose_file(&mut self, given: Option<&Path>) -> Result<PathBuf, Stop> {
        if let Some(file) = given {
            return Ok(file.to_owned());
        }
        // In a session of its own, as a program's main file must be the first that is read.
        let mut settings = Self::new(self.arguments, self.session.options.clone());
        let config = EtherConfig::load(&mut settings.session, None);
        if settings.session.has_errors() {
            settings.show_messages();
            return Err(Stop::Failed);
        }
        self.protect(settings.session.sources.paths());
        if config.file_picker {
            return picker::pick();
        }
        config.default_file.ok_or_else(|| {
            Stop::Usage(
                "no source file is given, and Config.json names no `Default_file`".to_owned(),
            )
        })
    }

    pub fn compile(&mut self, path: &Path, goal: Goal) -> Result<Vec<u8>, Stop> {
        self.session.stages.begin("read");
        let opened = match self.arguments.lang {
            Some(language) if path == STREAM => {
                self.protect(["/dev/stdin"]);
                self.session.read_stream("<stdin>", streams::input()).map(|file| (language, file))
            }
            None if path == STREAM => {
                return Err(Stop::Usage("a source on standard input needs `--lang`".to_owned()));
            }
            language => driver::open(&mut self.session, path, language),
        };
        let (language, file) = self.require(opened)?;
        if goal == Goal::Executable && self.session.options.linker.is_some() {
            signals::watch();
        }
        let stages = Arc::clone(&self.session.stages);
        let mut compile = || driver::compile(&mut self.session, language, &file, goal);
        let bytes = match self.arguments.message_format {
            MessageFormat::Human => progress::shown_while(&file.name, &stages, compile),
            MessageFormat::Short | MessageFormat::Json => compile(),
        };
        signals::end_if_interrupted();
        self.inputs.extend(self.session.sources.paths());
        self.show_messages();
        bytes.ok_or(Stop::Failed)
    }

    pub fn write(&mut self, path: &Path, bytes: &[u8], goal: Goal) -> Result<ExitCode, Stop> {
        self.session.stages.begin("write");
        if goal == Goal::Executable
            && path != STREAM
            && let Some(warning) = misleading_name(path, self.session.options.target)
        {
            self.session.report(warning);
            self.require(self.session.refuse_denied_warnings())?;
            self.show_messages();
        }
        let written = match goal {
            Goal::Optimised { .. } | Goal::Listing(_) if path == STREAM => streams::print(bytes),
            _ if path == STREAM => streams::print_binary(bytes),
            _ => output::write(path, bytes, goal == Goal::Executable, &self.inputs),
        };
        self.require(written)?;
        self.show_timings();
        Ok(ExitCode::SUCCESS)
    }

    fn show_messages(&mut self) {
        streams::tell(&std::mem::take(&mut self.session.debug_report));
        for diagnostic in self.session.take_diagnostics() {
            streams::tell(&self.arguments.message_format.render(&diagnostic));
        }
    }

    pub fn show_timings(&self) {
        if !self.arguments.timings {
            return;
        }
        let mut timings = self.session.stages.timings();
        let total = timings.iter().map(|timing| timing.time).sum();
        timings.push(Timing { stage: "total", time: total, passes: Vec::new() });
        for timing in timings {
            streams::tell(&match self.arguments.message_format {
                MessageFormat::Json => timing_as_json(&timing),
                MessageFormat::Human | MessageFormat::Short => timing_as_text(&timing),
            });
        }
    }
}

fn misleading_name(executable: &Path, target: Target) -> Option<Problem> {
    let (extension, suffix) = (executable.extension(), target.suffix());
    if extension.is_none() && !suffix.is_empty() {
        let message = format!("Windows starts a program only if its name ends in `{suffix}`");
        return Some(Problem::warning(Lint::OutputName, message));
    }
    (suffix.is_empty() && extension?.eq_ignore_ascii_case("exe")).then(|| {
        let message =
            format!("`{}` is a Linux executable, whatever its name", executable.display());
        Problem::warning(Lint::OutputName, message)
            .help("to build for Windows, pass `--target windows`")
    })
}

fn milliseconds(time: Duration) -> f64 {
    1000.0 * time.as_secs_f64()
}

fn timing_as_text(timing: &Timing) -> String {
    let passes = timing.passes.iter().map(|&(pass, time)| (format!("  {pass}"), time));
    let rows = std::iter::once((timing.stage.to_owned(), timing.time)).chain(passes);
    rows.map(|(name, time)| format!("{name:<18}{:>10.2} ms\n", milliseconds(time))).collect()
}

fn timing_as_json(timing: &Timing) -> String {
    let mut object = json!({ "stage": timing.stage, "milliseconds": milliseconds(timing.time) });
    if !timing.passes.is_empty() {
        let pass = |&(pass, time)| json!({ "pass": pass, "milliseconds": milliseconds(time) });
        object["passes"] = timing.passes.iter().map(|each: &(&str, Duration)| pass(each)).collect();
    }
    format!("{object}\n")
}

impl MessageFormat {
    pub fn render(self, diagnostic: &Diagnostic) -> String {
        match self {
            Self::Human => diagnostic.styled() + "\n\n",
            Self::Short => diagnostic.short() + "\n",
            Self::Json => diagnostic.json() + "\n",
        }
    }
}
