//! The systems that esoc can build for, and the runtimes that this copy holds for them.

use std::str::FromStr;

use target_lexicon::{Environment, OperatingSystem, Triple};

use crate::diagnostic::Problem;

/// A line of `targets.txt`.
struct Row {
    short_name: &'static str,
    /// Its triple.
    name: &'static str,
    is_host: bool,
    runtime: Option<&'static [u8]>,
}

// `ROWS` and `CHECKED_RUNTIME`, as `build.rs` made them.
include!(concat!(env!("OUT_DIR"), "/targets.rs"));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target(usize);

/// The host, where that is a target. Otherwise it serves only for checking.
impl Default for Target {
    fn default() -> Self {
        Self::host().unwrap_or(Self(0))
    }
}

impl Target {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..ROWS.len()).map(Self)
    }

    pub fn host() -> Result<Self, Problem> {
        Self::all().find(|target| target.is_host()).ok_or_else(|| {
            Problem::error("esoc has no runtime for this system, so it can only check programs, and build them with `--target`")
        })
    }

    pub fn is_host(self) -> bool {
        ROWS[self.0].is_host
    }

    pub fn short_name(self) -> &'static str {
        ROWS[self.0].short_name
    }

    pub fn name(self) -> &'static str {
        ROWS[self.0].name
    }

    pub fn triple(self) -> Triple {
        self.name().parse().expect("the table holds triples")
    }

    pub fn is_windows(self) -> bool {
        self.triple().operating_system == OperatingSystem::Windows
    }

    /// What the name of an executable ends in.
    pub fn suffix(self) -> &'static str {
        if self.is_windows() { ".exe" } else { "" }
    }

    /// The static archive that programs are linked with.
    pub fn runtime(self, is_checked: bool) -> Result<&'static [u8], Problem> {
        let checked = CHECKED_RUNTIME.filter(|_| is_checked && self.is_host());
        checked.or(ROWS[self.0].runtime).ok_or_else(|| {
            let name = self.name();
            Problem::error(format!("this copy of esoc holds no runtime for {name}"))
                .note("the release archives have the runtimes of all targets")
                .help(format!("run `rustup target add {name}`, then install esoc again"))
        })
    }
}

impl FromStr for Target {
    type Err = String;

    /// Executables use no C library, so it does not matter which one a triple names.
    fn from_str(text: &str) -> Result<Self, String> {
        let system = |triple: Triple| {
            let is_usual = matches!(
                triple.environment,
                Environment::Gnu | Environment::Musl | Environment::Msvc
            );
            is_usual.then_some((triple.architecture, triple.operating_system))
        };
        let named = text.parse().ok().and_then(system);
        let is_named =
            |target: &Self| target.short_name() == text || system(target.triple()) == named;
        Self::all().find(is_named).ok_or_else(|| {
            let known: Vec<_> = Self::all()
                .map(|each| format!("{} ({})", each.short_name(), each.name()))
                .collect();
            format!("esoc knows only {}", known.join(", "))
        })
    }
}
