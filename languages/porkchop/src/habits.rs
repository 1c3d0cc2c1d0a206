//! Advice for syntax that other languages have, chosen by the text around a token that was not expected.
//!
//! Invariant: it only words an error that has been found. It never decides whether there is one.

use crate::syntax_error::Wanted;
use crate::token::TokenKind;

/// How far back the advice looks, so that a huge line costs no more than a short one.
const MAX_CHARACTERS: usize = 100;

/// `before` is the text up to the token that was found, and `rest` the text from there.
pub(crate) fn advice(wanted: Wanted, found: TokenKind, before: &str, rest: &str) -> Option<&'static str> {
    use TokenKind::{Arrow, CloseBracket, CloseParen, Colon, In, Int, OpenBrace, OpenParen};
    let near = before.char_indices().rev().take(MAX_CHARACTERS).take_while(|&(_, character)| character != '\n');
    let line = near.last().map_or("", |(start, _)| before[start..].trim());
    let words = || line.rsplit(|next: char| !next.is_alphanumeric() && next != '_').filter(|word| !word.is_empty());
    let has = |word| words().any(|other| other == word);
    let follows = |word| line.ends_with(word) && words().next() == Some(word);
    let follows_number = words().next().is_some_and(|word| word.bytes().all(|byte| byte.is_ascii_digit()));
    let is_capital = |word: &str| word.starts_with(char::is_uppercase);
    Some(match (wanted, found) {
        (Wanted::Expression, TokenKind::Dot) if line.ends_with("..") => "a range is `a..b`, or `a..=b` with its end",
        (Wanted::Token(CloseBracket), Colon) => "a slice is written `items[a..b]`",
        (Wanted::Token(Arrow), _) if has("case") => "an arm is written `pattern => value`, without `case`",
        (Wanted::Token(Arrow) | Wanted::Type, _) if line.ends_with("_:") || line.ends_with("default:") => {
            "an arm is written `pattern => value`"
        }
        (_, Colon) if rest.starts_with("::") || before.ends_with(':') => {
            "a variant is named `Shape.Circle`, or just `Circle`"
        }
        (Wanted::Token(Arrow), Colon | TokenKind::Minus) => "an arm is written `pattern => value`",
        (Wanted::LineEnd | Wanted::CommaOr(_), Arrow) => "a lambda is written `$(x) = …`",
        (Wanted::Token(OpenBrace), OpenParen) if follows("catch") => "the name takes no parentheses: `catch e { … }`",
        (Wanted::Initialiser, _) if has("if") || has("while") => "to test for a variant, write `if e is Some(x) { … }`",
        (Wanted::Name, Int) if line.ends_with('.') => "a tuple's part is taken with `t[0]`",
        (Wanted::Name, _) if line.ends_with('.') && follows_number => "a digit must follow a float's point: `1.0`",
        (Wanted::Name, OpenParen) if follows("fn") => "a function without a name is a lambda: `$(x: int) = …`",
        (Wanted::Initialiser, _) if follows("mut") => "remove `mut`; every variable can be assigned to",
        (Wanted::CommaOr(CloseParen), In) if has("for") => "the head takes no parentheses: `for x in items { … }`",
        (Wanted::CommaOr(CloseParen), Colon) => "a lambda is written `$(x: int) = …`",
        (Wanted::CommaOr(CloseBracket), Colon) => "a dict is written `@[key: value]`",
        (Wanted::Token(OpenBrace), _) if has("if") || has("while") || has("for") || has("else") => {
            "a body is always in braces"
        }
        (Wanted::LineEnd, OpenBrace) if has("elif") || has("elsif") || has("elseif") => "write `else if`",
        (Wanted::LineEnd, OpenBrace) if has("switch") => "write `match value { pattern => … }`",
        (Wanted::LineEnd, OpenBrace) if has("finally") => "there is no `finally`; put those lines after the `catch`",
        (Wanted::LineEnd, Colon | OpenBrace) if has("def") || has("func") || has("function") => {
            "a function is written `fn name(x: int) = { … }`"
        }
        (Wanted::LineEnd, OpenBrace)
            if line.ends_with(char::is_alphanumeric) && words().next().is_some_and(is_capital) =>
        {
            "a struct is made with parentheses: `Point(x: 1, y: 2)`"
        }
        (Wanted::LineEnd, Colon) if line.contains('{') => "a dict is written `@[key: value]`",
        (Wanted::LineEnd, _) if follows("not") => "the logical operators are `&&`, `||` and `!`",
        _ => return None,
    })
}
