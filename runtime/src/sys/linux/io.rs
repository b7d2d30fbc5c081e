//! The standard streams and a loopback connection, through short, interrupted and refused calls.

use core::net::{Ipv4Addr, SocketAddrV4};

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fd::{AsFd, BorrowedFd, OwnedFd};
use rustix::fs::SeekFrom;
use rustix::io::{self, Errno};
use rustix::net::{self, AddressFamily, SocketType};

use crate::sys::Stream;

#[derive(Clone, Copy)]
pub struct Error(Errno);

impl Error {
    pub fn is_closed_pipe(self) -> bool {
        self.0 == Errno::PIPE
    }

    pub fn code(self) -> i64 {
        self.0.raw_os_error().into()
    }

    pub fn description(self) -> Option<&'static str> {
        Some(match self.0 {
            Errno::NOSPC => "no space left on the device",
            Errno::DQUOT => "the disk quota is used up",
            Errno::FBIG => "the file is too large",
            Errno::BADF => "it is closed",
            Errno::ISDIR => "it is a folder",
            Errno::IO => "input/output error",
            Errno::CONNREFUSED => "connection refused",
            Errno::PIPE | Errno::CONNRESET => "the other end has closed",
            _ => return None,
        })
    }
}

fn descriptor(stream: Stream) -> BorrowedFd<'static> {
    // SAFETY: the standard descriptors are never closed here; one that came closed gives EBADF.
    unsafe { BorrowedFd::borrow_raw(stream as i32) }
}

pub fn is_terminal(stream: Stream) -> bool {
    rustix::termios::isatty(descriptor(stream))
}

/// Repeats a call that was interrupted, or that found a non-blocking descriptor not ready.
fn persist(
    file: BorrowedFd<'_>,
    ready: PollFlags,
    mut call: impl FnMut() -> io::Result<usize>,
) -> Result<usize, Error> {
    loop {
        match call() {
            Err(Errno::INTR) => {}
            Err(Errno::AGAIN) => drop(poll(&mut [PollFd::new(&file, ready)], None)),
            result => return result.map_err(Error),
        }
    }
}

/// Gives 0 at the end of input. A closed input is an empty one.
pub fn read_input(buffer: &mut [u8]) -> Result<usize, Error> {
    let input = descriptor(Stream::Input);
    match persist(input, PollFlags::IN, || io::read(input, &mut *buffer)) {
        Err(Error(Errno::BADF)) => Ok(0),
        result => result,
    }
}

/// A pipe or a terminal refuses, and nothing can be done about that.
pub fn rewind_input(count: usize) {
    let _ = rustix::fs::seek(descriptor(Stream::Input), SeekFrom::Current(-(count as i64)));
}

pub fn write_all(stream: Stream, bytes: &[u8]) -> Result<(), Error> {
    write_all_to(descriptor(stream), bytes)
}

#[inline(never)]
fn write_all_to(file: BorrowedFd<'_>, mut bytes: &[u8]) -> Result<(), Error> {
    while !bytes.is_empty() {
        bytes = &bytes[persist(file, PollFlags::OUT, || io::write(file, bytes))?..];
    }
    Ok(())
}

pub struct Connection(OwnedFd);

impl Connection {
    pub fn to_loopback(port: u16) -> Result<Self, Error> {
        let socket = net::socket(AddressFamily::INET, SocketType::STREAM, None).map_err(Error)?;
        net::connect(&socket, &SocketAddrV4::new(Ipv4Addr::LOCALHOST, port)).map_err(Error)?;
        // The socket must not take the number of a standard stream that came closed.
        io::fcntl_dupfd_cloexec(socket, 3).map(Self).map_err(Error)
    }

    pub fn send_all(&self, bytes: &[u8]) -> Result<(), Error> {
        write_all_to(self.0.as_fd(), bytes)
    }
}
