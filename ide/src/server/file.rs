//! An open file in any language, its diagnostics and its semantic tokens.
//!
//! Invariants: line ends are kept as LF, which moves no position of the protocol's. The text is kept even if the front
//! end panics on it, so the next change still applies.

use std::cell::OnceCell;
use std::path::Path;

use porkchop_ir::{Compiled, Diagnostic, Label, Language, Loader, Memory, NoFiles, Source, Span};
use porkchop_languages::{Files, Languages, path_name};
use porkchop_syntax::{Analysis, Porkchop, analyse, classify};

use super::client::Client;
use super::document::Document;
use super::lines::Lines;
use super::names::Names;
use super::protocol::{self, ERROR, Location, Position, Range, Related, SemanticTokens, TextDocument};
use super::{surviving, uri};
use crate::highlight::by_line;

pub(super) struct File {
    /// As it was opened, but for the version.
    pub(super) identity: TextDocument,
    pub(super) source: Source,
    pub(super) lines: Lines,
    language: &'static dyn Language,
    /// Only Porkchop has one.
    analysis: Option<Analysis>,
    /// Diagnostics do without it, so it waits for the first request.
    names: OnceCell<Names>,
}

impl File {
    /// Also gives the diagnostics.
    pub(super) fn check(
        identity: TextDocument,
        text: String,
        languages: Languages,
        client: &Client,
    ) -> (Self, Vec<protocol::Diagnostic>) {
        let path = uri::to_path(&identity.uri);
        // The file's own word comes first, as it does for `pork check`.
        let language = languages.claiming(path.as_deref().unwrap_or(Path::new(&identity.uri)), text.as_bytes());
        let language = language.or_else(|| languages.named(identity.language_id.as_deref()?)).unwrap_or(languages.0[0]);
        let source = Source::new(path.as_deref().map(path_name).unwrap_or_default(), text);
        let lines = Lines::new(source.text(), client.encoding);
        let mut file = Self { identity, source, lines, language, analysis: None, names: OnceCell::new() };
        let diagnostics = surviving(|| file.find_errors(path.as_deref(), client)).unwrap_or_else(|failure| {
            vec![describe(&Diagnostic::new(failure, Span::default()), file.lines.range(Span::default()), [], client)]
        });
        (file, diagnostics)
    }

    fn find_errors(&mut self, path: Option<&Path>, client: &Client) -> Vec<protocol::Diagnostic> {
        if self.language.name() == Porkchop.name() {
            self.analysis = Some(analyse(&self.source));
            let errors = self.analysis.iter().flat_map(|analysis| &analysis.errors);
            return Report { file: self, program: &self.source, loaded: None, client }.of(errors);
        }
        let mut files = path.map(Files::beside);
        let loader: &mut dyn Loader = match &mut files {
            Some(files) => files,
            None => &mut NoFiles,
        };
        let Compiled { source, result } =
            self.language.check(self.source.name(), self.source.text().as_bytes(), loader, Memory::Free);
        Report { file: self, program: &source, loaded: files.as_ref(), client }.of(&result.err().unwrap_or_default())
    }

    /// For the requests that need to know what names mean.
    pub(super) fn document<'a>(&'a self, client: &'a Client) -> Option<Document<'a>> {
        let Self { identity, source, lines, names, .. } = self;
        Some(Document { uri: &identity.uri, source, lines, analysis: self.analysis.as_ref()?, names, client })
    }

    pub(super) fn semantic_tokens(&self, client: &Client) -> SemanticTokens {
        let text = self.source.text();
        let tokens = self.analysis.as_ref().map_or_else(|| self.language.tokens(&self.source), |it| classify(text, it));
        let (mut data, mut previous) = (Vec::with_capacity(5 * tokens.len()), Position::default());
        for (span, class) in by_line(text, tokens) {
            let Some([ty, modifiers]) = client.token_numbers(class) else { continue };
            let Range { start, end } = self.lines.range(span);
            let column =
                if start.line == previous.line { start.character - previous.character } else { start.character };
            data.extend([start.line - previous.line, column, end.character - start.character, ty, modifiers]);
            previous = start;
        }
        SemanticTokens { data }
    }
}

/// Places the errors of a program whose first file is open.
struct Report<'a> {
    file: &'a File,
    program: &'a Source,
    loaded: Option<&'a Files>,
    client: &'a Client,
}

impl Report<'_> {
    fn of<'e>(&self, errors: impl IntoIterator<Item = &'e Diagnostic>) -> Vec<protocol::Diagnostic> {
        errors.into_iter().map(|error| self.place(error)).collect()
    }

    /// An error in another file is shown where this one asks for it.
    fn place(&self, error: &Diagnostic) -> protocol::Diagnostic {
        let mut span = error.primary.span;
        while let Some(mention) = self.program.file_at(span.start).mention() {
            span = mention;
        }
        let elsewhere =
            (span != error.primary.span).then(|| Label { span: error.primary.span, text: "it is here".into() });
        let related =
            elsewhere.iter().chain(&error.related).map(|label| (label, self.program, self.locate(label.span)));
        describe(error, self.locate(span).range, related, self.client)
    }

    fn locate(&self, span: Span) -> Location {
        let file = self.program.file_at(span.start);
        let mut requests = self.loaded.into_iter().flat_map(Files::requests);
        match file.mention().and_then(|_| requests.find(|request| path_name(&request.location) == file.name())) {
            Some(request) => {
                let (start, text) = (file.span().start, &self.program.text()[file.span().range()]);
                let range =
                    Lines::new(text, self.client.encoding).range(Span::new(span.start - start, span.end - start));
                Location { uri: uri::of_path(&request.location), range }
            }
            None => {
                // Decoding drops a byte-order mark, which the editor's text may still have.
                let dropped = (self.file.source.text().len() as u32).saturating_sub(file.span().end);
                let range = self.file.lines.range(Span::new(span.start + dropped, span.end + dropped));
                Location { uri: self.file.identity.uri.clone(), range }
            }
        }
    }
}

fn describe<'a>(
    error: &Diagnostic,
    range: Range,
    related: impl IntoIterator<Item = (&'a Label, &'a Source, Location)>,
    client: &Client,
) -> protocol::Diagnostic {
    let (mut lines, mut related_information) = (vec![error.message.clone()], Vec::new());
    lines.extend(Some(error.primary.text.clone()).filter(|label| !label.is_empty()));
    for (label, source, location) in related {
        if client.takes_related_information {
            related_information.push(Related { location, message: label.text.clone() });
        } else if !label.text.is_empty() {
            let (file, line) = (source.file_at(label.span.start), source.position(label.span.start).line);
            let place = file.mention().map_or_else(|| format!("line {line}"), |_| format!("{}:{line}", file.name()));
            lines.push(format!("note: at {place}: {}", label.text));
        }
    }
    lines.extend(error.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(error.help.iter().map(|help| format!("help: {help}")));
    protocol::Diagnostic { range, severity: ERROR, source: "pork", message: lines.join("\n"), related_information }
}
