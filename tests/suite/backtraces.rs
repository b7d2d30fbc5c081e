//! What follows a run-time error's first line: the source, and the calls that led there.

use crate::support::{LEVELS, Sandbox};

pub const NESTED: &str = "\
define inner('d') -> int: { return divi(12, d) }
define outer('m') -> int: {
  return add(inner(subtr(m, 1)), 1)
}
fornumb(3, 'i'): { println(outer(subtr(3, i))) }
";

pub const NESTED_TRACE: &str = "\
a.etr:1:36: error: division by zero
  |
1 | define inner('d') -> int: { return divi(12, d) }
  |                                    ^
  = in `inner`, called at a.etr:3:14
  = in `outer`, called at a.etr:5:28
";

#[track_caller]
fn failure(sandbox: &Sandbox, file: &str, level: &str) -> String {
    sandbox.esoc(&["run", file, level, "-A", "warnings"]).fails_with(1, "").stderr
}

#[test]
fn inlined_calls_are_listed_too() {
    let sandbox = Sandbox::with("a.etr", NESTED);
    for level in LEVELS {
        assert_eq!(failure(&sandbox, "a.etr", level), NESTED_TRACE);
        sandbox.esoc(&["build", "a.etr", "-g", level]).succeeds();
        assert_eq!(sandbox.program("a", "").stderr, NESTED_TRACE);
        sandbox.esoc(&["build", "a.etr", level]).succeeds();
        assert_eq!(sandbox.program("a", "").stderr, "a.etr:1:36: error: division by zero\n");
    }
}

#[test]
fn repeats_are_folded() {
    let source = "\
define even('n') -> int: { if(isequal(n, 0)): { throw('bottom') } return add(odd(subtr(n, 1)), 1) }
define odd('n') -> int: { return add(even(subtr(n, 1)), 1) }
println(even(1000))";
    for level in LEVELS {
        let trace = failure(&Sandbox::with("a.etr", source), "a.etr", level);
        let calls: Vec<_> = trace.lines().skip(4).collect();
        let expected = [
            "  = in `even`, called at a.etr:2:38",
            "  = in `odd`, called at a.etr:1:78",
            "  = and in those 2 calls 499 more times",
            "  = in `even`, called at a.etr:3:9",
        ];
        assert_eq!(calls, expected);
    }
}

#[test]
fn calls_that_only_the_compiler_makes_are_left_out() {
    let padding = "n = add(n, len(join(n, n)))\n".repeat(3000);
    let source = format!(
        "define f('n'): {{ }}\ndefine f('n'): {{\n{padding}throw('end')\n}}\nf(randint(1, 2))"
    );
    for level in LEVELS {
        let trace = failure(&Sandbox::with("a.etr", &source), "a.etr", level);
        let calls: Vec<_> = trace.lines().skip(4).map(str::trim).collect();
        assert_eq!(calls, ["= in `f`, called at a.etr:3005:1"]);
    }
}

#[test]
fn an_import_shows_its_own_line() {
    let sandbox = Sandbox::with("a.ascf", "~(\"lib.ascf\")\n|(leap)");
    sandbox.write("lib.ascf", "/(leap)\n\t名 #(-9)\n\\()");
    for level in LEVELS {
        let trace = failure(&sandbox, "a.ascf", level);
        assert!(trace.starts_with("lib.ascf:2:4: error: "), "{trace}");
        let end = "2 | \t名 #(-9)\n  | \t   ^\n  = in `leap`, called at a.ascf:2:1\n";
        assert!(trace.ends_with(end), "{trace}");
    }
}

#[test]
fn a_type_error_names_the_variable_and_its_value() {
    for level in LEVELS {
        let trace = failure(&Sandbox::with("a.bland", "\"7.vage.\n+age."), "a.bland", level);
        assert!(trace.contains("`age`") && trace.contains("\"7\""), "{trace}");
        assert!(trace.ends_with("2 | +age.\n  | ^\n"), "{trace}");
    }
}

#[test]
fn endless_recursion_shows_its_cycle() {
    let sandbox = Sandbox::with("a.etr", "define again: { again() println(1) }\nagain()");
    for level in LEVELS {
        let trace = failure(&sandbox, "a.etr", level);
        assert!(trace.starts_with("a.etr: error: out of stack"), "{trace}");
        assert!(trace.contains("more times\n  = in `again`, called at a.etr:2:1\n"), "{trace}");
    }
}
