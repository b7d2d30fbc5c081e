//! Sources, file names and arguments that would steer a terminal.

use crate::process::{receive, terminal};
use crate::support::{self, ESOC, Sandbox};

/// Sets the title, moves back, rings, starts a sequence in eight bits and reverses the text.
const CONTROLS: &str = "\x1B]0;title\x07\x08\x7F\u{9B}2J\u{202E}";

/// Fails if esoc, with its errors on a terminal, says nothing or passes on any of `CONTROLS`.
#[track_caller]
fn assert_harmless(sandbox: &Sandbox, arguments: &[&str]) {
    let (mut screen, device) = terminal();
    let mut command = sandbox.command(ESOC);
    command.args(arguments).env("TERM", "xterm").stderr(device);
    let mut child = command.spawn().unwrap();
    drop(command);
    let shown = String::from_utf8(receive(&mut screen, usize::MAX)).unwrap();
    support::wait(&mut child);
    assert!(shown.contains("error") || shown.contains("warning"), "{arguments:?}: {shown:?}");
    // esoc's own colours start with `ESC [`.
    let text = shown.replace("\x1B[", "").replace("\r\n", "");
    let is_raw = |character: char| character.is_control() || character == '\u{202E}';
    assert!(!text.contains(is_raw), "{arguments:?}: {shown:?}");
}

/// `§` stands for `CONTROLS`.
#[test]
fn control_characters_in_a_source_do_not_reach_the_terminal() {
    for (name, text) in [
        ("a.etr", "println(§)"),
        ("a.etr", "println('§' '§') # §"),
        ("a.etr", "define f('§' '§') { }"),
        ("a.kubic", "§ ( §"),
        ("a.ascf", "$(name§,num) <(nome§) #(§)"),
        ("a.ascf", "~(\"§\")"),
        ("a.bland", "_name§.^nome§.@§."),
    ] {
        let sandbox = Sandbox::with(name, text.replace('§', CONTROLS));
        for format in ["human", "short", "json"] {
            assert_harmless(&sandbox, &["check", name, "--message-format", format]);
        }
    }
    let sandbox = Sandbox::with("a.etr", format!("let: x = '{CONTROLS}'"));
    assert_harmless(&sandbox, &["check", "a.etr", "--debug"]);
    sandbox.write("Config.json", r#"{"Debug": "\u001b]0;title\u0007\u009b"}"#);
    assert_harmless(&sandbox, &["check", "a.etr"]);
}

#[test]
fn control_characters_in_a_file_name_do_not_reach_the_terminal() {
    let [bad, fails, unknown, gone, output] =
        ["bad.etr", "fails.etr", ".txt", ".etr", "/a"].map(|ending| format!("{CONTROLS}{ending}"));
    let sandbox = Sandbox::with(&bad, "println(");
    sandbox.write(&fails, "throw('stop')");
    sandbox.write(&unknown, "");
    for format in ["human", "short", "json"] {
        for name in [&bad, &unknown, &gone] {
            assert_harmless(&sandbox, &["check", name, "--message-format", format]);
        }
    }
    assert_harmless(&sandbox, &["build", &fails, "-o", &output]);
    assert_harmless(&sandbox, &["run", &fails, "--debug"]);
}

#[test]
fn a_usage_error_quotes_no_control_character() {
    assert_harmless(&Sandbox::with("a.etr", ""), &["build", "a.etr", &format!("--{CONTROLS}.etr")]);
}

#[test]
fn a_run_time_error_quotes_no_control_character() {
    for (name, text) in [
        ("a.bland", "^§."),
        ("a.bland", "@§."),
        ("a.bland", "\"§.va.#a."),
        ("a.etr", "let: x = add('§', 1)"),
        ("a.etr", "let: x = eval('§')"),
    ] {
        assert_harmless(&Sandbox::with(name, text.replace('§', CONTROLS)), &["run", name]);
    }
}
