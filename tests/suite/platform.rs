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
        if self == Self::Windows { "program.exe" } else { "program" }
    }

    pub fn build(self, sandbox: &Sandbox, arguments: &[&str]) -> Outcome {
        let mut esoc =
            if self == Self::Windows { tool(sandbox, ESOC) } else { sandbox.command(ESOC) };
        esoc.arg("build").args(arguments).args(match self {
            Self::Host => None,
            Self::Aarch64 => Some("--target=aarch64-unknown-linux-gnu"),
            Self::Windows => Some("--target=x86_64-pc-windows-gnu"),
        });
        run(&mut esoc, b"")
    }

    pub fn command(self, sandbox: &Sandbox, program: &Path) -> Command {
        let mut command = match self {
            Self::Host => return sandbox.command(program),
            Self::Aarch64 => tool(sandbox, "qemu-aarch64"),
            Self::Windows => tool(sandbox, "wine"),
        };
        command.arg(program).env("WINEDEBUG", "-all").env("LC_ALL", "C.UTF-8");
        command
    }
}
