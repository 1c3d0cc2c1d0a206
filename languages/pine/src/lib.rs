//! Pine Script's front end: bytes, then tokens, then a syntax tree, then the checked tree that the back ends take.
//!
//! Invariant: it does no I/O and knows no back end. Bad input gives diagnostics, never a panic.

mod ast;
mod check;
mod error;
mod lexer;
mod parser;
mod text;

use porkchop_ir::{Diagnostic, Program, Source};

/// Gives the text that positions refer to, and the program or its errors in source order. It belongs inside
/// [`with_compiler_stack`](porkchop_ir::with_compiler_stack).
pub fn compile(name: &str, bytes: &[u8]) -> (Source, Result<Program, Vec<Diagnostic>>) {
    let text = match text::Text::new(name, bytes) {
        Ok(text) => text,
        Err(failure) => return (failure.0, Err(vec![failure.1])),
    };
    let mut errors = Vec::new();
    let tokens = lexer::tokenize(&text, &mut errors);
    let items = parser::parse(tokens, &mut errors);
    let result = if errors.is_empty() { check::check(&items) } else { Err(errors) };
    let result = result.map_err(|mut errors| {
        errors.sort_by_key(|error| error.span);
        errors.dedup_by_key(|error| error.span.start);
        errors.iter().map(error::Error::diagnostic).collect()
    });
    (text.source, result)
}
