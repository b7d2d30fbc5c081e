//! Turns the labels in a draft into offsets.
//!
//! In a draft, `[7]` is label 7, `{7}` is the offset to it from the last `@` or `x`, and `{~7}`
//! is the offset to its twin before the start. A label that is nowhere is beyond the end.

use std::collections::HashMap;

/// Every offset is padded to this, so that none depends on the size of another.
const WIDTH: usize = 6;
const BEYOND_THE_END: i64 = 99_999;

struct Reference {
    place: usize,
    jump: usize,
    label: String,
}

pub fn resolve(draft: &str) -> String {
    let (mut text, mut labels, mut references) = (Vec::new(), HashMap::new(), Vec::new());
    let (mut rest, mut jump) = (draft.chars(), 0);
    while let Some(character) = rest.next() {
        let mut up_to = |end| rest.by_ref().take_while(|&next| next != end).collect::<String>();
        match character {
            '[' => drop(labels.insert(up_to(']'), text.len())),
            '{' => {
                references.push(Reference { place: text.len(), jump, label: up_to('}') });
                text.extend([' '; WIDTH]);
            }
            '@' | 'x' => {
                jump = text.len();
                text.push(character);
            }
            _ => text.push(character),
        }
    }
    for Reference { place, jump, label } in references {
        let shift = if label.starts_with('~') { text.len() } else { 0 };
        let target = labels.get(label.trim_start_matches('~'));
        let offset = target.map_or(BEYOND_THE_END, |&target| target as i64 - (jump + shift) as i64);
        let written = match place % 3 {
            0 => format!("{offset:WIDTH$}"),
            1 => format!("{offset:<WIDTH$}"),
            _ => format!("{offset:+0WIDTH$}"),
        };
        text.splice(place..place + WIDTH, written.chars());
    }
    text.into_iter().collect()
}
