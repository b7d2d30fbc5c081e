//! Processes under limits, and processes that a test talks to while they run.

use std::fs::{self, File};
use std::io::Read;
use std::os::fd::OwnedFd;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{self, OpenptFlags};

use crate::support::{self, ESOC, Outcome, Sandbox};

/// Turns a hang into a failure. No test relies on speed.
const PATIENCE: Duration = Duration::from_secs(300);

/// A sandbox that holds this source, and `program` built from it.
#[track_caller]
pub fn built(name: &str, source: &str, level: &str) -> Sandbox {
    let sandbox = Sandbox::with(name, source);
    sandbox.esoc(&["build", name, level, "-o", "program"]).succeeds();
    sandbox
}

/// A command that starts after `setup`, a line of shell such as `ulimit -v 1000` or `exec <&-`.
pub fn after(sandbox: &Sandbox, setup: &str, words: &[&str]) -> Command {
    let mut command = sandbox.command("/bin/sh");
    command.args(["-ec", &format!("{setup}; exec \"$@\""), "sh"]).args(words);
    command
}

pub fn esoc_after(sandbox: &Sandbox, setup: &str, arguments: &[&str]) -> Outcome {
    support::run(after(sandbox, setup, &[ESOC]).args(arguments), b"")
}

pub fn program_after(sandbox: &Sandbox, setup: &str) -> Outcome {
    support::run(&mut after(sandbox, setup, &["./program"]), b"")
}

/// The two ends of a new terminal: the screen, and the device that a process writes to.
pub fn terminal() -> (File, OwnedFd) {
    let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC);
    let screen = screen.unwrap();
    pty::unlockpt(&screen).unwrap();
    let name = pty::ptsname(&screen, Vec::new()).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    (screen.into(), rustix::fs::open(name, flags, Mode::empty()).unwrap())
}

/// Reads until there are `most` bytes, or the writers have gone.
pub fn receive(stream: &mut File, most: usize) -> Vec<u8> {
    let (mut bytes, mut piece) = (Vec::new(), [0; 4096]);
    let patience = Timespec::try_from(PATIENCE).unwrap();
    while bytes.len() < most {
        let ready = poll(&mut [PollFd::new(stream, PollFlags::IN)], Some(&patience)).unwrap();
        assert_eq!(ready, 1, "nothing was written");
        let wanted = piece.len().min(most - bytes.len());
        // A terminal shows its end as an error.
        match stream.read(&mut piece[..wanted]) {
            Ok(0) | Err(_) => break,
            Ok(count) => bytes.extend(&piece[..count]),
        }
    }
    bytes
}

/// A process whose output and errors go to pipes. It does not outlive a failed test.
pub struct Running {
    child: Child,
    output: Option<File>,
}

impl Running {
    pub fn start(command: Command) -> Self {
        Self::start_with(command, std::io::pipe().unwrap())
    }

    /// Takes both ends of the standard output.
    pub fn start_with(mut command: Command, ends: (impl Into<OwnedFd>, impl Into<Stdio>)) -> Self {
        let child = command.stdout(ends.1).stderr(Stdio::piped()).spawn().unwrap();
        Self { child, output: Some(ends.0.into().into()) }
    }

    #[track_caller]
    pub fn expect(&mut self, text: &str) {
        let bytes = receive(self.output.as_mut().unwrap(), text.len());
        assert_eq!(String::from_utf8_lossy(&bytes), text);
    }

    pub fn close_output(&mut self) {
        self.output = None;
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Waits until the process cannot go on without input, or without room for its output.
    pub fn wait_until_blocked(&self) {
        self.wait_until(|status| status[0] == "S");
    }

    /// As `wait_until_blocked`, for a process whose first thread also sleeps while others work.
    pub fn wait_until_stalled(&self) {
        const THREADS: usize = 17;
        self.wait_until(|status| status[0] == "S" && status[THREADS] == "1");
    }

    /// Stops and continues the process, which cuts short the system call that it is in.
    pub fn disturb(&self) {
        self.signal(Signal::STOP);
        self.wait_until(|status| status[0] == "T");
        self.signal(Signal::CONT);
    }

    /// Waits until the process has computed for far longer than it takes to start.
    pub fn wait_until_busy(&self) {
        const USER_TICKS: usize = 11;
        let ticks = |status: &[&str]| status[USER_TICKS].parse::<u64>().unwrap();
        self.wait_until(|status| ticks(status) >= 5);
    }

    /// The condition sees the fields of `/proc/PID/stat`, from the state on.
    fn wait_until(&self, holds: impl Fn(&[&str]) -> bool) {
        let start = Instant::now();
        loop {
            let line = fs::read_to_string(format!("/proc/{}/stat", self.child.id())).unwrap();
            let status: Vec<_> = line.rsplit_once(") ").unwrap().1.split(' ').collect();
            assert_ne!(status[0], "Z", "the process ended early");
            if holds(&status) {
                return;
            }
            assert!(start.elapsed() < PATIENCE, "the process is stuck at: {line}");
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Waits for the end without reading any more output.
    pub fn wait(&mut self) {
        support::wait(&mut self.child);
    }

    /// Reads the rest of the output, and waits for the end.
    pub fn finish(mut self) -> Outcome {
        let stdout = self.output.as_mut().map_or_else(Vec::new, |pipe| receive(pipe, usize::MAX));
        let status = support::wait(&mut self.child);
        let stderr = std::io::read_to_string(self.child.stderr.take().unwrap()).unwrap();
        Outcome { status, stdout, stderr }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
