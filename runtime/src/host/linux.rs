//! For esoc's own process on Linux.

use core::ffi::{c_char, c_int};

use rustix::fd::AsRawFd;
use rustix::fs::{Mode, OFlags, open};

unsafe extern "C" {
    fn fexecve(
        file: c_int,
        arguments: *const *const c_char,
        environment: *const *const c_char,
    ) -> c_int;
    static mut environ: *const *const c_char;
}

/// Gives each closed standard stream a stand-in that reads as empty, refuses writes as a closed
/// one does, and closes again on `exec`.
pub extern "C" fn plug_closed_streams() {
    // A new descriptor takes the lowest number that is free.
    while let Ok(plug) = open(c"/dev/null", OFlags::RDONLY | OFlags::CLOEXEC, Mode::empty())
        && plug.as_raw_fd() <= 2
    {
        core::mem::forget(plug);
    }
}

/// Becomes the program in an open file, with no need of `/proc`. It returns only on failure, with
/// the cause in `errno`.
pub fn execute(file: c_int) {
    let arguments = [c"esoc-program".as_ptr(), core::ptr::null()];
    // SAFETY: both lists hold C strings and end in a null, and esoc never changes its environment.
    unsafe { fexecve(file, arguments.as_ptr(), environ) };
}
