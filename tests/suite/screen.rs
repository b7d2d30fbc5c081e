//! A process on a pseudo-terminal, as a person would see it and type to it.

use std::fs::File;
use std::io::Write;
use std::os::fd::OwnedFd;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};

use crate::process::{receive, terminal};
use crate::support;

pub struct Screen {
    child: Child,
    screen: File,
    shown: Vec<u8>,
}

impl Screen {
    pub fn start(mut command: Command) -> Self {
        let (screen, device) = terminal();
        tcsetwinsize(&device, Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 })
            .unwrap();
        let [input, output, errors]: [OwnedFd; 3] = [(); 3].map(|()| device.try_clone().unwrap());
        let child = command
            .env("TERM", "xterm")
            .stdin(input)
            .stdout(output)
            .stderr(errors)
            .spawn()
            .unwrap();
        Self { child, screen, shown: Vec::new() }
    }

    /// Also makes it the process's own terminal, on which Ctrl-C interrupts. Needs `setsid`.
    pub fn start_controlling(command: Command) -> Self {
        let mut setsid = Command::new("setsid");
        setsid.arg("--ctty").arg(command.get_program()).args(command.get_args());
        setsid.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
        setsid.current_dir(command.get_current_dir().unwrap());
        Self::start(setsid)
    }

    /// Gives all that has been shown up to the end of this text.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> String {
        let start = self.shown.len();
        while !self.shown[start..].ends_with(text.as_bytes()) {
            let more = receive(&mut self.screen, 1);
            assert!(
                !more.is_empty(),
                "{text:?} is not in {:?}",
                String::from_utf8_lossy(&self.shown)
            );
            self.shown.extend(more);
        }
        String::from_utf8_lossy(&self.shown).into_owned()
    }

    /// Waits until the process has turned off the terminal's own line editing.
    pub fn wait_until_raw(&mut self) {
        while tcgetattr(&self.screen).unwrap().local_modes.contains(LocalModes::ICANON) {
            assert!(self.child.try_wait().unwrap().is_none(), "the process ended early");
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    pub fn type_in(&mut self, keys: &str) {
        self.screen.write_all(keys.as_bytes()).unwrap();
    }

    /// Gives the status, and what was shown since the last wait.
    pub fn finish(mut self) -> (ExitStatus, String) {
        let rest = receive(&mut self.screen, usize::MAX);
        (support::wait(&mut self.child), String::from_utf8_lossy(&rest).into_owned())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
