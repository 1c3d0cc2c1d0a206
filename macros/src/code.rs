//! The Porkchop text of a macro call, from tokens, a raw string or a file, and the way back for its errors.

use std::io::Read;
use std::path::PathBuf;
use std::{env, fs};

use porkchop_ir::limits::MAX_SOURCE_BYTES;
use porkchop_ir::{Diagnostic, Source};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::quote;

use crate::failure::{Failure, Result};
use crate::layout::{Layout, Place, after_comments, inside, is_word};

/// As many as the commands show.
const MAX_ERRORS: usize = 50;

pub(crate) struct Code {
    pub(crate) source: Source,
    origin: Origin,
}

enum Origin {
    Tokens(Layout),
    RawString(Span),
    File { literal: Span, path: String },
}

impl Code {
    pub(crate) fn read(tokens: &[TokenTree]) -> Result<Self> {
        Self::quoted(tokens).unwrap_or_else(|| {
            let layout = Layout::of(tokens)?;
            Ok(Self { source: Source::new("", layout.text.as_str()), origin: Origin::Tokens(layout) })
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

    fn raw_string(literal: &syn::LitStr) -> Option<Self> {
        let quote = literal.token().to_string().strip_prefix('r')?.find('"')?;
        let (line, column) = Place::of(literal.span()).start;
        let indent = "\n".repeat(line.saturating_sub(1)) + &" ".repeat(column + quote + 1);
        let source = Source::new(literal.span().unwrap().file(), indent + &literal.value());
        Some(Self { source, origin: Origin::RawString(literal.span()) })
    }

    fn file(literal: &syn::LitStr) -> Result<Self> {
        let name = literal.value();
        let path = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(&name);
        let (mut bytes, limit) = (Vec::new(), MAX_SOURCE_BYTES as u64 + 1);
        let read = fs::File::open(&path).and_then(|file| file.take(limit).read_to_end(&mut bytes));
        let path = read.and_then(|_| std::path::absolute(&path)).map_err(|cause| {
            let note = "a relative path starts from the folder that has this crate's `Cargo.toml`";
            Failure::new(literal.span(), format!("cannot read `{name}`: {cause}\nnote: {note}"))
        })?;
        let origin = Origin::File { literal: literal.span(), path: path.to_string_lossy().into_owned() };
        match Source::decode(name, bytes) {
            Ok(source) => Ok(Self { source, origin }),
            Err(bad) => Err(Self { source: bad.0, origin }.failure(&[bad.1])),
        }
    }

    /// An expression for the name that run-time errors show.
    pub(crate) fn file_name(&self, std: &TokenStream) -> TokenStream {
        let name = self.source.name();
        if matches!(self.origin, Origin::File { .. }) { quote!(#name) } else { quote!(#std::file!()) }
    }

    /// An item that makes cargo build again when the file changes.
    pub(crate) fn dependency(&self, std: &TokenStream) -> Option<TokenStream> {
        let Origin::File { path, .. } = &self.origin else { return None };
        Some(quote!(
            const _: &[#std::primitive::u8] = #std::include_bytes!(#path);
        ))
    }

    /// The first and the last of the user's tokens that hold a part of the text.
    pub(crate) fn spans(&self, span: porkchop_ir::Span) -> (Span, Span) {
        match &self.origin {
            Origin::Tokens(layout) => layout.spans(span.range()),
            Origin::RawString(literal) | Origin::File { literal, .. } => (*literal, *literal),
        }
    }

    pub(crate) fn failure(&self, diagnostics: &[Diagnostic]) -> Failure {
        let add = |failure: Failure, it: &Diagnostic| failure.and(self.spans(it.primary.span), &self.describe(it));
        let lacks_layout = matches!(&self.origin, Origin::Tokens(layout) if layout.is_partial());
        diagnostics.iter().take(MAX_ERRORS).fold(Failure::default(), add).lacking_layout(lacks_layout)
    }

    fn describe(&self, diagnostic: &Diagnostic) -> String {
        let Origin::Tokens(layout) = &self.origin else {
            // rustc cannot point inside a literal, so the message shows the line.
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
