//! Advice for syntax that other languages have, chosen by the text around a token that was not expected.
//!
//! Invariant: it only words an error that has been found. It never decides whether there is one.

use crate::syntax_error::Wanted;
use crate::token::TokenKind;

/// How far back the advice looks, so that a huge line costs no more than a short one.
const MAX_CHARACTERS: usize = 100;

/// `before` is the text up to the token that was found.
pub(crate) fn advice(wanted: Wanted, found: TokenKind, before: &str) -> Option<&'static str> {
    use TokenKind::{CloseBracket, CloseParen, Colon, Dot, In, Int, OpenBrace, OpenParen};
    let near = before.char_indices().rev().take(MAX_CHARACTERS).take_while(|&(_, character)| character != '\n');
    let line = near.last().map_or("", |(start, _)| before[start..].trim());
    let words = || line.rsplit(|next: char| !next.is_alphanumeric() && next != '_').filter(|word| !word.is_empty());
    let has = |word| words().any(|other| other == word);
    let follows = |word| line.ends_with(word) && words().next() == Some(word);
    let follows_number = words().next().is_some_and(|word| word.bytes().all(|byte| byte.is_ascii_digit()));
    Some(match (wanted, found) {
        (Wanted::Name, Dot) if line.ends_with('.') => "there are no ranges; count with `while`, or write a generator",
        (Wanted::Name, Int) if line.ends_with('.') => "a tuple's part is taken with `t[0]`",
        (Wanted::Name, _) if line.ends_with('.') && follows_number => "a digit must follow a float's point: `1.0`",
        (Wanted::Name, OpenParen) if follows("fn") => "a function without a name is a lambda: `$(x: int) = …`",
        (Wanted::Initialiser, _) if follows("mut") => "remove `mut`; every variable can be assigned to",
        (Wanted::CommaOr(CloseParen), In) if has("for") => "the head takes no parentheses: `for x in items { … }`",
        (Wanted::CommaOr(CloseParen), Colon) => "a lambda is written `$(x: int) = …`, and arguments have no names",
        (Wanted::CommaOr(CloseBracket), Colon) => "a dict is written `@[key: value]`",
        (Wanted::Token(OpenBrace), _) if has("if") || has("while") || has("for") || has("else") => {
            "a body is always in braces"
        }
        (Wanted::LineEnd, OpenBrace) if has("elif") || has("elsif") || has("elseif") => "write `else if`",
        (Wanted::LineEnd, Colon | OpenBrace) if has("def") || has("func") || has("function") => {
            "a function is written `fn name(x: int) = { … }`"
        }
        (Wanted::LineEnd, Colon) if line.contains('{') => "a dict is written `@[key: value]`",
        (Wanted::LineEnd, _) if follows("not") => "the logical operators are `&&`, `||` and `!`",
        _ => return None,
    })
}
