//! The warnings' names, their page, and the options that take them.

use std::fs;

use crate::mistakes::messages;
use crate::support::{LANGUAGES, Sandbox, project};

#[test]
fn the_page_has_each_name_with_an_example_that_gets_it() {
    let page = fs::read_to_string(project().join("docs/warnings.md")).unwrap();
    let mut listed = Vec::new();
    for row in page.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<_> = row.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
        let ["", name, _, language, example, ""] = cells[..] else { panic!("{row}") };
        listed.push(name);
        if language != "any" {
            let language = LANGUAGES.iter().find(|each| each.name.eq_ignore_ascii_case(language));
            let file = format!("a.{}", language.unwrap().extension);
            let found = messages(&Sandbox::with(&file, example), &file);
            assert_eq!(found.iter().map(|each| &each["name"]).collect::<Vec<_>>(), [name], "{row}");
        }
    }
    let script = Sandbox::new().esoc(&["completions", "bash"]).succeeds().text();
    assert!(script.contains(&format!("\"{} warnings\"", listed.join(" "))), "{listed:?}");
}

#[test]
fn a_warning_can_be_allowed_or_denied() {
    let sandbox = Sandbox::with("a.etr", "println('a\\nb')");
    let build = |flags: &[&str]| sandbox.esoc(&[&["build", "a.etr"], flags].concat());
    for name in ["warnings", "escape"] {
        build(&["-D", name]).fails_with(1, "[escape]").fails_with(1, "1 denied warning");
        assert_eq!(sandbox.names(), ["a.etr"]);
    }
    assert!(build(&["-D", "no-effect", "-A", "unpaired"]).succeeds().stderr.contains("[escape]"));
    assert_eq!(build(&["-A", "escape", "-D", "warnings"]).succeeds().stderr, "");
    assert_eq!(build(&["-A", "warnings"]).succeeds().stderr, "");
    build(&["-A", "escapes"]).fails_with(2, "'escape'");
}

#[test]
fn a_linux_executable_that_is_named_for_windows_gets_one() {
    let sandbox = Sandbox::with("a.etr", "");
    sandbox.esoc(&["build", "a.etr", "-o", "a.exe", "-D", "output-name"]).fails_with(1, "--target");
    assert_eq!(sandbox.names(), ["a.etr"]);
    assert!(
        sandbox.esoc(&["build", "a.etr", "-o", "a.EXE"]).succeeds().stderr.contains("--target")
    );
}
