//! The `esoc` command: arguments, files and exit codes.

mod arguments;
mod execute;
mod exhaustion;
mod format;
mod job;
mod jumps;
mod output;
mod picker;
mod progress;
mod reference;
mod rewrite;
#[cfg_attr(unix, path = "signals/unix.rs")]
#[cfg_attr(windows, path = "signals/windows.rs")]
mod signals;
mod streams;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser};

use crate::codegen::{Form, Notation};
use crate::diagnostic::{Problem, printable};
use crate::driver::{self, Goal};
use crate::lsp;
use crate::session::options::Options;
use crate::tape;
use arguments::{Arguments, Build, Check, Command, Emit, Processor, Run};
pub use exhaustion::out_of_memory;
use job::{Job, Stop};

/// Standard input as a source, and standard output as the output.
const STREAM: &str = "-";

pub fn main() -> ExitCode {
    signals::prepare();
    let status = carry_out_command();
    signals::finish();
    status
}

fn carry_out_command() -> ExitCode {
    let command = match parse_arguments() {
        Ok(arguments) => arguments.command,
        Err(error) => return explain(&error),
    };
    let outcome = match command {
        Command::Build(arguments) => build(&arguments),
        Command::Run(arguments) => run(&arguments),
        Command::Check(arguments) => check(&arguments),
        Command::Fmt(arguments) => format::run(&arguments),
        Command::Jumps(arguments) => jumps::run(&arguments),
        Command::Lsp(arguments) => serve(arguments.options()),
        Command::Targets => print(reference::targets().as_bytes()),
        Command::Completions { shell } => print(&reference::completions(shell)),
        Command::Man => print(&reference::man_page()),
    };
    signals::end_if_interrupted();
    outcome.unwrap_or_else(|stop| match stop {
        Stop::Failed => ExitCode::FAILURE,
        Stop::Usage(message) => explain(
            &Arguments::command().error(ErrorKind::MissingRequiredArgument, printable(&message)),
        ),
    })
}

fn parse_arguments() -> Result<Arguments, clap::Error> {
    let given: Vec<_> = std::env::args_os().collect();
    // Before parsing, so that it holds for the parser's own messages.
    arguments::colour_choice(&given).write_global();
    let words = arguments::with_implied_run(given);
    Arguments::try_parse_from(&words).map_err(|error| {
        // The message quotes the arguments, which may be the names of anybody's files.
        let harmless = words.iter().map(|word| printable(&word.to_string_lossy()));
        let mut error = Arguments::try_parse_from(harmless).err().unwrap_or(error);
        if let Some(tip) =
            arguments::tip(&words).filter(|_| error.kind() == ErrorKind::UnknownArgument)
        {
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
        }
        error
    })
}

/// Shows the help or the version that was asked for, or an error in the usage.
fn explain(error: &clap::Error) -> ExitCode {
    let text = error.render().ansi().to_string();
    if error.use_stderr() {
        streams::tell(&text);
        return ExitCode::from(2);
    }
    print(streams::styled_for_output(&text).as_bytes()).unwrap_or(ExitCode::FAILURE)
}

fn print(bytes: &[u8]) -> Result<ExitCode, Stop> {
    streams::print(bytes).map(|()| ExitCode::SUCCESS).map_err(fail)
}

/// Shows a problem that has no place in a source.
fn fail(problem: Problem) -> Stop {
    streams::tell(&format!("{}\n", problem.resolve(&Default::default()).styled()));
    Stop::Failed
}

fn serve(options: Options) -> Result<ExitCode, Stop> {
    let served = driver::on_deep_stack(|| lsp::serve(streams::input(), streams::output(), options));
    match served.map_err(fail)? {
        Ok(true) => Ok(ExitCode::SUCCESS),
        Ok(false) => Ok(ExitCode::FAILURE),
        Err(cause) => Err(fail(Problem::io("cannot answer the editor".to_owned(), &cause))),
    }
}

fn build(arguments: &Build) -> Result<ExitCode, Stop> {
    let native_cpu = arguments.target_cpu == Processor::Native;
    let mut job =
        Job::new(&arguments.compilation, Options { native_cpu, ..arguments.compilation.options() });
    let target = job.choose_target(arguments.target)?;
    if native_cpu && target.triple().architecture != target_lexicon::HOST.architecture {
        return Err(Stop::Usage(format!(
            "`--target-cpu native` means this processor, which does not run {}",
            target.name()
        )));
    }
    if let Some(pass) = arguments.after {
        let (suits, needed) = match tape::pipeline::pass_names().contains(&pass) {
            true => (arguments.emit == Emit::Tape, "tape"),
            false => (matches!(arguments.emit, Emit::Flow | Emit::Ssa), "flow"),
        };
        if !suits {
            return Err(Stop::Usage(format!("`--after {pass}` needs `--emit {needed}`")));
        }
    }

    let optimised = |form, after| Goal::Optimised { form, after };
    job.protect(arguments.compilation.options().config);
    let (goal, suffix) = match arguments.emit {
        Emit::Exe => (Goal::Executable, target.suffix()),
        Emit::Obj => (Goal::Object, ".o"),
        Emit::Flow => (optimised(Form::Flow, arguments.after.or(Some("ownership"))), ".flow"),
        Emit::Ssa => (optimised(Form::Flow, arguments.after), ".ssa"),
        Emit::Tape => (optimised(Form::Tape, arguments.after), ".tape"),
        Emit::Clif => (Goal::Listing(Notation::Clif), ".clif"),
        Emit::Asm => (Goal::Listing(Notation::Assembly), ".s"),
        Emit::Runtime => {
            job.protect(arguments.program.file());
            let archive = job.require(target.runtime(false))?;
            return job.write(
                arguments.output.as_deref().unwrap_or(Path::new("libesoc_runtime.a")),
                archive,
                Goal::Object,
            );
        }
    };
    let file = job.choose_file(arguments.program.file())?;
    let bytes = job.compile(&file, goal)?;
    job.write(
        &arguments.output.clone().unwrap_or_else(|| default_output(&file, suffix)),
        &bytes,
        goal,
    )
}

fn default_output(source: &Path, suffix: &str) -> PathBuf {
    let mut name = match source.file_stem().filter(|&stem| stem != STREAM) {
        Some(stem) => stem.to_owned(),
        None if suffix.is_empty() => "a.out".into(),
        None => "a".into(),
    };
    name.push(suffix);
    name.into()
}

fn run(arguments: &Run) -> Result<ExitCode, Stop> {
    let native_cpu = arguments.target_cpu == Processor::Native;
    let options = Options { native_cpu, traces: true, ..arguments.compilation.options() };
    let mut job = Job::new(&arguments.compilation, options);
    job.choose_target(None)?;
    let file = job.choose_file(arguments.program.file())?;
    let executable = job.compile(&file, Goal::Executable)?;
    job.show_timings();
    job.require(execute::run(&executable))
}

fn check(arguments: &Check) -> Result<ExitCode, Stop> {
    let files = arguments.files.iter().map(|file| Some(file.as_path()));
    let mut status = ExitCode::SUCCESS;
    for file in files.chain(arguments.files.is_empty().then_some(None)) {
        let mut job = Job::new(&arguments.compilation, arguments.compilation.options());
        let file = job.choose_file(file)?;
        match job.compile(&file, Goal::Diagnostics) {
            Err(Stop::Failed) => status = ExitCode::FAILURE,
            outcome => drop(outcome?),
        }
        job.show_timings();
    }
    Ok(status)
}
