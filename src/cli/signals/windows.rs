//! Keeps Ctrl-C from ending esoc with files left behind, and leaves the console as it was found.

use std::sync::OnceLock;

use esoc_runtime::host::{self, ConsoleModes};

static MODES: OnceLock<ConsoleModes> = OnceLock::new();

/// Colouring a message changes the console's mode.
pub fn prepare() {
    MODES.get_or_init(ConsoleModes::current);
}

pub fn finish() {
    if host::deferred_interruption().is_none() {
        host::wait_if_closing();
    }
    if let Some(modes) = MODES.get() {
        modes.restore();
    }
}

/// From now on an interruption is only noted, so that the temporary files are removed in the usual way.
pub fn watch() {
    host::defer_interruptions();
}

pub fn end_if_interrupted() {
    if let Some(status) = host::deferred_interruption() {
        exit(status);
    }
}

/// `ExitCode` cannot hold all of a status's 32 bits.
pub fn exit(status: i32) -> ! {
    finish();
    std::process::exit(status)
}
