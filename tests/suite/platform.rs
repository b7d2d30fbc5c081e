//! The systems that programs are built for, and how one is run here.

use std::env;
use std::path::Path;
use std::process::Command;

use crate::support::{ESOC, Outcome, Sandbox, run};

#[derive(Clone, Copy, PartialEq)]
pub enum Platform {
    Host,
    Aarch64,
    Windows,
    /// Built by `esoc.exe`, which `ESOC_EXE` names.
    WindowsHost,
}

/// A command that can find outside tools.
pub fn tool(sandbox: &Sandbox, program: &str) -> Command {
    let mut command = sandbox.command(program);
    command.envs(
        ["PATH", "HOME", "WINEPREFIX"]
            .into_iter()
            .filter_map(|name| Some((name, env::var_os(name)?))),
    );
    command
}

impl Platform {
    pub fn executable(self) -> &'static str {
        match self {
            Self::Host if cfg!(windows) => "program.exe",
            Self::Host | Self::Aarch64 => "program",
            Self::Windows | Self::WindowsHost => "program.exe",
        }
    }

    /// On Linux it has no `PATH`.
    pub fn esoc(self, sandbox: &Sandbox) -> Command {
        match self {
            Self::WindowsHost => self.command(sandbox, env::var("ESOC_EXE").unwrap().as_ref()),
            Self::Host | Self::Aarch64 | Self::Windows => sandbox.command(ESOC),
        }
    }

    pub fn build(self, sandbox: &Sandbox, arguments: &[&str]) -> Outcome {
        let target = match self {
            Self::Host | Self::WindowsHost => None,
            Self::Aarch64 => Some("--target=linux-arm64"),
            Self::Windows => Some("--target=windows"),
        };
        run(self.esoc(sandbox).arg("build").args(arguments).args(target), b"")
    }

    pub fn command(self, sandbox: &Sandbox, program: &Path) -> Command {
        let mut command = match self {
            Self::Host => return sandbox.command(program),
            Self::Aarch64 => tool(sandbox, "qemu-aarch64"),
            Self::Windows | Self::WindowsHost => tool(sandbox, "wine"),
        };
        command.arg(program).env("WINEDEBUG", "-all").env("LC_ALL", "C.UTF-8");
        command
    }
}
