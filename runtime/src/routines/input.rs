//! Standard input, by line or by character.

use alloc::vec::Vec;
use core::cell::{Cell, UnsafeCell};
use core::ptr::NonNull;

use memchr::memchr;

use super::{convert, output, text};
use crate::abi::layout::InputWindow;
use crate::abi::{Site, word};
use crate::fault::Fault;
use crate::numeral::Numeral;
use crate::one_thread::OneThread;
use crate::sys::{self, Stream};
use crate::value::{Lent, Value};

const CAPACITY: usize = 1 << 16;
const NOWHERE: *const u8 = NonNull::dangling().as_ptr();

static BYTES: OneThread<UnsafeCell<[u8; CAPACITY]>> = OneThread(UnsafeCell::new([0; CAPACITY]));

#[unsafe(export_name = crate::abi::layout::input_symbol!())]
static WINDOW: OneThread<InputWindow> =
    OneThread(InputWindow { next: Cell::new(NOWHERE), end: Cell::new(NOWHERE) });

/// Shows the unread bytes to `take`, waiting for more if there are none, and passes over as many
/// as it says. It is shown nothing at the end of input.
#[inline]
fn consume<T>(take: impl FnOnce(&[u8]) -> (usize, T)) -> T {
    if WINDOW.next.get() == WINDOW.end.get() {
        refill();
    }
    let (next, end) = (WINDOW.next.get(), WINDOW.end.get());
    // SAFETY: the window lies within what `refill` last read, and `take` does not read input.
    let unread = unsafe { core::slice::from_raw_parts(next, end.addr() - next.addr()) };
    let (count, result) = take(unread);
    WINDOW.next.set(unread[count..].as_ptr());
    result
}

#[cold]
fn refill() {
    output::flush();
    // SAFETY: no view of the buffer outlives a call of `consume`.
    let bytes = unsafe { &mut *BYTES.get() };
    let count = sys::read_input(bytes).unwrap_or_else(|error| {
        Fault::anywhere().say("cannot read standard input").cause(error).end()
    });
    let window = bytes[..count].as_ptr_range();
    WINDOW.next.set(window.start);
    WINDOW.end.set(window.end);
}

fn next_byte_if(is_wanted: impl FnOnce(u8) -> bool) -> Option<u8> {
    consume(|unread| match unread.first() {
        Some(&byte) if is_wanted(byte) => (1, Some(byte)),
        _ => (0, None),
    })
}

pub fn read_byte(at_end: usize) -> usize {
    next_byte_if(|_| true).map_or(at_end, usize::from)
}

/// One code point, or the empty text at the end of input.
pub fn read_character() -> Value {
    let Some(first) = next_byte_if(|_| true) else { return Value::EMPTY };
    let (mut bytes, mut length) = ([first, 0, 0, 0], 1);
    let character = loop {
        match core::str::from_utf8(&bytes[..length]) {
            Ok(whole) => break whole.chars().next(),
            Err(error) if error.error_len().is_some() => break None,
            Err(_) => length += 1,
        }
        // A byte that does not continue the sequence is left to start the next one.
        let continues = |byte| {
            bytes[length - 1] = byte;
            core::str::from_utf8(&bytes[..length])
                .err()
                .is_none_or(|error| error.error_len().is_none())
        };
        if next_byte_if(continues).is_none() {
            break None;
        }
    };
    Value::immediate(word::character(character.unwrap_or(char::REPLACEMENT_CHARACTER).into()))
}

/// Hands over the next line in pieces, without its ending. False at the end of input.
pub fn read_line_in_pieces(mut sink: impl FnMut(&[u8])) -> bool {
    let (mut has_any, mut holds_return) = (false, false);
    loop {
        let is_done = consume(|unread| {
            let newline = memchr(b'\n', unread);
            let piece = &unread[..newline.unwrap_or(unread.len())];
            has_any |= !unread.is_empty();
            // Whether a CR is data shows only with the next byte, which may come in another read.
            if holds_return && newline != Some(0) {
                sink(b"\r");
            }
            holds_return = piece.ends_with(b"\r");
            sink(&piece[..piece.len() - usize::from(holds_return)]);
            (piece.len() + usize::from(newline.is_some()), newline.is_some() || unread.is_empty())
        });
        if is_done {
            return has_any;
        }
    }
}

fn line() -> Option<Value> {
    let all_there = consume(|unread| match memchr(b'\n', unread) {
        Some(end) => {
            let line = &unread[..end];
            (end + 1, Some(Some(text::from_utf8(line.strip_suffix(b"\r").unwrap_or(line)))))
        }
        None => (0, unread.is_empty().then_some(None)),
    });
    all_there.unwrap_or_else(line_in_pieces)
}

#[cold]
fn line_in_pieces() -> Option<Value> {
    let mut bytes = Vec::new();
    read_line_in_pieces(|piece| bytes.extend_from_slice(piece)).then(|| text::from_utf8(&bytes))
}

/// The end of input reads as an empty line.
pub fn read_line() -> Value {
    line().unwrap_or(Value::EMPTY)
}

/// A line, as the integer or Boolean whose text it is exactly, or else as a text.
pub fn read_answer(site: Site) -> Value {
    let line = line().unwrap_or_else(|| {
        Fault::at(site).say("the input has ended: there is no line to read").end()
    });
    let integer = convert::read_integer(&line, |digits| Numeral::canonical(digits));
    integer.or_else(|| convert::read_boolean(&line)).unwrap_or(line)
}

/// Writes to standard error, if a person is typing the input.
pub fn prompt(text: Lent) {
    static IS_TERMINAL: OneThread<Cell<Option<bool>>> = OneThread(Cell::new(None));
    let is_terminal = IS_TERMINAL.get().unwrap_or_else(|| sys::is_terminal(Stream::Input));
    IS_TERMINAL.set(Some(is_terminal));
    if is_terminal {
        output::report(text);
    }
}

/// Where the input is a file, leaves what was read ahead for the next command.
pub fn give_back() {
    let (next, end) = (WINDOW.next.get(), WINDOW.end.get());
    // An interruption may find the window half set.
    if let unread @ 1..=CAPACITY = end.addr().wrapping_sub(next.addr()) {
        sys::rewind_input(unread);
    }
}
