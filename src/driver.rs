//! Takes a source file through the stages: front end, code generation, link.

use std::sync::Arc;

use crate::codegen::Module;
use crate::diagnostic::Problem;
use crate::lang::Language;
use crate::link;
use crate::session::Session;
use crate::source::SourceFile;

/// Parsers and tree walks recurse as deeply as a program nests. Only the pages touched are used.
const STACK_SIZE: usize = 96 << 20;

/// How far to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Diagnostics,
    Executable,
}

/// Gives the bytes of the goal, or nothing if the session now holds an error.
pub fn compile(
    session: &mut Session,
    language: Language,
    file: &Arc<SourceFile>,
    goal: Goal,
) -> Option<Vec<u8>> {
    // The linker works on whichever pool it is called from, and is quickest on one thread.
    let outcome =
        match rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_SIZE).build() {
            Ok(pool) => pool.install(|| run_stages(session, language, file, goal)),
            Err(cause) => {
                Err(Problem::error(format!("cannot start the compiler's thread: {cause}")))
            }
        };
    outcome.unwrap_or_else(|problem| {
        session.report(problem);
        None
    })
}

fn run_stages(
    session: &mut Session,
    language: Language,
    file: &Arc<SourceFile>,
    goal: Goal,
) -> Result<Option<Vec<u8>>, Problem> {
    let Some(program) = language.analyse(session, file).filter(|_| !session.has_errors()) else {
        return Ok(None);
    };
    if goal == Goal::Diagnostics {
        return Ok(Some(Vec::new()));
    }
    let mut module = Module::new(&session.options, &session.sources)?;
    program.lower(&mut module)?;
    link::executable(module.finish()?, session.options.debug_info).map(Some)
}
