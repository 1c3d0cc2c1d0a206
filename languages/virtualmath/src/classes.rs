//! What can be told from the tokens alone: their classes for the highlighter, and where an entry ends.

use porkchop_ir::{Span, TokenClass};

use crate::builtins;
use crate::lexer::{Token, TokenKind, UNCLOSED_STRING, tokenize};

pub(crate) fn classify(text: &str) -> Vec<(Span, TokenClass)> {
    let tokens = tokenize(text, 0);
    let is = |index: usize, symbol| tokens.get(index).is_some_and(|token| token.kind == TokenKind::Symbol(symbol));
    let classified = tokens.iter().enumerate().filter_map(|(index, Token { kind, span })| {
        let before = index.wrapping_sub(1);
        let class = match kind {
            TokenKind::Symbol(_) if text[span.range()].starts_with(char::is_alphabetic) => TokenClass::Keyword,
            TokenKind::Symbol(_) => TokenClass::Punctuation,
            TokenKind::Name(name) if is(before, "class") || name.starts_with(char::is_uppercase) => TokenClass::Type,
            TokenKind::Name(name) if !is(before, ".") && builtins::global(name).is_some() => TokenClass::Builtin,
            TokenKind::Name(_) if is(index + 1, "(") || is(before, "fun") || is(before, "@") => TokenClass::Function,
            TokenKind::Name(_) => TokenClass::Variable,
            TokenKind::Int(_) | TokenKind::Float(_) => TokenClass::Number,
            TokenKind::String(_) | TokenKind::Bad(UNCLOSED_STRING) => TokenClass::String,
            TokenKind::Comment => TokenClass::Comment,
            TokenKind::LineEnd | TokenKind::Bad(_) | TokenKind::End => return None,
        };
        Some((Span::new(span.start, span.start + text[span.range()].trim_end_matches('\n').len() as u32), class))
    });
    classified.collect()
}

/// If a line break after this text would not end an entry, gives a short text that leaves the same things open.
pub fn still_open(text: &str) -> Option<String> {
    let (mut open, mut last) = (String::new(), "");
    for Token { kind, span } in tokenize(text, 0) {
        let spelling = &text[span.range()];
        match kind {
            TokenKind::Symbol(bracket @ ("(" | "[" | "{")) => open += bracket,
            TokenKind::Symbol(")" | "]" | "}") => _ = open.pop(),
            TokenKind::Bad(UNCLOSED_STRING) => last = &spelling[..1],
            TokenKind::Comment if spelling.strip_prefix("##").is_some_and(|rest| !rest.ends_with("##")) => last = "##",
            TokenKind::Comment if spelling.starts_with('\\') && !spelling.ends_with('\n') => last = "\\",
            _ => {}
        }
    }
    Some(open + last).filter(|open| !open.is_empty())
}
