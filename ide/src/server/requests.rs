//! The requests about one file: their parameters, and who answers each.

use serde::Serialize;
use serde_json::Value;

use super::client::Client;
use super::file::File;
use super::protocol::{Answer, ErrorCode, Position, Range, Refusal};
use super::take;
use super::workspace::Workspace;

pub(super) enum Question {
    Hover(Position),
    Definition(Position),
    References { at: Position, with_declaration: Option<bool> },
    PrepareRename(Position),
    Rename(Position, String),
    Completion(Position),
    SignatureHelp(Position),
    Symbols,
    InlayHints(Range),
    SemanticTokens,
    Formatting,
}

/// Gives nothing for an unknown method.
pub(super) fn read(method: &str, params: &mut Value) -> Answer<Option<Question>> {
    let position = take(params, "/position");
    Ok(Some(match method.strip_prefix("textDocument/").unwrap_or_default() {
        "hover" => Question::Hover(position?),
        "definition" => Question::Definition(position?),
        "references" => {
            Question::References { at: position?, with_declaration: take(params, "/context/includeDeclaration")? }
        }
        "prepareRename" => Question::PrepareRename(position?),
        "rename" => Question::Rename(position?, take(params, "/newName")?),
        "completion" => Question::Completion(position?),
        "signatureHelp" => Question::SignatureHelp(position?),
        "documentSymbol" => Question::Symbols,
        "inlayHint" => Question::InlayHints(take(params, "/range")?),
        "semanticTokens/full" => Question::SemanticTokens,
        "formatting" => Question::Formatting,
        _ => return Ok(None),
    }))
}

impl Question {
    /// Gives the result as JSON.
    pub(super) fn answer(self, file: &File, workspace: &Workspace, client: &Client) -> Answer<String> {
        let offset = |position| file.lines.offset(position);
        match (self, file.document(workspace, client)) {
            (Self::SemanticTokens, _) => json(&file.semantic_tokens(client)),
            (_, None) => json(&Value::Null),
            (Self::Hover(at), Some(document)) => json(&document.hover(offset(at))),
            (Self::Definition(at), Some(document)) => json(&document.definition(offset(at))),
            (Self::References { at, with_declaration }, Some(document)) => {
                json(&document.references(offset(at), with_declaration.unwrap_or(true)))
            }
            (Self::PrepareRename(at), Some(document)) => json(&document.prepare_rename(offset(at))?),
            (Self::Rename(at, name), Some(document)) => json(&document.rename(offset(at), &name)?),
            (Self::Completion(at), Some(document)) => json(&document.completions(offset(at))),
            (Self::SignatureHelp(at), Some(document)) => json(&document.signature_help(offset(at))),
            (Self::Symbols, Some(document)) if client.takes_nested_symbols => json(&document.symbols()),
            (Self::Symbols, Some(document)) => json(&document.flat_symbols()),
            (Self::InlayHints(range), Some(document)) => json(&document.inlay_hints(range)),
            (Self::Formatting, Some(document)) => json(&document.formatting()),
        }
    }
}

fn json(result: &impl Serialize) -> Answer<String> {
    serde_json::to_string(result).map_err(|cause| Refusal(ErrorCode::InternalError, cause.to_string()))
}
