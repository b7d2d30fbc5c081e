//! The standard streams. Redirected, they carry the same bytes as on any other system.

use core::ptr;

use windows_sys::Win32::Foundation::{
    ERROR_BROKEN_PIPE, ERROR_DISK_FULL, ERROR_HANDLE_DISK_FULL, ERROR_HANDLE_EOF,
    ERROR_INVALID_HANDLE, ERROR_NO_DATA, ERROR_PIPE_NOT_CONNECTED, GetLastError, HANDLE,
};
use windows_sys::Win32::Networking::WinSock::{WSAECONNABORTED, WSAECONNREFUSED, WSAECONNRESET};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_CURRENT, FILE_TYPE_DISK, GetFileType, ReadFile, SetFilePointerEx, WriteFile,
};
use windows_sys::Win32::System::Console::{
    GetStdHandle, STD_ERROR_HANDLE, STD_INPUT_HANDLE, STD_OUTPUT_HANDLE,
};
use windows_sys::Win32::System::Pipes::GetNamedPipeInfo;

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
    console::mode(stream).is_some()
}

/// Gives 0 at the end of input. A closed input is an empty one.
pub fn read_input(buffer: &mut [u8]) -> Result<usize, Error> {
    if is_terminal(Stream::Input) {
        return console::read(buffer);
    }
    loop {
        match read_file(buffer) {
            // The writer has made an empty write. A pipe's end is an error.
            Ok(0) if is_input_a_pipe() => {}
            Err(error)
                if error.is_closed_pipe()
                    || matches!(error.0, ERROR_HANDLE_EOF | ERROR_INVALID_HANDLE) =>
            {
                return Ok(0);
            }
            outcome => return outcome,
        }
    }
}

fn read_file(buffer: &mut [u8]) -> Result<usize, Error> {
    let (input, length, mut count) = (handle(Stream::Input), buffer.len() as u32, 0);
    // SAFETY: the buffer has room for that many bytes.
    match unsafe { ReadFile(input, buffer.as_mut_ptr(), length, &mut count, ptr::null_mut()) } {
        0 => Err(Error::last()),
        _ => Ok(count as usize),
    }
}

/// `GetFileType` would say so of a socket too, whose end is a read of nothing.
fn is_input_a_pipe() -> bool {
    let unwanted = ptr::null_mut();
    // SAFETY: each of the results may be left out, and a handle that is no pipe's is refused.
    unsafe { GetNamedPipeInfo(handle(Stream::Input), &mut 0, unwanted, unwanted, unwanted) != 0 }
}

/// Seeking is undefined on anything but a file.
pub fn rewind_input(count: usize) {
    let input = handle(Stream::Input);
    // SAFETY: the calls take a handle and integers, and the new position is not asked for.
    unsafe {
        if GetFileType(input) == FILE_TYPE_DISK {
            SetFilePointerEx(input, -(count as i64), ptr::null_mut(), FILE_CURRENT);
        }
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
