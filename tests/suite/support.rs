//! A scratch folder, and ways to run esoc and its programs in it.

use std::ffi::OsStr;
use std::fs;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

pub const ESOC: &str = env!("CARGO_BIN_EXE_esoc");
pub const LEVELS: [&str; 2] = ["-O0", "-O2"];

/// Turns a hang into a failure. No test relies on speed.
pub const PATIENCE: Duration = Duration::from_secs(300);

pub struct Language {
    pub name: &'static str,
    pub extension: &'static str,
}

pub const LANGUAGES: &[Language] = &[
    Language { name: "ether", extension: "etr" },
    Language { name: "kube", extension: "kubic" },
    Language { name: "asciifunc", extension: "ascf" },
    Language { name: "blandfruit", extension: "bland" },
    Language { name: "brainfuck", extension: "b" },
];

impl Language {
    pub fn hello(&self) -> PathBuf {
        project().join("examples").join(self.name).join("hello").with_extension(self.extension)
    }
}

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

#[derive(Debug)]
pub struct Outcome {
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Outcome {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert!(self.status.success(), "{}: {}", self.status, self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, expected: &str) -> Self {
        let outcome = self.succeeds();
        assert_eq!(outcome.text(), expected);
        outcome
    }

    #[track_caller]
    pub fn fails_with(self, status: i32, message: &str) -> Self {
        assert_eq!(self.status.code(), Some(status), "{}: {}", self.status, self.stderr);
        assert!(self.stderr.contains(message), "{message:?} is not in: {}", self.stderr);
        self
    }
}

pub fn wait(child: &mut Child) -> ExitStatus {
    let start = Instant::now();
    loop {
        if let Some(status) = child.try_wait().unwrap() {
            return status;
        }
        if start.elapsed() > PATIENCE {
            child.kill().unwrap();
            panic!("a process did not end");
        }
        std::thread::sleep((start.elapsed() / 8).min(Duration::from_millis(50)));
    }
}

/// Runs a command to its end. The streams are files, so no pipe can fill up.
pub fn run(command: &mut Command, input: &[u8]) -> Outcome {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input).unwrap();
    stdin.rewind().unwrap();
    command.stdin(stdin).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let status = wait(&mut command.spawn().unwrap());
    let [stdout, stderr] = [stdout, stderr].map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind().unwrap();
        file.read_to_end(&mut bytes).unwrap();
        bytes
    });
    Outcome { status, stdout, stderr: String::from_utf8_lossy(&stderr).into_owned() }
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::new();
        sandbox.write(name, content);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        files_in(self.0.path())
            .iter()
            .map(|path| path.file_name().unwrap().to_string_lossy().into_owned())
            .collect()
    }

    /// A command that runs here with an all but empty environment, so with no `PATH` either.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_clear().env("ESOC_VERIFY", "1");
        // Windows finds its own files and a temporary folder by these.
        let needed = if cfg!(windows) { &["SystemRoot", "TEMP"][..] } else { &[] };
        command.envs(needed.iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
        command
    }

    pub fn esoc(&self, arguments: &[&str]) -> Outcome {
        self.esoc_with_input(arguments, "")
    }

    pub fn esoc_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        run(self.command(ESOC).args(arguments), input.as_ref())
    }

    /// Runs an executable that is in the sandbox.
    pub fn program(&self, name: &str, input: impl AsRef<[u8]>) -> Outcome {
        run(self.command(self.path(name)).env_clear(), input.as_ref())
    }
}
