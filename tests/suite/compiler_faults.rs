//! esoc itself, when it runs out of memory, is interrupted, or has awkward streams.

use std::fs;
use std::io::{PipeWriter, Write, pipe};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;

use rustix::fs::{OFlags, fcntl_setfl};
use rustix::process::Signal;

use crate::process::{Running, after, esoc_after};
use crate::support::{self, ESOC, LANGUAGES, Sandbox};

#[test]
fn running_out_of_memory_is_an_error_in_the_format_asked_for() {
    let sandbox = Sandbox::with("a.bland", "<>*".repeat(1 << 21));
    sandbox.write("a", "old");
    let build = |format| {
        esoc_after(&sandbox, "ulimit -v 300000", &["build", "a.bland", "--message-format", format])
            .fails_with(1, "the compiler ran out of memory")
    };
    build("human");
    let report: serde_json::Value = serde_json::from_str(&build("json").stderr).unwrap();
    assert_eq!(report["severity"], "error");
    assert_eq!(sandbox.read("a"), b"old");
    assert_eq!(sandbox.names(), ["a", "a.bland"]);
}

/// Closes in on the least memory that will do, by way of the limits that only just fall short.
#[test]
fn no_limit_on_memory_makes_a_small_build_crash() {
    let sandbox = Sandbox::with("a.kubic", "65^");
    let is_enough = |kibibytes: u32| {
        let outcome =
            esoc_after(&sandbox, &format!("ulimit -v {kibibytes}"), &["check", "a.kubic"]);
        let is_enough = outcome.status.success();
        if !is_enough {
            outcome.fails_with(1, "the compiler ran out of memory");
        }
        is_enough
    };
    let (mut too_little, mut enough) = (96 << 10, 256_000);
    while enough - too_little > 1 {
        let middle = (too_little + enough) / 2;
        *(if is_enough(middle) { &mut enough } else { &mut too_little }) = middle;
    }
    assert!((1..100).filter(|step| !is_enough(enough - 16 * step)).count() > 0);
}

#[test]
fn a_program_that_is_run_sees_which_streams_came_closed() {
    let sandbox = Sandbox::with("a.bland", "\"[.<\"].>");
    for language in LANGUAGES {
        esoc_after(&sandbox, "exec >&-", &["run", language.hello().to_str().unwrap()])
            .fails_with(1, "cannot write to standard output: it is closed");
    }
    esoc_after(&sandbox, "exec <&- 2>&-", &["run", "a.bland"]).prints("[]");
    esoc_after(&sandbox, "exec <&- >&- 2>&-", &["run", "a.bland"]).fails_with(1, "");
    // As Python's `subprocess` opens it, and as Rust would in place of a closed stream.
    esoc_after(&sandbox, "exec 1<>/dev/null", &["run", "a.bland"]).succeeds();
}

#[test]
fn a_closed_output_is_an_error_for_what_esoc_prints() {
    let sandbox = Sandbox::with("a.kubic", "65^");
    for arguments in [&["build", "a.kubic", "-o", "-"][..], &["targets"], &["--help"]] {
        esoc_after(&sandbox, "exec >&-", arguments).fails_with(1, "standard output: it is closed");
    }
}

#[test]
fn closed_or_full_streams_do_not_upset_a_build() {
    for setup in ["exec <&- >&- 2>&-", "exec >/dev/full 2>/dev/full"] {
        let sandbox = Sandbox::with("warns.kubic", ")65^");
        sandbox.write("bad.kubic", "(");
        esoc_after(&sandbox, setup, &["build", "warns.kubic"]).succeeds();
        sandbox.program("warns", "").prints("A");
        esoc_after(&sandbox, setup, &["build", "bad.kubic"]).fails_with(1, "");
    }
}

#[test]
fn a_source_is_waited_for_on_a_non_blocking_input() {
    let sandbox = Sandbox::new();
    let (input, mut keyboard) = pipe().unwrap();
    fcntl_setfl(&input, OFlags::NONBLOCK).unwrap();
    let mut command = sandbox.command(ESOC);
    command.args(["run", "-", "--lang", "kube"]).stdin(input);
    let running = Running::start(command);
    running.wait_until_blocked();
    keyboard.write_all(b"65^").unwrap();
    drop(keyboard);
    running.finish().prints("A");
}

#[test]
fn a_non_blocking_output_gets_everything_and_a_closed_pipe_is_quiet() {
    let sandbox = Sandbox::new();
    let whole = sandbox.esoc(&["build", "--emit", "runtime", "-o", "-"]).succeeds().stdout;
    for output in ["-", "/dev/fd/1"] {
        let start = || {
            let ends = pipe().unwrap();
            fcntl_setfl(&ends.1, OFlags::NONBLOCK).unwrap();
            let mut command = sandbox.command(ESOC);
            command.args(["build", "--emit", "runtime", "-o", output]);
            let running = Running::start_with(command, ends);
            running.wait_until_blocked();
            running
        };
        assert!(start().finish().succeeds().stdout == whole);
        let mut unwanted = start();
        unwanted.close_output();
        assert_eq!(unwanted.finish().succeeds().stderr, "");
    }
}

#[test]
fn a_non_blocking_error_stream_gets_every_message() {
    let sandbox = Sandbox::with("a.kubic", ")".repeat(300));
    let arguments = [&["check"][..], &["a.kubic"; 20]].concat();
    let whole = sandbox.esoc(&arguments).succeeds().stderr;
    assert!(whole.len() > 1 << 17, "more than a pipe holds");
    let ends = pipe().unwrap();
    fcntl_setfl(&ends.1, OFlags::NONBLOCK).unwrap();
    let mut command = after(&sandbox, "exec 2>&1", &[ESOC]);
    command.args(arguments);
    let running = Running::start_with(command, ends);
    running.wait_until_stalled();
    assert!(running.finish().succeeds().text() == whole);
}

/// A build whose linker has started, and a pipe that holds the linker up until it is dropped.
/// `signals` is an option of `env`, as the tests themselves may run under `nohup`.
fn start_linking(sandbox: &Sandbox, signals: &str) -> (Running, PipeWriter) {
    sandbox.write("a.kubic", "65^");
    // A script written by this process could be busy when run.
    let script = "#!/bin/sh\necho >&8; read -r _ <&9; echo linked >program.exe";
    let mut copy = after(sandbox, "cat >linker", &["true"]);
    support::run(&mut copy, script.as_bytes()).succeeds();
    fs::set_permissions(sandbox.path("linker"), fs::Permissions::from_mode(0o755)).unwrap();

    let (waited_on, release) = pipe().unwrap();
    let setup = "export TMPDIR=\"$PWD\"; exec 8>&1 9<&0";
    let mut command = after(sandbox, setup, &["env", signals, ESOC]);
    command.args(["build", "a.kubic", "--linker", "./linker"]).stdin(waited_on);
    let mut running = Running::start(command);
    running.expect("\n");
    (running, release)
}

#[test]
fn an_interrupted_build_removes_its_temporary_files() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let sandbox = Sandbox::new();
        let (mut running, release) = start_linking(&sandbox, "--default-signal");
        let names = sandbox.names();
        let folder = names.iter().find(|name| name.starts_with("esoc-")).unwrap();
        assert_eq!(fs::metadata(sandbox.path(folder)).unwrap().permissions().mode() & 0o077, 0);
        running.signal(signal);
        running.wait();
        drop(release);
        assert_eq!(running.finish().status.signal(), Some(signal.as_raw()));
        assert_eq!(sandbox.names(), ["a.kubic", "linker"]);
    }
}

#[test]
fn a_build_that_was_started_deaf_to_a_signal_stays_so() {
    let sandbox = Sandbox::new();
    let (running, release) = start_linking(&sandbox, "--ignore-signal=HUP");
    running.signal(Signal::HUP);
    drop(release);
    running.finish().succeeds();
    assert_eq!(sandbox.read("a"), b"linked\n");
}
