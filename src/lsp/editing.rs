//! The requests that change a text: renaming, formatting, fixes and the repair of jumps.

use lsp_server::ErrorCode;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, Command,
    DocumentFormattingParams, ExecuteCommandParams, NumberOrString, PrepareRenameResponse, Range,
    RenameParams, TextDocumentPositionParams, TextEdit, Uri, WorkspaceEdit,
};
use serde_json::Value;

use super::diagnostics::{DELETED_TARGET, Finding, MOVED_TARGET};
use super::documents::Document;
use super::workspace::{Cursor, Workspace};
use super::{Answer, Refusal};
use crate::diagnostic::Edit;
use crate::{ide, jumps};

pub const ACCEPT_JUMPS: &str = "esoc.acceptJumps";

fn workspace_edit(edits: impl IntoIterator<Item = (Uri, TextEdit)>) -> WorkspaceEdit {
    let mut whole = WorkspaceEdit::default();
    for (uri, edit) in edits {
        whole.changes.get_or_insert_default().entry(uri).or_default().push(edit);
    }
    whole
}

pub fn prepare_rename(
    workspace: &Workspace,
    place: TextDocumentPositionParams,
) -> Answer<Option<PrepareRenameResponse>> {
    Ok(workspace.cursor(&place)?.and_then(|Cursor { document, program, position }| {
        let occurrence = program.model.occurrence_at(position)?;
        Some(PrepareRenameResponse::Range(document.lines.range(occurrence.span)))
    }))
}

pub fn rename(workspace: &Workspace, request: RenameParams) -> Answer<Option<WorkspaceEdit>> {
    let refusal = |reason: String| Refusal(ErrorCode::RequestFailed, reason);
    let cursor = workspace.cursor(&request.text_document_position)?;
    let named = cursor.and_then(|cursor| {
        Some((cursor.program, cursor.program.model.occurrence_at(cursor.position)?))
    });
    let (program, occurrence) = named.ok_or_else(|| {
        refusal("only the program's own variables and functions can be renamed".to_owned())
    })?;
    let relatives = workspace.relatives(program);
    let programs: Vec<_> = [program].into_iter().chain(&relatives).collect();
    let changes =
        ide::rename::rename(&workspace.analyser(), &programs, occurrence.symbol, &request.new_name);

    let mut all = Vec::new();
    for (file, edits) in changes.map_err(refusal)? {
        let known =
            workspace.known(&file).ok_or_else(|| refusal(format!("`{}` has no URI", file.name)))?;
        all.extend(edits.iter().map(|edit| (known.uri.clone(), known.lines.edit(edit))));
    }
    Ok(Some(workspace_edit(all)))
}

pub fn format(
    workspace: &Workspace,
    request: DocumentFormattingParams,
) -> Answer<Option<Vec<TextEdit>>> {
    let document = workspace.document(&request.text_document)?;
    let (file, is_sound) =
        (&document.lines.file, document.report.as_ref().is_some_and(|report| !report.has_errors));
    let formatted =
        document.language.filter(|_| is_sound).and_then(|language| language.format(file));
    let edit = formatted.map(|text| Edit::replace(file.span(0..file.text.len()), text));
    Ok(Some(edit.iter().map(|edit| document.lines.edit(edit)).collect()))
}

pub fn actions(
    workspace: &Workspace,
    request: CodeActionParams,
) -> Answer<Option<CodeActionResponse>> {
    let document = workspace.document(&request.text_document)?;
    let is_wanted =
        |kind: &CodeActionKind| CodeActionKind::QUICKFIX.as_str().starts_with(kind.as_str());
    if request.context.only.is_some_and(|kinds| !kinds.iter().any(is_wanted)) {
        return Ok(Some(Vec::new()));
    }
    let reports = workspace.documents.values().filter_map(|each| each.report.as_ref());
    let findings: Vec<_> = reports
        .flat_map(|report| &report.findings)
        .filter(|each| each.uri == document.uri)
        .collect();

    let mut actions = Vec::new();
    let shares_a_line = |range: Range| {
        range.start.line <= request.range.end.line && request.range.start.line <= range.end.line
    };
    for Finding { diagnostic, fix, .. } in
        findings.iter().filter(|each| shares_a_line(each.diagnostic.range))
    {
        let action = fix.as_ref().map(|fix| CodeAction {
            diagnostics: Some(vec![diagnostic.clone()]),
            edit: Some(workspace_edit(fix.edits.iter().cloned())),
            is_preferred: Some(true),
            ..quick_fix(&fix.title)
        });
        actions.extend(action.filter(|action| !actions.contains(action)));
    }
    actions.extend(jump_actions(document, &findings));
    Ok(Some(actions.into_iter().map(Into::into).collect()))
}

fn quick_fix(title: &str) -> CodeAction {
    CodeAction {
        title: title.to_owned(),
        kind: Some(CodeActionKind::QUICKFIX),
        ..Default::default()
    }
}

/// They are offered anywhere, as the edit that puts a jump out may be far from it.
fn jump_actions(document: &Document, findings: &[&Finding]) -> Vec<CodeAction> {
    let Some(aims) = document.aims.as_ref().filter(|aims| aims.strays().next().is_some()) else {
        return Vec::new();
    };
    let named = |names: &[&str]| {
        let diagnostics = findings.iter().map(|finding| finding.diagnostic.clone());
        let is_named = |code: &Option<_>| matches!(code, Some(NumberOrString::String(code)) if names.contains(&code.as_str()));
        Some(diagnostics.filter(|diagnostic| is_named(&diagnostic.code)).collect())
    };
    let repair =
        jumps::repair(aims, &[]).ok().filter(|repair| !repair.edits.is_empty()).map(|repair| {
            let edits =
                repair.edits.iter().map(|edit| (document.uri.clone(), document.lines.edit(edit)));
            let title = if repair.lost.is_empty() {
                "Repair the jumps"
            } else {
                "Repair the jumps that still have their targets"
            };
            CodeAction {
                diagnostics: named(&[MOVED_TARGET]),
                edit: Some(workspace_edit(edits)),
                is_preferred: Some(true),
                ..quick_fix(title)
            }
        });
    let title = "Keep the numbers as they are";
    let arguments = Some(vec![document.uri.as_str().into()]);
    let accept = CodeAction {
        diagnostics: named(&[MOVED_TARGET, DELETED_TARGET]),
        command: Some(Command::new(title.to_owned(), ACCEPT_JUMPS.to_owned(), arguments)),
        ..quick_fix(title)
    };
    repair.into_iter().chain([accept]).collect()
}

pub fn execute(workspace: &mut Workspace, request: ExecuteCommandParams) -> Answer<Option<Value>> {
    if request.command != ACCEPT_JUMPS {
        return Err(Refusal(
            ErrorCode::InvalidParams,
            format!("there is no command {}", request.command),
        ));
    }
    let uri: Uri =
        super::parameters(ACCEPT_JUMPS, request.arguments.into_iter().next().unwrap_or_default())?;
    let document = workspace.document_mut(&uri)?;
    if let Some(aims) = &mut document.aims {
        aims.accept();
    }
    document.report = None;
    Ok(None)
}
