//! Takes a source file through the stages: front end, code generation, link.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;
use std::{panic, thread};

use crate::codegen::{Form, Module, Notation};
use crate::diagnostic::Problem;
use crate::lang::{Analysis, Language};
use crate::link;
use crate::session::{Purpose, Session};
use crate::source::SourceFile;

/// Parsers and tree walks recurse as deeply as a program nests. Only the pages touched are used.
const STACK_SIZE: usize = 96 << 20;
const ROOM_TO_START: usize = 1 << 20;

/// How far to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Diagnostics,
    /// The program in the optimiser, after the last pass of this name or after all.
    Optimised {
        form: Form,
        after: Option<&'static str>,
    },
    Listing(Notation),
    Object,
    Executable,
}

/// Reads a program's main file, whose extension or `#!` line tells its language unless that is
/// given.
pub fn open(
    session: &mut Session,
    path: &Path,
    language: Option<Language>,
) -> Result<(Language, Arc<SourceFile>), Problem> {
    let file = session.read_file(path)?;
    Ok((language.map_or_else(|| language_of(path, &file), Ok)?, file))
}

pub fn language_of(path: &Path, file: &SourceFile) -> Result<Language, Problem> {
    Language::from_path(path).or_else(|| Language::of_script(file)).ok_or_else(|| {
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

/// Gives the bytes of the goal, or nothing if the session now holds an error.
pub fn compile(
    session: &mut Session,
    language: Language,
    file: &Arc<SourceFile>,
    goal: Goal,
) -> Option<Vec<u8>> {
    let outcome = on_deep_stack(|| run_stages(session, language, file, goal)).flatten();
    outcome.unwrap_or_else(|problem| {
        session.report(problem);
        None
    })
}

pub fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Problem> {
    let failure = |cause: &dyn Display| {
        Problem::error(format!("cannot start the compiler's thread: {cause}"))
    };
    // The C library aborts if a new thread's stack takes the last of the memory.
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(STACK_SIZE + ROOM_TO_START).map_err(|cause| failure(&cause))?;
    drop(std::hint::black_box(room));
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work);
        let outcome = worker.map_err(|cause| failure(&cause))?.join();
        Ok(outcome.unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}

fn run_stages(
    session: &mut Session,
    language: Language,
    file: &Arc<SourceFile>,
    goal: Goal,
) -> Result<Option<Vec<u8>>, Problem> {
    session.stages.begin("parse and check");
    session.purpose = if goal == Goal::Diagnostics { Purpose::Check } else { Purpose::Compile };
    let analysis = language.analyse(session, file);
    if session.has_errors() {
        return Ok(None);
    }
    session.refuse_denied_warnings()?;
    let Analysis::Code(program) = analysis else { return Ok(Some(Vec::new())) };
    let Session { options, sources, stages, .. } = &*session;
    let runtime = (goal == Goal::Executable)
        .then(|| options.target.runtime(options.checked_runtime))
        .transpose()?;
    let notation = if let Goal::Listing(notation) = goal { Some(notation) } else { None };
    let mut module = Module::new(options, sources, stages, notation)?;
    if let Goal::Optimised { form, after } = goal {
        return program.list(&module, form, after).map(|listing| Some(listing.into()));
    }
    program.lower(&mut module)?;
    if notation.is_some() {
        return Ok(Some(module.listing().into()));
    }
    stages.begin("write the object");
    let object = module.finish()?;
    let Some(runtime) = runtime else { return Ok(Some(object)) };
    stages.begin("link");
    link::executable(&object, runtime, options).map(Some)
}
