//! Diagnostics on unsaved text, and their fixes.

use serde_json::json;

use super::client::Client;
use super::text::marked;

#[test]
fn a_mistake_is_shown_as_it_is_typed_and_its_fix_mends_it() {
    for (name, sound, (old, new), shown) in [
        (
            "a.etr",
            "let: name = 1\nprintln(name)\n",
            ("(name)", "(nmae)"),
            "let: name = 1\nprintln(«nmae»)\n",
        ),
        (
            "a.ascf",
            "$(total, num)\n<(total)\n",
            ("<(total)", "<(totl)"),
            "$(total, num)\n<(«totl»)\n",
        ),
        ("a.bland", "\"a.vword.\n^word.>\n", ("^word", "^wrod"), "\"a.vword.\n«^wrod.»>\n"),
        ("a.b", "+[-].\n", ("].", "].]"), "+[-].«]»\n"),
        ("a.kubic", "65^\nMOVE on\n", ("MOVE", "MOvE"), "65^\nMO«v»E on\n"),
    ] {
        let mut client = Client::with(name, sound);
        assert!(client.diagnostics().is_empty(), "{name}");
        client.replace(old, new);
        let diagnostics = client.diagnostics();
        assert_eq!(marked(client.text(), &diagnostics), shown);
        client.apply("");
        assert_eq!(client.text(), sound);
        assert!(client.diagnostics().is_empty(), "{name}");
        assert!(client.sandbox.names().is_empty());
    }
}

#[test]
fn a_warning_has_its_name_and_can_be_allowed() {
    let mut client = Client::with("a.ascf", "$(x, num, 5) <(x)");
    let warning = client.diagnostics().remove(0);
    assert_eq!((&warning["severity"], &warning["source"]), (&json!(2), &json!("esoc")));

    let mut client =
        Client::uninitialised(&["-A", warning["code"].as_str().unwrap()]).initialise(json!({}));
    client.open("a.ascf", "$(x, num, 5) <(x)");
    assert!(client.diagnostics().is_empty());
}

#[test]
fn an_unclosed_string_gives_one_error() {
    let mut client = Client::with("a.etr", "let: a = 1\nprintln(\"oops)\nprintln(a)\n");
    let diagnostics = client.diagnostics();
    assert_eq!(diagnostics.len(), 1, "{diagnostics:?}");
    assert_eq!(diagnostics[0]["range"]["start"]["line"], 1);
}

#[test]
fn an_import_is_read_as_the_editor_has_it() {
    let mut client = Client::new();
    client.save("lib.ascf", "$(shared, num)");
    client.open("main.ascf", "~(\"lib.ascf\") <(shared)");
    assert!(client.diagnostics().is_empty());

    client.open("lib.ascf", "$(shared, num)");
    client.replace("shared", "other");
    assert_eq!(client.diagnostics_of("main.ascf").len(), 1);
    client.close("lib.ascf");
    assert!(client.diagnostics_of("main.ascf").is_empty());
}

#[test]
fn an_error_in_a_closed_import_is_shown_there_until_the_importer_closes() {
    let mut client = Client::new();
    client.save("lib.ascf", "#(«far»)");
    client.open("main.ascf", "~(\"lib.ascf\")");
    assert_eq!(marked("#(far)", &client.diagnostics_of("lib.ascf")), "#(«far»)");
    client.close("main.ascf");
    assert!(client.diagnostics_of("lib.ascf").is_empty());
}

#[test]
fn an_import_that_appears_on_the_disk_is_found() {
    let mut client = Client::with("main.ascf", "~(\"lib.ascf\")");
    assert_eq!(client.diagnostics().len(), 1);
    client.save("lib.ascf", "");
    let changes = json!({ "changes": [{ "uri": client.uri("lib.ascf"), "type": 1 }] });
    client.notify("workspace/didChangeWatchedFiles", changes);
    assert!(client.diagnostics().is_empty());
}

#[test]
fn the_config_is_read_as_the_editor_has_it() {
    let mut client = Client::new();
    client.save("Config.json", "{}");
    client.open("a.etr", "println(1)");
    client.open("Config.json", "{\n\"Debug\": \"loud\"\n}");
    let diagnostics = client.diagnostics();
    assert_eq!(diagnostics[0]["range"]["start"]["line"], 1);
    assert!(diagnostics[0]["message"].as_str().unwrap().contains("Debug"));
    client.replace("\"loud\"", "0");
    assert!(client.diagnostics().is_empty());
}
