//! The cases in `tests/conformance`, whose README explains their keys.

use std::collections::BTreeMap;
use std::fs;

use serde::Deserialize;

use crate::platform::Platform;
use crate::support::{LANGUAGES, LEVELS, Language, Outcome, Sandbox, project, run};

#[derive(Deserialize)]
struct Suite {
    case: Vec<Case>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    origin: String,
    source: String,
    source_hex: Option<String>,
    files: BTreeMap<String, String>,
    flags: Vec<String>,
    stdin: String,
    stdin_hex: Option<String>,
    stdout: String,
    stdout_hex: Option<String>,
    stdout_regex: Option<String>,
    status: i32,
    stderr_has: Vec<String>,
    compile_error: bool,
    warns: Option<bool>,
    line: Option<u32>,
}

fn bytes(text: &str, hex: &Option<String>) -> Vec<u8> {
    let Some(hex) = hex else { return text.into() };
    let digits: Vec<_> = hex.chars().filter_map(|digit| digit.to_digit(16)).collect();
    digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect()
}

fn ensure(holds: bool, what: &str, outcome: &Outcome) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| {
        format!("{what}: {}, {:?}, {:?}", outcome.status, outcome.text(), outcome.stderr)
    })
}

impl Case {
    fn check(&self, language: &Language, level: &str, platform: Platform) -> Result<(), String> {
        let main = format!("main.{}", language.extension);
        let (sources, empty) =
            (Sandbox::with(&main, bytes(&self.source, &self.source_hex)), Sandbox::new());
        self.files.iter().for_each(|(name, content)| sources.write(name, content));
        let program = empty.path("program.exe");
        let mut arguments = vec![&main, "-o", program.to_str().unwrap(), level];
        arguments.extend(self.flags.iter().map(String::as_str));

        let built = platform.build(&sources, &arguments);
        if self.compile_error {
            ensure(
                built.status.code() == Some(1) && !program.exists(),
                "no compile error",
                &built,
            )?;
            return self.check_message(&main, &built);
        }
        ensure(built.status.success(), "the build failed", &built)?;
        ensure(
            self.warns.is_none_or(|warns| warns == built.stderr.contains("warning")),
            "wrong warnings",
            &built,
        )?;

        let done = run(
            platform.command(&empty, &program).env_remove("ESOC_VERIFY"),
            &bytes(&self.stdin, &self.stdin_hex),
        );
        let is_right = match &self.stdout_regex {
            Some(pattern) => {
                regex_lite::Regex::new(&format!("^(?:{pattern})$")).unwrap().is_match(&done.text())
            }
            None => done.stdout == bytes(&self.stdout, &self.stdout_hex),
        };
        ensure(is_right, "wrong output", &done)?;
        ensure(done.status.code() == Some(self.status), "wrong status", &done)?;
        self.check_message(&main, &done)
    }

    fn check_message(&self, main: &str, outcome: &Outcome) -> Result<(), String> {
        let place = self.line.map(|line| format!("{main}:{line}:"));
        let mut wanted = self.stderr_has.iter().chain(&place);
        wanted.try_for_each(|text| {
            ensure(outcome.stderr.contains(text), &format!("no {text:?} in the message"), outcome)
        })
    }
}

pub fn check_all(level: &str, platform: Platform) {
    let mut failures = Vec::new();
    for language in LANGUAGES {
        let path = project().join(format!("tests/conformance/{}.toml", language.name));
        let suite: Suite = toml::from_str(&fs::read_to_string(path).unwrap()).unwrap();
        assert!(!suite.case.is_empty());
        for case in suite.case {
            if let Err(failure) = case.check(language, level, platform) {
                failures
                    .push(format!("{}: {} ({}): {failure}", language.name, case.name, case.origin));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn plain() {
    check_all(LEVELS[0], Platform::Host);
}

#[test]
fn optimised() {
    check_all(LEVELS[1], Platform::Host);
}
