//! The language server: the protocol's life cycle, and the open documents.
//!
//! Invariants: every request gets one answer, from the text as it is after all earlier changes. Nothing but this
//! module and its children knows the protocol's types.

mod builtins;
mod completion;
mod document;
mod draft;
mod lines;
mod names;
mod navigation;
mod outline;
mod presentation;
mod signature;

use std::collections::HashMap;
use std::io::{self, BufReader, ErrorKind, Read, Write};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request;
use lsp_types::{PublishDiagnosticsParams, TextDocumentIdentifier, TextDocumentPositionParams, Uri};
use serde_json::{Value, json};

use self::document::Document;
use self::draft::Draft;

/// How the client left. The protocol asks for status 1 unless it was orderly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Orderly,
    Abrupt,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server<Output> {
    output: Output,
    phase: Phase,
    /// By URI.
    documents: HashMap<String, Document>,
    /// A changed text that is not analysed yet, because more changes are waiting.
    draft: Option<Draft>,
}

struct Refusal(ErrorCode, String);

type Answer<T> = Result<T, Refusal>;

/// Speaks the Language Server Protocol until the client sends `exit` or closes the input.
pub fn serve(input: impl Read, output: impl Write) -> io::Result<Ending> {
    let mut input = BufReader::with_capacity(1 << 16, input);
    let mut server = Server { output, phase: Phase::Starting, documents: HashMap::new(), draft: None };
    loop {
        if input.buffer().is_empty() {
            server.settle()?;
        }
        match Message::read(&mut input) {
            Ok(Some(Message::Request(request))) => server.answer(request)?,
            Ok(Some(Message::Notification(exit))) if exit.method == notification::Exit::METHOD => break,
            Ok(Some(Message::Notification(notification))) => server.notice(notification)?,
            Ok(Some(Message::Response(_))) => {}
            Ok(None) => break,
            Err(cause) if cause.kind() == ErrorKind::InvalidData => server.complain(&cause.to_string())?,
            Err(cause) => return Err(cause),
        }
    }
    Ok(if server.phase == Phase::ShutDown { Ending::Orderly } else { Ending::Abrupt })
}

impl<Output: Write> Server<Output> {
    fn answer(&mut self, request: Request) -> io::Result<()> {
        self.settle()?;
        match self.dispatch(&request.method, request.params) {
            // A `Response` would hold the result as a tree of maps, which costs more than working it out.
            Ok(result) => {
                let body = format!(r#"{{"jsonrpc":"2.0","id":{},"result":{result}}}"#, json!(request.id));
                write!(self.output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
                self.output.flush()
            }
            Err(Refusal(code, message)) => {
                Message::from(Response::new_err(request.id, code as i32, message)).write(&mut self.output)
            }
        }
    }

    /// Gives the result as JSON.
    fn dispatch(&mut self, method: &str, params: Value) -> Answer<String> {
        use request::*;
        match (self.phase, method) {
            (Phase::Starting, Initialize::METHOD) => {
                self.phase = Phase::Serving;
                return Ok(introduction().to_string());
            }
            (Phase::Starting, _) => {
                return Err(Refusal(ErrorCode::ServerNotInitialized, "send `initialize` first".into()));
            }
            (Phase::ShutDown, _) | (_, Initialize::METHOD) => {
                return Err(Refusal(ErrorCode::InvalidRequest, format!("it is too late for `{method}`")));
            }
            (Phase::Serving, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                return Ok(Value::Null.to_string());
            }
            (Phase::Serving, _) => {}
        }
        match method {
            HoverRequest::METHOD => reply::<HoverRequest>(params, |params| {
                self.at(&params.text_document_position_params).map(|(document, offset)| document.hover(offset))
            }),
            GotoDefinition::METHOD => reply::<GotoDefinition>(params, |params| {
                let (document, offset) = self.at(&params.text_document_position_params)?;
                Ok(document.definition(offset).map(Into::into))
            }),
            References::METHOD => reply::<References>(params, |params| {
                let (document, offset) = self.at(&params.text_document_position)?;
                Ok(document.references(offset, params.context.include_declaration))
            }),
            PrepareRenameRequest::METHOD => reply::<PrepareRenameRequest>(params, |params| {
                self.at(&params).and_then(|(document, offset)| document.prepare_rename(offset)).map(Some)
            }),
            Rename::METHOD => reply::<Rename>(params, |params| {
                let (document, offset) = self.at(&params.text_document_position)?;
                document.rename(offset, &params.new_name).map(Some)
            }),
            Completion::METHOD => reply::<Completion>(params, |params| {
                let (document, offset) = self.at(&params.text_document_position)?;
                Ok(Some(document.completions(offset).into()))
            }),
            SignatureHelpRequest::METHOD => reply::<SignatureHelpRequest>(params, |params| {
                self.at(&params.text_document_position_params).map(|(document, offset)| document.signature_help(offset))
            }),
            DocumentSymbolRequest::METHOD => reply::<DocumentSymbolRequest>(params, |params| {
                Ok(Some(self.document(&params.text_document)?.symbols().into()))
            }),
            InlayHintRequest::METHOD => reply::<InlayHintRequest>(params, |params| {
                Ok(Some(self.document(&params.text_document)?.inlay_hints(params.range)))
            }),
            SemanticTokensFullRequest::METHOD => reply::<SemanticTokensFullRequest>(params, |params| {
                Ok(Some(self.document(&params.text_document)?.semantic_tokens().into()))
            }),
            Formatting::METHOD => {
                reply::<Formatting>(params, |params| Ok(self.document(&params.text_document)?.formatting()))
            }
            _ => Err(Refusal(ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        }
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        use notification::*;
        let outcome = match method.as_str() {
            _ if self.phase != Phase::Serving => return Ok(()),
            DidOpenTextDocument::METHOD => serde_json::from_value(params).map(|params| self.open(params)),
            DidChangeTextDocument::METHOD => serde_json::from_value(params).map(|params| self.change(params)),
            DidCloseTextDocument::METHOD => serde_json::from_value(params).map(|params| self.close(params)),
            _ => return Ok(()),
        };
        outcome.unwrap_or_else(|cause| self.complain(&format!("`{method}` is malformed: {cause}")))
    }

    fn open(&mut self, params: lsp_types::DidOpenTextDocumentParams) -> io::Result<()> {
        self.settle()?;
        let opened = params.text_document;
        self.adopt(Document::new(opened.uri, opened.version, opened.text))
    }

    fn change(&mut self, params: lsp_types::DidChangeTextDocumentParams) -> io::Result<()> {
        let uri = params.text_document.uri;
        if self.draft.as_ref().is_none_or(|draft| draft.uri.as_str() != uri.as_str()) {
            self.settle()?;
            // The old tree goes before the new one is built. Built among its remains, that would take twice as long.
            self.draft = self.documents.remove(uri.as_str()).map(Draft::of);
        }
        if let Some(draft) = &mut self.draft {
            draft.version = params.text_document.version;
            params.content_changes.into_iter().for_each(|change| draft.apply(change));
        }
        Ok(())
    }

    fn close(&mut self, params: lsp_types::DidCloseTextDocumentParams) -> io::Result<()> {
        self.settle()?;
        self.documents.remove(params.text_document.uri.as_str());
        self.publish(params.text_document.uri, None, Vec::new())
    }

    fn settle(&mut self) -> io::Result<()> {
        self.draft.take().map_or(Ok(()), |draft| self.adopt(draft.finish()))
    }

    /// Publishes a document's errors, and keeps it.
    fn adopt(&mut self, document: Document) -> io::Result<()> {
        self.publish(document.uri.clone(), Some(document.version), document.diagnostics())?;
        self.documents.insert(document.uri.as_str().to_owned(), document);
        Ok(())
    }

    fn publish(&mut self, uri: Uri, version: Option<i32>, diagnostics: Vec<lsp_types::Diagnostic>) -> io::Result<()> {
        self.notify::<notification::PublishDiagnostics>(PublishDiagnosticsParams { uri, diagnostics, version })
    }

    /// For a message that is too broken to be answered.
    fn complain(&mut self, message: &str) -> io::Result<()> {
        let params = lsp_types::LogMessageParams { typ: lsp_types::MessageType::ERROR, message: message.into() };
        self.notify::<notification::LogMessage>(params)
    }

    fn notify<N: notification::Notification>(&mut self, params: N::Params) -> io::Result<()> {
        Message::from(Notification::new(N::METHOD.into(), params)).write(&mut self.output)
    }

    fn document(&self, name: &TextDocumentIdentifier) -> Answer<&Document> {
        let uri = name.uri.as_str();
        self.documents.get(uri).ok_or_else(|| Refusal(ErrorCode::InvalidParams, format!("{uri} is not open")))
    }

    fn at(&self, place: &TextDocumentPositionParams) -> Answer<(&Document, u32)> {
        self.document(&place.text_document).map(|document| (document, document.lines.offset(place.position)))
    }
}

fn reply<R: request::Request>(params: Value, handle: impl FnOnce(R::Params) -> Answer<R::Result>) -> Answer<String> {
    let params =
        serde_json::from_value(params).map_err(|cause| Refusal(ErrorCode::InvalidParams, cause.to_string()))?;
    serde_json::to_string(&handle(params)?).map_err(|cause| Refusal(ErrorCode::InternalError, cause.to_string()))
}

fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "pork", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "renameProvider": { "prepareProvider": true },
            "completionProvider": { "triggerCharacters": ["."] },
            "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
            "documentSymbolProvider": true,
            "inlayHintProvider": true,
            "semanticTokensProvider": { "legend": presentation::legend(), "full": true },
            "documentFormattingProvider": true,
        },
    })
}
