//! Ends esoc with an error when it runs out of memory.

use std::sync::{Mutex, OnceLock};

use super::arguments::MessageFormat;
use super::streams;
use crate::diagnostic::Problem;

const SUMMARY: &str = "the compiler ran out of memory";

static MESSAGE: OnceLock<String> = OnceLock::new();

/// Renders the message while there is still memory to do it with.
pub fn prepare(format: MessageFormat) {
    MESSAGE.get_or_init(|| {
        let problem = Problem::error(SUMMARY).help(advice());
        streams::styled_for_errors(&format.render(&problem.resolve(&Default::default())))
    });
}

fn advice() -> String {
    match limit_in_force() {
        Some(limit) => {
            format!("allow it more than `{limit}` does now, or make the program smaller")
        }
        None => "free some memory, or make the program smaller".to_owned(),
    }
}

/// The tighter of the two, if either is set.
#[cfg(unix)]
fn limit_in_force() -> Option<&'static str> {
    use rustix::process::{Resource, getrlimit};

    let limits = [(Resource::As, "ulimit -v"), (Resource::Data, "ulimit -d")];
    let set = limits
        .into_iter()
        .filter_map(|(resource, name)| Some((getrlimit(resource).current?, name)));
    set.min().map(|(_, name)| name)
}

#[cfg(not(unix))]
fn limit_in_force() -> Option<&'static str> {
    None
}

/// What esoc's allocator calls when it fails, so it allocates nothing.
pub fn out_of_memory() -> ! {
    // Any other thread that runs out waits here for the end.
    static ENDING: Mutex<()> = Mutex::new(());
    let _ending = ENDING.lock();
    match MESSAGE.get() {
        Some(message) => streams::tell_verbatim(message),
        None => ["error: ", SUMMARY, "\n"].into_iter().for_each(streams::tell_verbatim),
    }
    std::process::exit(1)
}
