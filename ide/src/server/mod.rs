//! The language server: the protocol's life cycle, and the open files.
//!
//! Invariants: every request gets one answer, from the text as it is after all earlier changes. A panic costs one
//! message. Nothing but this module and its children knows the protocol.

mod builtins;
mod client;
mod completion;
mod declarations;
mod description;
mod document;
mod draft;
mod file;
mod lines;
mod names;
mod navigation;
mod presentation;
mod protocol;
mod renaming;
mod requests;
mod signature;
mod transport;
mod uri;
mod workspace;

use std::collections::HashMap;
use std::io::{self, BufReader, Read, Write};
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;

use porkchop_languages::{LANGUAGES, Languages};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::client::Client;
use self::draft::Draft;
use self::file::File;
use self::protocol::{Answer, Change, Diagnostics, ERROR, ErrorCode, Refusal, TextDocument};
use self::transport::Message;
use self::workspace::Workspace;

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

struct Server<'a> {
    output: &'a mut dyn Write,
    languages: Languages,
    phase: Phase,
    client: Client,
    workspace: Workspace,
    /// A changed text that is not checked yet, because more changes are waiting.
    draft: Option<Draft>,
}

/// What a notification asks of the open files.
enum Event {
    Open(TextDocument, String),
    Change(TextDocument, Vec<Change>),
    Close(TextDocument),
}

/// Speaks the Language Server Protocol until the client sends `exit` or closes the input.
pub fn serve(mut input: impl Read, mut output: impl Write) -> io::Result<Ending> {
    serve_languages(LANGUAGES, &mut input, &mut output)
}

/// As [`serve`]. To show a definition in the library, it writes that file into the folder that the function gives.
pub fn serve_with_library(
    mut input: impl Read,
    mut output: impl Write,
    folder: fn() -> Option<PathBuf>,
) -> io::Result<Ending> {
    converse(LANGUAGES, folder, &mut input, &mut output)
}

/// As [`serve`], for another list of languages.
pub fn serve_languages(languages: Languages, input: &mut dyn Read, output: &mut dyn Write) -> io::Result<Ending> {
    converse(languages, || None, input, output)
}

fn converse(
    languages: Languages,
    library_folder: fn() -> Option<PathBuf>,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> io::Result<Ending> {
    let workspace = Workspace { files: HashMap::new(), roots: Vec::new(), library_folder };
    let mut input = BufReader::with_capacity(1 << 16, input);
    let client = Client::new(&Value::Null);
    let mut server = Server { output, languages, phase: Phase::Starting, client, workspace, draft: None };
    loop {
        if input.buffer().trim_ascii().is_empty() {
            server.settle()?;
        }
        match transport::read(&mut input)? {
            Some(Message::Request { id, method, params }) => {
                server.settle()?;
                let answer = surviving(|| server.answer(&method, params));
                let answer = answer.unwrap_or_else(|failure| Err(Refusal(ErrorCode::InternalError, failure)));
                transport::respond(&mut server.output, &id, answer)?;
            }
            Some(Message::Notification { method, .. }) if method == "exit" => break,
            Some(Message::Notification { method, params }) => {
                surviving(|| server.notice(&method, params)).unwrap_or_else(|failure| server.complain(&failure))?;
            }
            Some(Message::Broken { id, refusal }) => transport::respond(&mut server.output, &id, Err(refusal))?,
            Some(Message::Response) => {}
            None => break,
        }
    }
    Ok(if server.phase == Phase::ShutDown { Ending::Orderly } else { Ending::Abrupt })
}

impl Server<'_> {
    /// Gives the result as JSON.
    fn answer(&mut self, method: &str, mut params: Value) -> Answer<String> {
        match (self.phase, method) {
            (Phase::Starting, "initialize") => {
                (self.phase, self.client) = (Phase::Serving, Client::new(&params["capabilities"]));
                let folders = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
                let uris = folders.chain([&params["rootUri"]]).filter_map(Value::as_str);
                self.workspace.roots = uris.filter_map(uri::to_path).collect();
                Ok(self.client.introduction().to_string())
            }
            (Phase::Starting, _) => Err(Refusal(ErrorCode::ServerNotInitialized, "send `initialize` first".into())),
            (Phase::ShutDown, _) | (_, "initialize") => {
                Err(Refusal(ErrorCode::InvalidRequest, format!("it is too late for `{method}`")))
            }
            (Phase::Serving, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null.to_string())
            }
            (Phase::Serving, _) => {
                let unknown = || Refusal(ErrorCode::MethodNotFound, format!("`{method}` is not supported"));
                let question = requests::read(method, &mut params)?.ok_or_else(unknown)?;
                let uri = take::<TextDocument>(&mut params, "/textDocument")?.uri;
                let file = self
                    .workspace
                    .find(&uri)
                    .ok_or_else(|| Refusal(ErrorCode::InvalidParams, format!("{uri} is not open")))?;
                question.answer(file, &self.workspace, &self.client)
            }
        }
    }

    fn notice(&mut self, method: &str, mut params: Value) -> io::Result<()> {
        match Event::read(method, &mut params) {
            _ if self.phase != Phase::Serving => Ok(()),
            Ok(Some(Event::Open(identity, text))) => self.settle().and_then(|()| self.adopt(identity, text)),
            Ok(Some(Event::Change(changed, changes))) => self.change(changed, changes),
            Ok(Some(Event::Close(closed))) => {
                let uri = self.remove(&closed.uri)?.map_or(closed.uri, |file| file.identity.uri);
                self.publish(&Diagnostics { uri: &uri, version: None, diagnostics: Vec::new() })?;
                self.check_importers(&uri)
            }
            Ok(None) => Ok(()),
            Err(Refusal(_, cause)) => self.complain(&format!("`{method}` is malformed: {cause}")),
        }
    }

    fn change(&mut self, changed: TextDocument, changes: Vec<Change>) -> io::Result<()> {
        if self.draft.as_ref().is_none_or(|draft| draft.identity.uri != changed.uri) {
            // The old tree goes before the new one is built. Built among its remains, that would take twice as long.
            self.draft = self.remove(&changed.uri)?.map(Draft::of);
        }
        if let Some(draft) = &mut self.draft {
            draft.identity.version = changed.version;
            changes.into_iter().for_each(|change| draft.apply(change, self.client.encoding));
        }
        Ok(())
    }

    fn settle(&mut self) -> io::Result<()> {
        self.draft.take().map(Draft::finish).map_or(Ok(()), |(identity, text)| self.adopt(identity, text))
    }

    fn adopt(&mut self, identity: TextDocument, text: String) -> io::Result<()> {
        let uri = identity.uri.clone();
        self.check(identity, text)?;
        self.check_importers(&uri)
    }

    /// Publishes a file's errors, and keeps it.
    fn check(&mut self, identity: TextDocument, text: String) -> io::Result<()> {
        let (file, diagnostics) = File::check(identity, text, self.languages, &self.workspace, &self.client);
        self.publish(&Diagnostics { uri: &file.identity.uri, version: file.identity.version, diagnostics })?;
        self.workspace.files.insert(file.identity.uri.clone(), file);
        Ok(())
    }

    /// Checks the open files again that asked for one that has changed.
    fn check_importers(&mut self, changed: &str) -> io::Result<()> {
        let Some(path) = uri::to_path(changed) else { return Ok(()) };
        let importers = self.workspace.files.iter().filter(|(uri, file)| *uri != changed && file.wants(&path));
        let mut importers: Vec<_> = importers.map(|(uri, _)| uri.clone()).collect();
        importers.sort();
        for uri in importers {
            let Some(File { identity, source, .. }) = self.workspace.files.remove(&uri) else { continue };
            self.check(identity, source.text().to_owned())?;
        }
        Ok(())
    }

    fn remove(&mut self, uri: &str) -> io::Result<Option<File>> {
        self.settle()?;
        let opened = self.workspace.find(uri).map(|file| file.identity.uri.clone());
        Ok(opened.and_then(|opened| self.workspace.files.remove(&opened)))
    }

    fn publish(&mut self, diagnostics: &Diagnostics<'_>) -> io::Result<()> {
        transport::notify(&mut self.output, "textDocument/publishDiagnostics", diagnostics)
    }

    /// For a notification, which cannot be answered.
    fn complain(&mut self, message: &str) -> io::Result<()> {
        transport::notify(&mut self.output, "window/logMessage", &json!({ "type": ERROR, "message": message }))
    }
}

impl Event {
    fn read(method: &str, params: &mut Value) -> Answer<Option<Self>> {
        Ok(Some(match method {
            "textDocument/didOpen" => {
                let text = take(params, "/textDocument/text")?;
                Self::Open(take(params, "/textDocument")?, text)
            }
            "textDocument/didChange" => Self::Change(take(params, "/textDocument")?, take(params, "/contentChanges")?),
            "textDocument/didClose" => Self::Close(take(params, "/textDocument")?),
            _ => return Ok(None),
        }))
    }
}

/// Moves a part out of a message's parameters. One that is missing counts as null.
fn take<T: DeserializeOwned>(params: &mut Value, pointer: &str) -> Answer<T> {
    let part = params.pointer_mut(pointer).map(Value::take).unwrap_or_default();
    serde_json::from_value(part)
        .map_err(|cause| Refusal(ErrorCode::InvalidParams, format!("`{}`: {cause}", &pointer[1..])))
}

/// Turns a panic into a message for the user.
fn surviving<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        format!("the server failed: {}\nnote: this is our bug; please report it", cause.unwrap_or("no cause is known"))
    })
}
