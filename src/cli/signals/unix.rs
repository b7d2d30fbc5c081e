//! Keeps signals from ending esoc with files half written.

use std::ffi::c_int;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Once, mpsc};
use std::{fs, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};

use crate::support::temporary;

const INTERRUPTIONS: [c_int; 4] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM];
const STACK_SIZE: usize = 256 << 10;

/// The interruption that has arrived, or 0.
static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Makes a write past `ulimit -f` an error like any other.
pub fn prepare() {
    let _ = flag::register(SIGXFSZ, Arc::default());
}

/// Nothing that outlasts the process has been changed.
pub fn finish() {}

/// From now on, an interruption removes the temporary files before it ends esoc.
///
/// It takes a thread, and so address space, which is why it waits until there may be such files.
pub fn watch() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let (is_starting, started) = mpsc::channel::<()>();
        // Without the thread, signals act as they did.
        let _ = thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
            let heeded = heeded_interruptions();
            let Ok(mut signals) = Signals::new(&heeded) else { return };
            for signal in heeded {
                let _ = flag::register_usize(signal, Arc::clone(&RECEIVED), signal as usize);
            }
            drop(is_starting);
            signals.forever().for_each(end_by);
        });
        let _ = started.recv();
    });
}

/// Ctrl-C also ends an outside linker, and that must not be reported before the watcher wakes.
pub fn end_if_interrupted() {
    if let signal @ 1.. = RECEIVED.load(Ordering::SeqCst) {
        end_by(signal as c_int);
    }
}

fn end_by(signal: c_int) {
    temporary::remove_all_before(|| drop(low_level::emulate_default_handler(signal)));
}

/// A job that was started deaf to a signal, as by `nohup`, stays so.
fn heeded_interruptions() -> Vec<c_int> {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    let is_heeded = |signal: &c_int| ignored.is_some_and(|mask| mask & (1 << (signal - 1)) == 0);
    INTERRUPTIONS.into_iter().filter(is_heeded).collect()
}
