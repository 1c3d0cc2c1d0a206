//! The formatter. It walks the syntax tree and the tokens in step: the tree gives the layout, the tokens the text.
//!
//! Invariants: only spacing, `;`, `\` and trailing commas change. The result depends on the tokens, the comments and
//! the blank lines alone, not on how the author broke the lines, so formatting it again changes nothing.

mod blocks;
mod expressions;
mod layout;
mod lists;
mod outline;
mod tokens;
mod types;

use porkchop_ir::{Diagnostic, Source, Span};
use porkchop_syntax::{Form, Token, parse, tokenize};
use pretty::Arena;

use self::layout::Pen;
use self::tokens::Lexeme;

/// The file in the canonical style, or else its syntax errors. Type errors do not matter.
pub fn format(source: &Source) -> Result<String, Vec<Diagnostic>> {
    format_tokens(source, &tokenize(source.text()))
}

/// For a caller that has the file's tokens already.
pub(crate) fn format_tokens(source: &Source, tokens: &[Token]) -> Result<String, Vec<Diagnostic>> {
    let parsed = parse(source, Form::Expression);
    if !parsed.errors.is_empty() {
        return Err(parsed.errors);
    }
    let (text, arena) = (source.text(), Arena::new());
    let mut printer =
        Printer { pen: Pen(&arena), text, lexemes: tokens::read(text, tokens), next: 0, lines_matter: true };
    let formatted = printer.file(&parsed.tree).render();
    if formatted != text && outline::of(text, tokens) != outline::of(&formatted, &tokenize(&formatted)) {
        let error = Diagnostic::new("formatting would change this program, so it is left as it is", Span::default());
        return Err(vec![error.note("this is our bug, not a fault in your program; please report it")]);
    }
    Ok(formatted)
}

struct Printer<'a> {
    pen: Pen<'a>,
    text: &'a str,
    lexemes: Vec<Lexeme<'a>>,
    next: usize,
    /// Whether a line end here would end the expression, and so needs a `\`.
    lines_matter: bool,
}
