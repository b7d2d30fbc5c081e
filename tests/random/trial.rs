//! Compiles one case in one way, runs it, and compares what it does with what it has to.

use std::ffi::OsStr;
use std::path::{self, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fmt, fs};

use crate::case::{Behaviour, Case};
use crate::numerals::is_digits;
use crate::process::{self, Finished};

const BUILD_PATIENCE: Duration = Duration::from_secs(120);

#[derive(Clone, Copy)]
pub struct Trial {
    pub level: &'static str,
    /// `esoc run` compiles for this processor's own features, where `esoc build` does not.
    pub uses_run: bool,
    pub patience: Duration,
}

pub struct Failure {
    /// Shrinking keeps this the same, so that it does not drift to an invalid program.
    pub kind: String,
    pub detail: String,
}

impl Trial {
    pub fn check(self, case: &Case) -> Result<(), Failure> {
        let folder = tempfile::tempdir().unwrap();
        for file in &case.files {
            fs::write(folder.path().join(&file.name), &file.text).unwrap();
        }
        let command = |program: &OsStr| {
            let mut command = Command::new(program);
            command.current_dir(&folder).env_clear();
            command
        };
        let mut esoc = command(compiler().as_ref());
        esoc.env("ESOC_CHECKED_RUNTIME", "1").env("ESOC_VERIFY", "1");
        esoc.args([self.subcommand(), self.level, "--message-format=short", &case.files[0].name]);
        esoc.args(&case.flags);
        if self.uses_run {
            return compare(&case.expected, process::run(&mut esoc, &case.input, self.patience));
        }

        let build = process::run(esoc.args(["-o", "program"]), &[], BUILD_PATIENCE);
        if !build.status.is_some_and(|status| status.success()) {
            let complaint = complaints(&build.stderr);
            let words = complaint.split(|character: char| !character.is_alphabetic());
            let words: Vec<_> = words.filter(|word| !word.is_empty()).take(6).collect();
            let detail = format!("the build failed ({}):\n{complaint}", ending(&build));
            return Err(Failure { kind: words.join(" "), detail });
        }
        let mut program = command(folder.path().join("program").as_ref());
        compare(&case.expected, process::run(&mut program, &case.input, self.patience))
    }

    fn subcommand(self) -> &'static str {
        if self.uses_run { "run" } else { "build" }
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "esoc {} {}", self.subcommand(), self.level)
    }
}

pub fn compiler() -> PathBuf {
    let chosen = env::var_os("ESOC_RANDOM_COMPILER");
    path::absolute(chosen.unwrap_or_else(|| env!("CARGO_BIN_EXE_esoc").into())).unwrap()
}

/// Standard error without the compiler's warnings.
fn complaints(stderr: &str) -> String {
    stderr.split_inclusive('\n').filter(|line| !line.contains(": warning: ")).collect()
}

fn ending(finished: &Finished) -> String {
    finished.status.map_or("stopped, as it did not end".to_owned(), |status| status.to_string())
}

fn error_position(complaint: &str) -> Option<String> {
    let (position, _) = complaint.split_once(": error: ")?;
    position.rsplit(':').take(2).all(is_digits).then(|| position.to_owned())
}

fn compare(expected: &Behaviour, finished: Finished) -> Result<(), Failure> {
    let (complaint, ending) = (complaints(&finished.stderr), ending(&finished));
    let status = finished.status.and_then(|status| status.code()).unwrap_or(-1);
    let actual = Behaviour { output: finished.stdout, status, error: error_position(&complaint) };
    if actual == *expected && (expected.error.is_some() || complaint.is_empty()) {
        return Ok(());
    }
    let same = expected.output.iter().zip(&actual.output).take_while(|(a, b)| a == b).count();
    let start = same.saturating_sub(60);
    let excerpt = |output: &[u8]| output[start..output.len().min(same + 60)].to_vec();
    let detail = format!(
        "the outputs agree for {same} bytes, and are shown from byte {start}\n\
         expected: \"{}\", status {}, error at {}\n\
         actual:   \"{}\", {ending}\n{complaint}",
        excerpt(&expected.output).escape_ascii(),
        expected.status,
        expected.error.as_deref().unwrap_or("no place"),
        excerpt(&actual.output).escape_ascii(),
    );
    Err(Failure { kind: format!("{ending}, with output: {}", !actual.output.is_empty()), detail })
}
