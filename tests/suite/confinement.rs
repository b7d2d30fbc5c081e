//! Linux as it is in containers, sandboxes and WSL.

use std::io::{Read, Seek, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use crate::platform::tool;
use crate::process::{after, built, esoc_after, program_after};
use crate::support::{ESOC, Outcome, Sandbox, run, wait};

/// Runs esoc with these system calls refused.
fn refusing(sandbox: &Sandbox, calls: &str, arguments: &[&str]) -> Outcome {
    let mut strace = tool(sandbox, "strace");
    strace.args(["-f", "-o", "/dev/null", "-e", &format!("inject={calls}:error=EPERM"), ESOC]);
    run(strace.args(arguments).env("TMPDIR", sandbox.path("")), b"")
}

#[test]
#[ignore = "needs strace"]
fn a_build_needs_no_chmod() {
    let sandbox = Sandbox::with("a.kubic", "65^");
    refusing(&sandbox, "/chmod", &["build", "a.kubic"]).succeeds();
    assert_ne!(sandbox.path("a").metadata().unwrap().permissions().mode() & 0o100, 0);
    sandbox.program("a", "").prints("A");
}

#[test]
#[ignore = "needs strace"]
fn run_needs_no_file_in_memory() {
    let sandbox = Sandbox::with("a.etr", "println('hi') exit(7)");
    assert_eq!(
        refusing(&sandbox, "memfd_create", &["run", "a.etr"]).fails_with(7, "").text(),
        "hi\n"
    );
    assert_eq!(sandbox.names(), ["a.etr"]);
}

#[test]
#[ignore = "needs unshare, and the right to make a namespace"]
fn run_and_build_need_no_proc() {
    let sandbox = Sandbox::with("a.kubic", "65^");
    let script = "mount -t tmpfs none /proc; \"$0\" run a.kubic; \"$0\" build a.kubic; ./a";
    let mut unshare = tool(&sandbox, "unshare");
    unshare.args(["--map-root-user", "--mount", "sh", "-ec", script, ESOC]);
    run(&mut unshare, b"").prints("AA");
}

#[test]
fn a_blocked_fault_signal_still_gives_the_usual_error() {
    let sandbox = built("a.kubic", &format!("65^1({}1)", ">".repeat(50_000)), "-O2");
    let mut command = after(&sandbox, "true", &["env", "--block-signal=SEGV", "./program"]);
    assert_eq!(run(&mut command, b"").fails_with(1, "out of tape").text(), "A");
}

/// What the next command would read from the same file.
pub fn left_unread(mut command: Command, input: &str) -> String {
    let (mut file, mut rest) = (tempfile::tempfile().unwrap(), String::new());
    file.write_all(input.as_bytes()).unwrap();
    file.rewind().unwrap();
    command.stdin(file.try_clone().unwrap()).stdout(Stdio::null()).stderr(Stdio::null());
    wait(&mut command.spawn().unwrap());
    file.read_to_string(&mut rest).unwrap();
    rest
}

#[test]
fn input_that_was_read_ahead_is_left_in_its_file() {
    for (name, source, rest) in [
        ("a.etr", "input('')", "two\n"),
        ("a.etr", "exit(input(''))", "two\n"),
        ("a.etr", "throw(input(''))", "two\n"),
        ("a.etr", "input('') input('')", ""),
        ("a.ascf", "$(s, str) >(str, s)", "two\n"),
        ("a.kubic", "v", "two\n"),
        ("a.bland", "\"oné.vw.*<xw.9.-1.>", "\r\ntwo\n"),
    ] {
        let sandbox = built(name, source, "-O2");
        assert_eq!(
            left_unread(sandbox.command(sandbox.path("program")), "oné\r\ntwo\n"),
            rest,
            "{source}"
        );
    }
}

#[test]
fn the_stack_leaves_room_under_a_limit_on_data() {
    let source = "define f('n') -> str: { if(islesser(n, 1)): { return '' } return join(f(subtr(n, 1)), 'ab') } println(len(f(randint(50, 50))))";
    let sandbox = built("a.etr", source, "-O2");
    for mebibytes in [18, 34, 66, 130, 258] {
        program_after(&sandbox, &format!("ulimit -d {}", mebibytes << 10)).prints("100\n");
    }
}

#[test]
fn the_compiler_names_the_limit_that_is_in_force() {
    let sandbox = Sandbox::with("a.kubic", "65^");
    esoc_after(&sandbox, "ulimit -v 900000; ulimit -d 67584", &["check", "a.kubic"])
        .fails_with(1, "`ulimit -d`");
    esoc_after(&sandbox, "ulimit -d 900000; ulimit -v 98304", &["check", "a.kubic"])
        .fails_with(1, "`ulimit -v`");
}

#[test]
fn the_variables_of_linkers_and_libraries_change_nothing() {
    let sandbox = built("a.kubic", "65^", "-O2");
    sandbox.write("kept/file", "");
    let setup = "export WILD_SAVE_DIR=kept WILD_SAVE_BASE=kept WILD_WRITE_LAYOUT=1 LDEMULATION=x SOURCE_DATE_EPOCH=1 RAYON_NUM_THREADS=7 RUST_MIN_STACK=1 RUST_LOG=trace";
    assert_eq!(esoc_after(&sandbox, setup, &["build", "a.kubic"]).prints("").stderr, "");
    assert!(sandbox.read("a") == sandbox.read("program") && sandbox.path("kept/file").exists());
    assert_eq!(sandbox.names(), ["a", "a.kubic", "kept", "program"]);
}
