//! What formatting must not change, as a last check before a file is rewritten.

use std::mem::{Discriminant, discriminant};

use porkchop_syntax::ast::{Expr, ExprKind};
use porkchop_syntax::{Parsed, Token, TokenKind};

use crate::tree::each_child;

#[derive(Default, PartialEq, Eq)]
pub(super) struct Outline<'a> {
    /// Without what only separates, which shows in the shape.
    code: Vec<TokenKind>,
    /// The text of the names and literals in the code.
    words: Vec<&'a [u8]>,
    comments: Vec<&'a str>,
    /// Each expression's kind before what is in it, and nothing after.
    shape: Vec<Option<Discriminant<ExprKind>>>,
    errors: usize,
}

pub(super) fn of<'a>(text: &'a str, parsed: &Parsed, tokens: &[Token]) -> Outline<'a> {
    use TokenKind::*;
    let mut outline = Outline { errors: parsed.errors.len(), ..Outline::default() };
    for token in tokens {
        match token.kind {
            Space | LineJoin | LineEnd | Semicolon | Comma => {}
            Comment => outline.comments.push(text[token.span.range()].trim_end_matches([' ', '\t'])),
            kind => {
                outline.code.push(kind);
                if matches!(kind, Name | Int | Float | Char | String(_)) {
                    outline.words.push(&text.as_bytes()[token.span.range()]);
                }
            }
        }
    }
    outline.trace(&parsed.tree);
    outline
}

impl Outline<'_> {
    fn trace(&mut self, expr: &Expr) {
        self.shape.push(Some(discriminant(&expr.kind)));
        each_child(expr, &mut |child| self.trace(child));
        self.shape.push(None);
    }
}

#[cfg(test)]
mod tests {
    fn of(text: &str) -> super::Outline<'_> {
        let (parsed, tokens) = porkchop_syntax::parse_with_tokens(&porkchop_ir::Source::new("", text));
        super::of(text, &parsed, &tokens)
    }

    #[test]
    fn only_layout_is_ignored() {
        assert!(of("{a;$ b, c, () = [1,\n2,]}") == of("{\n a\n\n $ b, c () = \\\n [1, 2]\n}\n"));
        assert!(of("match a { 1 => b +\nc, _ => d }") == of("match a {\n 1 => b + c\n _ => d\n}"));
        for (before, after) in [
            ("{f\n(1)}", "{f(1)}"),
            ("- -a", "--a"),
            ("- 1", "-1"),
            ("1 # a", "1"),
            ("a", "b"),
            ("1.0", "1.00"),
            ("f(a, (b))", "f(a (b))"),
            ("enum E { A, B }", "enum E { A B }"),
        ] {
            assert!(of(before) != of(after), "{before}");
        }
    }
}
