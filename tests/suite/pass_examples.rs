//! Each pass has a worked example in `tests/passes`: a program named after it, and a snapshot of
//! the program as the pass leaves it. `INSTA_UPDATE=always` rewrites the snapshots.

use std::fs;
use std::path::PathBuf;

use crate::support::{Outcome, Sandbox, files_in, project};

/// These act only on programs of thousands of instructions, which `passes` and `limits` generate.
const WITHOUT_EXAMPLE: [&str; 3] = ["split", "ration", "outline"];

struct Example {
    pass: String,
    file: String,
    sandbox: Sandbox,
}

impl Example {
    fn esoc(&self, command: &str, options: &[&str]) -> Outcome {
        let debug_info: &[&str] = if self.pass == "lines" { &["-g"] } else { &[] };
        self.sandbox
            .esoc_with_input(&[&[command, &self.file], options, debug_info].concat(), "12\n")
    }

    fn listing(&self, options: &[&str]) -> String {
        let has_tape = self.file.ends_with(".b") || self.file.ends_with(".kubic");
        let form = if has_tape { "--emit=tape" } else { "--emit=flow" };
        self.esoc("build", &[&[form, "-o-", "--after", &self.pass], options].concat())
            .succeeds()
            .text()
    }
}

fn folder() -> PathBuf {
    project().join("tests/passes")
}

fn examples() -> impl Iterator<Item = Example> {
    let sources =
        files_in(&folder()).into_iter().filter(|path| esoc::Language::from_path(path).is_some());
    sources.map(|path| {
        let [pass, file] = [path.file_stem(), path.file_name()]
            .map(|name| name.unwrap().to_string_lossy().into_owned());
        Example { sandbox: Sandbox::with(&file, fs::read(&path).unwrap()), pass, file }
    })
}

/// The names that an option takes, from the message about one that it does not.
fn names_for(option: &str) -> Vec<String> {
    let message =
        Sandbox::new().esoc(&["build", option, "?"]).fails_with(2, "possible values").stderr;
    let list = message.split_once("possible values: ").unwrap().1.split_once(']').unwrap().0;
    list.split(", ").map(str::to_owned).collect()
}

#[test]
fn each_pass_leaves_its_example_as_in_the_snapshot() {
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(folder());
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    for example in examples() {
        settings.bind(|| insta::assert_snapshot!(example.pass.clone(), example.listing(&[])));
    }
}

#[test]
fn every_pass_has_an_example() {
    let mut passes = names_for("--after");
    let mut covered: Vec<_> =
        examples().map(|example| example.pass).chain(WITHOUT_EXAMPLE.map(str::to_owned)).collect();
    passes.sort();
    covered.sort();
    assert_eq!(passes, covered);
}

#[test]
fn each_example_shows_its_pass_at_work() {
    let optional = names_for("--disable-pass");
    for example in examples().filter(|example| optional.contains(&example.pass)) {
        assert_ne!(
            example.listing(&[]),
            example.listing(&["--disable-pass", &example.pass]),
            "{}",
            example.pass
        );
    }
}

#[test]
fn any_optional_pass_can_be_left_out() {
    let optional = names_for("--disable-pass");
    for example in examples() {
        let expected = example.esoc("run", &["-O0"]).succeeds().text();
        assert!(!expected.is_empty());
        example.esoc("run", &[]).prints(&expected);
        for pass in &optional {
            let outcome = example.esoc("run", &["--disable-pass", pass]);
            assert_eq!(
                outcome.text(),
                expected,
                "{} without {pass}: {}",
                example.file,
                outcome.stderr
            );
        }
    }
}

#[test]
fn a_listing_needs_a_language_that_has_that_form() {
    let sandbox = Sandbox::with("a.kubic", "65^");
    sandbox.esoc(&["build", "a.kubic", "--emit=flow"]).fails_with(1, "has no flow graph");
    sandbox.esoc(&["build", "a.kubic", "--after=tidy"]).fails_with(2, "needs `--emit flow`");
    sandbox
        .esoc(&["build", "a.kubic", "--emit=flow", "--after=solve"])
        .fails_with(2, "needs `--emit tape`");
    sandbox
        .esoc(&["build", "a.kubic", "--emit=tape", "--lang=asciifunc"])
        .fails_with(1, "has no tape");
    assert_eq!(sandbox.names(), ["a.kubic"]);
}
