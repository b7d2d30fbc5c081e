//! The server's life, messages that are wrong, and how columns are counted.

use serde_json::{Value, json};

use super::client::Client;
use super::text::marked;

#[test]
fn the_status_says_whether_the_server_was_shut_down() {
    let mut client = Client::new();
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.response("textDocument/hover", Value::Null)["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.finish().code(), Some(0));

    assert_eq!(Client::new().finish().code(), Some(1));
}

#[test]
fn initialising_comes_first_and_once() {
    let mut client = Client::uninitialised(&["--stdio"]);
    assert_eq!(client.response("shutdown", Value::Null)["error"]["code"], -32002);
    assert_eq!(client.response("initialize", json!(7))["error"]["code"], -32602);
    let mut client = client.initialise(json!({}));
    assert_eq!(client.greeting["serverInfo"]["name"], "esoc");
    assert_eq!(
        client.response("initialize", json!({ "capabilities": {} }))["error"]["code"],
        -32600
    );
}

#[test]
fn a_wrong_message_gets_an_error_and_the_server_lives_on() {
    let mut client = Client::with("a.etr", "‸println(1)");
    for (body, code, id) in [
        ("{", -32700, Value::Null),
        ("", -32700, Value::Null),
        (&"[".repeat(100_000), -32700, Value::Null),
        ("[1, 2]", -32600, Value::Null),
        (r#"{"id": 7}"#, -32600, json!(7)),
        (r#"{"id": {}, "method": "shutdown"}"#, -32600, Value::Null),
        (r#"{"id": "a", "method": "textDocument/dance"}"#, -32601, json!("a")),
        (
            r#"{"id": 8, "method": "textDocument/hover", "params": {"position": -1}}"#,
            -32602,
            json!(8),
        ),
        (
            r#"{"id": 9, "method": "workspace/executeCommand", "params": {"command": "no"}}"#,
            -32602,
            json!(9),
        ),
    ] {
        client.send(body);
        let response = client.receive();
        assert_eq!(
            (&response["error"]["code"], &response["id"]),
            (&json!(code), &id),
            "{response}"
        );
    }
    for bytes in [&b"Content-Length: many\r\n\r\n"[..], b"Content-Length: 2\r\n\r\n\xff\xfe"] {
        client.send_bytes(bytes);
        assert_eq!(client.receive()["error"]["code"], -32700);
    }
    client.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    assert_eq!(client.receive()["method"], "window/logMessage");
    client.notify("$/unknown", Value::Null);

    let mut elsewhere = client.here();
    elsewhere["textDocument"]["uri"] = client.uri("closed.etr").into();
    assert_eq!(client.response("textDocument/hover", elsewhere)["error"]["code"], -32602);
    assert!(client.ask("hover").to_string().contains("newline"));
}

#[test]
fn a_position_past_the_end_means_the_end() {
    let mut client = Client::with("a.etr", "let: total = 1\nprintln(1)\nlet: copy = total");
    for line in [2, 3, u32::MAX] {
        let mut request = client.here();
        request["position"] = json!({ "line": line, "character": u32::MAX });
        assert!(client.request("textDocument/hover", request).to_string().contains("total"));
    }
}

#[test]
fn columns_count_what_the_client_prefers() {
    for (offered, chosen, column) in [
        (json!(null), "utf-16", 22),
        (json!(["ebcdic"]), "utf-16", 22),
        (json!(["utf-8", "utf-16"]), "utf-8", 25),
        (json!(["utf-32"]), "utf-32", 21),
    ] {
        let capabilities = json!({ "general": { "positionEncodings": offered } });
        let mut client = Client::uninitialised(&[]).initialise(capabilities);
        assert_eq!(client.greeting["capabilities"]["positionEncoding"], chosen);
        client.open("a.etr", "println(\"é😀\") print( x)");
        assert_eq!(client.diagnostics()[0]["range"]["start"]["character"], column);

        let range = json!({ "start": { "line": 0, "character": column }, "end": { "line": 0, "character": column + 1 } });
        let document = json!({ "uri": client.uri("a.etr"), "version": 99 });
        let change = json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": "1" }] });
        client.notify("textDocument/didChange", change);
        assert_eq!(client.diagnostics(), [] as [Value; 0]);
    }
}

#[test]
fn a_byte_order_mark_and_crlf_and_emoji_keep_places_right() {
    let text = "\u{FEFF}print(\"😀\") print(«one»)\r\n\r\nprint(\"😀😀\") print(«two»)\r\n";
    let mut client = Client::with("a.etr", text);
    let diagnostics = client.diagnostics();
    assert_eq!(marked(client.text(), &diagnostics), text);
    client.replace("one", "1");
    client.replace("two", "\r\n2");
    assert_eq!(client.diagnostics(), [] as [Value; 0]);
}

#[test]
fn a_document_needs_no_file_and_no_extension() {
    let mut client = Client::new();
    for (uri, language, text) in [
        ("untitled:Untitled-1".to_owned(), "kube", "("),
        (client.uri("script"), "", "#!/usr/bin/env -S esoc run --lang kube\n("),
        (client.uri("my café.kubic"), "", "("),
    ] {
        let document = json!({ "uri": uri, "languageId": language, "version": 1, "text": text });
        client.notify("textDocument/didOpen", json!({ "textDocument": document }));
        assert_eq!(client.diagnostics_of(&super::client::name_in(&uri)).len(), 1, "{uri}");
    }
}
