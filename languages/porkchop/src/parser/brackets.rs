//! Prepares tokens for the parser: drops spacing, notes where lines start, and pairs the brackets.
//!
//! Knowing in advance whether a bracket is ever closed lets the parser resume at the right place after an error.

use porkchop_ir::Span;

use crate::token::{Token, TokenKind};

#[derive(Clone, Copy)]
pub(super) struct Lexeme {
    pub(super) kind: TokenKind,
    pub(super) span: Span,
    /// Whether a line end comes before it that no `\` cancels.
    pub(super) starts_line: bool,
    /// For a bracket, the index of its partner.
    pub(super) partner: Option<u32>,
}

/// The result ends in [`TokenKind::End`].
pub(super) fn prepare(tokens: &[Token]) -> Vec<Lexeme> {
    let mut lexemes: Vec<Lexeme> = Vec::with_capacity(tokens.len() * 2 / 3);
    let (mut starts_line, mut joined) = (false, false);
    for &Token { kind, span } in tokens {
        match kind {
            TokenKind::Space | TokenKind::Comment => {}
            TokenKind::LineJoin => joined = true,
            TokenKind::LineEnd => starts_line |= !std::mem::take(&mut joined),
            _ => lexemes.push(Lexeme { kind, span, starts_line: std::mem::take(&mut starts_line), partner: None }),
        }
    }
    let end = lexemes.last().map_or(0, |last| last.span.end);
    lexemes.push(Lexeme { kind: TokenKind::End, span: Span::new(end, end), starts_line: false, partner: None });
    pair(&mut lexemes);
    lexemes
}

/// Braces pair only with braces, and end any other bracket that is left open inside them.
fn pair(lexemes: &mut [Lexeme]) {
    use TokenKind::CloseBrace;
    let mut open: Vec<(u32, TokenKind)> = Vec::new();
    for index in 0..lexemes.len() {
        let kind = lexemes[index].kind;
        if !kind.is_closer() {
            open.extend(kind.closer().map(|closer| (index as u32, closer)));
            continue;
        }
        match open[..] {
            _ if kind == CloseBrace => while open.pop_if(|(_, wanted)| *wanted != CloseBrace).is_some() {},
            [.., (_, CloseBrace)] => continue,
            [.., (_, outer), (_, inner)] if inner != kind && outer == kind => drop(open.pop()),
            _ => {}
        }
        if let Some((opener, _)) = open.pop() {
            lexemes[opener as usize].partner = Some(index as u32);
            lexemes[index].partner = Some(opener);
        }
    }
}
