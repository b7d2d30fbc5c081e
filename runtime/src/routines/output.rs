//! Standard output, buffered, and standard error, not.
//!
//! An interruption may flush the buffer at any moment. So bytes are written before the length that
//! covers them, and an interruption that finds a flush under way leaves the rest to that flush.

use core::cell::UnsafeCell;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use core::sync::atomic::{AtomicBool, AtomicUsize};

use super::text::{self, Characters};
use crate::abi::layout::{OUTPUT_CAPACITY as CAPACITY, OutputBuffer};
use crate::fault::Fault;
use crate::one_thread::OneThread;
use crate::sys::{self, Stream};
use crate::value::{Lent, Value};

#[unsafe(export_name = crate::abi::layout::output_symbol!())]
static BUFFER: OneThread<OutputBuffer> = OneThread(OutputBuffer {
    length: AtomicUsize::new(0),
    limit: AtomicUsize::new(0),
    bytes: UnsafeCell::new([0; CAPACITY]),
});
static IS_KNOWN_TERMINAL: AtomicBool = AtomicBool::new(false);
static IS_FLUSHING: AtomicBool = AtomicBool::new(false);
static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn write(value: Lent) {
    push_value(&value);
    end_write();
}

pub fn write_line(value: Lent) {
    push_value(&value);
    push(b"\n");
    end_write();
}

pub fn write_byte(byte: usize) {
    push(&[byte as u8]);
    end_write();
}

pub fn write_bytes(bytes: *mut u8, length: usize) {
    // SAFETY: the compiler passes a text in the program's data.
    let bytes = unsafe { core::slice::from_raw_parts(bytes, length) };
    bytes.chunks(CAPACITY).for_each(push);
    end_write();
}

#[inline(never)]
fn push_value(value: &Value) {
    if let Some(small) = value.as_small() {
        return push(itoa::Buffer::new().format(small).as_bytes());
    }
    if !value.is_text() {
        return push_value(&text::of(value));
    }
    match Characters::of(value) {
        Characters::Narrow(bytes) if bytes.len() <= CAPACITY && bytes.is_ascii() => push(bytes),
        characters if characters.len() == 1 => characters.chars().for_each(push_character),
        characters => encode(characters, &mut |bytes| push(bytes)),
    }
}

#[inline(always)]
fn push_character(character: char) {
    let mut bytes = [0; 4];
    let length = character.encode_utf8(&mut bytes).len();
    push_prefix(&bytes, length);
}

/// Hands over a text as UTF-8, in pieces that fit the buffer and split no character.
fn encode(characters: Characters<'_>, sink: &mut dyn FnMut(&[u8])) {
    if let Characters::Narrow(bytes) = characters
        && bytes.is_ascii()
    {
        return bytes.chunks(CAPACITY).for_each(sink);
    }
    let (mut piece, mut length) = ([0; 256], 0);
    for character in characters.chars() {
        if length + character.len_utf8() > piece.len() {
            sink(&piece[..length]);
            length = 0;
        }
        length += character.encode_utf8(&mut piece[length..]).len();
    }
    sink(&piece[..length]);
}

#[inline(always)]
fn push(bytes: &[u8]) {
    push_prefix(bytes, bytes.len());
}

/// Stores all the bytes, which is quicker if their number is fixed, and keeps `count` of them.
#[inline(always)]
fn push_prefix(bytes: &[u8], count: usize) {
    assert!(count <= bytes.len() && bytes.len() <= CAPACITY);
    if BUFFER.length.load(Relaxed) + bytes.len() > CAPACITY {
        flush();
    }
    let length = BUFFER.length.load(Relaxed);
    // SAFETY: the bytes fit, and an interruption reads only those before `length`.
    unsafe {
        BUFFER
            .bytes
            .get()
            .cast::<u8>()
            .add(length)
            .copy_from_nonoverlapping(bytes.as_ptr(), bytes.len())
    };
    BUFFER.length.store(length + count, Release);
}

#[inline(always)]
fn end_write() {
    #[cold]
    fn flush_if_terminal() {
        if IS_KNOWN_TERMINAL.load(Relaxed) || sys::is_terminal(Stream::Output) {
            IS_KNOWN_TERMINAL.store(true, Relaxed);
            flush();
        } else {
            BUFFER.limit.store(CAPACITY - size_of::<u64>(), Relaxed);
        }
    }
    if BUFFER.limit.load(Relaxed) == 0 && BUFFER.length.load(Relaxed) > 0 {
        flush_if_terminal();
    }
}

#[inline(never)]
pub fn flush() {
    match drain() {
        Ok(()) => {}
        Err(error) if error.is_closed_pipe() => sys::exit(0),
        Err(error) => Fault::anywhere().say("cannot write to standard output").cause(error).end(),
    }
}

/// The error at hand matters more than one in writing what came before it.
pub fn flush_before_error() {
    let _ = drain();
}

/// Flushes and ends the program, now or when the flush under way is done.
pub fn interrupt() {
    IS_INTERRUPTED.store(true, SeqCst);
    if !IS_FLUSHING.load(SeqCst) {
        flush_before_error();
    }
}

fn drain() -> Result<(), sys::Error> {
    IS_FLUSHING.store(true, SeqCst);
    // SAFETY: the bytes before the length are written, and stay so until it is reset.
    let waiting = unsafe {
        core::slice::from_raw_parts(BUFFER.bytes.get().cast(), BUFFER.length.load(Acquire))
    };
    let result = sys::write_all(Stream::Output, waiting);
    BUFFER.length.store(0, Relaxed);
    IS_FLUSHING.store(false, SeqCst);
    if IS_INTERRUPTED.load(SeqCst) {
        sys::end_by_interruption();
    }
    result
}

/// Writes a value's text to standard error, after the output so far.
pub fn report(value: Lent) {
    flush();
    report_characters(Characters::of(&text::of(&value)));
}

pub fn report_characters(characters: Characters<'_>) {
    encode(characters, &mut report_bytes);
}

/// A failure here has nowhere to be reported.
pub fn report_bytes(bytes: &[u8]) {
    let _ = sys::write_all(Stream::Error, bytes);
}
