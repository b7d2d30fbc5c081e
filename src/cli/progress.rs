//! A line on the terminal that says what a long build is doing.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::diagnostic::printable;
use crate::session::stages::Stages;

const QUIET_TIME: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);
/// A line that wrapped could not be erased.
const LONGEST_NAME: usize = 24;
const ERASE_LINE: &str = "\r\x1b[K";

pub fn shown_while<T>(name: &str, stages: &Stages, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|kind| kind == "dumb") {
        return work();
    }
    let name = printable(&name[name.ceil_char_boundary(name.len().saturating_sub(LONGEST_NAME))..]);
    thread::scope(|scope| {
        let (_is_working, finished) = mpsc::channel();
        // The build goes on without its progress line if there is no thread to be had.
        let _ = thread::Builder::new().spawn_scoped(scope, move || show(&name, stages, &finished));
        work()
    })
}

fn show(name: &str, stages: &Stages, finished: &Receiver<()>) {
    let (start, mut wait) = (Instant::now(), QUIET_TIME);
    while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
        let line =
            format!("{ERASE_LINE}compiling {name}: {}, {:.1?}", stages.current(), start.elapsed());
        let _ = io::stderr().write_all(line.as_bytes());
        wait = REFRESH;
    }
    if wait == REFRESH {
        let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
    }
}
