//! The process: its start, its environment and its end.

use alloc::vec::Vec;
use core::ffi::{CStr, c_char};
use core::sync::atomic::AtomicPtr;
use core::sync::atomic::Ordering::Relaxed;

use linux_raw_sys::general::__NR_exit_group;
use rustix::rand::{GetRandomFlags, getrandom};

use super::processor::system_call;
use crate::routines::input;

static ENVIRONMENT: AtomicPtr<*const c_char> = AtomicPtr::new(core::ptr::null_mut());

/// # Safety
/// `stack` must be where the kernel left the count of arguments.
pub unsafe extern "C" fn enter(stack: *mut usize) -> ! {
    // SAFETY: the count is followed by the arguments, a null, and then the environment.
    ENVIRONMENT.store(unsafe { stack.add(*stack + 2) }.cast(), Relaxed);
    super::signals::install();
    crate::start::run()
}

pub fn environment_variable(name: &CStr) -> Option<Vec<u8>> {
    let table = ENVIRONMENT.load(Relaxed);
    // SAFETY: the table goes on until a null.
    let entries =
        (0..).map(|index| unsafe { *table.add(index) }).take_while(|entry| !entry.is_null());
    // SAFETY: each entry is a C string that lasts as long as the process.
    let mut entries = entries.map(|entry| unsafe { CStr::from_ptr(entry) }.to_bytes());
    entries.find_map(|entry| entry.strip_prefix(name.to_bytes())?.strip_prefix(b"=")).map(Vec::from)
}

pub fn entropy() -> u64 {
    let mut bytes = [0; 8];
    match getrandom(&mut bytes, GetRandomFlags::NONBLOCK) {
        Ok(_) => u64::from_ne_bytes(bytes),
        Err(_) => super::monotonic_time().as_nanos() as u64,
    }
}

pub fn exit(status: u8) -> ! {
    input::give_back();
    exit_at_once(status)
}

pub(super) fn exit_at_once(status: u8) -> ! {
    loop {
        // SAFETY: the call takes one integer.
        unsafe { system_call(__NR_exit_group, [status.into(), 0, 0, 0]) };
    }
}
