//! The console, which speaks UTF-16 whatever its code page. Nothing here allocates.

use core::cell::Cell;
use core::{ptr, str};

use windows_sys::Win32::Foundation::{ERROR_OPERATION_ABORTED, SetLastError};
use windows_sys::Win32::System::Console::{
    ENABLE_VIRTUAL_TERMINAL_PROCESSING, GetConsoleMode, ReadConsoleW, SetConsoleMode, WriteConsoleW,
};

use super::io::{Error, handle};
use crate::one_thread::OneThread;
use crate::sys::Stream;

const UNITS_AT_ONCE: usize = 1024;
/// Ctrl-Z, which ends the input when it starts a line.
const END_OF_INPUT: u16 = 0x1A;

/// The start of a character whose other bytes are yet to be written.
#[derive(Clone, Copy)]
struct Partial {
    bytes: [u8; 4],
    length: usize,
}

const NOTHING: Partial = Partial { bytes: [0; 4], length: 0 };

static UNFINISHED: OneThread<[Cell<Partial>; 3]> = OneThread([const { Cell::new(NOTHING) }; 3]);

/// The output's mode as the program found it, if it is a console.
static FIRST_MODE: OneThread<Cell<Option<u32>>> = OneThread(Cell::new(None));

pub fn mode(stream: Stream) -> Option<u32> {
    let mut mode = 0;
    // SAFETY: the call writes one integer, and refuses a handle that is no console's.
    (unsafe { GetConsoleMode(handle(stream), &mut mode) } != 0).then_some(mode)
}

fn set_mode(stream: Stream, mode: u32) {
    // SAFETY: the call takes a handle and an integer.
    unsafe { SetConsoleMode(handle(stream), mode) };
}

/// Lets programs use the escape sequences that they can use on other systems.
pub fn enable_escapes() {
    FIRST_MODE.set(mode(Stream::Output));
    if let Some(mode) = FIRST_MODE.get() {
        set_mode(Stream::Output, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
    }
}

/// The mode belongs to the console, and would outlast the program.
pub fn restore_mode() {
    if let Some(mode) = FIRST_MODE.get() {
        set_mode(Stream::Output, mode);
    }
}

impl Partial {
    /// Gives the characters that one more byte ends: a broken one that it does not continue, and its own.
    fn push(&mut self, byte: u8) -> [Option<char>; 2] {
        self.bytes[self.length] = byte;
        self.length += 1;
        let Self { bytes, length } = *self;
        match str::from_utf8(&bytes[..length]) {
            Err(error) if error.error_len().is_none() => [None, None],
            Ok(whole) => {
                *self = NOTHING;
                [None, whole.chars().next()]
            }
            Err(_) => {
                *self = NOTHING;
                if length == 1 {
                    [None, Some(char::REPLACEMENT_CHARACTER)]
                } else {
                    [Some(char::REPLACEMENT_CHARACTER), self.push(byte)[1]]
                }
            }
        }
    }
}

pub fn write_all(stream: Stream, bytes: &[u8]) -> Result<(), Error> {
    let mut partial = UNFINISHED[stream as usize].get();
    let (mut units, mut length) = ([0; UNITS_AT_ONCE], 0);
    for character in bytes.iter().flat_map(|&byte| partial.push(byte)).flatten() {
        if length + character.len_utf16() > units.len() {
            write_units(stream, &units[..core::mem::take(&mut length)])?;
        }
        length += character.encode_utf16(&mut units[length..]).len();
    }
    UNFINISHED[stream as usize].set(partial);
    write_units(stream, &units[..length])
}

fn write_units(stream: Stream, mut units: &[u16]) -> Result<(), Error> {
    while !units.is_empty() {
        let mut count = 0;
        // SAFETY: there are that many units.
        if unsafe {
            WriteConsoleW(
                handle(stream),
                units.as_ptr(),
                units.len() as u32,
                &mut count,
                ptr::null(),
            )
        } == 0
        {
            return Err(Error::last());
        }
        units = &units[count as usize..];
    }
    Ok(())
}

/// Enter reads as a line feed alone, as it does on other terminals.
pub fn read(buffer: &mut [u8]) -> Result<usize, Error> {
    loop {
        let mut units = [0; UNITS_AT_ONCE + 1];
        let mut count = read_units(&mut units[..UNITS_AT_ONCE])?;
        if count == 0 || units[0] == END_OF_INPUT {
            return Ok(0);
        }
        if (0xD800..0xDC00).contains(&units[count - 1]) {
            count += read_units(&mut units[count..=count])?;
        }
        let characters = char::decode_utf16(units[..count].iter().copied())
            .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
        let length =
            characters.filter(|&character| character != '\r').fold(0, |length, character| {
                length + character.encode_utf8(&mut buffer[length..]).len()
            });
        if length > 0 {
            return Ok(length);
        }
    }
}

/// Ctrl-C cuts a read short, which is not the end of the input.
fn read_units(units: &mut [u16]) -> Result<usize, Error> {
    loop {
        let (input, length, mut count) = (handle(Stream::Input), units.len() as u32, 0);
        // SAFETY: there is room for that many units.
        let has_read = unsafe {
            SetLastError(0);
            ReadConsoleW(input, units.as_mut_ptr().cast(), length, &mut count, ptr::null()) != 0
        };
        match Error::last() {
            Error(ERROR_OPERATION_ABORTED) if count == 0 => {}
            _ if has_read => return Ok(count as usize),
            error => return Err(error),
        }
    }
}
