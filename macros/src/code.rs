//! The text of a macro call, from tokens, a raw string or a file, and the way back for its errors.

use std::io::Read;
use std::path::{self, Path, PathBuf};
use std::{env, fs, io};

use porkchop_ir::limits::MAX_SOURCE_BYTES;
use porkchop_ir::{Diagnostic, Environment, Language, Loaded, Loader, Source, Unit};
use porkchop_languages::{Files, LANGUAGES, path_name};
use porkchop_syntax::Porkchop;
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::quote;

use crate::failure::{Failure, Result};
use crate::layout::{Layout, Place, after_comments, inside, is_word};

/// As many as the commands show.
const MAX_ERRORS: usize = 50;

pub(crate) struct Code {
    pub(crate) source: Source,
    pub(crate) language: &'static dyn Language,
    origin: Origin,
    /// Every file that was read, by its absolute path.
    paths: Vec<PathBuf>,
}

enum Origin {
    Tokens(Layout),
    RawString(Span),
    File(Span),
}

impl Code {
    pub(crate) fn read(tokens: &[TokenTree]) -> Result<Self> {
        Self::quoted(tokens).unwrap_or_else(|| {
            let layout = Layout::of(tokens)?;
            Ok(Self::inline(Source::new("", layout.text.as_str()), Origin::Tokens(layout)))
        })
    }

    /// The code, if the tokens are a raw string or name a file. Neither is valid Porkchop.
    pub(crate) fn quoted(tokens: &[TokenTree]) -> Option<Result<Self>> {
        match after_comments(tokens) {
            [keyword, path] if is_word(keyword, "file") => Some(Self::file(&string_literal(path)?)),
            [text] => Self::raw_string(&string_literal(text)?).map(Ok),
            _ => None,
        }
    }

    fn inline(source: Source, origin: Origin) -> Self {
        Self { source, language: &Porkchop, origin, paths: Vec::new() }
    }

    fn raw_string(literal: &syn::LitStr) -> Option<Self> {
        let quote = literal.token().to_string().strip_prefix('r')?.find('"')?;
        let (line, column) = Place::of(literal.span()).start;
        let indent = "\n".repeat(line.saturating_sub(1)) + &" ".repeat(column + quote + 1);
        let source = Source::new(literal.span().unwrap().file(), indent + &literal.value());
        Some(Self::inline(source, Origin::RawString(literal.span())))
    }

    fn file(literal: &syn::LitStr) -> Result<Self> {
        let name = literal.value();
        let path = crate_folder().join(&name);
        let (mut bytes, limit) = (Vec::new(), MAX_SOURCE_BYTES as u64 + 1);
        let read = fs::File::open(&path).and_then(|file| file.take(limit).read_to_end(&mut bytes));
        let path = read.and_then(|_| path::absolute(&path)).map_err(|cause| {
            let note = "a relative path starts from the folder that has this crate's `Cargo.toml`";
            Failure::new(literal.span(), format!("cannot read `{name}`: {cause}\nnote: {note}"))
        })?;
        let (language, origin, paths) = (LANGUAGES.of_file(&path, &bytes), Origin::File(literal.span()), vec![path]);
        match language.decode(&name, &bytes) {
            Ok(source) => Ok(Self { source, language, origin, paths }),
            Err(bad) => Err(Self { source: bad.0, language, origin, paths }.failure(&[bad.1])),
        }
    }

    /// Checks the code, and adds the files that it reads. Those of inline code start from the crate's folder.
    pub(crate) fn check(&mut self, environment: &Environment) -> Result<Unit> {
        let first = self.paths.first().cloned().unwrap_or_else(|| crate_folder().join("Cargo.toml"));
        let mut files = CrateFiles(Files::beside(&first));
        let checked = self.language.compile_in(&mut self.source, environment, &mut files);
        let read = files.0.requests().iter().filter(|request| request.location.is_file());
        self.paths.extend(read.filter_map(|request| path::absolute(&request.location).ok()));
        checked.map_err(|diagnostics| self.failure(&diagnostics))
    }

    pub(crate) fn has_tokens(&self) -> bool {
        matches!(self.origin, Origin::Tokens(_))
    }

    /// An expression for the name that run-time errors show.
    pub(crate) fn file_name(&self, std: &TokenStream) -> TokenStream {
        let name = self.source.name();
        if matches!(self.origin, Origin::File(_)) { quote!(#name) } else { quote!(#std::file!()) }
    }

    /// Items that make cargo build again when a file changes.
    pub(crate) fn dependencies(&self, std: &TokenStream) -> TokenStream {
        let paths = self.paths.iter().map(|path| path.to_string_lossy());
        quote!(#(const _: &[#std::primitive::u8] = #std::include_bytes!(#paths);)*)
    }

    /// The first and the last of the user's tokens that hold a part of the text.
    pub(crate) fn spans(&self, span: porkchop_ir::Span) -> (Span, Span) {
        match &self.origin {
            Origin::Tokens(layout) => layout.spans(self.in_first_file(span).range()),
            Origin::RawString(literal) | Origin::File(literal) => (*literal, *literal),
        }
    }

    /// The span itself, or the mention that led to its file.
    fn in_first_file(&self, span: porkchop_ir::Span) -> porkchop_ir::Span {
        self.source.file_at(span.start).mention().map_or(span, |mention| self.in_first_file(mention))
    }

    pub(crate) fn failure(&self, diagnostics: &[Diagnostic]) -> Failure {
        let add = |failure: Failure, it: &Diagnostic| failure.and(self.spans(it.primary.span), &self.describe(it));
        let lacks_layout = matches!(&self.origin, Origin::Tokens(layout) if layout.is_partial());
        diagnostics.iter().take(MAX_ERRORS).fold(Failure::default(), add).lacking_layout(lacks_layout)
    }

    fn describe(&self, diagnostic: &Diagnostic) -> String {
        let is_imported = self.source.file_at(diagnostic.primary.span.start).mention().is_some();
        let (Origin::Tokens(layout), false) = (&self.origin, is_imported) else {
            // rustc cannot point inside a literal or another file, so the message shows the line.
            return diagnostic.render(&self.source, false).trim_start_matches("error: ").trim_end().to_owned();
        };
        let mut lines = vec![diagnostic.message.clone()];
        let label = &diagnostic.primary.text;
        lines.extend((!label.is_empty()).then(|| format!("note: {label}")));
        for label in diagnostic.related.iter().filter(|label| !label.text.is_empty() && !label.span.range().is_empty())
        {
            let position = self.source.position(label.span.start);
            lines.push(format!("note: at {}:{}: {}", position.line, position.column, label.text));
        }
        lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
        if layout.is_partial() {
            lines.push("help: some tokens have lost their line breaks on the way here; end each line with `;`".into());
        }
        lines.join("\n")
    }
}

fn crate_folder() -> PathBuf {
    PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default())
}

/// Calls each file by its path from the crate's folder, so that an executable does not tell where it was built.
struct CrateFiles(Files);

impl Loader for CrateFiles {
    fn load(&mut self, path: &str) -> io::Result<Loaded> {
        let Loaded { name, bytes } = self.0.load(path)?;
        let inside = Path::new(&name).strip_prefix(path_name(&crate_folder())).map(path_name);
        Ok(Loaded { name: inside.unwrap_or(name), bytes })
    }
}

/// It may have come through a `macro_rules!` fragment.
fn string_literal(token: &TokenTree) -> Option<syn::LitStr> {
    match (token, inside(token, Delimiter::None).as_deref()) {
        (TokenTree::Literal(literal), _) => match syn::Lit::new(literal.clone()) {
            syn::Lit::Str(literal) => Some(literal),
            _ => None,
        },
        (_, Some([only])) => string_literal(only),
        _ => None,
    }
}
