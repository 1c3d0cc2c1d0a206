//! Gives each token a class for the highlighter, from the tokens alone.

use porkchop_ir::{Span, TokenClass};

use crate::builtins::is_function;
use crate::lexer::{TokenKind, Trimmed};

pub(crate) fn classify(original: &str) -> Vec<(Span, TokenClass)> {
    let trimmed = Trimmed::new(original, true);
    let tokens = trimmed.tokens();
    let classified = tokens.iter().enumerate().filter_map(|(index, token)| {
        let (text, next) = (&trimmed.text[token.start..token.end], tokens.get(index + 1).map(|next| next.kind));
        let is_called = matches!(next, Some(TokenKind::Symbol("(" | "!")));
        let class = match token.kind {
            TokenKind::Symbol("Self") => TokenClass::Type,
            TokenKind::Symbol(symbol) if symbol.starts_with(char::is_alphabetic) => TokenClass::Keyword,
            TokenKind::Symbol(_) => TokenClass::Punctuation,
            TokenKind::Name if text == "macro" && is_called || text == "for" && next == Some(TokenKind::Name) => {
                TokenClass::Keyword
            }
            TokenKind::Name if is_called && is_function(text) => TokenClass::Builtin,
            TokenKind::Name if is_called => TokenClass::Function,
            TokenKind::Name if matches!(text, "num" | "bool" | "str" | "dyn") => TokenClass::Type,
            TokenKind::Name if text.starts_with(char::is_uppercase) => TokenClass::Type,
            TokenKind::Name => TokenClass::Variable,
            TokenKind::Number => TokenClass::Number,
            TokenKind::String => TokenClass::String,
            TokenKind::Comment => TokenClass::Comment,
            TokenKind::Bad(_) | TokenKind::End => return None,
        };
        Some((trimmed.span(token.start, token.end), class))
    });
    let mut all: Vec<_> = classified.chain(trimmed.line_comments().map(|span| (span, TokenClass::Comment))).collect();
    all.sort_by_key(|&(span, _)| span);
    // A line comment may lie inside a string or a block comment.
    all.dedup_by(|(next, _), (before, _)| next.start < before.end);
    all
}
