//! The requests for help at the cursor.

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, Documentation, Hover,
    HoverContents, HoverParams, MarkupContent, MarkupKind, ParameterInformation, ParameterLabel,
    SignatureHelp, SignatureHelpParams, SignatureInformation, TextEdit,
};

use super::Answer;
use super::positions::Encoding;
use super::workspace::{Cursor, Workspace};
use crate::ide::assist::{self, Category, Completion, Explanation, Signature};

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

fn documentation(explanation: &Explanation<'_>) -> Option<Documentation> {
    (!explanation.text.is_empty())
        .then(|| Documentation::MarkupContent(markdown(explanation.text.to_owned())))
}

pub fn hover(workspace: &Workspace, request: HoverParams) -> Answer<Option<Hover>> {
    let cursor = workspace.cursor(&request.text_document_position_params)?;
    Ok(cursor.and_then(|Cursor { document, program, position }| {
        let (span, explanations) = assist::hover(program, position)?;
        let language = program.language.name();
        let section = |Explanation { usage, text }| format!("```{language}\n{usage}\n```\n{text}");
        let sections: Vec<_> = explanations.into_iter().map(section).collect();
        let contents = HoverContents::Markup(markdown(sections.join("\n\n")));
        Some(Hover { contents, range: Some(document.lines.range(span)) })
    }))
}

pub fn completion(
    workspace: &Workspace,
    request: CompletionParams,
) -> Answer<Option<CompletionResponse>> {
    let cursor = workspace.cursor(&request.text_document_position)?;
    Ok(cursor.map(|Cursor { document, program, position }| {
        let (typed, completions) = assist::completions(program, position);
        let item = |Completion { name, category, explanation }| CompletionItem {
            label: name.to_owned(),
            kind: Some(match category {
                Category::Keyword => CompletionItemKind::KEYWORD,
                Category::Function => CompletionItemKind::FUNCTION,
                Category::Variable => CompletionItemKind::VARIABLE,
            }),
            detail: Some(explanation.usage.to_owned()),
            documentation: documentation(&explanation),
            text_edit: Some(TextEdit::new(document.lines.range(typed), name.to_owned()).into()),
            ..Default::default()
        };
        CompletionResponse::Array(completions.into_iter().map(item).collect())
    }))
}

pub fn signatures(
    workspace: &Workspace,
    request: SignatureHelpParams,
) -> Answer<Option<SignatureHelp>> {
    let cursor = workspace.cursor(&request.text_document_position_params)?;
    Ok(cursor.and_then(|Cursor { program, position, .. }| {
        let forms = assist::signatures(program, position);
        let fitting =
            forms.iter().position(|form| form.active < form.parameters.len()).unwrap_or(0);
        Some(SignatureHelp {
            active_parameter: Some(forms.get(fitting)?.active as u32),
            active_signature: Some(fitting as u32),
            signatures: forms.iter().map(signature).collect(),
        })
    }))
}

fn signature(form: &Signature<'_>) -> SignatureInformation {
    let usage = form.explanation.usage;
    let parameter = |offsets: &std::ops::Range<usize>| {
        // These count in UTF-16, whatever was agreed for documents.
        let ends = [offsets.start, offsets.end].map(|end| Encoding::Utf16.length(&usage[..end]));
        ParameterInformation { label: ParameterLabel::LabelOffsets(ends), documentation: None }
    };
    SignatureInformation {
        label: usage.to_owned(),
        documentation: documentation(&form.explanation),
        parameters: Some(form.parameters.iter().map(parameter).collect()),
        active_parameter: None,
    }
}
