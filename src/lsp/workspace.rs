//! The open documents, and the folders round them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_server::ErrorCode;
use lsp_types::{
    Diagnostic, DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    InitializeParams, Location, TextDocumentIdentifier, TextDocumentPositionParams, Uri,
};

use super::documents::Document;
use super::positions::{Encoding, Lines};
use super::{Answer, Refusal, capabilities, uri};
use crate::ide::{Analyser, Overlay, Program};
use crate::lang::Language;
use crate::session::options::Options;
use crate::source::{Disk, Files, Position, SourceFile, Span};

/// The search for programs that import a file looks at no more entries than this, the nearest first.
const MOST_SEARCHED: usize = 50_000;
const NOT_SEARCHED: [&str; 2] = ["node_modules", "target"];

pub struct Workspace {
    options: Options,
    roots: Vec<PathBuf>,
    pub encoding: Encoding,
    pub has_nested_outline: bool,
    /// By the text of their URIs, as is the next.
    pub documents: BTreeMap<String, Document>,
    /// What the client is showing for each file, where that is anything.
    pub published: BTreeMap<String, (Uri, Vec<Diagnostic>)>,
    /// Whether a document has been closed since diagnostics were last published.
    pub has_lost_document: bool,
}

/// A place in an open program.
pub struct Cursor<'a> {
    pub document: &'a Document,
    pub program: &'a Program,
    pub position: Position,
}

/// A source as the client knows it.
pub struct Known {
    pub uri: Uri,
    pub lines: Lines,
}

impl Known {
    pub fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.lines.range(span))
    }
}

fn not_open(uri: &Uri) -> Refusal {
    Refusal(ErrorCode::InvalidParams, format!("{} is not open", uri.as_str()))
}

impl Workspace {
    pub fn new(mut options: Options, client: &InitializeParams) -> Self {
        let roots: Vec<_> = capabilities::roots(client).iter().map(uri::path_of).collect();
        // The program is likely to be run there, whatever the server's working directory is.
        options.import_folders.extend(roots.iter().cloned());
        Self {
            options,
            roots,
            encoding: capabilities::encoding(client),
            has_nested_outline: capabilities::has_nested_outline(client),
            documents: BTreeMap::new(),
            published: BTreeMap::new(),
            has_lost_document: false,
        }
    }

    pub fn open(&mut self, opened: DidOpenTextDocumentParams) {
        let document = Document::new(opened.text_document, self.encoding);
        self.documents.insert(document.uri.as_str().to_owned(), document);
        self.forget_all_analyses();
    }

    pub fn change(&mut self, change: DidChangeTextDocumentParams) -> Answer<()> {
        let encoding = self.encoding;
        let document = self.document_mut(&change.text_document.uri)?;
        document.version = change.text_document.version;
        document.change(change.content_changes, encoding);
        let changed = document.identity.clone();
        for document in self.documents.values_mut() {
            if document.report.as_ref().is_none_or(|report| report.read.contains(&changed)) {
                document.forget_analyses();
            }
        }
        Ok(())
    }

    pub fn close(&mut self, closed: &DidCloseTextDocumentParams) {
        self.has_lost_document |=
            self.documents.remove(closed.text_document.uri.as_str()).is_some();
        self.forget_all_analyses();
    }

    /// For when a file may have appeared, vanished or changed on the disk.
    pub fn forget_all_analyses(&mut self) {
        self.documents.values_mut().for_each(Document::forget_analyses);
    }

    pub fn analyser(&self) -> Analyser {
        let mut overlay = Overlay::over(Arc::new(Disk));
        for document in self.documents.values() {
            overlay.insert(document.identity.clone(), Arc::clone(&document.text));
        }
        Analyser { files: Arc::new(overlay), options: self.options.clone() }
    }

    pub fn document(&self, name: &TextDocumentIdentifier) -> Answer<&Document> {
        self.documents.get(name.uri.as_str()).ok_or_else(|| not_open(&name.uri))
    }

    pub fn document_mut(&mut self, uri: &Uri) -> Answer<&mut Document> {
        self.documents.get_mut(uri.as_str()).ok_or_else(|| not_open(uri))
    }

    /// Nothing for a document that is no program.
    pub fn program<'a>(&self, document: &'a Document) -> Option<&'a Program> {
        let describe = || self.analyser().describe(document.language?, &document.path);
        document.program.get_or_init(describe).as_ref()
    }

    pub fn cursor(&self, place: &TextDocumentPositionParams) -> Answer<Option<Cursor<'_>>> {
        let document = self.document(&place.text_document)?;
        let position = document.lines.position(place.position);
        Ok(self.program(document).map(|program| Cursor { document, program, position }))
    }

    pub fn known(&self, file: &Arc<SourceFile>) -> Option<Known> {
        let path = file.path.as_deref()?;
        let identity = Disk.identity(path);
        let open = || self.documents.values();
        let document = open()
            .find(|each| each.path == path)
            .or_else(|| open().find(|each| each.identity == identity));
        let (uri, written) = match document {
            Some(document) => (document.uri.clone(), &*document.text),
            None => (uri::uri_of(&identity)?, ""),
        };
        Some(Known { uri, lines: Lines::new(Arc::clone(file), written, self.encoding) })
    }

    /// The other programs, open or not, that have a file in common with this one.
    pub fn relatives(&self, program: &Program) -> Vec<Program> {
        if !program.language.has_imports() {
            return Vec::new();
        }
        let open = self.documents.values().filter(|each| each.language == Some(program.language));
        let folders = self.roots.iter().map(PathBuf::as_path).chain(program.path.parent());
        let saved =
            programs_under(folders.map(|folder| Disk.identity(folder)).collect(), program.language);
        let mut paths: BTreeSet<_> =
            open.map(|document| document.identity.clone()).chain(saved).collect();
        paths.remove(&Disk.identity(&program.path));

        let analyser = self.analyser();
        let others = paths.iter().filter_map(|path| analyser.describe(program.language, path));
        others.filter(|other| other.shares_a_file_with(program)).collect()
    }
}

fn programs_under(mut folders: VecDeque<PathBuf>, language: Language) -> Vec<PathBuf> {
    let (mut found, mut seen, mut allowance) = (Vec::new(), BTreeSet::new(), MOST_SEARCHED);
    let is_skipped = |folder: &Path| {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with('.') || NOT_SEARCHED.contains(&&*name)
    };
    while let Some(folder) = folders.pop_front() {
        let entries = seen.insert(folder.clone()).then(|| fs::read_dir(folder).ok()).flatten();
        for entry in entries.into_iter().flatten().flatten().take(allowance) {
            allowance -= 1;
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.extend((!is_skipped(&path)).then_some(path));
            } else if Language::from_path(&path) == Some(language) && Disk.is_file(&path) {
                found.push(Disk.identity(&path));
            }
        }
    }
    found
}
