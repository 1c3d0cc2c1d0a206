//! The formatter. It walks the syntax tree and the tokens in step: the tree gives the layout, the tokens the text.
//!
//! Invariants: only spacing, `;`, `\`, and commas that trail or end an arm change. The result depends on the tokens, the comments and
//! the blank lines alone, not on how the author broke the lines, so formatting it again changes nothing.

mod blocks;
mod declarations;
mod expressions;
mod file;
mod layout;
mod lists;
mod outline;
mod patterns;
mod tokens;
mod types;

use porkchop_ir::{Diagnostic, Source, Span};
use porkchop_syntax::{Parsed, Token, parse_with_tokens};

use self::layout::Pen;
use self::tokens::Lexeme;

/// The file in the canonical style, or else its syntax errors. Type errors do not matter.
pub fn format(source: &Source) -> Result<String, Vec<Diagnostic>> {
    let (parsed, tokens) = parse_with_tokens(source);
    format_parsed(source.text(), &parsed, &tokens)
}

pub(crate) fn format_parsed(text: &str, parsed: &Parsed, tokens: &[Token]) -> Result<String, Vec<Diagnostic>> {
    if !parsed.errors.is_empty() {
        return Err(parsed.errors.clone());
    }
    let formatted = file::write(text, &parsed.tree, tokens);
    let is_changed = || {
        let (parsed_again, new_tokens) = parse_with_tokens(&Source::new("", &formatted));
        outline::of(text, parsed, tokens) != outline::of(&formatted, &parsed_again, &new_tokens)
    };
    if formatted != text && is_changed() {
        let error = Diagnostic::new("formatting would change this program, so it is left as it is", Span::default());
        return Err(vec![error.note("this is our bug, not a fault in your program; please report it")]);
    }
    Ok(formatted)
}

struct Printer<'a> {
    pen: &'a Pen<'a>,
    lexemes: &'a mut [Lexeme],
    next: usize,
    /// Whether a line end here would end the expression, and so needs a `\`.
    lines_matter: bool,
    /// Whether the file is lines without braces. Any other keeps each `\` that the original tools need.
    is_script: bool,
}
