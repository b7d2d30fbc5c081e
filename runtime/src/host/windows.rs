//! For esoc's own process on Windows.

use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::SeqCst;

use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::{
    CTRL_BREAK_EVENT, CTRL_C_EVENT, GetConsoleMode, GetStdHandle, STD_ERROR_HANDLE,
    STD_OUTPUT_HANDLE, SetConsoleCtrlHandler, SetConsoleMode,
};
use windows_sys::Win32::System::Threading::{INFINITE, Sleep};

const STREAMS: [u32; 2] = [STD_OUTPUT_HANDLE, STD_ERROR_HANDLE];

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Those of the output streams that are consoles.
pub struct ConsoleModes([Option<u32>; 2]);

impl ConsoleModes {
    pub fn current() -> Self {
        Self(STREAMS.map(|stream| {
            let mut mode = 0;
            // SAFETY: the call writes one integer, and refuses a handle that is no console's.
            (unsafe { GetConsoleMode(GetStdHandle(stream), &mut mode) } != 0).then_some(mode)
        }))
    }

    pub fn restore(&self) {
        for (stream, mode) in STREAMS.into_iter().zip(self.0) {
            if let Some(mode) = mode {
                // SAFETY: the calls take integers and a handle.
                unsafe { SetConsoleMode(GetStdHandle(stream), mode) };
            }
        }
    }
}

/// From now on Ctrl-C does not end this process. Unlike ignoring it, that is not inherited.
pub fn defer_interruptions() {
    unsafe extern "system" fn on_interruption(event: u32) -> i32 {
        IS_INTERRUPTED.store(true, SeqCst);
        if !matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT) {
            // The window is closing. The process ends when this returns, or after a few seconds.
            // SAFETY: the call takes one integer.
            unsafe { Sleep(INFINITE) };
        }
        1
    }
    // SAFETY: the handler lasts as long as the process.
    unsafe { SetConsoleCtrlHandler(Some(on_interruption), 1) };
}

/// The status to end with, if an interruption has come.
pub fn deferred_interruption() -> Option<i32> {
    IS_INTERRUPTED.load(SeqCst).then_some(STATUS_CONTROL_C_EXIT)
}
