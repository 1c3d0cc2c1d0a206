//! What the client has said that it understands, and what the server offers it in return.
//!
//! Invariant: a capability that is missing or malformed counts as the protocol's default.

use porkchop_ir::TokenClass;
use serde_json::{Value, json};

use super::lines::Encoding;
use super::protocol::CompletionKind;

/// Built-ins are functions with the one modifier.
const TOKEN_TYPES: [(TokenClass, &str); 8] = [
    (TokenClass::Comment, "comment"),
    (TokenClass::Keyword, "keyword"),
    (TokenClass::Number, "number"),
    (TokenClass::String, "string"),
    (TokenClass::Type, "type"),
    (TokenClass::Function, "function"),
    (TokenClass::Parameter, "parameter"),
    (TokenClass::Variable, "variable"),
];
const BUILTIN_MODIFIER: &str = "defaultLibrary";

const INCREMENTAL_SYNC: u8 = 2;

pub(super) struct Client {
    pub(super) encoding: Encoding,
    pub(super) hover_is_markdown: bool,
    pub(super) takes_related_information: bool,
    pub(super) takes_nested_symbols: bool,
    pub(super) takes_label_offsets: bool,
    /// Beside that of the whole answer.
    pub(super) takes_active_parameter: bool,
    pub(super) kind_of_types: CompletionKind,
    prepares_rename: bool,
    /// A class's number in the protocol is its index here.
    token_types: Vec<(TokenClass, &'static str)>,
    marks_builtins: bool,
}

impl Client {
    pub(super) fn new(capabilities: &Value) -> Self {
        let of_documents = |path: &str| capabilities["textDocument"].pointer(path).unwrap_or(&Value::Null);
        let has = |path| of_documents(path) == true;
        // A client that sends no list gets all.
        let allows = |path, name: &str| of_documents(path).as_array().is_none_or(|names| names.contains(&name.into()));

        let encodings = words(&capabilities["general"]["positionEncodings"]).filter_map(Encoding::named);
        let mut formats = words(of_documents("/hover/contentFormat"));
        // With a list, a client promises to cope with any kind. Without one, it knows only the early ones.
        let knows_every_kind = of_documents("/completion/completionItemKind/valueSet").is_array();
        Self {
            encoding: encodings.min_by_key(|&encoding| encoding != Encoding::Utf16).unwrap_or(Encoding::Utf16),
            // Hover was Markdown before there was a choice.
            hover_is_markdown: formats.find(|&format| format == "markdown" || format == "plaintext")
                != Some("plaintext"),
            takes_related_information: has("/publishDiagnostics/relatedInformation"),
            takes_nested_symbols: has("/documentSymbol/hierarchicalDocumentSymbolSupport"),
            takes_label_offsets: has("/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport"),
            takes_active_parameter: has("/signatureHelp/signatureInformation/activeParameterSupport"),
            kind_of_types: if knows_every_kind { CompletionKind::Struct } else { CompletionKind::Class },
            prepares_rename: has("/rename/prepareSupport"),
            token_types: TOKEN_TYPES
                .into_iter()
                .filter(|(_, name)| allows("/semanticTokens/tokenTypes", name))
                .collect(),
            marks_builtins: allows("/semanticTokens/tokenModifiers", BUILTIN_MODIFIER),
        }
    }

    /// A token's type and modifiers, if the client can show it.
    pub(super) fn token_numbers(&self, class: TokenClass) -> Option<[u32; 2]> {
        let is_builtin = class == TokenClass::Builtin;
        let class = if is_builtin { TokenClass::Function } else { class };
        let number = self.token_types.iter().position(|(listed, _)| *listed == class)?;
        Some([number as u32, (is_builtin && self.marks_builtins).into()])
    }

    /// The answer to `initialize`.
    pub(super) fn introduction(&self) -> Value {
        let token_types: Vec<_> = self.token_types.iter().map(|(_, name)| *name).collect();
        let modifiers = self.marks_builtins.then_some(BUILTIN_MODIFIER);
        let legend = json!({ "tokenTypes": token_types, "tokenModifiers": modifiers.as_slice() });
        json!({
            "serverInfo": { "name": "pork", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.encoding.name(),
                "textDocumentSync": { "openClose": true, "change": INCREMENTAL_SYNC },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": if self.prepares_rename { json!({ "prepareProvider": true }) } else { json!(true) },
                "completionProvider": { "triggerCharacters": ["."] },
                "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
                "documentSymbolProvider": true,
                "inlayHintProvider": true,
                "semanticTokensProvider": { "legend": legend, "full": true },
                "documentFormattingProvider": true,
            },
        })
    }
}

fn words(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}
