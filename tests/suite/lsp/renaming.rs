//! Renaming, and what it refuses.

use serde_json::Value;

use super::client::Client;
use super::text::slice;

fn rename(client: &mut Client, name: &str) -> Value {
    let mut request = client.here();
    request["newName"] = name.into();
    client.response("textDocument/rename", request)
}

#[track_caller]
fn renames(file: &str, text: &str, name: &str, expected: &str) {
    let mut client = Client::with(file, text);
    let response = rename(&mut client, name);
    assert!(response["error"].is_null(), "{response}");
    assert_eq!(client.preview(&response["result"])[file], expected);
}

#[test]
fn every_form_of_a_name_changes() {
    renames(
        "a.etr",
        "define f('n'): { println(eval({‸n} + 1)) println(eval(\"{n}\")) println(\"n\") }",
        "größe",
        "define f('größe'): { println(eval({größe} + 1)) println(eval(\"{größe}\")) println(\"n\") }",
    );
    renames(
        "a.ascf",
        "$(‸n, num) /(f) <(n) \\() /(g, n) <(n) \\() |(f) |(g, n)",
        "high score",
        "$(high score, num) /(f) <(high score) \\() /(g, n) <(n) \\() |(f) |(g, high score)",
    );
}

#[test]
fn a_file_with_errors_can_be_renamed_in() {
    renames(
        "a.etr",
        "let: ‸a = 1\nprintln(\"oops)\nprintln(a)",
        "b",
        "let: b = 1\nprintln(\"oops)\nprintln(b)",
    );
    renames("a.ascf", "$(‸a, num) \\() <(a)", "b", "$(b, num) \\() <(b)");
}

#[test]
fn in_blandfruit_the_jumps_make_room_for_the_name() {
    renames(
        "a.bland",
        "\"3.v‸n.\n*^n.\" .> #n.-n.`n.\n*\"0.xn.11.-23.\n*\"Go!\n.>",
        "left",
        "\"3.vleft.\n*^left.\" .> #left.-left.`left.\n*\"0.xleft.14.-35.\n*\"Go!\n.>",
    );
}

#[test]
fn the_files_that_import_a_name_change_with_it() {
    let mut client = Client::new();
    client.save("main.ascf", "~(\"lib.ascf\")\r\n|(old)\r\n");
    client.open("lib.ascf", "/(‸old) \\()");
    let response = rename(&mut client, "new");
    let files = client.preview(&response["result"]);
    assert_eq!(
        [&files["lib.ascf"], &files["main.ascf"]],
        ["/(new) \\()", "~(\"lib.ascf\")\r\n|(new)\r\n"]
    );
}

#[test]
fn a_name_that_would_change_the_meaning_is_refused() {
    for (file, text, name, reason) in [
        ("a.etr", "let: ‸a = 1 let: b = 2", "b", "already means"),
        ("a.etr", "let: ‸a = 1 println(a)", "two words", "cannot be a name"),
        ("a.etr", "let: ‸a = 1 println(a)", "", "cannot be a name"),
        ("a.etr", "define ‸f(\"s\"): { } f(len(\"\"))", "len", "`len`"),
        ("a.etr", "‸println(1)", "say", "own variables and functions"),
        ("a.ascf", "$(‸a, num) /(f, b) <(a) \\() |(f, 1)", "b", "already means"),
        ("a.ascf", "$(‸a, num) <(a)", "12", "cannot be a name"),
        ("a.ascf", "$(‸a, num) <(a)", "a, b", "cannot be a name"),
        ("a.bland", "_‸a._b.", "b", "already means"),
        ("a.bland", "_‸a.^a.", "a.b", "cannot be a name"),
        ("a.kubic", "‸65^", "b", "own variables and functions"),
    ] {
        let response = rename(&mut Client::with(file, text), name);
        assert!(
            response["error"]["message"].as_str().is_some_and(|message| message.contains(reason)),
            "{text}: {response}"
        );
    }
}

#[test]
fn preparing_gives_the_name_without_its_quotes() {
    let mut client = Client::with("a.etr", "fornumb(3, \"co‸unt\"): { }");
    let range = client.ask("prepareRename");
    assert_eq!(slice(client.text(), &range), "count");
    client.replace_all("‸println(1)");
    assert!(client.ask("prepareRename").is_null());
}
