//! Tells when tokens need a space between them.

use porkchop_syntax::tokenize;

/// Whether the first text would stop being a token of its own if the others touched it.
pub(crate) fn would_merge(texts: &[&str]) -> bool {
    tokenize(&texts.concat()).first().is_some_and(|token| token.span.range().len() != texts[0].len())
}
