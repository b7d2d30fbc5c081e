//! Checks the documents that have changed, and works out what the client is to show for each file.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString,
    PublishDiagnosticsParams, Range, TextEdit, Uri,
};

use super::documents::Document;
use super::workspace::{Known, Workspace};
use crate::diagnostic::{Diagnostic, Severity};
use crate::jumps::Aim;
use crate::session::MOST_SHOWN;
use crate::source::{Disk, Files, Span};

pub const MOVED_TARGET: &str = "moved-target";
pub const DELETED_TARGET: &str = "deleted-target";

/// Of one program.
#[derive(Default)]
pub struct Report {
    pub findings: Vec<Finding>,
    /// The identities of its files.
    pub read: BTreeSet<PathBuf>,
    pub has_errors: bool,
}

pub struct Finding {
    pub uri: Uri,
    pub diagnostic: lsp_types::Diagnostic,
    pub fix: Option<Fix>,
}

pub struct Fix {
    pub title: String,
    pub edits: Vec<(Uri, TextEdit)>,
}

/// Gives what has to be published: the files that were checked, and any other whose diagnostics differ.
pub fn refresh(workspace: &mut Workspace) -> Vec<PublishDiagnosticsParams> {
    let outdated = workspace.documents.iter().filter(|(_, document)| document.report.is_none());
    let outdated: Vec<_> = outdated.map(|(name, _)| name.clone()).collect();
    if outdated.is_empty() && !std::mem::take(&mut workspace.has_lost_document) {
        return Vec::new();
    }
    for name in &outdated {
        let report = check(workspace, &workspace.documents[name]);
        workspace
            .documents
            .entry(name.clone())
            .and_modify(|document| document.report = Some(report));
    }

    let mut current = BTreeMap::new();
    for document in workspace.documents.values() {
        current
            .entry(document.uri.as_str().to_owned())
            .or_insert((document.uri.clone(), Vec::new()));
        for Finding { uri, diagnostic, .. } in
            document.report.iter().flat_map(|report| &report.findings)
        {
            let (_, shown) =
                current.entry(uri.as_str().to_owned()).or_insert((uri.clone(), Vec::new()));
            if !shown.contains(diagnostic) {
                shown.push(diagnostic.clone());
            }
        }
    }
    for (name, (uri, _)) in &workspace.published {
        current.entry(name.clone()).or_insert((uri.clone(), Vec::new()));
    }

    let mut news = Vec::new();
    for (name, (uri, diagnostics)) in &current {
        let before = workspace.published.get(name).map_or(&[][..], |(_, shown)| shown);
        if outdated.contains(name) || before != diagnostics {
            let version = workspace.documents.get(name).map(|document| document.version);
            news.push(PublishDiagnosticsParams::new(uri.clone(), diagnostics.clone(), version));
        }
    }
    current.retain(|_, (_, diagnostics)| !diagnostics.is_empty());
    workspace.published = current;
    news
}

fn check(workspace: &Workspace, document: &Document) -> Report {
    let Some(language) = document.language else { return Report::default() };
    let checked = workspace.analyser().check(language, &document.path);
    let files = checked.sources.files();
    let known: Vec<OnceCell<Option<Known>>> = files.iter().map(|_| OnceCell::new()).collect();
    let file_of = |span: Span| {
        let index = checked.sources.index_of(span.start);
        known[index].get_or_init(|| workspace.known(&files[index])).as_ref()
    };
    let findings =
        checked.diagnostics.iter().map(|diagnostic| finding(diagnostic, document, &file_of));
    Report {
        findings: findings.chain(stray_jumps(document)).collect(),
        read: checked.sources.paths().map(|path| Disk.identity(&path)).collect(),
        has_errors: checked.has_errors,
    }
}

/// One that has no place stands at the start of the document.
fn finding<'a>(
    diagnostic: &Diagnostic,
    document: &Document,
    file_of: &impl Fn(Span) -> Option<&'a Known>,
) -> Finding {
    let mut labels = diagnostic.labels().filter_map(|(span, text)| {
        Some(DiagnosticRelatedInformation {
            location: file_of(span)?.location(span),
            message: text.to_owned(),
        })
    });
    let at_start = || Location::new(document.uri.clone(), Range::default());
    let Location { uri, range } = labels.next().map_or_else(at_start, |label| label.location);
    let related: Vec<_> = labels.collect();

    let notes = diagnostic.notes().iter().map(|note| format!("\nnote: {note}"));
    let help = diagnostic.help().map(|help| format!("\nhelp: {help}"));
    let message = [diagnostic.message().to_owned()].into_iter().chain(notes).chain(help).collect();
    let severity = match diagnostic.severity() {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
    };
    let edits = diagnostic.edits().into_iter().map(|edit| {
        let file = file_of(edit.span)?;
        Some((file.uri.clone(), file.lines.edit(&edit)))
    });
    let edits = edits.collect::<Option<Vec<_>>>().filter(|edits| !edits.is_empty());
    Finding {
        uri,
        diagnostic: lsp_types::Diagnostic {
            related_information: (!related.is_empty()).then_some(related),
            ..plain(range, severity, diagnostic.lint().map(|lint| lint.name()), message)
        },
        fix: diagnostic
            .help()
            .zip(edits)
            .map(|(help, edits)| Fix { title: help.to_owned(), edits }),
    }
}

fn plain(
    range: Range,
    severity: DiagnosticSeverity,
    code: Option<&str>,
    message: String,
) -> lsp_types::Diagnostic {
    lsp_types::Diagnostic {
        range,
        severity: Some(severity),
        code: code.map(|code| NumberOrString::String(code.to_owned())),
        source: Some("esoc".to_owned()),
        message,
        ..Default::default()
    }
}

fn stray_jumps(document: &Document) -> Vec<Finding> {
    let Some(aims) = &document.aims else { return Vec::new() };
    let describe = |landing| aims.listing.describe(landing, &aims.file);
    let mut strays: Vec<_> = aims.strays().collect();
    // A repair mends those that are not shown too, but cannot mend the lost.
    strays.sort_by_key(|stray| stray.aim != Aim::Lost);
    let findings = strays.into_iter().take(MOST_SHOWN).map(|stray| {
        let now = describe(stray.jump.landing);
        let (severity, code, message) = match stray.aim {
            Aim::At(aim) => (
                DiagnosticSeverity::INFORMATION,
                MOVED_TARGET,
                format!("this jump's target has moved to {}, but it leads to {now}", describe(aim)),
            ),
            Aim::Lost => (
                DiagnosticSeverity::WARNING,
                DELETED_TARGET,
                format!("this jump's target has been deleted, and it now leads to {now}"),
            ),
        };
        let range = document.lines.range(aims.file.span(stray.jump.number.clone()));
        Finding {
            uri: document.uri.clone(),
            diagnostic: plain(range, severity, Some(code), message),
            fix: None,
        }
    });
    findings.collect()
}
