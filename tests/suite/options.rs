//! The originals' ways to start a program, and a compiler's usual options.

use crate::support::Sandbox;

const DOUBLER: &str =
    "define twice args('n') -> int: {\n  return multi(n, 2)\n}\nprintln(twice(input('')))\n";

#[test]
fn a_file_alone_is_run() {
    let sandbox = Sandbox::with("a.ascf", "$(n, num) <(n)");
    for arguments in
        [&["a.ascf"][..], &["-f", "a.ascf"], &["-O0", "a.ascf"], &["--color", "never", "a.ascf"]]
    {
        sandbox.esoc(arguments).prints("0\n");
    }
    assert_eq!(sandbox.esoc(&["a.ascf", "--debug"]).prints("0\n").stderr, "0 $\n1 <\n");
    sandbox.esoc(&["missing.etr"]).fails_with(1, "cannot read `missing.etr`");
    sandbox.esoc(&["biuld", "a.ascf"]).fails_with(2, "'build'");
    sandbox.esoc(&["a.ascf", "-o", "a"]).fails_with(2, "use `esoc build`");
    sandbox.esoc(&["-O0", "build", "a.ascf"]).fails_with(2, "options go after the command");
    sandbox.esoc(&["biuld", "--color", "always"]).fails_with(2, "\x1b[");
}

#[test]
fn the_config_may_name_the_program() {
    let sandbox = Sandbox::with("deep/main.etr", "println('default')");
    sandbox.esoc(&[]).fails_with(2, "no source file is given");
    sandbox.write("deep/settings.json", r#"{"File_picker": 0, "Default_file": "main.etr"}"#);
    sandbox.esoc(&["--config", "deep/settings.json"]).prints("default\n");
    sandbox.write("Config.json", r#"{"File_picker": 0, "Default_file": "deep/main.etr"}"#);
    sandbox.esoc(&[]).prints("default\n");
    sandbox.esoc(&["check"]).prints("");
    sandbox.esoc(&["build"]).succeeds();
    sandbox.program("main", "").prints("default\n");
    sandbox.write("Config.json", r#"{"File_picker": 0}"#);
    sandbox.esoc(&["run"]).fails_with(2, "Default_file");
}

#[test]
fn the_source_may_come_on_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.esoc_with_input(&["run", "-", "--lang", "kube"], "65^").prints("A");
    sandbox.esoc_with_input(&["run", "-"], "65^").fails_with(2, "--lang");
    sandbox.esoc_with_input(&["check", "--lang=ether", "-"], "\nf()").fails_with(1, "<stdin>:2:1");
    sandbox.esoc_with_input(&["build", "--lang=kube", "-"], "66^").succeeds();
    sandbox.program("a.out", "").prints("B");
}

#[test]
fn check_goes_through_all_its_files() {
    let sandbox = Sandbox::with("a.etr", "f()");
    sandbox.write("b.kubic", "+");
    sandbox.write("c.kubic", "(");
    let outcome = sandbox
        .esoc(&["check", "--message-format=short", "a.etr", "none.etr", "c.kubic", "b.kubic"])
        .fails_with(1, "");
    let places: Vec<_> =
        outcome.stderr.lines().map(|line| line.split(": error").next().unwrap()).collect();
    assert_eq!(places, ["a.etr:1:1", "esoc", "c.kubic:1:1"]);
}

#[test]
fn json_is_one_object_a_line() {
    let sandbox = Sandbox::with("a.etr", "let: total = 1\nprintln(totl)\nprintln(add(1))");
    let stderr =
        sandbox.esoc(&["check", "--message-format=json", "a.etr"]).fails_with(1, "").stderr;
    let objects: Vec<serde_json::Value> =
        stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let expected = serde_json::json!({
     "severity": "error", "message": "there is no variable named `totl`", "file": "a.etr", "line": 2, "column": 9,
     "labels": [{"file": "a.etr", "line": 2, "column": 9, "end_line": 2, "end_column": 13, "text": "not declared anywhere"}],
     "notes": [], "help": "did you mean `total`?", "name": null,
     "suggestion": [{"file": "a.etr", "line": 2, "column": 9, "end_line": 2, "end_column": 13, "replacement": "total"}],
    });
    assert_eq!((objects.len(), &objects[0], &objects[1]["line"]), (2, &expected, &3.into()));
}

#[test]
fn listings_quote_the_source() {
    let sandbox = Sandbox::with("a.etr", DOUBLER);
    for (kind, file, instruction) in [("clif", "a.clif", "call fn"), ("asm", "a.s", "ret")] {
        let listing =
            sandbox.esoc(&["build", "a.etr", "--emit", kind, "-o", "-"]).succeeds().text();
        for part in
            ["esoc_main", "; a.etr:2: return multi(n, 2)", "esoc_integer_multiply", instruction]
        {
            assert!(listing.contains(part), "{part:?} is not in {listing}");
        }
        sandbox.esoc(&["build", "a.etr", "--emit", kind]).prints("");
        assert_eq!(sandbox.read(file), listing.as_bytes());
    }
    let arm = sandbox.esoc(&[
        "build",
        "a.etr",
        "--emit=asm",
        "-o-",
        "--target=aarch64-unknown-linux-gnu",
    ]);
    assert!(arm.succeeds().text().contains("stp x29, x30"));
}

#[test]
fn an_object_and_the_runtime_can_be_written() {
    let sandbox = Sandbox::with("a.etr", DOUBLER);
    sandbox.esoc(&["build", "a.etr", "--emit", "obj"]).succeeds();
    sandbox.esoc(&["build", "--emit", "runtime"]).succeeds();
    assert!(sandbox.read("a.o").starts_with(b"\x7FELF"));
    assert!(sandbox.read("libesoc_runtime.a").starts_with(b"!<arch>"));
}

#[test]
fn symbols_come_only_with_g() {
    let sandbox = Sandbox::with("a.etr", DOUBLER);
    for (flags, has_symbols) in [(&["-g"][..], true), (&[], false)] {
        sandbox.esoc(&[&["build", "a.etr"], flags].concat()).succeeds();
        let executable = String::from_utf8_lossy(&sandbox.read("a")).into_owned();
        assert_eq!(
            [".debug_line", ".symtab", "twice"].map(|part| executable.contains(part)),
            [has_symbols; 3]
        );
        sandbox.program("a", "21").prints("42\n");
    }
}

#[test]
fn a_linker_that_fails_is_reported() {
    let sandbox = Sandbox::with("a.etr", "");
    sandbox
        .esoc(&["build", "a.etr", "--linker", "./none"])
        .fails_with(1, "cannot run the linker `./none`");
    sandbox
        .esoc(&["build", "a.etr", "--linker", "/bin/false"])
        .fails_with(1, "the linker `/bin/false` failed");
    sandbox.esoc(&["build", "a.etr", "--linker", "/bin/true"]).fails_with(1, "wrote no executable");
    assert_eq!(sandbox.names(), ["a.etr"]);
}

#[test]
fn timings_name_each_stage() {
    let report =
        Sandbox::with("a.etr", DOUBLER).esoc(&["build", "a.etr", "--timings"]).prints("").stderr;
    assert!(report.contains("\n  simplify "));
    let stages = report.lines().filter(|line| !line.starts_with(' '));
    let stages: Vec<_> = stages.map(|line| line.split("  ").next().unwrap()).collect();
    assert_eq!(
        stages,
        [
            "read",
            "parse and check",
            "optimise",
            "generate code",
            "write the object",
            "link",
            "write",
            "total"
        ]
    );
}

#[test]
fn a_target_builds_if_it_is_listed_and_otherwise_says_how_to_get_it() {
    let sandbox = Sandbox::with("a.etr", "");
    let listed = sandbox.esoc(&["targets"]).succeeds().text();
    assert!(listed.starts_with(std::env::consts::ARCH));
    for target in ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"] {
        let outcome = sandbox.esoc(&["build", "a.etr", "--target", target]);
        if listed.contains(target) {
            outcome.succeeds();
        } else {
            outcome.fails_with(1, &format!("rustup target add {target}"));
        }
    }
    sandbox
        .esoc(&["build", "a.etr", "--target", "aarch64-apple-darwin"])
        .fails_with(2, "x86_64-pc-windows-gnu");
}

#[test]
fn a_target_has_a_short_name_and_any_c_library() {
    let sandbox = Sandbox::with("a.kubic", "65^");
    let object = |target| {
        sandbox
            .esoc(&["build", "a.kubic", "--emit=obj", "-o-", "--target", target])
            .succeeds()
            .stdout
    };
    for [name, triple] in [
        ["linux", "x86_64-unknown-linux-musl"],
        ["linux-arm64", "aarch64-unknown-linux-gnu"],
        ["windows", "x86_64-pc-windows-gnu"],
        ["windows", "x86_64-pc-windows-msvc"],
    ] {
        assert!(object(name) == object(triple), "{name}");
    }
    assert!(object("linux") != object("linux-arm64") && object("linux") != object("windows"));
}

#[test]
fn completions_and_the_man_page_know_the_options() {
    for arguments in
        [&["completions", "bash"][..], &["completions", "zsh"], &["completions", "fish"], &["man"]]
    {
        let text = Sandbox::new().esoc(arguments).succeeds().text();
        assert!(
            ["emit", "timings", "blandfruit", "arm64"].iter().all(|word| text.contains(word)),
            "{arguments:?}"
        );
    }
}
