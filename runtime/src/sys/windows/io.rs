//! The standard streams. Redirected, they carry the same bytes as on any other system.

use core::ptr;

use windows_sys::Win32::Foundation::{
    ERROR_BROKEN_PIPE, ERROR_DISK_FULL, ERROR_HANDLE_DISK_FULL, ERROR_HANDLE_EOF,
    ERROR_INVALID_HANDLE, ERROR_NO_DATA, ERROR_PIPE_NOT_CONNECTED, GetLastError, HANDLE,
};
use windows_sys::Win32::Networking::WinSock::{WSAECONNABORTED, WSAECONNREFUSED, WSAECONNRESET};
use windows_sys::Win32::Storage::FileSystem::{ReadFile, WriteFile};
use windows_sys::Win32::System::Console::{
    GetConsoleMode, GetStdHandle, STD_ERROR_HANDLE, STD_INPUT_HANDLE, STD_OUTPUT_HANDLE,
};

use super::console;
use crate::sys::Stream;

#[derive(Clone, Copy)]
pub struct Error(pub(super) u32);

impl Error {
    pub(super) fn last() -> Self {
        // SAFETY: the call takes nothing.
        Self(unsafe { GetLastError() })
    }

    pub fn is_closed_pipe(self) -> bool {
        matches!(self.0, ERROR_BROKEN_PIPE | ERROR_NO_DATA | ERROR_PIPE_NOT_CONNECTED)
    }

    pub fn code(self) -> i64 {
        self.0.into()
    }

    pub fn description(self) -> Option<&'static str> {
        Some(match (self.0, self.0 as i32) {
            (ERROR_DISK_FULL | ERROR_HANDLE_DISK_FULL, _) => "no space left on the device",
            (ERROR_INVALID_HANDLE, _) => "it is closed",
            (_, WSAECONNREFUSED) => "connection refused",
            (_, WSAECONNRESET | WSAECONNABORTED) => "the other end has closed",
            _ => return None,
        })
    }
}

pub(super) fn handle(stream: Stream) -> HANDLE {
    // SAFETY: the call takes one integer.
    unsafe {
        GetStdHandle([STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE][stream as usize])
    }
}

pub fn is_terminal(stream: Stream) -> bool {
    // SAFETY: the call writes one integer, and refuses a handle that is no console's.
    unsafe { GetConsoleMode(handle(stream), &mut 0) != 0 }
}

/// Gives 0 at the end of input. A closed input is an empty one.
pub fn read_input(buffer: &mut [u8]) -> Result<usize, Error> {
    if is_terminal(Stream::Input) {
        return console::read(buffer);
    }
    let mut count = 0;
    // SAFETY: the buffer has room for that many bytes.
    let has_read = unsafe {
        ReadFile(
            handle(Stream::Input),
            buffer.as_mut_ptr(),
            buffer.len() as u32,
            &mut count,
            ptr::null_mut(),
        ) != 0
    };
    match (!has_read).then(Error::last) {
        None => Ok(count as usize),
        Some(error)
            if error.is_closed_pipe()
                || matches!(error.0, ERROR_HANDLE_EOF | ERROR_INVALID_HANDLE) =>
        {
            Ok(0)
        }
        Some(error) => Err(error),
    }
}

pub fn write_all(stream: Stream, mut bytes: &[u8]) -> Result<(), Error> {
    if !bytes.is_empty() && is_terminal(stream) {
        return console::write_all(stream, bytes);
    }
    while !bytes.is_empty() {
        let (length, mut count) = (bytes.len().min(1 << 30) as u32, 0);
        // SAFETY: there are that many bytes.
        if unsafe { WriteFile(handle(stream), bytes.as_ptr(), length, &mut count, ptr::null_mut()) }
            == 0
        {
            return Err(Error::last());
        }
        bytes = &bytes[count as usize..];
    }
    Ok(())
}
