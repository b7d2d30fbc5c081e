//! The table of languages.

mod asciifunc;
mod blandfruit;
mod brainfuck;
mod ether;
mod kube;
mod layout;
mod terse;

use std::fmt;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use crate::codegen::Lower;
use crate::jumps::Lister;
use crate::model::{Manual, Model};
use crate::session::Session;
use crate::source::{SourceFile, script_line_length};
pub(crate) use ether::config::Config as EtherConfig;

/// What a front end gives, by the session's purpose.
pub(crate) enum Analysis {
    /// The program was only checked, or has errors.
    Nothing,
    Code(Box<dyn Lower>),
    Model(Model),
}

struct Row {
    name: &'static str,
    extensions: &'static [&'static str],
    /// Reports what is wrong with a program to the session.
    front_end: fn(&mut Session, &Arc<SourceFile>) -> Analysis,
    /// Lays out a program that has no errors. None where all layout has meaning.
    format: Option<fn(&SourceFile) -> String>,
    /// For a language whose jumps are numbers.
    jumps: Option<Lister>,
    has_imports: bool,
    /// Its page of the docs, from whose tables an editor quotes.
    page: &'static str,
}

const LANGUAGES: &[Row] = &[
    Row {
        name: "ether",
        extensions: &["etr"],
        front_end: ether::front_end,
        format: Some(ether::format),
        jumps: None,
        has_imports: false,
        page: include_str!("../../docs/ether.md"),
    },
    Row {
        name: "kube",
        extensions: &["kubic", "kube"],
        front_end: kube::front_end,
        format: Some(kube::format),
        jumps: None,
        has_imports: false,
        page: include_str!("../../docs/kube.md"),
    },
    Row {
        name: "asciifunc",
        extensions: &["ascf"],
        front_end: asciifunc::front_end,
        format: Some(asciifunc::format),
        jumps: Some(asciifunc::list_jumps),
        has_imports: true,
        page: include_str!("../../docs/asciifunc.md"),
    },
    Row {
        name: "blandfruit",
        extensions: &["bland"],
        front_end: blandfruit::front_end,
        format: None,
        jumps: Some(blandfruit::list_jumps),
        has_imports: false,
        page: include_str!("../../docs/blandfruit.md"),
    },
    Row {
        name: "brainfuck",
        extensions: &["b", "bf"],
        front_end: brainfuck::front_end,
        format: Some(brainfuck::format),
        jumps: None,
        has_imports: false,
        page: include_str!("../../docs/brainfuck.md"),
    },
];

static MANUALS: LazyLock<Vec<Manual>> =
    LazyLock::new(|| LANGUAGES.iter().map(|row| Manual::of(row.page)).collect());

/// A language that esoc compiles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Language(usize);

impl Language {
    /// Every language.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..LANGUAGES.len()).map(Self)
    }

    /// The language with this name, as `--lang` takes it, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|language| language.name().eq_ignore_ascii_case(name))
    }

    /// The language that a file's extension stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?;
        Self::all().find(|language| {
            language.extensions().iter().any(|known| extension.eq_ignore_ascii_case(known))
        })
    }

    /// The name that `--lang` takes.
    pub fn name(self) -> &'static str {
        LANGUAGES[self.0].name
    }

    pub(crate) fn extensions(self) -> &'static [&'static str] {
        LANGUAGES[self.0].extensions
    }

    /// The language that the `--lang` in a `#!` line names.
    pub(crate) fn of_script(file: &SourceFile) -> Option<Self> {
        let (_, after) = file.text[..file.code_start()].split_once("--lang")?;
        Self::from_name(after.trim_start_matches('=').split_whitespace().next()?)
    }

    pub(crate) fn analyse(self, session: &mut Session, file: &Arc<SourceFile>) -> Analysis {
        (LANGUAGES[self.0].front_end)(session, file)
    }

    /// The text of a program that has no errors, laid out. Nothing if it is to stay as it is.
    pub(crate) fn format(self, file: &SourceFile) -> Option<String> {
        let text = LANGUAGES[self.0].format?(file);
        // A comment that moves to the very start could become a `#!` line.
        let has_same_start = (script_line_length(&text) > 0) == (file.code_start() > 0);
        (text != file.text && has_same_start).then_some(text)
    }

    pub(crate) fn jump_lister(self) -> Option<Lister> {
        LANGUAGES[self.0].jumps
    }

    pub(crate) fn has_imports(self) -> bool {
        LANGUAGES[self.0].has_imports
    }

    pub(crate) fn manual(self) -> &'static Manual {
        &MANUALS[self.0]
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
