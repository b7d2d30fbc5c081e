//! `esoc jumps`.

use crate::support::{Outcome, Sandbox};

const COUNTDOWN: &str = "$(n, num) =(n, 3)\n<(n)\n+(n, -1)\n?(n, 2, +1)\n";

fn repair(
    extension: &str,
    old: impl AsRef<[u8]>,
    new: impl AsRef<[u8]>,
    flags: &[&str],
) -> (Outcome, Vec<u8>) {
    let name = format!("new.{extension}");
    let sandbox = Sandbox::with(&name, new);
    sandbox.write("old", old);
    let outcome = sandbox.esoc(&[&["jumps", &name, "--repair", "old"], flags].concat());
    assert_eq!(sandbox.names(), [&name, "old"]);
    (outcome, sandbox.read(&name))
}

#[track_caller]
fn repairs(extension: &str, old: &str, new: &str, expected: &str) {
    let (outcome, text) = repair(extension, old, new, &[]);
    outcome.succeeds();
    assert_eq!(String::from_utf8(text).unwrap(), expected);
}

#[test]
fn the_listing_has_indexes_and_targets() {
    Sandbox::with("a.ascf", COUNTDOWN).esoc(&["jumps", "a.ascf"]).prints(
        "index  line  command\n    0     1  $(n, num)\n    1     1  =(n, 3)\n    2     2  <(n)\n    3     3  +(n, -1)\n    \
         4     4  ?(n, 2, +1)  -> 2 (line 2)  -> the end\n",
    );
    Sandbox::with("a.bland", "\"a.\n>@-1.")
        .esoc(&["jumps", "a.bland"])
        .prints("index  line  command\n    0     1  \"a.\n    4     2  >\n    5     2  @-1.     -> 4 (line 2)\n");
}

#[test]
fn a_language_without_numbered_jumps_is_refused() {
    Sandbox::with("a.etr", "")
        .esoc(&["jumps", "a.etr"])
        .fails_with(1, "whose jumps are not numbers");
}

#[test]
fn pointers_follow_commands_that_are_added_edited_and_moved() {
    let expect = |new: &str, pointer: &str| {
        repairs("ascf", COUNTDOWN, new, &new.replace("?(n, 2,", pointer))
    };
    expect(&format!("$(s, str)\n{COUNTDOWN}"), "?(n, 3,");
    expect(&format!("$(s, str)\n{}", COUNTDOWN.replace("<(n)", "<(s)")), "?(n, 3,");
    expect(&COUNTDOWN.replace("<(n)\n+(n, -1)", "+(n, -1)\n<(n)"), "?(n, 3,");
    expect(&COUNTDOWN.replace("$(n, num) ", ""), "?(n, 1,");
    expect(COUNTDOWN, "?(n, 2,");
}

#[test]
fn offsets_are_solved_together_and_keep_their_padding() {
    repairs("bland", "@9.\"ab.  >\n@-11.", "@9.*\"ab.  >\n@-11.", "@11.*\"ab.  >\n@-13.");
    repairs("bland", "@008.\"a.>", "@008.\"abc.>", "@010.\"abc.>");
}

#[test]
fn a_deleted_target_stops_the_repair_unless_it_may_be_partial() {
    let (old, new) = ("$(n, num)\n#(3)\n#(4)\n!(n)\n<(n)\n", "$(n, num)\n#(3)\n#(4)\n<(n)\n");
    let (outcome, text) = repair("ascf", old, new, &[]);
    outcome.fails_with(1, "target has been deleted").fails_with(1, "new.ascf:2:3");
    assert_eq!(text, new.as_bytes());

    let (outcome, text) = repair("ascf", old, new, &["--partial"]);
    outcome.fails_with(1, "1 jump repaired");
    assert_eq!(text, new.replace("#(4)", "#(3)").as_bytes());
}

#[test]
fn the_file_keeps_its_encoding_whatever_the_old_one_has() {
    let saved = |text: &str| -> Vec<u8> {
        format!("\u{FEFF}{text}")
            .replace('\n', "\r\n")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let (outcome, text) = repair("bland", "@4.\n>", saved("@4.\n😀\n>"), &[]);
    outcome.succeeds();
    assert_eq!(text, saved("@6.\n😀\n>"));
}

#[test]
fn the_old_version_may_come_from_standard_input() {
    let sandbox = Sandbox::with("a.bland", "@3.*>");
    sandbox.esoc_with_input(&["jumps", "a.bland", "--repair", "-"], "@3.>").succeeds();
    assert_eq!(sandbox.read("a.bland"), b"@4.*>");
}
