//! What formatting must not change, worked out from the tokens alone, as a last check before a file is rewritten.

use porkchop_syntax::{Token, TokenKind};

#[derive(PartialEq, Eq)]
pub(super) struct Outline<'a> {
    /// Without trailing commas, and with one `;` wherever a line of a block ends and another follows.
    code: Vec<TokenKind>,
    /// The text of the names and literals in the code.
    words: Vec<&'a [u8]>,
    comments: Vec<&'a str>,
}

pub(super) fn of<'a>(text: &'a str, tokens: &[Token]) -> Outline<'a> {
    let mut outline = Outline { code: Vec::with_capacity(tokens.len()), words: Vec::new(), comments: Vec::new() };
    let mut closers = Vec::new();
    let (mut joined, mut separated, mut in_captures) = (false, false, false);
    let mut previous = TokenKind::OpenBrace;
    for token in tokens {
        match token.kind {
            TokenKind::Space => {}
            TokenKind::Comment => outline.comments.push(text[token.span.range()].trim_end_matches([' ', '\t'])),
            TokenKind::LineJoin => joined = true,
            TokenKind::LineEnd if std::mem::take(&mut joined) => {}
            TokenKind::LineEnd | TokenKind::Semicolon => {
                separated = closers.last().is_none_or(|&closer| closer == TokenKind::CloseBrace);
            }
            kind => {
                if std::mem::take(&mut separated) && previous != TokenKind::OpenBrace && !kind.is_closer() {
                    outline.code.push(TokenKind::Semicolon);
                }
                if previous == TokenKind::Comma && (kind.is_closer() || in_captures && kind == TokenKind::OpenParen) {
                    outline.code.pop();
                }
                if kind.is_closer() {
                    closers.pop();
                }
                closers.extend(kind.closer());
                in_captures = kind == TokenKind::Dollar || in_captures && kind != TokenKind::OpenParen;
                outline.code.push(kind);
                if matches!(
                    kind,
                    TokenKind::Name | TokenKind::Int | TokenKind::Float | TokenKind::Char | TokenKind::String(_)
                ) {
                    outline.words.push(&text.as_bytes()[token.span.range()]);
                }
                previous = kind;
            }
        }
    }
    outline
}

#[cfg(test)]
mod tests {
    fn of(text: &str) -> super::Outline<'_> {
        super::of(text, &porkchop_syntax::tokenize(text))
    }

    #[test]
    fn only_layout_is_ignored() {
        assert!(of("{a;$ b, c, () = [1,\n2,]}") == of("{\n a\n\n $ b, c () = \\\n [1, 2]\n}\n"));
        for (before, after) in [
            ("{f\n(1)}", "{f(1)}"),
            ("- -a", "--a"),
            ("1 # a", "1"),
            ("a", "b"),
            ("1.0", "1.00"),
            ("f(a, (b))", "f(a (b))"),
        ] {
            assert!(of(before) != of(after), "{before}");
        }
    }
}
