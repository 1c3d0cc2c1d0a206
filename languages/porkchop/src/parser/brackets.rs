//! Prepares tokens for the parser: drops spacing, notes where lines start, and pairs the brackets.
//!
//! Knowing in advance whether a bracket is ever closed lets the parser resume at the right place after an error.

use porkchop_ir::Span;

use crate::lexer::{lex, room_for_tokens};
use crate::syntax_error::Errors;
use crate::token::{Token, TokenKind};

#[derive(Clone, Copy)]
pub(super) struct Lexeme {
    pub(super) kind: TokenKind,
    pub(super) span: Span,
    /// Whether a line end comes before it that no `\` cancels.
    pub(super) starts_line: bool,
    partner: u32,
}

/// Takes the place of an `Option`, which would make every lexeme a quarter larger.
const NO_PARTNER: u32 = u32::MAX;

impl Lexeme {
    /// For a bracket, the index of the one that it pairs with.
    pub(super) fn partner(&self) -> Option<usize> {
        (self.partner != NO_PARTNER).then_some(self.partner as usize)
    }
}

pub(super) struct Prepared {
    /// They end in [`TokenKind::End`].
    pub(super) lexemes: Vec<Lexeme>,
    /// Where the soft keywords are among them.
    pub(super) soft_keywords: Vec<usize>,
    pub(super) errors: Errors,
}

/// `watch` is shown every token, spacing too.
pub(super) fn prepare(text: &str, file: Span, mut watch: impl FnMut(Token)) -> Prepared {
    let mut lexemes: Vec<Lexeme> = room_for_tokens(&text[file.range()]);
    let mut soft_keywords = Vec::new();
    let (mut starts_line, mut joined) = (false, false);
    let errors = lex(&text[..file.range().end], file.range().start, |token @ Token { kind, span }| {
        watch(token);
        match kind {
            TokenKind::Space | TokenKind::Comment => {}
            TokenKind::LineJoin => joined = true,
            TokenKind::LineEnd => starts_line |= !std::mem::take(&mut joined),
            _ => {
                match kind {
                    // `.name` goes on from the line above. `.5` is a slip of its own.
                    TokenKind::Dot => {
                        starts_line &= text[span.range().end..].starts_with(|it: char| it.is_ascii_digit())
                    }
                    _ if kind.is_soft_keyword() => soft_keywords.push(lexemes.len()),
                    _ => {}
                }
                lexemes.push(Lexeme { kind, span, starts_line: std::mem::take(&mut starts_line), partner: NO_PARTNER })
            }
        }
    });
    let end = lexemes.last().map_or(file.start, |last| last.span.end);
    lexemes.push(Lexeme { kind: TokenKind::End, span: Span::new(end, end), starts_line: false, partner: NO_PARTNER });
    pair(&mut lexemes);
    Prepared { lexemes, soft_keywords, errors }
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
            lexemes[opener as usize].partner = index as u32;
            lexemes[index].partner = opener;
        }
    }
}
