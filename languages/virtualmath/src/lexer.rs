//! Cuts text into tokens.
//!
//! Invariant: any text has tokens. What is wrong becomes a `Bad` one, which the parser reports if it gets there.

use porkchop_ir::{Span, meter};

use crate::ast::Name;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TokenKind {
    Name(Name),
    Int(i64),
    Float(f64),
    String(Name),
    /// A keyword or a mark. Synonyms have one spelling, except `def`, which also starts a lambda.
    Symbol(&'static str),
    LineEnd,
    Comment,
    Bad(&'static str),
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    pub(crate) span: Span,
}

pub(crate) const KEYWORDS: &[&str] = &[
    "if", "elif", "else", "while", "for", "in", "do", "try", "catch", "except", "end", "finally", "with", "as", "fun",
    "def", "class", "code", "return", "yield", "break", "continue", "fall", "throw", "raise", "assert", "del",
    "global", "nlocal", "level", "import", "include", "from", "and", "or", "not", "true", "false", "null", "goto",
    "mark", "restart", "pub", "pro", "pri",
];

/// Longer ones come before those that start them.
const MARKS: &[&str] = &[
    "...", "**", "//", "<<", ">>", "<=", ">=", "==", "!=", "->", "&&", "||", "+", "-", "*", "/", "%", "<", ">", "=",
    "&", "|", "^", "~", "!", "(", ")", "[", "]", "{", "}", ",", ";", ":", ".", "$", "@",
];

const SYNONYMS: &[(&str, &str)] =
    &[("except", "catch"), ("finally", "end"), ("raise", "throw"), ("&&", "and"), ("||", "or"), ("!", "not")];

pub(crate) const UNCLOSED_STRING: &str = "this string is never closed";

/// The text starts at `offset` in its source. The last token is `End`.
pub(crate) fn tokenize(text: &str, offset: u32) -> Vec<Token> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while start < text.len() {
        meter::charge(1);
        let (kind, length) = token(&text[start..]);
        let span = Span::new(offset + start as u32, offset + (start + length) as u32);
        tokens.extend(kind.map(|kind| Token { kind, span }));
        start += length;
    }
    let end = offset + text.trim_end().len() as u32;
    tokens.push(Token { kind: TokenKind::End, span: Span::new(end, end) });
    tokens
}

/// White space has no kind.
fn token(rest: &str) -> (Option<TokenKind>, usize) {
    let line_length = || rest.find('\n').unwrap_or(rest.len());
    let first = rest.chars().next().unwrap_or(' ');
    let (kind, length) = match first {
        '\n' => (TokenKind::LineEnd, 1),
        '#' if rest.starts_with("##") => (TokenKind::Comment, rest[2..].find("##").map_or(rest.len(), |at| at + 4)),
        '#' => (TokenKind::Comment, line_length()),
        '\\' => (TokenKind::Comment, rest.len().min(line_length() + 1)),
        '"' | '\'' => string(rest, first),
        '0'..='9' => number(rest),
        _ if first.is_whitespace() => return (None, first.len_utf8()),
        _ if first.is_alphabetic() || first == '_' => {
            let word = &rest[..rest.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(rest.len())];
            let keyword = KEYWORDS.iter().find(|&&keyword| keyword == word);
            (keyword.map_or_else(|| TokenKind::Name(word.into()), |keyword| symbol(keyword)), word.len())
        }
        _ => match MARKS.iter().find(|mark| rest.starts_with(**mark)) {
            Some(mark) => (symbol(mark), mark.len()),
            None => (TokenKind::Bad("this character cannot be used here"), first.len_utf8()),
        },
    };
    (Some(kind), length)
}

fn symbol(spelling: &'static str) -> TokenKind {
    TokenKind::Symbol(SYNONYMS.iter().find(|(other, _)| *other == spelling).map_or(spelling, |(_, usual)| usual))
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn number(rest: &str) -> (TokenKind, usize) {
    let whole = digits(rest);
    if !rest[whole..].starts_with('.') {
        return (TokenKind::Int(rest[..whole].parse().unwrap_or(i64::MAX)), whole);
    }
    let length = whole + 1 + digits(&rest[whole + 1..]);
    (TokenKind::Float(rest[..length].parse().unwrap_or(f64::INFINITY)), length)
}

fn string(rest: &str, quote: char) -> (TokenKind, usize) {
    let (mut text, mut letters, mut fault) = (String::new(), rest[1..].chars(), None);
    while let Some(letter) = letters.next() {
        if letter == quote {
            let kind = fault.map_or_else(|| TokenKind::String(text.into()), TokenKind::Bad);
            return (kind, rest.len() - letters.as_str().len());
        }
        let Some(escaped) = (letter == '\\').then(|| letters.next()).flatten() else {
            text.push(letter);
            continue;
        };
        let after = letters.as_str();
        let code = &after[..if escaped == '[' { digits(after) } else { 0 }];
        match (quote, escaped) {
            _ if escaped == quote || escaped == '"' => text.push(escaped),
            ('\'', 'n') => text.push('\n'),
            ('\'', 't') => text.push('\t'),
            ('\'', 'r') => text.push('\r'),
            ('\'', 'a') => text.push('\x07'),
            ('\'', 'b') => text.push('\x08'),
            ('\'', '\\') => text.push('\\'),
            ('\'', '[') if !code.is_empty() && after[code.len()..].starts_with(']') => {
                match code.parse::<u8>() {
                    Ok(number @ 1..=127) => text.push(number.into()),
                    _ => fault = Some("a character's code must be from 1 to 127"),
                }
                letters = after[code.len() + 1..].chars();
            }
            _ => text.extend(['\\', escaped]),
        }
    }
    (TokenKind::Bad(UNCLOSED_STRING), rest.len())
}
