//! What only shows on a terminal: prompts, colour, the picker and progress.

use std::fs::File;
use std::io::Write;

use rustix::fs::{CWD, Mode, mkfifoat};

use crate::screen::Screen;
use crate::support::{ESOC, Sandbox};

fn esoc(sandbox: &Sandbox, arguments: &[&str]) -> Screen {
    let mut command = sandbox.command(ESOC);
    command.args(arguments);
    Screen::start(command)
}

#[test]
fn each_prompt_shows_before_the_program_waits() {
    for (name, source, prompt) in [
        ("a.etr", "println(join('got ', input('name? ')))", "name? "),
        ("a.ascf", "$(s, str) $(t, str) >(str, s) :(t, \"got \") &(t, s) <(t)", "Enter Input > "),
        ("a.bland", "\"name? .>*\"got .<<>", "name? "),
        ("a.kubic", "63^103>111>116>32>v0<<<<<<(^>)", "?"),
    ] {
        let sandbox = Sandbox::with(name, source);
        let mut screen = esoc(&sandbox, &[name]);
        assert_eq!(screen.wait_for(prompt), prompt);
        screen.type_in("Jo\n");
        screen.wait_for("got Jo");
        assert!(screen.finish().0.success());
    }
}

/// The program never gets past its second letter, so these can only have come one at a time.
#[test]
fn a_typewriter_shows_letter_by_letter() {
    let source = "fornumb(3, 'i'): { printnl(gtchar('abc', i)) msleep(multi(i, 999999999)) }";
    let sandbox = Sandbox::with("a.etr", source);
    assert_eq!(esoc(&sandbox, &["a.etr"]).wait_for("b"), "ab");
    sandbox.write("a.etr", "printnl('busy') while(True): { }");
    assert_eq!(esoc(&sandbox, &["a.etr"]).wait_for("busy"), "busy");
}

#[test]
fn messages_are_coloured_on_a_terminal_unless_that_is_refused() {
    let sandbox = Sandbox::with("a.etr", "println(x)");
    let is_coloured = |screen: Screen| screen.finish().1.contains("\x1b[");
    assert!(is_coloured(esoc(&sandbox, &["check", "a.etr"])));
    assert!(!is_coloured(esoc(&sandbox, &["check", "a.etr", "--color", "never"])));
    let mut command = sandbox.command(ESOC);
    command.args(["check", "a.etr"]).env("NO_COLOR", "1");
    assert!(!is_coloured(Screen::start(command)));
    assert!(!sandbox.esoc(&["check", "a.etr"]).stderr.contains('\x1b'));
    assert!(sandbox.esoc(&["--color=always", "check", "a.etr"]).stderr.contains('\x1b'));
}

#[test]
fn the_picker_runs_the_program_that_the_arrows_choose() {
    let sandbox = Sandbox::with("first.etr", "println('one')");
    sandbox.write("notes.txt", "");
    sandbox.write("second.etr", "println('two')");
    let mut screen = esoc(&sandbox, &[]);
    assert!(!screen.wait_for("second.etr").contains("notes"));
    screen.wait_until_raw();
    screen.type_in("\x1b[B\n");

    let (status, shown) = screen.finish();
    assert!(status.success() && shown.ends_with("two\r\n"), "{shown:?}");

    let mut screen = esoc(&sandbox, &["build"]);
    screen.wait_for("second.etr");
    screen.wait_until_raw();
    screen.type_in("q");
    assert_eq!(screen.finish().0.code(), Some(1));
    assert_eq!(sandbox.names(), ["first.etr", "notes.txt", "second.etr"]);
}

#[test]
fn an_executable_is_not_poured_onto_a_terminal() {
    let (status, shown) =
        esoc(&Sandbox::with("a.etr", ""), &["build", "a.etr", "-o", "-"]).finish();
    assert!(status.code() == Some(1) && shown.contains("not text"), "{shown:?}");
}

/// The build waits for its settings, which come through a pipe once the progress has been seen.
#[test]
fn a_long_build_shows_its_progress_and_then_erases_it() {
    let sandbox = Sandbox::with("a.etr", "");
    mkfifoat(CWD, sandbox.path("settings"), Mode::RUSR | Mode::WUSR).unwrap();
    let mut screen = esoc(&sandbox, &["build", "a.etr", "--config", "settings"]);
    screen.wait_for("compiling a.etr: parse and check");
    File::create(sandbox.path("settings")).unwrap().write_all(b"{}").unwrap();
    let (status, shown) = screen.finish();
    assert!(status.success() && shown.ends_with("\r\x1b[K"), "{shown:?}");
}
