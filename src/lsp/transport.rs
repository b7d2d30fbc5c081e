//! Messages as bytes. They are read here, as `lsp_server` stops at the first that is malformed.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use lsp_server::{ErrorCode, Message, Notification, Request};
use serde_json::{Value, json};

use super::Refusal;

const LONGEST_HEADER: u64 = 1 << 20;
const MOST_WAITING: usize = 64;

pub enum Incoming {
    Request(Request),
    Notification(Notification),
    /// The id is null if it cannot be made out.
    Malformed {
        id: Value,
        refusal: Refusal,
    },
}

/// The channel closes at the end of the input.
pub fn listen(input: impl Read + Send + 'static) -> io::Result<Receiver<Incoming>> {
    let (sender, receiver) = mpsc::sync_channel(MOST_WAITING);
    let mut input = BufReader::new(input);
    thread::Builder::new().spawn(move || {
        while let Some(body) = read_body(&mut input) {
            if parse(&body).is_some_and(|message| sender.send(message).is_err()) {
                break;
            }
        }
    })?;
    Ok(receiver)
}

/// A message with no length has an empty body.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        input.take(LONGEST_HEADER).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // What is left of a message with a wrong length may stand before the name.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        } else if line.trim().is_empty() && has_header {
            break;
        }
        has_header |= !line.trim().is_empty();
    }
    let mut body = Vec::new();
    input.take(length.unwrap_or(0)).read_to_end(&mut body).ok()?;
    Some(body)
}

/// Nothing for a response, as the server asks nothing.
fn parse(body: &[u8]) -> Option<Incoming> {
    let message: Value = match serde_json::from_slice(body) {
        Ok(message) => message,
        Err(cause) => {
            let refusal =
                Refusal(ErrorCode::ParseError, format!("the message is not JSON: {cause}"));
            return Some(Incoming::Malformed { id: Value::Null, refusal });
        }
    };
    let id = message.get("id").cloned();
    let parsed = match id {
        _ if message.get("result").or(message.get("error")).is_some() => return None,
        Some(_) => serde_json::from_value(message).map(Incoming::Request),
        None => serde_json::from_value(message).map(Incoming::Notification),
    };
    Some(parsed.unwrap_or_else(|cause| Incoming::Malformed {
        id: id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
        refusal: Refusal(ErrorCode::InvalidRequest, format!("the message is no request: {cause}")),
    }))
}

pub struct Output<W>(pub W);

impl<W: Write> Output<W> {
    pub fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        let mut bytes = Vec::new();
        message.into().write(&mut bytes)?;
        self.write(&bytes)
    }

    pub fn notify<N: lsp_types::notification::Notification>(
        &mut self,
        parameters: N::Params,
    ) -> io::Result<()> {
        self.send(Notification::new(N::METHOD.to_owned(), parameters))
    }

    /// A `Response` cannot have the null id that this may need.
    pub fn refuse(&mut self, id: Value, Refusal(code, message): Refusal) -> io::Result<()> {
        let error = json!({ "code": code as i32, "message": message });
        let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)?;
        self.0.flush()
    }
}
