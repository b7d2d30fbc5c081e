//! What the client and the server tell each other at the start.

use lsp_types::{
    CodeActionProviderCapability, CompletionOptions, ExecuteCommandOptions,
    FoldingRangeProviderCapability, HoverProviderCapability, InitializeParams, InitializeResult,
    OneOf, PositionEncodingKind, RenameOptions, SemanticTokensFullOptions, SemanticTokensOptions,
    ServerCapabilities, ServerInfo, SignatureHelpOptions, TextDocumentSyncKind,
    TextDocumentSyncOptions, Uri,
};

use super::positions::Encoding;
use super::{editing, views};

/// The first that the client offers, or else the protocol's default.
pub fn encoding(client: &InitializeParams) -> Encoding {
    let general = client.capabilities.general.iter();
    let mut offered = general.flat_map(|general| general.position_encodings.iter().flatten());
    let known = [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32];
    let first = offered.find_map(|name| known.into_iter().find(|&known| name_of(known) == *name));
    first.unwrap_or(Encoding::Utf16)
}

fn name_of(encoding: Encoding) -> PositionEncodingKind {
    match encoding {
        Encoding::Utf8 => PositionEncodingKind::UTF8,
        Encoding::Utf16 => PositionEncodingKind::UTF16,
        Encoding::Utf32 => PositionEncodingKind::UTF32,
    }
}

pub fn has_nested_outline(client: &InitializeParams) -> bool {
    let symbols =
        client.capabilities.text_document.as_ref().and_then(|all| all.document_symbol.as_ref());
    symbols.and_then(|symbols| symbols.hierarchical_document_symbol_support) == Some(true)
}

#[expect(deprecated, reason = "some clients give only `root_uri`")]
pub fn roots(client: &InitializeParams) -> Vec<Uri> {
    match &client.workspace_folders {
        Some(folders) if !folders.is_empty() => {
            folders.iter().map(|folder| folder.uri.clone()).collect()
        }
        _ => Vec::from_iter(client.root_uri.clone()),
    }
}

pub fn of_server(encoding: Encoding) -> InitializeResult {
    let strings = |all: &[&str]| all.iter().map(|&each| each.to_owned()).collect::<Vec<_>>();
    let synchronisation = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: views::legend(),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    let capabilities = ServerCapabilities {
        position_encoding: Some(name_of(encoding)),
        text_document_sync: Some(synchronisation.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        completion_provider: Some(CompletionOptions::default()),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(strings(&["(", ","])),
            retrigger_characters: Some(strings(&["."])),
            ..Default::default()
        }),
        document_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(FoldingRangeProviderCapability::Simple(true)),
        semantic_tokens_provider: Some(tokens.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        document_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(CodeActionProviderCapability::Simple(true)),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: strings(&[editing::ACCEPT_JUMPS]),
            ..Default::default()
        }),
        ..Default::default()
    };
    let version = Some(env!("CARGO_PKG_VERSION").to_owned());
    InitializeResult {
        capabilities,
        server_info: Some(ServerInfo { name: "esoc".to_owned(), version }),
    }
}
