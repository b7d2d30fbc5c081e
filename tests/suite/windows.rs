//! Windows executables, where that system differs. `scripts/test-targets` runs these under Wine.

use std::process::Command;

use crate::platform::{Platform, tool};
use crate::screen::Screen;
use crate::support::{ESOC, Sandbox, project, run};
use crate::targets::Built;

/// Has `launcher.c` start a command line in the sandbox, in one of its situations.
pub fn launch(sandbox: &Sandbox, situation: &str, command_line: &str) -> Command {
    let mut gcc = tool(sandbox, "x86_64-w64-mingw32-gcc");
    gcc.args(["-Wall", "-Wextra", "-Werror", "-o", "launcher.exe"]);
    run(gcc.arg(project().join("tests/suite/launcher.c")), b"").succeeds();
    let mut command = Platform::Windows.command(sandbox, &sandbox.path("launcher.exe"));
    command.args([situation, command_line]);
    command
}

fn built(source: &str) -> Built {
    Built::new(Platform::Windows, "a.etr", source, &[])
}

#[test]
#[ignore = "needs Wine, MinGW's gcc and the Windows runtime"]
fn an_empty_write_is_not_the_end_of_input() {
    let program = built("println(input(''))");
    run(&mut launch(&program.1, "empty-write", "program.exe"), b"").prints("line\n");
}

#[test]
#[ignore = "needs Wine, MinGW's gcc and the Windows runtime"]
fn in_a_shell_the_console_is_left_as_it_was_and_nothing_waits() {
    for (source, report) in
        [("println(1)", "[status=0,mode=kept]"), ("throw(1)", "[status=1,mode=kept]")]
    {
        let program = built(source);
        let shown =
            Screen::start_controlling(launch(&program.1, "shell", "program.exe")).wait_for(report);
        assert!(!shown.contains("Press"), "{shown}");
    }
}

#[test]
#[ignore = "needs Wine, MinGW's gcc and the Windows runtime"]
fn ctrl_c_during_a_read_is_not_the_end_of_input() {
    let program = built("input('name?')");
    let mut screen = Screen::start_controlling(launch(&program.1, "shell", "program.exe"));
    screen.wait_for("name?");
    screen.wait_until_raw();
    screen.type_in("\x03");
    let shown = screen.wait_for("[status=c000013a,mode=kept]");
    assert!(!shown.contains("error"), "{shown}");
}

#[test]
#[ignore = "needs Wine and the Windows runtime"]
fn alone_on_its_console_a_program_waits_for_a_key() {
    let program = built("println('done') exit(3)");
    let mut screen = Screen::start_controlling(program.command());
    assert!(screen.wait_for("window.").contains("done"));
    screen.wait_until_raw();
    screen.type_in("k");
    assert_eq!(screen.finish().0.code(), Some(3));

    for redirection in ["</dev/null", ">output"] {
        let mut shell = tool(&program.1, "sh");
        shell
            .args(["-c", &format!("exec wine program.exe {redirection}")])
            .env("WINEDEBUG", "-all");
        let (status, shown) = Screen::start_controlling(shell).finish();
        assert!(status.code() == Some(3) && !shown.contains("Press"), "{status}: {shown}");
    }
}

#[test]
#[ignore = "needs Wine, MinGW's linker and the Windows runtime"]
fn an_outside_linker_needs_no_import_library() {
    let sandbox = Sandbox::with("a.etr", "println(randint(4, 4))");
    let arguments = [
        "build",
        "a.etr",
        "--target",
        "x86_64-pc-windows-gnu",
        "--linker",
        "x86_64-w64-mingw32-ld",
    ];
    run(tool(&sandbox, ESOC).args(arguments), b"").succeeds();
    run(&mut Platform::Windows.command(&sandbox, &sandbox.path("a.exe")), b"").prints("4\n");
}

#[test]
#[ignore = "needs MinGW's addr2line and nm, and the Windows runtime"]
fn with_g_tools_find_the_lines() {
    let program =
        Built::new(Platform::Windows, "a.etr", "\ndefine greet: { println(1) }\ngreet()", &["-g"]);
    let ask = |name: &str, arguments: &[&str]| {
        run(tool(&program.1, &format!("x86_64-w64-mingw32-{name}")).args(arguments), b"")
            .succeeds()
            .text()
    };
    let symbols = ask("nm", &["program.exe"]);
    let address = symbols.lines().find_map(|line| line.strip_suffix(" t greet")).unwrap();
    assert!(ask("addr2line", &["-e", "program.exe", address]).ends_with("a.etr:2\n"));
}
