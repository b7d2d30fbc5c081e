//! A small editor, with a server of its own.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use super::text::{self, CURSOR, list, unmarked};
use crate::support::{self, ESOC, PATIENCE, Sandbox};

pub struct Client {
    pub sandbox: Sandbox,
    server: Child,
    messages: Receiver<Value>,
    /// Serves as ids and as versions.
    counter: i32,
    /// By the files' names, as is the next.
    pub texts: HashMap<String, String>,
    published: HashMap<String, Value>,
    /// The file that was opened or changed last.
    pub current: String,
    cursor: usize,
    /// The result of `initialize`.
    pub greeting: Value,
}

fn read_message(output: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&read| read > 0)?;
    }
    let mut body =
        vec![0; header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap()];
    output.read_exact(&mut body).unwrap();
    Some(serde_json::from_slice(&body).unwrap())
}

pub fn name_in(uri: &str) -> String {
    percent_decode_str(uri.rsplit('/').next().unwrap()).decode_utf8().unwrap().into_owned()
}

impl Client {
    pub fn uninitialised(arguments: &[&str]) -> Self {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(ESOC);
        command.arg("lsp").args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|each| sender.send(each))
        });
        Self {
            sandbox,
            server,
            messages,
            counter: 0,
            texts: HashMap::new(),
            published: HashMap::new(),
            current: String::new(),
            cursor: 0,
            greeting: Value::Null,
        }
    }

    pub fn initialise(mut self, capabilities: Value) -> Self {
        let parameters = json!({ "capabilities": capabilities, "rootUri": self.uri("") });
        self.greeting = self.request("initialize", parameters);
        self.notify("initialized", json!({}));
        self
    }

    pub fn new() -> Self {
        let symbols = json!({ "hierarchicalDocumentSymbolSupport": true });
        Self::uninitialised(&[])
            .initialise(json!({ "textDocument": { "documentSymbol": symbols } }))
    }

    pub fn with(name: &str, text: &str) -> Self {
        let mut client = Self::new();
        client.open(name, text);
        client
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.sandbox.path(name).to_str().unwrap().replace('\\', "/");
        format!(
            "file:///{}",
            path.trim_start_matches('/').replace(' ', "%20").replace('é', "%C3%A9")
        )
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": parameters }).to_string());
    }

    /// The next response.
    pub fn receive(&mut self) -> Value {
        loop {
            let mut message = self.messages.recv_timeout(PATIENCE).expect("the server is silent");
            if message["method"] == "textDocument/publishDiagnostics" {
                let name = name_in(message["params"]["uri"].as_str().unwrap());
                self.published.insert(name, message["params"]["diagnostics"].take());
            } else {
                return message;
            }
        }
    }

    pub fn response(&mut self, method: &str, parameters: Value) -> Value {
        self.counter += 1;
        let request =
            json!({ "jsonrpc": "2.0", "id": self.counter, "method": method, "params": parameters });
        self.send(&request.to_string());
        let response = self.receive();
        assert_eq!(response["id"], self.counter, "{response}");
        response
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        let mut response = self.response(method, parameters);
        assert!(response["error"].is_null(), "{method}: {response}");
        response["result"].take()
    }

    /// The parameters that any request about the current file needs.
    pub fn here(&self) -> Value {
        let (position, end) = (
            text::position(self.text(), self.cursor),
            text::position(self.text(), self.text().len()),
        );
        json!({
            "textDocument": { "uri": self.uri(&self.current) },
            "position": position,
            "range": { "start": { "line": 0, "character": 0 }, "end": end },
            "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1, "isRetrigger": false },
            "options": { "tabSize": 4, "insertSpaces": true },
        })
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str) -> Value {
        self.request(&format!("textDocument/{method}"), self.here())
    }

    pub fn text(&self) -> &str {
        &self.texts[&self.current]
    }

    fn remember(&mut self, name: &str, text: &str) {
        self.cursor = text.find(CURSOR).map_or(0, |cursor| unmarked(&text[..cursor]).len());
        self.current = name.to_owned();
        self.texts.insert(name.to_owned(), unmarked(text));
        self.counter += 1;
    }

    /// Writes a file that is not open.
    pub fn save(&mut self, name: &str, text: &str) {
        self.sandbox.write(name, unmarked(text));
        self.texts.insert(name.to_owned(), unmarked(text));
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.remember(name, text);
        let document = json!({ "uri": self.uri(name), "languageId": "", "version": self.counter, "text": self.text() });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    fn change(&mut self, text: &str, change: Value) {
        self.remember(&self.current.clone(), text);
        let document = json!({ "uri": self.uri(&self.current), "version": self.counter });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }

    pub fn replace_all(&mut self, text: &str) {
        self.change(text, json!({ "text": unmarked(text) }));
    }

    pub fn splice(&mut self, offsets: std::ops::Range<usize>, new: &str) {
        let mut text = self.text().to_owned();
        let [start, end] = [offsets.start, offsets.end].map(|offset| text::position(&text, offset));
        text.replace_range(offsets, new);
        self.change(&text, json!({ "range": { "start": start, "end": end }, "text": new }));
    }

    pub fn replace(&mut self, old: &str, new: &str) {
        let start = self.text().find(old).unwrap();
        self.splice(start..start + old.len(), new);
    }

    /// One key at a time.
    pub fn type_before(&mut self, place: &str, keys: &str) {
        let start = self.text().find(place).unwrap();
        for (offset, key) in keys.char_indices() {
            self.splice(start + offset..start + offset, &key.to_string());
            self.diagnostics();
        }
    }

    /// The server publishes before it answers, so any request will do to wait for that.
    pub fn diagnostics_of(&mut self, name: &str) -> Vec<Value> {
        self.response("$/wait", Value::Null);
        self.published.get(name).map_or_else(Vec::new, |all| list(all).to_vec())
    }

    pub fn diagnostics(&mut self) -> Vec<Value> {
        self.diagnostics_of(&self.current.clone())
    }

    pub fn action(&mut self, title: &str) -> Option<Value> {
        let actions = self.ask("codeAction");
        list(&actions)
            .iter()
            .find(|action| action["title"].as_str().unwrap().contains(title))
            .cloned()
    }

    /// Each file that the edit changes, as it would then be.
    pub fn preview(&self, edit: &Value) -> HashMap<String, String> {
        let files = edit["changes"].as_object().unwrap().iter();
        let changed = |(uri, edits): (&String, _)| {
            (name_in(uri), text::edited(&self.texts[&name_in(uri)], list(edits)))
        };
        files.map(changed).collect()
    }

    #[track_caller]
    pub fn apply(&mut self, title: &str) {
        let action = self.action(title).expect("there is no such action");
        let text = self.preview(&action["edit"]).remove(&self.current).unwrap();
        self.replace_all(&text);
    }

    pub fn finish(mut self) -> ExitStatus {
        drop(self.server.stdin.take());
        support::wait(&mut self.server)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
