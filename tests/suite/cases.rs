//! Reads the cases in `tests/conformance`, whose README explains their keys.

use std::collections::BTreeMap;
use std::fs;

use serde::Deserialize;

use crate::support::{Language, Sandbox, project};

#[derive(Deserialize)]
struct Suite {
    case: Vec<Case>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Case {
    pub name: String,
    pub origin: String,
    pub source: String,
    pub source_hex: Option<String>,
    pub files: BTreeMap<String, String>,
    pub flags: Vec<String>,
    pub stdin: String,
    pub stdin_hex: Option<String>,
    pub stdout: String,
    pub stdout_hex: Option<String>,
    pub stdout_regex: Option<String>,
    pub status: i32,
    pub stderr_has: Vec<String>,
    pub compile_error: bool,
    pub warns: Option<bool>,
    pub line: Option<u32>,
    pub diagnosis: Option<String>,
    pub says: String,
    pub never_says: Option<String>,
    pub most_messages: Option<usize>,
}

impl Case {
    /// A sandbox with its files, of which the main one has this name.
    pub fn saved_as(&self, main: &str) -> Sandbox {
        let sandbox = Sandbox::with(main, bytes(&self.source, &self.source_hex));
        self.files.iter().for_each(|(name, content)| sandbox.write(name, content));
        sandbox
    }
}

pub fn bytes(text: &str, hex: &Option<String>) -> Vec<u8> {
    let Some(hex) = hex else { return text.into() };
    let digits: Vec<_> = hex.chars().filter_map(|digit| digit.to_digit(16)).collect();
    digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect()
}

pub fn cases_of(language: &Language) -> Vec<Case> {
    let read = |folder: &str| {
        let path = project().join(folder).join(language.name).with_extension("toml");
        let suite: Suite = toml::from_str(&fs::read_to_string(path).unwrap()).unwrap();
        assert!(!suite.case.is_empty());
        suite.case
    };
    ["tests/conformance", "tests/conformance/mistakes"].into_iter().flat_map(read).collect()
}
