//! Texts that must not change unnoticed. With `ESOC_BLESS=1` these tests rewrite them.

use std::fs;
use std::path::Path;

use crate::support::{ESOC, Sandbox, files_in, project, run};

#[track_caller]
fn expect(file: &Path, actual: &str) {
    if std::env::var_os("ESOC_BLESS").is_some() {
        fs::write(file, actual).unwrap();
    }
    let expected = fs::read_to_string(file).unwrap_or_default();
    assert!(
        expected == actual,
        "{} differs from this; ESOC_BLESS=1 rewrites it\n{actual}",
        file.display()
    );
}

/// Each source in `tests/messages` has the compiler's messages beside it.
#[test]
fn messages() {
    let folder = project().join("tests/messages");
    let mut sources = files_in(&folder);
    sources.retain(|path| path.extension().is_some_and(|extension| extension != "stderr"));
    assert!(!sources.is_empty());
    for source in sources {
        let mut esoc = Sandbox::new().command(ESOC);
        let outcome =
            run(esoc.current_dir(&folder).arg("check").arg(source.file_name().unwrap()), b"");
        assert_eq!(
            outcome.status.success(),
            !outcome.stderr.lines().any(|line| line.starts_with("error"))
        );
        expect(&source.with_added_extension("stderr"), &outcome.stderr);
    }
}

#[test]
fn the_command_line_page_ends_with_the_help() {
    const HEADING: &str = "## Help\n";
    let page = project().join("docs/cli.md");
    let text = fs::read_to_string(&page).unwrap();
    let mut wanted = text.split_once(HEADING).unwrap().0.to_owned() + HEADING;
    for arguments in [
        &["--help"][..],
        &["build", "--help"],
        &["run", "--help"],
        &["check", "--help"],
        &["fmt", "--help"],
        &["jumps", "--help"],
        &["lsp", "--help"],
        &["completions", "--help"],
    ] {
        let help = Sandbox::new().esoc(arguments).succeeds().text();
        wanted += &format!("\n```console\n$ esoc {}\n{help}```\n", arguments.join(" "));
    }
    expect(&page, &wanted);
}
