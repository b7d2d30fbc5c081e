//! The requests about a whole document: its outline, folds, colours and hints.

use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, FoldingRange, FoldingRangeKind,
    FoldingRangeParams, InlayHint, InlayHintLabel, InlayHintParams, Location, SemanticToken,
    SemanticTokenModifier, SemanticTokenType, SemanticTokens, SemanticTokensLegend,
    SemanticTokensParams, SemanticTokensResult, SymbolInformation, SymbolKind, Uri,
};

use super::Answer;
use super::positions::Lines;
use super::workspace::Workspace;
use crate::ide::structure::{self, Fold, Item};
use crate::model::TokenKind;

const TOKEN_TYPES: [(SemanticTokenType, &[TokenKind]); 8] = [
    (SemanticTokenType::COMMENT, &[TokenKind::Comment]),
    (SemanticTokenType::KEYWORD, &[TokenKind::Keyword, TokenKind::Command]),
    (SemanticTokenType::FUNCTION, &[TokenKind::Function, TokenKind::Builtin]),
    (SemanticTokenType::VARIABLE, &[TokenKind::Variable]),
    (SemanticTokenType::TYPE, &[TokenKind::Type]),
    (SemanticTokenType::NUMBER, &[TokenKind::Number, TokenKind::Setting]),
    (SemanticTokenType::STRING, &[TokenKind::Text]),
    (SemanticTokenType::OPERATOR, &[TokenKind::Operator]),
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TOKEN_TYPES.into_iter().map(|(name, _)| name).collect(),
        token_modifiers: vec![SemanticTokenModifier::DEFAULT_LIBRARY],
    }
}

pub fn tokens(
    workspace: &Workspace,
    request: SemanticTokensParams,
) -> Answer<Option<SemanticTokensResult>> {
    let document = workspace.document(&request.text_document)?;
    let Some(program) = workspace.program(document) else { return Ok(None) };
    let (file, mut data, mut previous) =
        (program.main(), Vec::new(), lsp_types::Position::default());
    let types = TOKEN_TYPES.map(|(_, kinds)| kinds);
    for token in &program.model.tokens {
        let token_type =
            types.iter().position(|kinds| kinds.contains(&token.kind)).unwrap_or(0) as u32;
        let mut offset = file.offset(token.span.start);
        // Not every client takes a token of several lines.
        for line in file.slice(token.span).split('\n') {
            let (start, length) = (document.lines.place(offset), workspace.encoding.length(line));
            offset += line.len() + 1;
            if length == 0 {
                continue;
            }
            let delta_line = start.line - previous.line;
            data.push(SemanticToken {
                delta_line,
                delta_start: start.character - if delta_line == 0 { previous.character } else { 0 },
                length,
                token_type,
                token_modifiers_bitset: u32::from(token.kind == TokenKind::Builtin),
            });
            previous = start;
        }
    }
    Ok(Some(SemanticTokens { result_id: None, data }.into()))
}

pub fn outline(
    workspace: &Workspace,
    request: DocumentSymbolParams,
) -> Answer<Option<DocumentSymbolResponse>> {
    let document = workspace.document(&request.text_document)?;
    Ok(workspace.program(document).map(|program| {
        let symbols = nested(structure::outline(program), &document.lines);
        if workspace.has_nested_outline {
            return DocumentSymbolResponse::Nested(symbols);
        }
        let mut flat = Vec::new();
        flatten(symbols, None, &document.uri, &mut flat);
        DocumentSymbolResponse::Flat(flat)
    }))
}

#[expect(deprecated, reason = "the field has to be given")]
fn nested(items: Vec<Item<'_>>, lines: &Lines) -> Vec<DocumentSymbol> {
    let symbol = |Item { symbol, name, extent, children }| DocumentSymbol {
        // The protocol forbids a blank name.
        name: if symbol.name.trim().is_empty() {
            format!("\"{}\"", symbol.name)
        } else {
            symbol.name.clone()
        },
        detail: Some(symbol.summary.clone()),
        kind: if symbol.is_function { SymbolKind::FUNCTION } else { SymbolKind::VARIABLE },
        range: lines.range(extent),
        selection_range: lines.range(name),
        children: Some(nested(children, lines)),
        tags: None,
        deprecated: None,
    };
    items.into_iter().map(symbol).collect()
}

#[expect(deprecated, reason = "the field has to be given")]
fn flatten(
    symbols: Vec<DocumentSymbol>,
    container: Option<&str>,
    uri: &Uri,
    flat: &mut Vec<SymbolInformation>,
) {
    for DocumentSymbol { name, kind, range, children, .. } in symbols {
        flat.push(SymbolInformation {
            name: name.clone(),
            kind,
            location: Location::new(uri.clone(), range),
            container_name: container.map(str::to_owned),
            tags: None,
            deprecated: None,
        });
        flatten(children.unwrap_or_default(), Some(&name), uri, flat);
    }
}

pub fn folds(
    workspace: &Workspace,
    request: FoldingRangeParams,
) -> Answer<Option<Vec<FoldingRange>>> {
    let range = |Fold { first_line, last_line, is_comment }| FoldingRange {
        start_line: first_line - 1,
        end_line: last_line - 1,
        kind: is_comment.then_some(FoldingRangeKind::Comment),
        ..Default::default()
    };
    let program = workspace.program(workspace.document(&request.text_document)?);
    Ok(program.map(|program| structure::folds(program).into_iter().map(range).collect()))
}

/// Each command's address, and where each jump lands.
pub fn hints(workspace: &Workspace, request: InlayHintParams) -> Answer<Option<Vec<InlayHint>>> {
    let document = workspace.document(&request.text_document)?;
    let Some(aims) = &document.aims else { return Ok(Some(Vec::new())) };
    let shown =
        document.lines.offset(request.range.start)..=document.lines.offset(request.range.end);
    let hint = |offset: usize, label: String, is_landing: bool| InlayHint {
        position: document.lines.place(offset),
        label: InlayHintLabel::String(label),
        padding_left: Some(is_landing),
        padding_right: Some(!is_landing),
        kind: None,
        text_edits: None,
        tooltip: None,
        data: None,
    };
    let commands =
        aims.listing.commands.iter().filter(|command| shown.contains(&command.text.start));
    let addresses =
        commands.map(|command| hint(command.text.start, format!("{}:", command.address), false));
    let jumps = aims.listing.jumps.iter().filter(|jump| shown.contains(&jump.number.end));
    let landings = jumps.map(|jump| {
        hint(
            jump.number.end,
            format!("→ {}", aims.listing.describe(jump.landing, &aims.file)),
            true,
        )
    });
    let mut hints: Vec<_> = landings.chain(addresses).collect();
    hints.sort_by_key(|hint| hint.position);
    Ok(Some(hints))
}
