//! The parts of the protocol's messages that the server reads or writes.
//!
//! Invariant: a URI is text, since editors differ on what they escape. What the server does not use is not required.

use serde::{Deserialize, Deserializer, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub(super) struct Position {
    #[serde(deserialize_with = "saturating")]
    pub(super) line: u32,
    #[serde(deserialize_with = "saturating")]
    pub(super) character: u32,
}

/// For "the end", editors send the largest number that their language has.
fn saturating<'de, D: Deserializer<'de>>(number: D) -> Result<u32, D::Error> {
    f64::deserialize(number).map(|number| number as u32)
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Range {
    pub(super) start: Position,
    pub(super) end: Position,
}

#[derive(Serialize)]
pub(super) struct Location {
    pub(super) uri: String,
    pub(super) range: Range,
}

/// A document's name, and as much more as the message has.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct TextDocument {
    pub(super) uri: String,
    pub(super) version: Option<i64>,
    pub(super) language_id: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct Change {
    /// Without one, the whole text is replaced.
    pub(super) range: Option<Range>,
    pub(super) text: String,
}

#[derive(Serialize)]
pub(super) struct Diagnostics<'a> {
    pub(super) uri: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) version: Option<i64>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Diagnostic {
    pub(super) range: Range,
    pub(super) severity: u8,
    pub(super) source: &'static str,
    pub(super) message: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) related_information: Vec<Related>,
}

/// The severity of a diagnostic, and the type of a line in the log.
pub(super) const ERROR: u8 = 1;
pub(super) const WARNING: u8 = 2;

#[derive(Serialize)]
pub(super) struct Related {
    pub(super) location: Location,
    pub(super) message: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct TextEdit {
    pub(super) range: Range,
    pub(super) new_text: String,
}

#[derive(Serialize)]
pub(super) struct WorkspaceEdit {
    /// By URI.
    pub(super) changes: std::collections::BTreeMap<String, Vec<TextEdit>>,
}

#[derive(Serialize)]
pub(super) struct CompletionItem {
    pub(super) label: String,
    pub(super) kind: u8,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(super) detail: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(super) documentation: String,
}

#[derive(Clone, Copy)]
pub(super) enum CompletionKind {
    Function = 3,
    Constructor = 4,
    Field = 5,
    Variable = 6,
    Class = 7,
    Module = 9,
    Enum = 13,
    Keyword = 14,
    Struct = 22,
}

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct DocumentSymbol {
    pub(super) name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) detail: Option<String>,
    pub(super) kind: u8,
    pub(super) range: Range,
    pub(super) selection_range: Range,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) children: Vec<Self>,
}

/// A symbol for a client that takes no tree of them.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct FlatSymbol {
    pub(super) name: String,
    pub(super) kind: u8,
    pub(super) location: Location,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) container_name: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) enum SymbolKind {
    Class = 5,
    Field = 8,
    Constructor = 9,
    Enum = 10,
    Function = 12,
    Variable = 13,
    Constant = 14,
}

#[derive(Serialize)]
pub(super) struct InlayHint {
    pub(super) position: Position,
    pub(super) label: String,
    pub(super) kind: u8,
}

pub(super) const TYPE_HINT: u8 = 1;

#[derive(Serialize)]
pub(super) struct SemanticTokens {
    /// Five numbers for each token.
    pub(super) data: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) enum ErrorCode {
    ParseError = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    InternalError = -32603,
    ServerNotInitialized = -32002,
    RequestFailed = -32803,
}

pub(super) struct Refusal(pub(super) ErrorCode, pub(super) String);

pub(super) type Answer<T> = Result<T, Refusal>;
