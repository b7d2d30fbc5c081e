//! What each built-in and command does, read from the tables of its language's page in the docs.
//!
//! The tables whose first column is headed `call`, `keyword` or `command` are read. Each code span
//! in that column is an entry, and the next column is its text.

use std::ops::Range;

pub struct Manual {
    pub entries: Vec<Entry>,
}

pub struct Entry {
    /// A word, or a command's character.
    pub name: String,
    /// Such as `join(a, b)` or `xname.equal.unequal.`.
    pub usage: String,
    /// Markdown.
    pub text: String,
    pub is_call: bool,
}

impl Manual {
    pub fn of(page: &str) -> Self {
        let (mut entries, mut heading) = (Vec::new(), None);
        for line in page.lines() {
            let row = line.strip_prefix("| ").and_then(|row| row.strip_suffix(" |"));
            let Some((first, text)) = row.and_then(|row| row.split_once(" | ")) else {
                heading = heading.filter(|_| line.starts_with('|'));
                continue;
            };
            let heading = *heading.get_or_insert(first);
            for usage in code_spans(&first.replace("\\|", "|")) {
                let is_word = |next: char| next.is_alphanumeric() || next == '.';
                let name = match heading {
                    "call" | "keyword" => usage.chars().take_while(|&next| is_word(next)).collect(),
                    "command" => usage.chars().take(1).collect(),
                    _ => continue,
                };
                let (usage, text) = (usage.to_owned(), without_links(text));
                entries.push(Entry { name, usage, text, is_call: heading == "call" });
            }
        }
        Self { entries }
    }

    /// There may be one for each of its forms.
    pub fn about<'a>(&'a self, name: &str) -> Vec<&'a Entry> {
        self.entries.iter().filter(|entry| entry.name.eq_ignore_ascii_case(name)).collect()
    }
}

fn code_spans(cell: &str) -> Vec<&str> {
    match cell.strip_prefix("`` ").and_then(|inside| inside.strip_suffix(" ``")) {
        Some(holds_backtick) => vec![holds_backtick],
        None => cell.split('`').skip(1).step_by(2).collect(),
    }
}

/// A link within the docs would lead nowhere from an editor.
fn without_links(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some((before, after)) = text.split_once("](")
        && let Some((outside, label)) = before.rsplit_once('[')
        && let Some((_, rest)) = after.split_once(')')
    {
        plain.extend([outside, label]);
        text = rest;
    }
    plain + text
}

/// Where a usage names its parameters: between brackets and commas, or else each before a dot.
pub fn parameters_of(usage: &str) -> Vec<Range<usize>> {
    let (mut start, list, separator) = match (usage.find('('), usage.rfind(')')) {
        (Some(opening), Some(closing)) if opening < closing => {
            (opening + 1, &usage[opening + 1..closing], ", ")
        }
        _ => (1, usage.strip_suffix('.').and_then(|rest| rest.get(1..)).unwrap_or_default(), "."),
    };
    let mut parameters = Vec::new();
    for parameter in list.split_terminator(separator) {
        parameters.push(start..start + parameter.len());
        start += parameter.len() + separator.len();
    }
    parameters
}
