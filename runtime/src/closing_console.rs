//! Keeps a Windows console open for reading. Programs and esoc itself both do that as they end.

use core::ptr;

use windows_sys::Win32::Storage::FileSystem::WriteFile;
use windows_sys::Win32::System::Console::{
    FlushConsoleInputBuffer, GetConsoleMode, GetConsoleProcessList, GetConsoleWindow, GetStdHandle,
    ReadConsoleW, STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, SetConsoleMode,
};

const REQUEST: &[u8] = b"\r\nPress any key to close this window.";

/// A console that only this process uses was opened for it, as by a double click, and closes with it.
/// One with no window has nobody to press a key.
pub fn wait_if_closing() {
    // SAFETY: the calls take an integer.
    let [input, output] =
        [STD_INPUT_HANDLE, STD_OUTPUT_HANDLE].map(|stream| unsafe { GetStdHandle(stream) });
    let (mut input_mode, mut processes) = (0, [0; 2]);
    // SAFETY: each call has room for what it writes, and refuses a handle that is no console's.
    let is_closing = unsafe {
        GetConsoleMode(input, &mut input_mode) != 0
            && GetConsoleMode(output, &mut 0) != 0
            && GetConsoleProcessList(processes.as_mut_ptr(), processes.len() as u32) == 1
            && !GetConsoleWindow().is_null()
    };
    if !is_closing {
        return;
    }
    let mut key = 0_u16;
    // Without line editing, any key is read at once. Those that were typed earlier do not count.
    // SAFETY: both handles are the console's, and both buffers have the lengths given.
    unsafe {
        SetConsoleMode(input, 0);
        FlushConsoleInputBuffer(input);
        WriteFile(output, REQUEST.as_ptr(), REQUEST.len() as u32, &mut 0, ptr::null_mut());
        ReadConsoleW(input, (&raw mut key).cast(), 1, &mut 0, ptr::null());
        SetConsoleMode(input, input_mode);
    }
}
