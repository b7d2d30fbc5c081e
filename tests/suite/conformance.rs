//! Builds and runs the cases in `tests/conformance`.

use crate::cases::{Case, bytes, cases_of};
use crate::platform::Platform;
use crate::support::{LANGUAGES, LEVELS, Language, Outcome, Sandbox, run};

fn ensure(holds: bool, what: &str, outcome: &Outcome) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| {
        format!("{what}: {}, {:?}, {:?}", outcome.status, outcome.text(), outcome.stderr)
    })
}

impl Case {
    fn check(&self, language: &Language, level: &str, platform: Platform) -> Result<(), String> {
        let main = format!("main.{}", language.extension);
        let (sources, empty) = (self.saved_as(&main), Sandbox::new());
        let program = empty.path(platform.executable());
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
        for case in cases_of(language).into_iter().filter(|case| case.diagnosis.is_none()) {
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
