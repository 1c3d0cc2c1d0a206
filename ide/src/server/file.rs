//! An open file in any language, its diagnostics and its semantic tokens.
//!
//! Invariants: line ends are kept as LF, which moves no position of the protocol's. The text is kept even if the front
//! end panics on it, so the next change still applies.

use std::cell::OnceCell;
use std::path::Path;

use porkchop_ir::{Compiled, Diagnostic, Label, Language, Memory, Source, Span};
use porkchop_languages::{Languages, path_name};
use porkchop_syntax::{Analysis, HOST_FILE, LibraryItem, Porkchop, analyse_for_host, analyse_with, classify};

use super::client::Client;
use super::document::Document;
use super::lines::Lines;
use super::names::Names;
use super::protocol::{self, ERROR, Location, Position, Range, Related, SemanticTokens, TextDocument, WARNING};
use super::workspace::{Wanted, Workspace};
use super::{surviving, uri};
use crate::highlight::by_line;

pub(super) struct File {
    /// As it was opened, but for the version.
    pub(super) identity: TextDocument,
    pub(super) source: Source,
    pub(super) lines: Lines,
    language: &'static dyn Language,
    /// With the files that it imports, if there are any.
    program: Option<Source>,
    wanted: Vec<Wanted>,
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
        workspace: &Workspace,
        client: &Client,
    ) -> (Self, Vec<protocol::Diagnostic>) {
        let path = uri::to_path(&identity.uri);
        // The file's own word comes first, as it does for `pork check`.
        let language = languages.claiming(path.as_deref().unwrap_or(Path::new(&identity.uri)), text.as_bytes());
        let language = language.or_else(|| languages.named(identity.language_id.as_deref()?)).unwrap_or(languages.0[0]);
        let source = Source::new(path.as_deref().map(path_name).unwrap_or_default(), text);
        let lines = Lines::new(source.text(), client.encoding);
        let mut file = Self {
            identity,
            source,
            lines,
            language,
            program: None,
            wanted: Vec::new(),
            analysis: None,
            names: OnceCell::new(),
        };
        let diagnostics =
            surviving(|| file.find_errors(path.as_deref(), workspace, client)).unwrap_or_else(|failure| {
                vec![describe(
                    &Diagnostic::new(failure, Span::default()),
                    file.lines.range(Span::default()),
                    [],
                    client,
                )]
            });
        (file, diagnostics)
    }

    fn find_errors(
        &mut self,
        path: Option<&Path>,
        workspace: &Workspace,
        client: &Client,
    ) -> Vec<protocol::Diagnostic> {
        let (mut reader, mut severity) = (workspace.reader(path), ERROR);
        let (program, errors) = if self.language.name() == Porkchop.name() {
            let mut program = self.source.clone();
            let is_host = path.is_some_and(|path| path.ends_with(HOST_FILE));
            let analysis = match path.filter(|_| !is_host).and_then(|path| workspace.host_file(path)) {
                Some(declarations) => analyse_for_host(&mut program, &declarations, &mut reader),
                None => analyse_with(&mut program, &mut reader),
            };
            let errors = self.analysis.insert(analysis).errors.clone();
            // The library's own files have rules of their own, and so have a host's declarations.
            let is_library = || LibraryItem::all().any(|item| item.file_text() == self.source.text());
            (program, if !errors.is_empty() && (is_host || is_library()) { Vec::new() } else { errors })
        } else {
            let Compiled { source, result } =
                self.language.check(self.source.name(), self.source.text().as_bytes(), &mut reader, Memory::Free);
            severity = if result.is_ok() { WARNING } else { ERROR };
            (source, result.unwrap_or_else(|errors| errors))
        };
        self.wanted = reader.wanted;
        let mut diagnostics = Report { file: self, program: &program, workspace, client }.of(&errors);
        diagnostics.iter_mut().for_each(|diagnostic| diagnostic.severity = severity);
        self.program = Some(program).filter(|program| program.files().len() > 1);
        diagnostics
    }

    pub(super) fn wants(&self, path: &Path) -> bool {
        self.wanted.iter().any(|wanted| wanted.path == path)
    }

    /// For the requests that need to know what names mean.
    pub(super) fn document<'a>(&'a self, workspace: &'a Workspace, client: &'a Client) -> Option<Document<'a>> {
        let (source, analysis) = (self.program.as_ref().unwrap_or(&self.source), self.analysis.as_ref()?);
        Some(Document { file: self, source, lines: &self.lines, analysis, names: &self.names, workspace, client })
    }

    /// The places of spans, which lie in one file of this file's program.
    pub(super) fn locate_all(
        &self,
        program: &Source,
        spans: &[Span],
        workspace: &Workspace,
        client: &Client,
    ) -> (String, Vec<Range>) {
        let file = program.file_at(spans.first().map_or(0, |span| span.start));
        match file.mention().and_then(|_| self.wanted.iter().find(|wanted| wanted.name == file.name())) {
            Some(wanted) => {
                let (start, lines) =
                    (file.span().start, Lines::new(&program.text()[file.span().range()], client.encoding));
                let ranges = spans.iter().map(|span| lines.range(Span::new(span.start - start, span.end - start)));
                (workspace.uri_of(&wanted.path), ranges.collect())
            }
            None => {
                // Decoding drops a byte-order mark, which the editor's text may still have.
                let dropped = (self.source.text().len() as u32).saturating_sub(file.span().end);
                let ranges =
                    spans.iter().map(|span| self.lines.range(Span::new(span.start + dropped, span.end + dropped)));
                (self.identity.uri.clone(), ranges.collect())
            }
        }
    }

    pub(super) fn locate(&self, program: &Source, span: Span, workspace: &Workspace, client: &Client) -> Location {
        let (uri, mut ranges) = self.locate_all(program, &[span], workspace, client);
        Location { uri, range: ranges.remove(0) }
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
    workspace: &'a Workspace,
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
        self.file.locate(self.program, span, self.workspace, self.client)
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
