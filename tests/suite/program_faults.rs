//! A compiled program that runs out of something, is interrupted, or has awkward streams.

use std::fs::File;
use std::io::{Write, pipe};
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use rustix::fs::{OFlags, fcntl_setfl};
use rustix::process::Signal;

use crate::process::{Running, after, built, esoc_after, program_after, terminal};
use crate::support::{ESOC, LANGUAGES, LEVELS, Sandbox};

/// A file's name and its text.
type Source = (&'static str, &'static str);

const NO_LIMIT: &str = ":";
const TWO_GIGABYTES: &str = "ulimit -v 2000000";

// Each of these writes the line `ok` first.
const RECURSING: [Source; 4] = [
    ("a.etr", "println('ok') define f -> int { return add(f(), 1) } println(f())"),
    ("tail.etr", "println('ok') define f { g() } define g { f() } f()"),
    ("a.ascf", r#"$(s,str) :(s,"ok") <(s) /(f) |(f) \() |(f)"#),
    ("text.ascf", r#"$(s,str) :(s,"ok") <(s) /(f,t) $(u,str) &(u,t) |(f,u,t) \(t) |(f,s,s)"#),
];
const DOUBLING: [Source; 3] = [
    ("a.etr", "let: s = 'ok' println(s) while(True) { s = join(s, s) }"),
    ("a.ascf", r#"$(s,str) :(s,"ok") <(s) &(s,s) #(-1)"#),
    ("a.bland", "\"ok\n.>vs.^s.@-6."),
];
const WALKING: [Source; 3] = [
    ("step.kubic", "111^107^10^ (>1)"),
    ("stride.kubic", "111^107^10^ (>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>>+)"),
    ("carry.kubic", "111^107^10^ ((->+<)>)"),
];
const SPINNING: [Source; 4] = [
    ("a.etr", "println('ok') while(True) { }"),
    ("a.kubic", "111^107^10^ ()"),
    ("a.ascf", r#"$(s,str) :(s,"ok") <(s) #(+0)"#),
    ("a.bland", "\"ok\n.>@0."),
];
const REPEATING: [Source; 4] = [
    ("a.etr", "while(True) { println('ok') }"),
    ("a.kubic", "1(111^107^10^)"),
    ("a.ascf", r#"$(s,str) :(s,"ok") <(s) #(-1)"#),
    ("a.bland", "\"ok\n.>@-1."),
];
/// These go on to read a line, and write it with a newline.
const ECHOING: [Source; 4] = [
    ("a.etr", "println('ok') println(input(''))"),
    ("a.kubic", "111^107^10^ 0>v<(<)>(^>)10^"),
    ("a.ascf", r#"$(s,str) :(s,"ok") <(s) >(str,s) <(s)"#),
    ("a.bland", "\"ok\n.>*\"\n.vn.*<>xn.99.-3."),
];

fn at_both_levels(sources: &[Source]) -> impl Iterator<Item = Sandbox> {
    sources.iter().flat_map(|(name, text)| LEVELS.map(|level| built(name, text, level)))
}

fn optimised(sources: &[Source]) -> impl Iterator<Item = Sandbox> {
    sources.iter().map(|(name, text)| built(name, text, "-O2"))
}

fn program(sandbox: &Sandbox) -> Command {
    sandbox.command(sandbox.path("program"))
}

#[track_caller]
fn assert_runs_out(sandbox: &Sandbox, limit: &str, message: &str) {
    assert_eq!(program_after(sandbox, limit).fails_with(1, message).text(), "ok\n");
}

fn make_non_blocking(end: impl AsFd) {
    fcntl_setfl(end, OFlags::NONBLOCK).unwrap();
}

#[test]
fn endless_recursion_is_an_error() {
    for sandbox in at_both_levels(&RECURSING) {
        assert_runs_out(&sandbox, NO_LIMIT, "error: out of stack");
        assert_runs_out(&sandbox, TWO_GIGABYTES, "error: out of stack");
    }
}

#[test]
fn a_string_that_doubles_for_ever_runs_out_of_memory() {
    for sandbox in at_both_levels(&DOUBLING) {
        assert_runs_out(&sandbox, "ulimit -v 256000", "error: out of memory");
    }
    for sandbox in optimised(&DOUBLING) {
        assert_runs_out(&sandbox, TWO_GIGABYTES, "error: out of memory");
    }
}

#[test]
#[ignore = "takes several gigabytes of memory"]
fn a_string_that_doubles_for_ever_stops_at_the_longest_string() {
    for sandbox in at_both_levels(&DOUBLING) {
        assert_runs_out(&sandbox, NO_LIMIT, "at most 2^31 characters");
    }
}

#[test]
fn a_walk_off_the_tape_is_an_error() {
    for sandbox in at_both_levels(&WALKING) {
        assert_runs_out(&sandbox, "ulimit -v 64000", "error: out of tape");
    }
    let sandbox = built(WALKING[0].0, WALKING[0].1, "-O2");
    assert_runs_out(&sandbox, NO_LIMIT, "error: out of tape");
    assert_runs_out(&sandbox, TWO_GIGABYTES, "error: out of tape");
}

#[test]
fn an_endless_line_of_input_is_an_error() {
    for sandbox in optimised(&ECHOING[..3]) {
        assert_runs_out(&sandbox, "ulimit -v 64000; exec </dev/zero", "error: out of ");
    }
}

#[test]
fn hello_world_needs_little_address_space() {
    for language in LANGUAGES {
        let (sandbox, hello) = (Sandbox::new(), language.hello());
        let arguments = ["run", hello.to_str().unwrap()];
        esoc_after(&sandbox, "ulimit -v 256000", &arguments).prints("Hello, World!\n");
    }
}

#[test]
fn a_closed_pipe_is_quiet() {
    for sandbox in at_both_levels(&REPEATING) {
        let mut running = Running::start(program(&sandbox));
        running.expect("ok\nok\n");
        running.close_output();
        assert_eq!(running.finish().succeeds().stderr, "");
    }
}

#[test]
fn a_full_disk_is_an_error() {
    let ending = [("a.etr", "println(1)"), ("a.etr", "println(1) exit(0)"), ("a.kubic", "65^")];
    for sandbox in optimised(&REPEATING).chain(optimised(&ECHOING)).chain(optimised(&ending)) {
        program_after(&sandbox, "exec >/dev/full")
            .fails_with(1, "cannot write to standard output: no space left");
    }
}

#[test]
fn a_limit_on_file_size_keeps_what_fits() {
    for sandbox in optimised(&REPEATING) {
        let outcome = program_after(&sandbox, "ulimit -f 3").fails_with(1, "file is too large");
        assert!(outcome.text().starts_with(&"ok\n".repeat(512)));
    }
}

#[test]
fn an_interruption_flushes_and_ends_by_that_signal() {
    for sandbox in at_both_levels(&SPINNING) {
        for signal in [Signal::INT, Signal::TERM] {
            let running = Running::start(program(&sandbox));
            running.wait_until_busy();
            running.signal(signal);
            let outcome = running.finish();
            assert_eq!(outcome.status.signal(), Some(signal.as_raw()));
            assert_eq!([outcome.text(), outcome.stderr], ["ok\n", ""]);
        }
    }
}

#[test]
fn an_interruption_ends_a_read_or_a_sleep_under_esoc_run() {
    for text in ["input('ok')", "printnl('ok') sleep(1000000)"] {
        let (sandbox, (input, _keyboard)) = (Sandbox::with("a.etr", text), pipe().unwrap());
        let mut command = sandbox.command(ESOC);
        command.args(["run", "a.etr"]).stdin(input);
        let mut running = Running::start(command);
        running.expect("ok");
        running.signal(Signal::INT);
        assert_eq!(running.finish().status.signal(), Some(Signal::INT.as_raw()));
    }
}

#[test]
fn an_interrupted_write_is_finished_with_nothing_lost_or_repeated() {
    let sandbox = built("a.etr", "fornumb(1000000000, 'i') { println(i) }", "-O2");
    let mut running = Running::start(program(&sandbox));
    running.expect("0\n");
    running.wait_until_blocked();
    running.signal(Signal::INT);
    let outcome = running.finish();
    assert_eq!(outcome.status.signal(), Some(Signal::INT.as_raw()));
    let counted: String = (1..1_000_000).map(|number| format!("{number}\n")).collect();
    assert!(outcome.stdout.len() > 1 << 16 && counted.starts_with(&outcome.text()));
}

#[test]
fn an_interruption_does_not_wait_for_ever_for_a_stalled_reader() {
    let sandbox = built(REPEATING[0].0, REPEATING[0].1, "-O2");
    let mut running = Running::start(program(&sandbox));
    running.expect("ok\n");
    running.wait_until_blocked();
    running.signal(Signal::TERM);
    running.wait();
    assert_eq!(running.finish().status.signal(), Some(Signal::TERM.as_raw()));
}

#[test]
fn a_counting_loop_that_misses_its_end_goes_on() {
    let missing = [
        ("a.etr", "let: n = len(datetime()) while(not(isequal(n, 0))): { n++ } println(n)"),
        (
            "a.etr",
            "let: n = len(datetime()) while(not(isequal(n, 1))): { n = subtr(n, 2) } println(n)",
        ),
        ("a.ascf", "$(n, num) =(n, -3) ?(n, +1, +3) +(n, -1) #(-2) <(n)"),
    ];
    for (name, source) in missing {
        let sandbox = built(name, source, "-O2");
        let running = Running::start(program(&sandbox));
        running.wait_until_busy();
        running.signal(Signal::INT);
        assert_eq!(running.finish().status.signal(), Some(Signal::INT.as_raw()));
    }
}

#[test]
fn a_program_started_deaf_to_ctrl_c_stays_so() {
    let sandbox = built(ECHOING[0].0, ECHOING[0].1, "-O2");
    let (input, mut keyboard) = pipe().unwrap();
    let mut command = after(&sandbox, "trap '' INT", &["./program"]);
    command.stdin(input);
    let mut running = Running::start(command);
    running.expect("ok\n");
    running.signal(Signal::INT);
    keyboard.write_all(b"still here\n").unwrap();
    running.finish().prints("still here\n");
}

#[test]
fn input_may_come_a_byte_at_a_time_and_be_interrupted() {
    for sandbox in at_both_levels(&ECHOING) {
        for is_blocking in [true, false] {
            let (input, mut keyboard) = pipe().unwrap();
            if !is_blocking {
                make_non_blocking(&input);
            }
            let mut command = program(&sandbox);
            command.stdin(input);
            let mut running = Running::start(command);
            running.expect("ok\n");
            for byte in "aé€🍐\n".bytes() {
                running.wait_until_blocked();
                running.disturb();
                running.wait_until_blocked();
                keyboard.write_all(&[byte]).unwrap();
            }
            running.finish().prints("aé€🍐\n");
        }
    }
}

#[test]
fn a_character_or_a_line_ending_may_straddle_two_full_reads() {
    for sandbox in optimised(&ECHOING) {
        for length in (1 << 16) - 4..1 << 16 {
            let line = format!("{}🍐", "a".repeat(length));
            sandbox.program("program", format!("{line}\n")).prints(&format!("ok\n{line}\n"));
        }
    }
    // Blandfruit reads a CR as it is.
    for sandbox in optimised(&ECHOING[..3]) {
        let line = "a".repeat((1 << 16) - 1);
        sandbox.program("program", format!("{line}\r\n")).prints(&format!("ok\n{line}\n"));
        sandbox.program("program", format!("{line}\rb\n")).prints(&format!("ok\n{line}\rb\n"));
    }
}

#[test]
fn output_survives_short_and_refused_writes() {
    let line: String = (0..50_000).map(|number| format!("{number}€")).collect();
    for sandbox in optimised(&ECHOING) {
        sandbox.write("input", format!("{line}\n"));
        for is_blocking in [true, false] {
            let ends = pipe().unwrap();
            if !is_blocking {
                make_non_blocking(&ends.1);
            }
            let mut command = program(&sandbox);
            command.stdin(File::open(sandbox.path("input")).unwrap());
            let mut running = Running::start_with(command, ends);
            running.expect("ok\n");
            let (first, rest) = line.split_once("€9999€").unwrap();
            for piece in first.split_inclusive("000€") {
                running.expect(piece);
                running.wait_until_blocked();
                running.disturb();
            }
            running.finish().prints(&format!("€9999€{rest}\n"));
        }
    }
}

#[test]
fn a_closed_input_is_empty() {
    let [ether, kube, asciifunc, _] = ECHOING.map(|(name, text)| built(name, text, "-O2"));
    program_after(&ether, "exec <&-").fails_with(1, "the input has ended");
    program_after(&kube, "exec <&-").prints("ok\n\n");
    program_after(&asciifunc, "exec <&-").prints("ok\n\n");
    program_after(&built("a.bland", "\"[.<\"].>", "-O2"), "exec <&-").prints("[]");
}

#[test]
fn an_unreadable_input_is_an_error() {
    for sandbox in optimised(&ECHOING) {
        assert_runs_out(&sandbox, "exec <.", "cannot read standard input: it is a folder");
    }
}

#[test]
fn a_closed_output_is_an_error_only_if_it_is_used() {
    for sandbox in optimised(&REPEATING) {
        program_after(&sandbox, "exec >&-").fails_with(1, "standard output: it is closed");
    }
    program_after(&built("a.etr", "exit(7)", "-O2"), "exec <&- >&- 2>&-").fails_with(7, "");
}

#[test]
fn an_error_with_nowhere_to_go_keeps_the_output_and_the_status() {
    let sandbox = built("a.etr", "println('ok') throw('lost')", "-O2");
    assert_runs_out(&sandbox, "exec 2>&-", "");
    assert_runs_out(&sandbox, "exec 2>/dev/full", "");
}

#[test]
fn a_terminal_sees_output_at_once() {
    for sandbox in optimised(&SPINNING) {
        Running::start_with(program(&sandbox), terminal()).expect("ok\r\n");
    }
}
