//! The limits of `docs/limits.md`: what is within one works, and what is past one is refused.

use crate::process::{built, esoc_after, program_after};
use crate::support::{LANGUAGES, LEVELS, Outcome, Sandbox};

const MIB: usize = 1 << 20;
const LARGEST_FILE: usize = 16 * MIB;
const DEEPEST_NESTING: usize = 10_000;

/// Work that explodes runs into this limit, or into the time-out.
const CONFINED: &str = "ulimit -v 2000000";

fn run_confined(sandbox: &Sandbox, name: &str, level: &str) -> Outcome {
    // Checking every function's IR takes longer than compiling it.
    let setup = format!("{CONFINED}; unset ESOC_VERIFY");
    esoc_after(sandbox, &setup, &["run", name, level])
}

#[track_caller]
fn assert_prints(name: &str, source: &str, expected: &str) {
    let sandbox = Sandbox::with(name, source);
    for level in LEVELS {
        run_confined(&sandbox, name, level).prints(expected);
    }
}

#[track_caller]
fn assert_refused(name: &str, source: &str, message: &str) {
    let outcome = run_confined(&Sandbox::with(name, source), name, "-O2").fails_with(1, message);
    assert!(outcome.stderr.len() < 100_000, "{} bytes of messages", outcome.stderr.len());
}

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn padded(text: &str, size: usize) -> String {
    " ".repeat(size - text.len()) + text
}

#[test]
fn a_source_may_have_16_mib_and_no_more() {
    for language in LANGUAGES {
        let name = format!("a.{}", language.extension);
        let hello = std::fs::read_to_string(language.hello()).unwrap();
        let sandbox = Sandbox::with(&name, padded(&hello, LARGEST_FILE));
        run_confined(&sandbox, &name, "-O2").prints("Hello, World!\n");
        assert_refused(&name, &padded(&hello, LARGEST_FILE + 1), "limit of 16 MiB");
    }
}

#[test]
fn an_endless_file_is_refused() {
    let sandbox = Sandbox::with("a.etr", "");
    for language in LANGUAGES {
        esoc_after(&sandbox, CONFINED, &["build", "/dev/zero", "--lang", language.name])
            .fails_with(1, "limit of 16 MiB");
    }
    esoc_after(&sandbox, CONFINED, &["build", "a.etr", "--config", "/dev/zero"])
        .fails_with(1, "limit of 16 MiB");
    assert_refused("a.ascf", r#"~("/dev/zero")"#, "not a plain file");
}

#[test]
fn all_the_files_of_a_program_may_have_64_mib() {
    let sandbox = Sandbox::new();
    for number in 0..5 {
        sandbox.write(&format!("{number}.ascf"), padded("$(x,num)", 15 * MIB));
    }
    let importing = |count| {
        sandbox.write("a.ascf", numbered(count, |number| format!("~(\"{number}.ascf\") <(x)")));
        run_confined(&sandbox, "a.ascf", "-O2")
    };
    importing(4).prints("0\n0\n0\n0\n");
    importing(5).fails_with(1, "64 MiB");
}

/// Programs that nest `depth` deep and print `1`.
fn nested(depth: usize) -> [(&'static str, String); 8] {
    let nest = |open: &str, middle: &str, close: &str, depth: usize| {
        format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
    };
    [
        ("calls.etr", format!("println({})", nest("multi(1,", "1", ")", depth - 1))),
        ("ifs.etr", nest("if(True){", "println(1)", "}", depth - 1)),
        ("loops.etr", nest("fornumb(1){", "println(1)", "}", depth - 1)),
        ("defines.etr", nest("define f{", "", "}", depth) + "println(1)"),
        ("loops.kubic", nest("1(", "49^10^0", ")", depth)),
        ("loops.b", nest("+[>", &format!("{}.>++++++++++.<", "+".repeat(49)), "<-]", depth)),
        ("moves.kubic", nest("1(>", "49^10^", "<0)", depth)),
        ("functions.ascf", nest("/(f)", "$(x,num)=(x,1)<(x)", "\\()|(f)", depth)),
    ]
}

#[test]
fn nesting_may_go_10_000_deep() {
    for (name, source) in nested(DEEPEST_NESTING) {
        assert_prints(name, &source, "1\n");
    }
}

#[test]
fn deeper_nesting_is_refused() {
    for (name, source) in [DEEPEST_NESTING + 1, 1_000_000].into_iter().flat_map(nested) {
        assert_refused(name, &source, "nested more than 10000 deep");
    }
}

#[test]
fn a_formula_may_nest_a_million_deep() {
    let [open, close] = ["(", ")"].map(|bracket| bracket.repeat(1_000_000));
    assert_prints("a.etr", &format!("println(eval({open}1{close}))"), "1\n");
    let sandbox = built("a.etr", "println(eval(input('')))", "-O2");
    for (open, close) in [("(", ")"), ("--", ""), ("1^", ""), ("0+", "")] {
        let formula = format!("{}1{}", open.repeat(1_000_000), close.repeat(1_000_000));
        sandbox.write("formula", formula);
        program_after(&sandbox, &format!("{CONFINED}; exec <formula")).prints("1\n");
    }
}

#[test]
fn a_deeply_nested_config_is_refused() {
    let sandbox = Sandbox::with("a.etr", "");
    sandbox.write("Config.json", format!("{{\"a\": {}", "[".repeat(1_000_000)));
    run_confined(&sandbox, "a.etr", "-O2").fails_with(1, "Config.json");
}

/// `0.ascf` to `DEPTH.ascf`, of which each imports the next `times` times.
fn chain_of_imports(depth: usize, times: usize, last: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!("{depth}.ascf"), last);
    for level in 0..depth {
        sandbox.write(&format!("{level}.ascf"), format!("~(\"{}.ascf\")", level + 1).repeat(times));
    }
    sandbox
}

#[test]
fn imports_may_go_256_deep_and_no_deeper() {
    let sandbox = chain_of_imports(257, 1, "$(x,num) <(x)");
    for level in LEVELS {
        run_confined(&sandbox, "1.ascf", level).prints("0\n");
    }
    run_confined(&sandbox, "0.ascf", "-O2").fails_with(1, "more than 256 deep");
    // A file that has been read before counts with its whole depth.
    sandbox.write("a.ascf", r#"~("100.ascf") ~("1.ascf")"#);
    run_confined(&sandbox, "a.ascf", "-O2").fails_with(1, "more than 256 deep");
}

#[test]
fn a_chain_of_imports_passes_on_many_names() {
    let (depth, each) = (256, 20);
    let sandbox = Sandbox::with(&format!("{depth}.ascf"), "");
    let mut uses = String::new();
    for level in 1..depth {
        let names = (0..each).map(|number| level * each + number);
        let own: String = names
            .clone()
            .map(|n| format!("$(v{n},num) /(f{n}) +(v{n},{n}) \\() |(f{n})"))
            .collect();
        sandbox.write(&format!("{level}.ascf"), format!("~(\"{}.ascf\") {own}", level + 1));
        uses.extend(names.map(|n| format!("|(f{n}) <(v{n})")));
    }
    sandbox.write("a.ascf", format!("~(\"1.ascf\") {uses}"));
    let expected: String = (each..depth * each).map(|n| format!("{}\n", 2 * n)).collect();
    for level in LEVELS {
        run_confined(&sandbox, "a.ascf", level).prints(&expected);
    }
}

/// Each `~` runs its file, so the last one would run 2^40 times. It stops the program instead.
#[test]
fn a_diamond_of_imports_40_deep_compiles() {
    let sandbox = chain_of_imports(40, 2, r"$(x,num) /(f) <(x) \() |(f) #(-99)");
    for level in LEVELS {
        let outcome = run_confined(&sandbox, "0.ascf", level).fails_with(1, "40.ascf:1:29: error");
        assert_eq!(outcome.text(), "0\n");
    }
}

#[test]
fn calls_nest_100_000_deep() {
    let ether = "define f('n') -> int { if(isequal(n, 0)) { return 0 } n-- return add(f(n), 1) }";
    assert_prints("a.etr", &format!("{ether} println(f(100000))"), "100000\n");
    for locals in [0, 300] {
        let declare = numbered(locals, |number| format!("$(v{number},num) +(v{number},n)"));
        let read = numbered(locals, |number| format!("%(v{number},n,sign)"));
        let source = format!(
            "$(sign,num) /(f,n) {declare} ?(n,+1,+4) +(n,-1) |(f,n,n) +(n,1) {read} \\(n)
             $(x,num) =(x,100000) |(f,x,x) <(x)"
        );
        assert_prints("a.ascf", &source, "100000\n");
    }
}

/// Each call goes through the choice among definitions, a split function, and its piece.
#[test]
fn calls_of_a_large_function_with_two_definitions_nest_100_000_deep() {
    let [parameters, arguments, zeros] = [", 'p?'", ", add(p?, 1)", ", 0"]
        .map(|piece| numbered(500, |n| piece.replace('?', &n.to_string())));
    let definition = format!(
        "define f('n'{parameters}) -> int {{
            if(islesser(n, 1)) {{ return 0 }}
            return add(1, f(subtr(n, 1){arguments}))
        }}"
    );
    let source = format!("{definition} {definition} println(f(100000{zeros}))");
    Sandbox::with("a.etr", source).esoc(&["run", "a.etr", "-O0"]).prints("100000\n");
}

#[test]
fn the_tape_has_2_to_the_28_registers() {
    // Carries a count along in strides, which touches few pages, and ends on the last register.
    let [right, left] = [">", "<"].map(|step| step.repeat(1 << 16));
    let source = format!("4095(-(-{right}+{left}){right}){}65^", &right[1..]);
    assert_prints("a.kubic", &source, "A");
}

#[test]
fn a_huge_constant_is_left_to_the_program() {
    let squares = format!("let: x = 3 {} println(x)", "x = multi(x, x) ".repeat(64));
    let doubles = format!("let: x = 'ab' {} println(x)", "x = join(x, x) ".repeat(64));
    let ascii = format!("$(s,str) :(s,\"ab\") {} <(s)", "&(s,s)".repeat(64));
    let bland = format!("\"ab.{}>", "vs.^s.".repeat(64));
    for (name, source) in
        [("a.etr", squares), ("a.etr", doubles), ("a.ascf", ascii), ("a.bland", bland)]
    {
        esoc_after(&Sandbox::with(name, source), CONFINED, &["build", name]).succeeds();
    }
    for power in ["pow(10, pow(10, 12))", "eval(10^10^12)", "eval('7^7^77')", "pow(2, 4294967296)"]
    {
        assert_refused("a.etr", &format!("println({power})"), "at most 2^32 bits");
        assert_prints("a.etr", &format!("if(False) {{ println({power}) }} println(1)"), "1\n");
    }
    assert_prints("a.etr", "println(pow(-1, pow(10, 100)))", "1\n");
}

#[test]
fn calls_that_double_at_each_level_do_not_explode() {
    let ether = numbered(60, |n| format!("define f{} {{ f{n}() f{n}() }}", n + 1));
    assert_prints("a.etr", &format!("define f0 {{ print(1) exit(0) }} {ether} f60()"), "1\n");
    // Each level also doubles the combinations of types that `f0` can see.
    let ascii = numbered(60, |n| {
        format!("/(a{n}) $(v{n},num) |(f{n}) \\() /(b{n}) $(v{n},str) |(f{n}) \\()")
            + &format!("/(f{}) |(a{n}) |(b{n}) \\()", n + 1)
    });
    let uses = numbered(60, |n| format!("<(v{n})"));
    let source = format!("/(f0) {uses} #(99999) \\() {ascii} |(f60)");
    assert_prints("a.ascf", &source, &"0\n".repeat(60));
}

/// Each level multiplies the paths by 32, and they all end at a `^`.
#[test]
fn paths_through_nested_kube_loops_do_not_explode() {
    let tests = "((0)>(0)>(0)>(0)>(0)>".repeat(5);
    let tangle = format!("{tests}{}(>)+)", "^0)".repeat(4));
    assert_prints("a.kubic", &format!("v{}65^", tangle.repeat(300)), "A");
}

#[test]
fn an_asciifunc_function_may_have_1000_parameters() {
    let with = |count: usize| {
        let parameters = numbered(count, |number| format!(",p{number}"));
        let arguments = numbered(count, |number| format!(",{number}"));
        format!("/(f{parameters}) <(p999) \\() |(f{arguments})")
    };
    assert_prints("a.ascf", &with(1000), "999\n");
    assert_refused("a.ascf", &with(1001), "1000");
}

#[test]
fn many_imports_of_many_names_are_refused() {
    let sandbox = Sandbox::with("lib.ascf", numbered(5000, |n| format!("$(v{n},num) <(v{n})")));
    let uses = numbered(5000, |n| format!("~(\"lib.ascf\") <(v{n})"));
    sandbox.write("a.ascf", uses);
    run_confined(&sandbox, "a.ascf", "-O2").fails_with(1, "too many possible meanings");
}

#[test]
fn many_jumps_into_one_long_argument_are_refused() {
    // Each `x` is 13 long, and lands one character further into the quotes than the last.
    let jumps = numbered(1000, |n| format!("xa.{:05}.013.", 13 * (1000 - n) + n));
    assert_refused("a.bland", &format!("_a.<{jumps}{}.>", "\"".repeat(MIB)), "32 MiB");
}

#[test]
fn only_50_errors_and_50_warnings_are_shown() {
    let count = |name, source: String, word: &str| {
        let sandbox = Sandbox::with(name, source);
        let outcome = esoc_after(&sandbox, CONFINED, &["check", name, "--message-format", "short"]);
        assert!(outcome.stderr.contains(&format!("only the first 50 {word}s are shown")));
        outcome.stderr.lines().filter(|line| line.starts_with(name)).count()
    };
    let misspelt = |piece: &str| numbered(20_000, |n| piece.replace('?', &n.to_string()));
    assert_eq!(count("a.etr", misspelt("let: name? = nome? "), "error"), 50);
    assert_eq!(count("a.ascf", misspelt("$(name?,num) <(nome?)"), "warning"), 50);
    assert_eq!(count("a.bland", misspelt("_name?.^nome?."), "warning"), 50);
    assert_eq!(count("a.kubic", ")".repeat(MIB), "warning"), 50);
}

/// Builds and runs programs of about `size` bytes, all code, in a shape that strains a compiler.
/// In `repeated`, `?` is the number of the repetition and `¿` that of the next.
fn assert_large_programs_work(size: usize, setup: &str) {
    for (name, start, repeated, end) in [
        ("line.etr", "let: x = input('')", "x = add(x, 1) ", "println(x)"),
        ("names.etr", "let: v0 = input('')", "let: v¿ = add(v?, 1)\n", "println(v?)"),
        (
            "chain.etr",
            "let: x = input('')",
            "define f? { x++ f¿() }\n",
            "define f? { print(x) } f0()",
        ),
        ("line.ascf", "$(x,num) >(num,x)", "+(x,1) #(+1)", "<(x)"),
        ("names.ascf", "$(v0,num) >(num,v0)", "$(v¿,num) =(v¿,v?) +(v¿,1)\n", "<(v?)"),
        ("chain.ascf", "$(x,num)", "/(f?) +(x,1) |(f¿) \\()\n", "/(f?) <(x) \\() |(f0)"),
        ("line.bland", "<vn.#n.", "+n.@3.", "*`n.^n.\"\n.>"),
        ("names.bland", "<vn0.", "*^n?.vn¿.#n¿.+n¿.`n¿.\n", "*^n?.\"\n.>"),
    ] {
        let fill = |text: &str, n: usize| {
            text.replace('?', &n.to_string()).replace('¿', &(n + 1).to_string())
        };
        let count = (size - 100) / fill(repeated, size / 20).len();
        let source =
            format!("{start}{}{}", numbered(count, |n| fill(repeated, n)), fill(end, count));
        assert_builds(name, &source, setup, &format!("{count}\n"));
    }
    let count = (size - 100) / 7;
    assert_builds("a.kubic", &format!("v<{}^", "(->+<)>".repeat(count)), setup, "0");
}

#[track_caller]
fn assert_builds(name: &str, source: &str, setup: &str, expected: &str) {
    let sandbox = Sandbox::with(name, source);
    let setup = format!("{setup}; unset ESOC_VERIFY");
    esoc_after(&sandbox, &setup, &["build", name, "-o", "program"]).succeeds();
    sandbox.program("program", "0\n").prints(expected);
}

#[test]
fn large_programs_work() {
    assert_large_programs_work(MIB / 8, CONFINED);
}

#[test]
#[ignore = "takes minutes, and gigabytes of memory"]
fn programs_of_the_largest_size_work() {
    assert_large_programs_work(LARGEST_FILE, "ulimit -v 12000000");
}

/// Each check in speculative code has a side exit, which stores all that memory lacks.
#[test]
fn a_loop_with_thousands_of_variables_does_not_swell() {
    const COUNT: usize = 2000;
    let [declare, body, print] = ["let: v? = add(x, ?) ", "v?++ ", "printnl(v?) "]
        .map(|piece| numbered(COUNT, |n| piece.replace('?', &n.to_string())));
    let source = format!("let: x = input('') {declare} fornumb(x) {{ {body} }} {print}");
    let [plain, optimised] = LEVELS.map(|level| {
        let sandbox = built("a.etr", &source, level);
        sandbox.program("program", "2\n").prints(&numbered(COUNT, |n| (n + 4).to_string()));
        sandbox.read("program").len()
    });
    assert!(optimised < 5 * plain / 2, "{plain} bytes at -O0, and {optimised} at -O2");
}

#[test]
fn one_name_may_have_many_definitions_and_many_calls() {
    let source = numbered(3000, |n| format!("define f {{ println({n}) }} f()\n"));
    assert_prints("a.etr", &source, &numbered(3000, |n| format!("{n}\n")));
}

#[test]
fn huge_literals_work() {
    let (text, digits) = ("é€".repeat(MIB / 4), "7".repeat(MIB / 4));
    assert_prints("a.etr", &format!("printnl('{text}')"), &text);
    assert_prints("a.etr", &format!("printnl(add({digits}0, 1))"), &format!("{digits}1"));
    assert_prints("a.ascf", &format!("$(s,str) :(s,\"{text}\") <(s)"), &format!("{text}\n"));
    assert_prints("a.ascf", &format!("$(n,num) =(n,{digits}) <(n)"), "Infinity\n");
    assert_prints("a.bland", &format!("\"{digits}0.vn.#n.+n.`n.*^n.>"), &format!("{digits}1"));
    assert_prints("a.kubic", &format!("{}65^", "0".repeat(MIB)), "A");
    assert_refused("a.kubic", &digits, "2147483647");
}
