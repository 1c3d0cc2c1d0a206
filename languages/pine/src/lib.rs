//! Pine Script's front end: bytes, then tokens, then a syntax tree, then the checked tree that the back ends take.
//!
//! Invariant: it does no I/O and knows no back end. Bad input gives diagnostics, never a panic.

mod ast;
mod check;
mod classes;
mod doc;
mod error;
mod lexer;
mod namesake;
mod parser;
mod text;

use porkchop_ir::{Compiled, Diagnostic, Language, Loader, Program, Source, Span, TokenClass};

use crate::text::Text;

pub struct Pine;

impl Language for Pine {
    fn name(&self) -> &'static str {
        "pine"
    }

    fn title(&self) -> &'static str {
        "Pine Script"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["pine"]
    }

    fn compile(&self, name: &str, bytes: &[u8], _loader: &mut dyn Loader) -> Compiled<Program> {
        let (source, result) = compile(name, bytes);
        Compiled { source, result }
    }

    fn tokens(&self, file: &Source) -> Vec<(Span, TokenClass)> {
        classes::classify(&Text::of(file.clone()))
    }

    fn decode(&self, name: &str, bytes: &[u8]) -> Result<Source, Box<(Source, Diagnostic)>> {
        Text::new(name, bytes).map(|text| text.source)
    }
}

/// Gives the text that positions refer to, and the program or its errors in source order. It belongs inside
/// [`with_compiler_stack`](porkchop_ir::with_compiler_stack).
pub fn compile(name: &str, bytes: &[u8]) -> (Source, Result<Program, Vec<Diagnostic>>) {
    let text = match Text::new(name, bytes) {
        Ok(text) => text,
        Err(failure) => return (failure.0, Err(vec![failure.1])),
    };
    let mut errors = Vec::new();
    let tokens = lexer::tokenize(&text, &mut errors);
    let items = parser::parse(tokens, &mut errors);
    let result = if errors.is_empty() { check::check(&items) } else { Err(errors) };
    let result = result.map_err(|mut errors| {
        if let Some(error) = namesake::recognise(&text) {
            errors = vec![error];
        }
        errors.sort_by_key(|error| error.span);
        errors.dedup_by_key(|error| error.span.start);
        errors.iter().map(error::Error::diagnostic).collect()
    });
    (text.source, result)
}
