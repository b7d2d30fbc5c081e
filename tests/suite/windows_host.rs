//! `esoc.exe` itself. `scripts/test-windows-host` builds it, and runs these under Wine.

use std::{env, fs};

use crate::conformance::check_all;
use crate::platform::Platform::WindowsHost;
use crate::screen::Screen;
use crate::support::{LANGUAGES, Outcome, Sandbox, files_in, run};
use crate::windows::launch;

fn esoc(sandbox: &Sandbox, arguments: &[&str]) -> Outcome {
    run(WindowsHost.esoc(sandbox).args(arguments), b"")
}

#[test]
#[ignore = "needs Wine and esoc.exe"]
fn conformance_plain() {
    check_all("-O0", WindowsHost);
}

#[test]
#[ignore = "needs Wine and esoc.exe"]
fn conformance_optimised() {
    check_all("-O2", WindowsHost);
}

#[test]
#[ignore = "needs Wine and esoc.exe"]
fn it_checks_and_runs_each_language_and_builds_for_linux() {
    for language in LANGUAGES {
        let name = format!("hello.{}", language.extension);
        let sandbox = Sandbox::with(&name, fs::read(language.hello()).unwrap());
        assert_eq!(esoc(&sandbox, &["check", &name]).prints("").stderr, "");
        esoc(&sandbox, &[&name]).prints("Hello, World!\n");
        esoc(&sandbox, &["build", &name, "--target", "linux"]).succeeds();
        let mut shell = crate::process::after(&sandbox, "chmod +x hello", &["./hello"]);
        run(&mut shell, b"").prints("Hello, World!\n");
    }
}

#[test]
#[ignore = "needs Wine and esoc.exe"]
fn paths_are_as_windows_has_them() {
    let sandbox =
        Sandbox::with("my gämes/Main.ASCF", r#"~("lib\tools.ascf") ~("FAR.ascf") <(a) <(b)"#);
    sandbox.write("my gämes/lib/tools.ascf", "$(a, num)");
    sandbox.write("shared/far.ascf", "$(b, bool)");
    let absolute = format!("Z:{}", sandbox.path("my gämes/Main.ASCF").display()).replace('/', "\\");
    for source in [r"my gämes\main.ascf", &absolute] {
        esoc(&sandbox, &[source, "-I", r".\shared"]).prints("0\nfalse\n");
    }
    let build = |output| esoc(&sandbox, &["build", &absolute, "-I", "shared", "-o", output]);
    build(r"shared\game.exe").succeeds();
    build(r"shared\game.exe").succeeds();
    assert_eq!(files_in(&sandbox.path("shared")).len(), 2);
    build("NUL").succeeds();
    build(r"MY GÄMES\main.ascf").fails_with(1, "would overwrite");
    build(r"shared\").fails_with(1, "it is a folder");
}

#[test]
#[ignore = "needs Wine, MinGW's gcc and esoc.exe"]
fn under_run_the_status_and_ctrl_c_are_the_programs_and_no_file_is_left() {
    let sandbox = Sandbox::with("a.etr", "if(isequal(input('what?'), 'end')): { exit(200) }");
    fs::create_dir(sandbox.path("temporary")).unwrap();
    let command_line = format!("\"Z:{}\" a.etr", env::var("ESOC_EXE").unwrap().replace('/', "\\"));
    for (keys, report) in
        [("end\r", "[status=c8,mode=kept]"), ("\x03", "[status=c000013a,mode=kept]")]
    {
        let mut screen = Screen::start_controlling(launch(&sandbox, "shell", &command_line));
        screen.wait_for("what?");
        assert_eq!(files_in(&sandbox.path("temporary")).len(), 1);
        screen.wait_until_raw();
        screen.type_in(keys);
        screen.wait_for(report);
        assert!(files_in(&sandbox.path("temporary")).is_empty());
    }
}
