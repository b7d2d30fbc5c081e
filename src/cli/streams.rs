//! esoc's own standard streams, which may be closed, full or non-blocking.

use std::io::{self, IsTerminal, Read, Write};

use anstream::{AutoStream, ColorChoice};

use crate::diagnostic::Problem;

pub fn input() -> impl Read {
    direct(io::stdin())
}

pub fn output() -> impl Write {
    direct(io::stdout())
}

/// A reader that has seen enough is no error.
pub fn write_while_wanted(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

pub fn print(bytes: &[u8]) -> Result<(), Problem> {
    write_while_wanted(output(), bytes)
        .map_err(|cause| Problem::io("cannot write to standard output".to_owned(), &cause))
}

pub fn print_binary(bytes: &[u8]) -> Result<(), Problem> {
    if io::stdout().is_terminal() {
        return Err(Problem::error("this output is not text, so it is not written to a terminal")
            .help("redirect it, or name a file with `-o`"));
    }
    print(bytes)
}

/// Writes to standard error, in colour only if that is wanted there.
pub fn tell(styled: &str) {
    tell_verbatim(&styled_for_errors(styled));
}

/// A failure to write to standard error has nowhere to be reported.
pub fn tell_verbatim(text: &str) {
    let _ = direct(io::stderr()).write_all(text.as_bytes());
}

pub fn styled_for_errors(styled: &str) -> String {
    // Making the stream also turns on the colours of a Windows console.
    with_colour(anstream::stderr().current_choice(), styled)
}

pub fn styled_for_output(styled: &str) -> String {
    with_colour(AutoStream::auto(io::stdout()).current_choice(), styled)
}

fn with_colour(choice: ColorChoice, styled: &str) -> String {
    match choice {
        ColorChoice::AlwaysAnsi => styled.to_owned(),
        _ => anstream::adapter::strip_str(styled).to_string(),
    }
}

#[cfg(not(unix))]
fn direct<S>(stream: S) -> S {
    stream
}

#[cfg(unix)]
use unix::Direct as direct;

#[cfg(unix)]
mod unix {
    use std::io::{self, Read, Write};
    use std::os::fd::AsFd;

    use rustix::event::{PollFd, PollFlags, poll};
    use rustix::io::Errno;

    /// Rust's own streams hide that they are closed, and give up when they would block.
    pub struct Direct<S>(pub S);

    impl<S: AsFd> Direct<S> {
        fn persist(
            &self,
            ready: PollFlags,
            mut call: impl FnMut() -> rustix::io::Result<usize>,
        ) -> io::Result<usize> {
            loop {
                match call() {
                    Err(Errno::AGAIN) => drop(poll(&mut [PollFd::new(&self.0, ready)], None)),
                    Err(Errno::BADF) => return Err(io::Error::other("it is closed")),
                    result => return Ok(result?),
                }
            }
        }
    }

    impl<S: AsFd> Read for Direct<S> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.persist(PollFlags::IN, || rustix::io::read(&self.0, &mut *buffer))
        }
    }

    impl<S: AsFd> Write for Direct<S> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.persist(PollFlags::OUT, || rustix::io::write(&self.0, bytes))
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
}
