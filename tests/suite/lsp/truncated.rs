//! Every request, all over programs that break off anywhere.

use std::fs;

use serde_json::Value;

use super::client::Client;
use super::text::position;
use crate::support::{LANGUAGES, files_in, project};

const OF_DOCUMENT: [&str; 6] = [
    "documentSymbol",
    "foldingRange",
    "semanticTokens/full",
    "inlayHint",
    "formatting",
    "codeAction",
];
const AT_POSITION: [&str; 8] = [
    "definition",
    "references",
    "documentHighlight",
    "hover",
    "completion",
    "signatureHelp",
    "prepareRename",
    "rename",
];

fn ask(client: &mut Client, method: &str, parameters: Value) {
    const REFUSED: i32 = -32803;
    let response = client.response(&format!("textDocument/{method}"), parameters.clone());
    let is_answered =
        response["error"].is_null() || (method == "rename" && response["error"]["code"] == REFUSED);
    assert!(is_answered, "{method} {parameters} gave {response} for:\n{}", client.text());
}

/// `choose` picks from the offsets at which to cut a text, or to ask in it.
fn ask_everything(mut choose: impl FnMut(Vec<usize>, bool) -> Vec<usize>) {
    let offsets =
        |text: &str| (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)).collect();
    let mut client = Client::new();
    for language in LANGUAGES {
        for path in files_in(&project().join("examples").join(language.name)) {
            if path.extension().is_none_or(|extension| extension != language.extension) {
                continue;
            }
            let (text, name) =
                (fs::read_to_string(&path).unwrap(), format!("example.{}", language.extension));
            client.open(&name, &text);
            for end in choose(offsets(&text), true) {
                client.replace_all(&text[..end]);
                let mut parameters = client.here();
                parameters["newName"] = "renamed".into();
                for method in OF_DOCUMENT {
                    ask(&mut client, method, parameters.clone());
                }
                for offset in choose(offsets(&text[..end]), false) {
                    parameters["position"] = position(&text, offset);
                    for method in AT_POSITION {
                        ask(&mut client, method, parameters.clone());
                    }
                }
            }
            client.close(&name);
        }
    }
}

/// The last offset, where one types, and some others.
fn sample(random: &mut fastrand::Rng, offsets: Vec<usize>, count: usize) -> Vec<usize> {
    let last = offsets.last().copied();
    last.into_iter().chain(random.choose_multiple(offsets, count)).collect()
}

#[test]
fn no_request_fails_in_a_truncated_example() {
    let mut random = fastrand::Rng::with_seed(1);
    ask_everything(|offsets, is_cut| sample(&mut random, offsets, if is_cut { 40 } else { 5 }));
}

#[test]
#[ignore = "takes minutes"]
fn no_request_fails_wherever_an_example_is_cut() {
    let mut random = fastrand::Rng::with_seed(2);
    ask_everything(
        |offsets, is_cut| if is_cut { offsets } else { sample(&mut random, offsets, 2) },
    );
}

#[test]
#[ignore = "takes minutes"]
fn no_request_fails_at_any_position() {
    let mut random = fastrand::Rng::with_seed(3);
    ask_everything(
        |offsets, is_cut| if is_cut { sample(&mut random, offsets, 4) } else { offsets },
    );
}
