//! Gives each token a class for the highlighter, from the tokens alone.

use porkchop_ir::{Span, TokenClass};

use crate::lexer::{self, Symbol, TokenKind};
use crate::text::Text;

pub(crate) fn classify(text: &Text) -> Vec<(Span, TokenClass)> {
    use Symbol::{Array, Bool, Char, Float, Int, OpenParen, String, Void};
    let tokens = lexer::scan(text);
    let is_called = |index: usize| tokens.get(index + 1).is_some_and(|next| next.kind == TokenKind::Symbol(OpenParen));
    let classified = tokens.iter().enumerate().filter_map(|(index, token)| {
        let class = match token.kind {
            TokenKind::Symbol(Int | Float | Char | String | Bool | Array | Void) => TokenClass::Type,
            TokenKind::Symbol(symbol) if symbol.text().starts_with(char::is_alphabetic) => TokenClass::Keyword,
            TokenKind::Symbol(_) => TokenClass::Punctuation,
            TokenKind::Name(_) if is_called(index) => TokenClass::Function,
            TokenKind::Name(_) => TokenClass::Variable,
            TokenKind::Int(_) | TokenKind::Float(_) => TokenClass::Number,
            TokenKind::Char(_) | TokenKind::String(_) => TokenClass::String,
            TokenKind::Comment => TokenClass::Comment,
            TokenKind::Invalid | TokenKind::End => return None,
        };
        Some((token.span, class))
    });
    classified.collect()
}
