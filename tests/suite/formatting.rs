//! `esoc fmt`.

use std::fs;

use crate::support::{LANGUAGES, Sandbox, files_in, project};

#[track_caller]
fn formats(name: &str, text: impl AsRef<[u8]>, expected: impl AsRef<[u8]>) {
    let sandbox = Sandbox::with(name, text);
    for _ in 0..2 {
        sandbox.esoc(&["fmt", name]).prints("");
        assert_eq!(
            sandbox.read(name).escape_ascii().to_string(),
            expected.as_ref().escape_ascii().to_string()
        );
    }
    assert_eq!(sandbox.names(), [name]);
}

#[test]
fn ether_is_indented_and_spaced() {
    formats(
        "a.etr",
        "\n\n# Counts.\nlet:n=0;n ++\n\n\n\ndefine f ( 'a','b' )->int:{\n\n\treturn eval(( {a}+1 ) * {b}) # sum\n\n    }\nprintln(\"a  \n   b\")",
        "# Counts.\nlet: n = 0; n++\n\ndefine f('a', 'b') -> int: {\n  return eval(({a}+1) * {b}) # sum\n}\nprintln(\"a  \n   b\")\n",
    );
}

#[test]
fn asciifunc_keeps_its_comments_and_strings() {
    formats(
        "a.ascf",
        "A  note, (kept)  \n/(f,s)\n&( s,\" a,b \" )<(s) adds\n\\(s)",
        "A  note, (kept)\n/(f, s)\n  &(s, \" a,b \") <(s) adds\n\\(s)\n",
    );
}

#[test]
fn kube_blocks_are_indented_and_pictures_are_left() {
    formats("a.kubic", "3(\n-\n     >2(\n-\n  )<\n )", "3(\n  -\n  >2(\n    -\n  )<\n)\n");
    let picture = "   3(-  \n  >++++\n +++++++\n   <)";
    formats("a.kubic", picture, picture);
}

#[test]
fn blandfruit_is_left_as_it_is() {
    formats("a.bland", "  \"a.   \n\n\n\t>  ", "  \"a.   \n\n\n\t>  ");
}

#[test]
fn a_file_keeps_its_encoding_and_line_endings() {
    let (before, after) =
        ("#!/usr/bin/env esoc\nprintln( \"é\" )\n", "#!/usr/bin/env esoc\nprintln(\"é\")\n");
    let ways: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
    ];
    for saved in ways {
        formats("a.etr", saved(before), saved(after));
    }
}

#[test]
fn a_file_with_errors_is_left_and_the_others_are_formatted() {
    let sandbox = Sandbox::with("bad.etr", "println( missing )");
    sandbox.write("good.etr", "println( 1 )");
    let outcome = sandbox.esoc(&["fmt", "bad.etr", "absent.etr", "good.etr"]);
    outcome
        .fails_with(1, "no variable named `missing`")
        .fails_with(1, "left as it is")
        .fails_with(1, "absent.etr");
    assert_eq!(
        [sandbox.read("bad.etr"), sandbox.read("good.etr")],
        [&b"println( missing )"[..], b"println(1)\n"]
    );
}

#[test]
fn checking_names_the_files_and_changes_none() {
    let sandbox = Sandbox::with("untidy.etr", "println( 1 )");
    sandbox.write("tidy.etr", "println(1)\n");
    sandbox.esoc(&["fmt", "--check", "tidy.etr"]).prints("");
    assert_eq!(
        sandbox.esoc(&["fmt", "--check", "tidy.etr", "untidy.etr"]).fails_with(1, "").text(),
        "untidy.etr\n"
    );
    assert_eq!(sandbox.read("untidy.etr"), b"println( 1 )");
}

#[test]
fn standard_input_goes_to_standard_output() {
    let sandbox = Sandbox::new();
    for text in ["println( 1 )", "println(1)\n"] {
        sandbox.esoc_with_input(&["fmt", "--lang", "ether", "-"], text).prints("println(1)\n");
    }
    sandbox.esoc(&["fmt", "-"]).fails_with(2, "--lang");
}

#[cfg(unix)]
#[test]
fn a_link_and_a_mode_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = Sandbox::with("real.etr", "println( 1 )");
    fs::set_permissions(sandbox.path("real.etr"), fs::Permissions::from_mode(0o750)).unwrap();
    symlink("real.etr", sandbox.path("link.etr")).unwrap();
    sandbox.esoc(&["fmt", "link.etr"]).succeeds();
    assert!(sandbox.path("link.etr").is_symlink());
    assert_eq!(sandbox.read("real.etr"), b"println(1)\n");
    assert_eq!(fs::metadata(sandbox.path("real.etr")).unwrap().permissions().mode() & 0o777, 0o750);
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_fails_loses_nothing() {
    let text = "println( 1 )\n".repeat(1000);
    let sandbox = Sandbox::with("a.etr", &text);
    crate::process::esoc_after(&sandbox, "ulimit -f 1", &["fmt", "a.etr"]).fails_with(1, "a.etr");
    assert_eq!(sandbox.read("a.etr"), text.as_bytes());
    assert_eq!(sandbox.names(), ["a.etr"]);
}

#[test]
fn the_examples_are_formatted() {
    for language in LANGUAGES {
        let mut paths = files_in(&project().join("examples").join(language.name));
        paths.retain(|path| {
            path.extension().is_some_and(|extension| extension == language.extension)
        });
        let paths = paths.iter().map(|path| path.to_str().unwrap());
        let outcome =
            Sandbox::new().esoc(&["fmt", "--check"].into_iter().chain(paths).collect::<Vec<_>>());
        assert_eq!(outcome.text(), "");
        outcome.succeeds();
    }
}
