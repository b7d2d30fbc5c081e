//! The systems that esoc can build for, and the runtimes that this copy holds for them.

use std::str::FromStr;

use target_lexicon::Aarch64Architecture::Aarch64;
use target_lexicon::{Architecture, Environment, OperatingSystem, Triple};

use crate::diagnostic::Problem;

// `HOST`, `RUNTIMES` and `CHECKED_RUNTIME`, as `build.rs` made them.
include!(concat!(env!("OUT_DIR"), "/runtimes.rs"));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    LinuxX86_64,
    LinuxAarch64,
    WindowsX86_64,
}

impl Target {
    pub const ALL: [Self; 3] = [Self::LinuxX86_64, Self::LinuxAarch64, Self::WindowsX86_64];

    pub fn host() -> Self {
        HOST.parse().expect("esoc builds only on hosts that have a runtime")
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::LinuxX86_64 => "x86_64-unknown-linux-gnu",
            Self::LinuxAarch64 => "aarch64-unknown-linux-gnu",
            Self::WindowsX86_64 => "x86_64-pc-windows-gnu",
        }
    }

    pub fn triple(self) -> Triple {
        self.name().parse().expect("the name is a triple")
    }

    /// What the name of an executable ends in.
    pub fn suffix(self) -> &'static str {
        if self == Self::WindowsX86_64 { ".exe" } else { "" }
    }

    /// The static archive that programs are linked with.
    pub fn runtime(self, is_checked: bool) -> Result<&'static [u8], Problem> {
        if is_checked && self == Self::host() {
            return Ok(CHECKED_RUNTIME);
        }
        let embedded = RUNTIMES.iter().find(|(triple, _)| triple.parse() == Ok(self));
        embedded.map(|&(_, archive)| archive).ok_or_else(|| {
            let name = self.name();
            Problem::error(format!("this copy of esoc holds no runtime for {name}"))
                .note("the release archive has the runtimes of all targets")
                .help(format!("run `rustup target add {name}`, then install esoc again with ESOC_TARGETS={name} set"))
        })
    }
}

impl FromStr for Target {
    type Err = String;

    /// Executables use no C library, so on Linux it does not matter which one a triple names.
    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.parse().map(|triple: Triple| {
            (triple.architecture, triple.operating_system, triple.environment)
        });
        match parts {
            Ok((
                Architecture::X86_64,
                OperatingSystem::Linux,
                Environment::Gnu | Environment::Musl,
            )) => Ok(Self::LinuxX86_64),
            Ok((
                Architecture::Aarch64(Aarch64),
                OperatingSystem::Linux,
                Environment::Gnu | Environment::Musl,
            )) => Ok(Self::LinuxAarch64),
            Ok((Architecture::X86_64, OperatingSystem::Windows, Environment::Gnu)) => {
                Ok(Self::WindowsX86_64)
            }
            _ => Err(format!("esoc knows only {}", Self::ALL.map(Self::name).join(", "))),
        }
    }
}
