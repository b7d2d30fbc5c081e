//! `build`, `run` and `check`: their files, streams and exit codes.

use std::path::Path;

use crate::process::after;
use crate::support::{ESOC, Sandbox, run};

#[test]
fn build_names_the_output_after_the_source() {
    let sandbox = Sandbox::with("deep/greet.v2.etr", "println('hi')");
    sandbox.esoc(&["build", "deep/greet.v2.etr"]).prints("");
    sandbox.program("greet.v2", "").prints("hi\n");
    sandbox.esoc(&["build", "deep/greet.v2.etr", "-o", "other"]).succeeds();
    assert_eq!(sandbox.names(), ["deep", "greet.v2", "other"]);
}

#[test]
fn run_passes_on_streams_and_status_and_leaves_nothing() {
    let sandbox = Sandbox::with("a.etr", "println(join('got ', input('')))\nexit(42)");
    assert_eq!(
        sandbox.esoc_with_input(&["run", "a.etr"], "this\n").fails_with(42, "").text(),
        "got this\n"
    );
    assert_eq!(sandbox.names(), ["a.etr"]);
}

#[test]
fn check_only_reports() {
    let sandbox = Sandbox::with("good.etr", "println(1)");
    sandbox.write("bad.etr", "println(1)\n  println(é, x)");
    assert_eq!(sandbox.esoc(&["check", "good.etr"]).prints("").stderr, "");
    sandbox.esoc(&["check", "bad.etr"]).fails_with(1, "bad.etr:2:14");
    assert_eq!(sandbox.names(), ["bad.etr", "good.etr"]);
}

#[test]
fn lang_overrides_the_extension() {
    let sandbox = Sandbox::with("a.etr", "65^");
    sandbox.esoc(&["run", "--lang", "kube", "a.etr"]).prints("A");
}

#[test]
fn wrong_usage_is_status_2() {
    let sandbox = Sandbox::with("a.etr", "");
    for arguments in [
        &["build", "a.etr", "--lang", "cobol"][..],
        &["build", "a.etr", "-O7"],
        &["run", "--what"],
        &["build"],
    ] {
        sandbox.esoc(arguments).fails_with(2, "error");
    }
}

#[test]
fn a_failed_build_leaves_the_old_output() {
    let sandbox = Sandbox::with("a.etr", "println(");
    sandbox.write("a", "old");
    sandbox.esoc(&["build", "a.etr"]).fails_with(1, "a.etr:1:9");
    assert_eq!(sandbox.read("a"), b"old");
}

#[test]
fn a_run_time_error_follows_the_output_and_names_its_place() {
    let sandbox = Sandbox::with("a.etr", "printnl('é')\nlet: é = 'x' println(add(é, 1))");
    let outcome = sandbox
        .esoc(&["run", "a.etr"])
        .fails_with(1, "a.etr:2:22: error: expected an Integer, found the String \"x\"");
    assert_eq!(outcome.text(), "é");
}

#[test]
fn a_place_far_along_a_line_is_shown_in_an_excerpt() {
    let sandbox = Sandbox::with("a.etr", format!("{}println(x)", "println('é') ".repeat(1000)));
    let message = sandbox.esoc(&["check", "a.etr"]).fails_with(1, "a.etr:1:13009\n").stderr;
    assert!(message.contains("println(x)") && message.len() < 1000, "{message}");
}

#[test]
fn a_script_runs_by_its_first_line() {
    let sandbox = Sandbox::with("script", "#!/usr/bin/env -S esoc run --lang kube\n65^");
    sandbox.esoc(&["script"]).prints("A");
    // The shell makes the copy, as a file that this process wrote could be busy when run.
    let mut shell = after(&sandbox, "cp script copy; chmod +x copy", &["./copy"]);
    shell.env("PATH", format!("{}:/usr/bin:/bin", Path::new(ESOC).parent().unwrap().display()));
    assert_eq!(run(&mut shell, b"").prints("A").stderr, "");
}
