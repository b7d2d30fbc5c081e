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

#[test]
#[ignore = "needs gdb"]
fn gdb_breaks_steps_and_names_the_callers() {
    for level in LEVELS {
        let sandbox = Sandbox::with("a.etr", SOURCE);
        sandbox.esoc(&["build", "a.etr", "-g", level]).succeeds();
        let commands =
            ["break a.etr:2", "break a.etr:4", "run", "next", "continue", "backtrace", "next"];
        let mut gdb = tool(&sandbox, "gdb");
        gdb.args(["-batch", "-nx", "./a"])
            .args(commands.into_iter().flat_map(|command| ["-ex", command]));
        let session = run(&mut gdb, b"").succeeds().text();
        let expected = [
            "main () at a.etr:2",
            "10\tfornumb(2)",
            "#0  twice () at a.etr:4",
            "outer () at a.etr:8",
            "main () at a.etr:11",
            "5\t  return",
        ];
        expected.into_iter().fold(session.as_str(), |rest, part| {
            rest.split_once(part).unwrap_or_else(|| panic!("{part:?} is not next in {session}")).1
        });
    }
}
