//! The table of languages.

mod asciifunc;
mod blandfruit;
mod ether;
mod kube;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::codegen::Lower;
use crate::session::Session;
use crate::source::SourceFile;
pub(crate) use ether::config::Config as EtherConfig;

/// Reports what is wrong with a program to the session, and gives it if it can be lowered and that is wanted.
type FrontEnd = fn(&mut Session, &Arc<SourceFile>) -> Option<Box<dyn Lower>>;

struct Row {
    name: &'static str,
    extensions: &'static [&'static str],
    front_end: FrontEnd,
}

const LANGUAGES: &[Row] = &[
    Row { name: "ether", extensions: &["etr"], front_end: ether::front_end },
    Row { name: "kube", extensions: &["kubic", "kube"], front_end: kube::front_end },
    Row { name: "asciifunc", extensions: &["ascf"], front_end: asciifunc::front_end },
    Row { name: "blandfruit", extensions: &["bland"], front_end: blandfruit::front_end },
];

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

    pub(crate) fn analyse(
        self,
        session: &mut Session,
        file: &Arc<SourceFile>,
    ) -> Option<Box<dyn Lower>> {
        (LANGUAGES[self.0].front_end)(session, file)
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
