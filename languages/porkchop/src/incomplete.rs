//! Tells a shell whether an entry needs more lines.

use porkchop_ir::{Source, with_compiler_stack};

use crate::parser::{Outside, goes_on_after, parse_seeing};
use crate::{Form, Piece, PieceEnd, TokenKind, tokenize};

/// Whether more lines are needed: the text [is left open](is_left_open), ends in an operator, or lacks a `catch`.
pub fn is_incomplete(text: &str) -> bool {
    is_incomplete_seeing(text, &Outside::default())
}

pub(crate) fn is_incomplete_seeing(text: &str, outside: &Outside<'_>) -> bool {
    let source = Source::new("", text);
    let text = source.text();
    if let Some(is_open) = openness(text) {
        return is_open;
    }
    let tokens = tokenize(text);
    let is_spacing = |kind: &TokenKind| matches!(kind, TokenKind::Space | TokenKind::Comment | TokenKind::LineEnd);
    let last = tokens.iter().rev().map(|token| token.kind).find(|kind| !is_spacing(kind));
    // Only the parser can tell `a >` from `A<B>`, and the keyword `try` from a name.
    let may_want_more =
        last.is_some_and(goes_on_after) || tokens.iter().any(|token| &text[token.span.range()] == "try");
    may_want_more
        && with_compiler_stack(|| {
            parse_seeing(&source, source.files()[0].span(), Form::Expression, outside, None).wants_more
        })
}

/// Whether a bracket or a `"""` string is open, or the last line ends in `\`.
pub fn is_left_open(text: &str) -> bool {
    openness(&text.replace("\r\n", "\n").replace('\r', "\n")) == Some(true)
}

/// Gives `false` if no further line can mend the text, and nothing if all is closed.
fn openness(text: &str) -> Option<bool> {
    let mut closers = Vec::new();
    let mut joined = false;
    for token in tokenize(text.strip_suffix('\n').unwrap_or(text)) {
        match token.kind {
            TokenKind::Space | TokenKind::Comment => continue,
            TokenKind::String(Piece { raw, end: PieceEnd::Unclosed, .. }) => return Some(raw),
            kind if kind.is_closer() && closers.pop() != Some(kind) => return Some(false),
            kind => closers.extend(kind.closer()),
        }
        joined = token.kind == TokenKind::LineJoin;
    }
    (joined || !closers.is_empty()).then_some(true)
}
