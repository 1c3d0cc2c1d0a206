//! Text to tokens.

use porkchop_ir::{Span, TokenClass, meter};

pub(crate) const RESERVED: [&str; 25] = [
    "var", "fn", "func", "function", "return", "if", "else", "for", "while", "break", "continue", "eval", "import",
    "as", "true", "false", "and", "or", "not", "pass", "likely", "unlikely", "del", "do", "export",
];

/// The longer come first.
const SYMBOLS: [&str; 37] = [
    "**", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--", "@@", "=>", "(", ")", "[", "]", "{", "}", ",",
    ";", ":", ".", "=", "<", ">", "+", "-", "*", "/", "%", "&", "|", "^", "!", "~", "@",
];

const ESCAPES: [(u8, u8); 10] = [
    (b'n', b'\n'),
    (b't', b'\t'),
    (b'r', b'\r'),
    (b'b', 8),
    (b'f', 12),
    (b'a', 7),
    (b'0', 0),
    (b'\\', b'\\'),
    (b'\'', b'\''),
    (b'"', b'"'),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Name,
    /// A reserved word or punctuation.
    Symbol(&'static str),
    Int,
    Real,
    String,
    Comment,
    /// With what is wrong.
    Bad(&'static str),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    pub(crate) span: Span,
}

/// Of one file in a program's text. They end in one `End`.
pub(crate) fn tokenize(text: &str, file: Span) -> Vec<Token> {
    let (text, mut start, mut tokens) = (&text[..file.end as usize], file.start as usize, Vec::new());
    loop {
        start += text[start..].bytes().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n')).count();
        let (kind, length) = scan(&text[start..], start == file.start as usize);
        meter::charge(1);
        tokens.push(Token { kind, span: Span::new(start as u32, (start + length) as u32) });
        if kind == TokenKind::End {
            return tokens;
        }
        start += length;
    }
}

fn scan(rest: &str, starts_file: bool) -> (TokenKind, usize) {
    let run = |from: usize, test: fn(&u8) -> bool| from + rest.bytes().skip(from).take_while(test).count();
    let Some(first) = rest.bytes().next() else { return (TokenKind::End, 0) };
    match first {
        b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.. => {
            let length = run(0, |byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | 0x80..));
            (
                RESERVED.into_iter().find(|&word| word == &rest[..length]).map_or(TokenKind::Name, TokenKind::Symbol),
                length,
            )
        }
        b'0'..=b'9' => {
            let whole = run(0, u8::is_ascii_digit);
            match run(whole + 1, u8::is_ascii_digit) {
                _ if !rest[whole..].starts_with('.') => (TokenKind::Int, whole),
                end if end == whole + 1 => (TokenKind::Bad("a real needs digits after its point"), end),
                end => (TokenKind::Real, end),
            }
        }
        b'"' | b'\'' => {
            let mut bytes = rest.bytes().enumerate().skip(1);
            while let Some((at, byte)) = bytes.next() {
                if byte == first {
                    return (TokenKind::String, at + 1);
                } else if byte == b'\\' {
                    bytes.next();
                }
            }
            (TokenKind::Bad("this string is never closed"), rest.len())
        }
        _ if rest.starts_with("//") || starts_file && rest.starts_with("#!") => {
            (TokenKind::Comment, run(0, |&byte| byte != b'\n'))
        }
        _ => match SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            Some(symbol) => (TokenKind::Symbol(symbol), symbol.len()),
            None => (TokenKind::Bad("this character has no meaning here"), 1),
        },
    }
}

/// Adds what a string literal, with its quotes, stands for. An error is the offset of an unknown escape.
pub(crate) fn unescape(literal: &str, text: &mut Vec<u8>) -> Result<(), usize> {
    let mut bytes = literal.bytes().enumerate().take(literal.len() - 1).skip(1);
    while let Some((at, byte)) = bytes.next() {
        let escaped = |(_, letter)| ESCAPES.iter().find(|escape| escape.0 == letter).map(|escape| escape.1);
        text.push(if byte == b'\\' { bytes.next().and_then(escaped).ok_or(at)? } else { byte });
    }
    Ok(())
}

/// For the highlighter, from the tokens alone.
pub(crate) fn classify(text: &str) -> Vec<(Span, TokenClass)> {
    let tokens = tokenize(text, Span::new(0, text.len() as u32));
    let classified = tokens.windows(2).filter_map(|pair| {
        let class = match pair[0].kind {
            TokenKind::Symbol(symbol) if symbol.starts_with(char::is_alphabetic) => TokenClass::Keyword,
            TokenKind::Symbol(_) => TokenClass::Punctuation,
            TokenKind::Name if matches!(&text[pair[0].span.range()], "this" | "__args__") => TokenClass::Builtin,
            TokenKind::Name if pair[1].kind == TokenKind::Symbol("(") => TokenClass::Function,
            TokenKind::Name => TokenClass::Variable,
            TokenKind::Int | TokenKind::Real => TokenClass::Number,
            TokenKind::String => TokenClass::String,
            TokenKind::Comment => TokenClass::Comment,
            TokenKind::Bad(_) | TokenKind::End => return None,
        };
        Some((pair[0].span, class))
    });
    classified.collect()
}
