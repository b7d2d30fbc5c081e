//! The outline, colours, folds, hints and formatting of a whole document.

use serde_json::{Value, json};

use super::client::Client;
use super::text::{edited, list};

fn outline(symbols: &Value) -> String {
    let item = |symbol: &Value| match (symbol["name"].as_str().unwrap(), symbol["kind"] == 12) {
        (name, true) => format!("{name}({})", outline(&symbol["children"])),
        (name, false) => name.to_owned(),
    };
    list(symbols).iter().map(item).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_outline_has_functions_with_their_variables() {
    for (name, text, expected) in [
        ("a.etr", "let: a = 1 let: a = 2 define f(\"n\"): { let: b = n } let: c = 3", "a f(n b) c"),
        ("a.etr", "let: a = 1\nprintln(\"oops)\ndefine f: { }", "a f()"),
        ("a.ascf", "$(a, num) /(f, n) /(g) \\() $(b, str) \\() \\() $(c, num)", "a f(n g() b) c"),
        ("a.bland", "_a.vb.va.^c", "a b"),
        ("a.kubic", "65^", ""),
    ] {
        assert_eq!(outline(&Client::with(name, text).ask("documentSymbol")), expected);
    }
}

#[test]
fn a_simple_client_gets_a_flat_outline() {
    let mut client = Client::uninitialised(&[]).initialise(json!({}));
    client.open("a.etr", "define f(\"n\"): { }");
    assert_eq!(client.ask("documentSymbol")[1]["containerName"], "f");
}

/// Each token as `type:text`.
fn tokens(client: &mut Client) -> String {
    let legend =
        client.greeting["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"].clone();
    let data: Vec<usize> =
        serde_json::from_value(client.ask("semanticTokens/full")["data"].take()).unwrap();
    let (mut line, mut column, mut shown) = (0, 0, Vec::new());
    for token in data.chunks(5) {
        (line, column) =
            (line + token[0], if token[0] == 0 { column + token[1] } else { token[1] });
        let units: Vec<_> = client.text().lines().nth(line).unwrap().encode_utf16().collect();
        let text = String::from_utf16(&units[column..column + token[2]]).unwrap();
        shown.push(format!("{}:{text}", legend[token[3]].as_str().unwrap()));
    }
    shown.join(" ")
}

#[test]
fn tokens_tell_code_from_comment() {
    for (name, text, expected) in [
        (
            "a.kubic",
            "😀 move 7 on\r\n(-)",
            "comment:😀 mo keyword:v comment:e number:7 comment:on keyword:( keyword:- keyword:)",
        ),
        (
            "a.bland",
            "SAY \"a\nb.> save it.",
            "comment:SAY keyword:\" string:a string:b operator:. keyword:> comment:sa keyword:v variable:e it operator:.",
        ),
        ("a.b", "move 7, on", "comment:move 7 keyword:, comment:on"),
        (
            "a.ascf",
            "a < b: $(n, num) +(n, 1)",
            "comment:a < b: keyword:$ variable:n type:num keyword:+ variable:n number:1",
        ),
        (
            "a.etr",
            "let: if = len('😀') # note",
            "keyword:let variable:if operator:= function:len string:'😀' comment:# note",
        ),
    ] {
        assert_eq!(tokens(&mut Client::with(name, text)), expected);
    }
}

#[test]
fn blocks_and_runs_of_comments_fold() {
    for (name, text, expected) in [
        (
            "a.etr",
            "# one\n# two\nif(True): {\n  println(1)\n  if(True): { }\n}",
            &[(0, 1), (2, 4)][..],
        ),
        ("a.ascf", "/(f)\n  $(n, num)\n\\()\none\ntwo", &[(0, 1), (3, 4)]),
        ("a.kubic", "3(\n  -(\n    -\n  )\n)", &[(0, 3), (1, 2)]),
        ("a.b", "+[\n  -\n]", &[(0, 1)]),
        ("a.bland", "ONE\nTWO\n\"a\nb\n.>", &[(0, 1), (2, 3)]),
    ] {
        let folds = Client::with(name, text).ask("foldingRange");
        let lines =
            |fold: &Value| (fold["startLine"].as_u64().unwrap(), fold["endLine"].as_u64().unwrap());
        assert_eq!(list(&folds).iter().map(lines).collect::<Vec<_>>(), expected, "{name}");
    }
}

#[test]
fn hints_give_indexes_and_landings() {
    for (name, text, expected) in [
        (
            "a.ascf",
            "$(n, num)\n?(n, -1, 9)",
            "[0:]$(n, num)\n[1:]?(n, -1[→ 0 (line 1)], 9[→ the end])",
        ),
        ("a.bland", "\"😀.\n@-4.", "[0:]\"😀.\n[4:]@-4[→ 0 (line 1)]."),
        ("a.etr", "println(1)", "println(1)"),
    ] {
        let hints = Client::with(name, text).ask("inlayHint");
        let insertion = |hint: &Value| {
            let range = json!({ "start": hint["position"], "end": hint["position"] });
            json!({ "range": range, "newText": format!("[{}]", hint["label"].as_str().unwrap()) })
        };
        assert_eq!(edited(text, &list(&hints).iter().map(insertion).collect::<Vec<_>>()), expected);
    }
}

#[test]
fn formatting_keeps_line_endings_and_leaves_errors_alone() {
    for (name, text, expected) in [
        (
            "a.etr",
            "\u{FEFF}if(True):{\r\nprintln( 1 )\r\n}",
            "\u{FEFF}if(True): {\r\n  println(1)\r\n}\r\n",
        ),
        ("a.ascf", "/(f,n)\n<( n )\n\\()", "/(f, n)\n  <(n)\n\\()\n"),
        ("a.b", "+[\n-\n]", "+[\n  -\n]\n"),
        ("a.kubic", "3(\n-\n)", "3(\n  -\n)\n"),
        ("a.bland", "  \"a.  >  ", "  \"a.  >  "),
        ("a.etr", "println( missing )", "println( missing )"),
    ] {
        assert_eq!(edited(text, list(&Client::with(name, text).ask("formatting"))), expected);
    }
}
