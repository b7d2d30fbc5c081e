//! esoc beside GNU's linker, compiler and debugger. `.ci/run` installs them and runs these.

use crate::platform::tool;
use crate::support::{ESOC, LEVELS, Sandbox, run};

const SOURCE: &str = "\
let: x = 1
let: y = add(x, 1)
define twice args('n') -> int: {
  println(n)
  return multi(n, 2)
}
define outer args('m') -> int: {
  return add(twice(m), 1)
}
fornumb(2): {
  y = outer(y)
}
";

#[test]
#[ignore = "needs ld"]
fn an_object_links_by_hand() {
    let sandbox = Sandbox::with("a.etr", SOURCE);
    sandbox.esoc(&["build", "a.etr", "--emit", "obj"]).succeeds();
    sandbox.esoc(&["build", "--emit", "runtime"]).succeeds();
    run(
        tool(&sandbox, "ld").args(["--gc-sections", "-s", "a.o", "libesoc_runtime.a", "-o", "a"]),
        b"",
    )
    .succeeds();
    sandbox.program("a", "").prints("2\n5\n");
}

#[test]
#[ignore = "needs ld and gcc"]
fn an_outside_linker_may_be_a_c_compiler() {
    for linker in ["ld", "gcc"] {
        let sandbox = Sandbox::with("a.etr", SOURCE);
        run(tool(&sandbox, ESOC).args(["run", "a.etr", "--linker", linker]), b"").prints("2\n5\n");
    }
}

/// Runs the commands on `./a`, and requires these parts in gdb's output, in order.
#[track_caller]
fn debug(sandbox: &Sandbox, commands: &[&str], expected: &[&str]) {
    let mut gdb = tool(sandbox, "gdb");
    gdb.args(["-batch", "-nx", "./a"]).env("LC_ALL", "C.UTF-8");
    gdb.args(commands.iter().flat_map(|command| ["-ex", command]));
    let session = run(&mut gdb, b"").succeeds().text();
    expected.iter().fold(session.as_str(), |rest, part| {
        rest.split_once(part).unwrap_or_else(|| panic!("{part:?} is not next in {session}")).1
    });
}

#[test]
#[ignore = "needs gdb"]
fn gdb_breaks_steps_and_names_the_callers() {
    for level in LEVELS {
        let sandbox = Sandbox::with("a.etr", SOURCE);
        sandbox.esoc(&["build", "a.etr", "-g", level]).succeeds();
        let commands =
            ["break a.etr:2", "break a.etr:4", "run", "next", "continue", "backtrace", "next"];
        let expected = [
            "main () at a.etr:2",
            "10\tfornumb(2)",
            "#0  twice () at a.etr:4",
            "outer () at a.etr:8",
            "main () at a.etr:11",
            "5\t  return",
        ];
        debug(&sandbox, &commands, &expected);
    }
}

#[test]
#[ignore = "needs gdb"]
fn gdb_stops_at_each_line_of_an_optimised_loop() {
    let source = "let: odd = 0\nfornumb(10, 'i'): {\n  if(isequal(mod(i, 2), 1)): {\n    odd++\n  }\n}\nprintln(odd)\n";
    let sandbox = Sandbox::with("a.etr", source);
    sandbox.esoc(&["build", "a.etr", "-g"]).succeeds();
    let commands =
        ["break a.etr:3", "break a.etr:4", "ignore 1 99", "ignore 2 99", "run", "info breakpoints"];
    debug(&sandbox, &commands, &["already hit 10 times", "already hit 5 times"]);
}

#[test]
#[ignore = "needs gdb"]
fn gdb_prints_variables_by_their_own_names() {
    let ether = "let: name = 'Zoë, of a longer name' let: big = pow(3, 50) let: done = True let: n = -5\nprintln(n)\nlet: later = 1";
    let asciifunc =
        "$(x, num) =(x, 1) /(f, x)\n<(x)\n\\() $(my text, str) :(my text, \"hi\") |(f, 2.5)\n<(x)";
    let sessions: [(&str, &str, &[&str], &[&str]); 3] = [
        (
            "a.etr",
            ether,
            &[
                "break a.etr:2",
                "run",
                "print name",
                "print big",
                "print done",
                "print n",
                "print later",
            ],
            &[
                "a string, value = \"Zoë, of a longer name\"",
                "717897987691852588770249",
                "true",
                "-5",
                "no value",
            ],
        ),
        (
            "a.ascf",
            asciifunc,
            &[
                "break a.ascf:2",
                "break a.ascf:4",
                "run",
                "print x",
                "print 'my text'",
                "continue",
                "print x",
            ],
            &["value = 2.5}", "\"hi\"", "value = 1}"],
        ),
        (
            "a.bland",
            "\"41.vn.#n.+n.*\"text.\n>",
            &["break a.bland:2", "run", "print n", "print working_space"],
            &["42", "\"text\""],
        ),
    ];
    for (file, source, commands, expected) in sessions {
        let sandbox = Sandbox::with(file, source);
        sandbox.esoc(&["build", file, "-g", "-O0"]).succeeds();
        debug(&sandbox, commands, expected);
    }
}
