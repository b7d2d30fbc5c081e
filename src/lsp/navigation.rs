//! The requests that lead from one place to others.

use lsp_types::{
    DocumentHighlight, DocumentHighlightParams, GotoDefinitionParams, GotoDefinitionResponse,
    Location, ReferenceParams,
};

use super::Answer;
use super::workspace::{Cursor, Workspace};
use crate::ide::references;

pub fn definition(
    workspace: &Workspace,
    request: GotoDefinitionParams,
) -> Answer<Option<GotoDefinitionResponse>> {
    let Some(Cursor { document, program, position }) =
        workspace.cursor(&request.text_document_position_params)?
    else {
        return Ok(None);
    };
    let listing = document.aims.as_ref().map(|aims| &aims.listing);
    let (sources, mut locations) = (&program.sources, Vec::new());
    let spans = references::definitions(program, listing, position);
    for in_file in spans
        .chunk_by(|first, second| sources.index_of(first.start) == sources.index_of(second.start))
    {
        if let Some(file) = workspace.known(&sources.files()[sources.index_of(in_file[0].start)]) {
            locations.extend(in_file.iter().map(|&span| file.location(span)));
        }
    }
    Ok((!locations.is_empty()).then_some(GotoDefinitionResponse::Array(locations)))
}

pub fn references(
    workspace: &Workspace,
    request: ReferenceParams,
) -> Answer<Option<Vec<Location>>> {
    let Some(Cursor { program, position, .. }) =
        workspace.cursor(&request.text_document_position)?
    else {
        return Ok(None);
    };
    let Some(occurrence) = program.model.occurrence_at(position) else { return Ok(None) };
    let relatives = workspace.relatives(program);
    let programs: Vec<_> = [program].into_iter().chain(&relatives).collect();
    let mut found = references::references(&programs, occurrence.symbol);
    found.retain(|each| request.context.include_declaration || !each.is_declaration);

    let mut locations = Vec::new();
    for in_file in found.chunk_by(|first, second| std::sync::Arc::ptr_eq(first.file, second.file)) {
        if let Some(file) = workspace.known(in_file[0].file) {
            locations.extend(in_file.iter().map(|each| file.location(each.span)));
        }
    }
    Ok(Some(locations))
}

/// A name's other occurrences, or a bracket's partner.
pub fn highlights(
    workspace: &Workspace,
    request: DocumentHighlightParams,
) -> Answer<Option<Vec<DocumentHighlight>>> {
    let Some(Cursor { document, program, position }) =
        workspace.cursor(&request.text_document_position_params)?
    else {
        return Ok(None);
    };
    let model = &program.model;
    let pair = model.pair_at(position);
    let is_on_bracket =
        pair.is_some_and(|pair| pair.opening.contains(position) || pair.closing.contains(position));
    let spans: Vec<_> = match model.occurrence_at(position).filter(|_| !is_on_bracket) {
        Some(occurrence) => model.occurrences_of(occurrence.symbol).map(|each| each.span).collect(),
        None => pair.into_iter().flat_map(|pair| [pair.opening, pair.closing]).collect(),
    };
    let in_document = spans.into_iter().filter(|span| program.is_in_main(span.start));
    Ok(Some(
        in_document
            .map(|span| DocumentHighlight { range: document.lines.range(span), kind: None })
            .collect(),
    ))
}
