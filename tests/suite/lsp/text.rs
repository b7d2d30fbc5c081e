//! Positions and edits, worked out apart from the server's own way.

use serde_json::{Value, json};

pub const CURSOR: char = '‸';

pub fn unmarked(text: &str) -> String {
    text.replace([CURSOR, '«', '»'], "")
}

/// In UTF-16.
pub fn position(text: &str, offset: usize) -> Value {
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({ "line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count() })
}

pub fn offset(text: &str, place: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|key| place[key].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let units: Vec<_> = text[start..].encode_utf16().take(column).collect();
    let before = String::from_utf16(&units).unwrap();
    assert!(units.len() == column && !before.contains(['\r', '\n']), "{place} is past its line");
    start + before.len()
}

pub fn slice<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn edited(text: &str, edits: &[Value]) -> String {
    let mut edits = edits.to_vec();
    edits.sort_by_key(|edit| offset(text, &edit["range"]["start"]));
    let (mut result, mut end) = (String::new(), 0);
    for edit in edits {
        result += &text[end..offset(text, &edit["range"]["start"])];
        result += edit["newText"].as_str().unwrap();
        end = offset(text, &edit["range"]["end"]);
    }
    result + &text[end..]
}

/// The text with marks round the `range` of each item.
pub fn marked<'a>(text: &str, items: impl IntoIterator<Item = &'a Value>) -> String {
    let mark = |item: &Value| {
        let range = &item["range"];
        json!({ "range": range, "newText": format!("«{}»", slice(text, range)) })
    };
    edited(text, &items.into_iter().map(mark).collect::<Vec<_>>())
}
