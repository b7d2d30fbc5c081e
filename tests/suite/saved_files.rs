//! Files as editors save them and as people name them.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use crate::support::{self, ESOC, Sandbox};

const PRINTED: &str = "café €\nnaïve\n";

/// Each prints `PRINTED`. Where the language allows it, a string or a jump spans a line break.
const PROGRAMS: [(&str, &str); 4] = [
    ("etr", "# Menü\nlet: é = 'café €\nnaïve'\nprintln(é)\n# Fin\n"),
    ("kubic", "é\n99^97^102^195^169^32^226^130^172^10\n^110^97^195^175^118^101^1\n10^\n"),
    ("ascf", "Menü\n$(é,\nstr)\n:(é, \"café €\nnaïve\")\n<(é)\n"),
    ("bland", "@9.\nÉ\n\n>>\"café €\nnaïve\n.\n>\n"),
];

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(to_bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    let byte = |character| match character {
        '€' => 0x80,
        '“' => 0x93,
        '”' => 0x94,
        other => u8::try_from(other).unwrap(),
    };
    text.chars().map(byte).collect()
}

/// The ways to save a text, each with its name.
fn saved(text: &str) -> [(&'static str, Vec<u8>); 10] {
    let crlf = text.replace('\n', "\r\n");
    [
        ("clean", text.into()),
        ("byte-order mark", format!("\u{FEFF}{text}").into()),
        ("UTF-16LE", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("UTF-16LE with CRLF", utf16(&crlf, u16::to_le_bytes)),
        ("Windows-1252", windows_1252(text)),
        ("Windows-1252 with CRLF", windows_1252(&crlf)),
        ("CRLF", crlf.into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.strip_suffix('\n').unwrap().into()),
    ]
}

/// Only Windows-1252 is a guess, so only it gets a warning.
#[track_caller]
fn assert_runs(sandbox: &Sandbox, name: &str, way: &str, expected: &str) {
    let outcome = sandbox.esoc(&["run", name, "--message-format", "short"]).succeeds();
    assert_eq!(outcome.text(), expected, "{name}, {way}");
    let warnings: Vec<_> = outcome.stderr.lines().collect();
    assert_eq!(warnings.len(), usize::from(way.contains("1252")), "{name}, {way}: {warnings:?}");
    assert!(warnings.iter().all(|warning| warning.contains("is read as Windows-1252")));
}

#[test]
fn a_source_means_the_same_however_it_is_saved() {
    for (extension, text) in PROGRAMS {
        let name = format!("a.{extension}");
        for (way, bytes) in saved(text) {
            assert_runs(&Sandbox::with(&name, bytes), &name, way, PRINTED);
        }
    }
}

#[test]
fn an_import_means_the_same_however_it_is_saved() {
    let sandbox = Sandbox::with("a.ascf", "~(\"mes données/Été 2.ASCF\") <(é)");
    for (way, bytes) in saved("$(é, str)\n:(é, \"café €\nnaïve\")\n") {
        sandbox.write("mes données/Été 2.ASCF", bytes);
        assert_runs(&sandbox, "a.ascf", way, PRINTED);
    }
}

#[test]
fn an_importer_finds_an_accented_path_however_it_is_saved() {
    let sandbox = Sandbox::with("mes données/été.ascf", "$(x, num) =(x, 7)");
    for (way, bytes) in saved("~(\"mes données/été.ascf\")\n<(x)\n") {
        sandbox.write("a.ascf", bytes);
        assert_runs(&sandbox, "a.ascf", way, "7\n");
    }
}

#[test]
fn a_config_means_the_same_however_it_is_saved_or_spelt() {
    let config = "{\n  \"Default_file\": \"été.etr\",\n  \"Announce_comments\": 1\n}\n";
    let names = ["Config.json", "config.json", "CONFIG.JSON"];
    for ((way, bytes), name) in saved(config).into_iter().zip(names.iter().cycle()) {
        let sandbox = Sandbox::with("mes données/a.etr", "# hi");
        sandbox.write(&format!("mes données/{name}"), bytes);
        assert_runs(&sandbox, "mes données/a.etr", way, "- Passed over comment: # hi\n");
    }
}

#[test]
fn places_do_not_depend_on_how_a_file_is_saved() {
    for (_, bytes) in saved("let: é = x\n\nprint('€') print(y)\n") {
        let outcome = Sandbox::with("a.etr", bytes).esoc(&["check", "a.etr"]);
        outcome.fails_with(1, "a.etr:1:10\n").fails_with(1, "a.etr:3:18\n");
    }
    for (_, bytes) in saved("let: é = 0\n\nprint('€') print(mod(1, é))\n") {
        Sandbox::with("a.etr", bytes).esoc(&["run", "a.etr"]).fails_with(1, "a.etr:3:18: error");
    }
}

#[test]
fn a_file_with_only_a_byte_order_mark_is_an_empty_program() {
    for (extension, _) in PROGRAMS {
        let name = format!("a.{extension}");
        for mark in [&b"\xEF\xBB\xBF"[..], b"\xFF\xFE", b"\xFE\xFF"] {
            assert_runs(&Sandbox::with(&name, mark), &name, "empty", "");
        }
    }
}

#[test]
fn doubtful_utf16_is_pointed_out() {
    let bytes = utf16("println('hello')", u16::to_le_bytes);
    Sandbox::with("a.etr", &bytes[2..]).esoc(&["check", "a.etr"]).fails_with(1, "like UTF-16");
    Sandbox::with("a.etr", &bytes[..bytes.len() - 1])
        .esoc(&["check", "a.etr"])
        .fails_with(1, "broken UTF-16");
}

#[test]
fn a_path_may_have_capitals_spaces_and_accents() {
    for (extension, text) in PROGRAMS {
        let name = format!("Mes données/Été 2 (copie).{}", extension.to_uppercase());
        let sandbox = Sandbox::with(&name, text);
        sandbox.esoc(&["build", &name]).succeeds();
        sandbox.program("Été 2 (copie)", "").prints(PRINTED);
    }
    let sandbox = Sandbox::with("Été 2.Etr", "throw('stop')");
    sandbox.esoc(&["run", "Été 2.Etr"]).fails_with(1, "Été 2.Etr:1:1: error: stop");
}

#[test]
fn a_path_need_not_be_utf8() {
    let sandbox = Sandbox::new();
    let [source, output] = [&b"caf\xE9.etr"[..], b"caf\xE9"].map(OsStr::from_bytes);
    fs::write(sandbox.path("").join(source), "println('hi')").unwrap();
    support::run(sandbox.command(ESOC).arg("build").arg(source), b"").succeeds();
    support::run(&mut sandbox.command(sandbox.path("").join(output)), b"").prints("hi\n");
}

#[test]
fn a_no_break_space_is_white_space_in_ether() {
    let text =
        "let: x = 2 println( eval( { x } * 3 ) ) println( eval( '{ x } + 1' ) ) print('é é')\n";
    for (way, bytes) in saved(&text.replace(' ', "\u{A0}")) {
        assert_runs(&Sandbox::with("a.etr", bytes), "a.etr", way, "6\n3\né\u{A0}é\n");
    }
}

#[test]
fn a_curly_quote_that_starts_an_ether_string_is_named() {
    let check = |bytes: Vec<u8>| Sandbox::with("a.etr", bytes).esoc(&["check", "a.etr"]);
    for quote in ['“', '”', '‘', '’', '„'] {
        for text in [
            "println(?a?)",
            "let: x = ?a?",
            "define f(?a?) { }",
            "fornumb(1, ?i?) { }",
            "define f -> str { return ?a? }",
            "println(?don't?)",
            "println(?a\")",
            "println(?a",
        ] {
            check(text.replace('?', &quote.to_string()).into())
                .fails_with(1, &format!("curly quote `{quote}`"))
                .fails_with(1, "use straight quotes");
        }
    }
    check(windows_1252("println(“a”)")).fails_with(1, "curly quote `“`");
    Sandbox::with("a.etr", "print('“a”') # ‘b’").esoc(&["run", "a.etr"]).prints("“a”\n");
}

#[test]
fn utf_32_is_not_mistaken_for_utf_16_in_silence() {
    let bytes: Vec<_> =
        "\u{FEFF}65^".chars().flat_map(|next| u32::from(next).to_le_bytes()).collect();
    let outcome = Sandbox::with("a.kubic", bytes).esoc(&["check", "a.kubic"]).succeeds();
    assert!(outcome.stderr.contains("looks like UTF-32"));
}
