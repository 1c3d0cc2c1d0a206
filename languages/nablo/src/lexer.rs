//! Text to tokens. Lines are trimmed and line comments emptied first, even inside strings.

use porkchop_ir::{Span, meter};

pub(crate) const RESERVED: [&str; 22] = [
    "if",
    "else",
    "loop",
    "break",
    "continue",
    "return",
    "fn",
    "func",
    "function",
    "object",
    "struct",
    "trait",
    "interface",
    "impl",
    "ask",
    "true",
    "false",
    "none",
    "self",
    "Self",
    "Pass",
    "Block",
];

/// The longer come first.
const SYMBOLS: [&str; 30] = [
    "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "(", ")", "[", "]", "{", "}", ",", ";", ":", ".", "=", "<",
    ">", "+", "-", "*", "/", "^", "!", "&", "|",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Name,
    /// A reserved word or punctuation.
    Symbol(&'static str),
    Number,
    String,
    Comment,
    Bad(Flaw),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    NotAscii,
    Stray,
    LateComment,
    OpenString,
    OpenComment,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    /// In the trimmed text.
    pub(crate) start: usize,
    pub(crate) end: usize,
}

/// A text after its lines have been trimmed.
pub(crate) struct Trimmed<'a> {
    pub(crate) text: String,
    lines: Vec<Line<'a>>,
}

struct Line<'a> {
    start: usize,
    /// Where the same character lies in the original.
    origin: usize,
    comment: Option<&'a str>,
}

impl<'a> Trimmed<'a> {
    pub(crate) fn new(original: &'a str, may_have_shebang: bool) -> Self {
        let (mut text, mut lines, mut origin) = (String::with_capacity(original.len()), Vec::new(), 0);
        for whole in original.split('\n') {
            let (code, indent) = (whole.trim(), whole.len() - whole.trim_start().len());
            let is_comment = code.starts_with("//") || may_have_shebang && origin == 0 && whole.starts_with("#!");
            lines.push(Line { start: text.len(), origin: origin + indent, comment: is_comment.then_some(code) });
            text.extend([if is_comment { "" } else { code }, "\n"]);
            origin += whole.len() + 1;
        }
        text.pop();
        Self { text, lines }
    }

    fn line_at(&self, offset: usize) -> usize {
        self.lines.partition_point(|line| line.start <= offset) - 1
    }

    /// In the original text.
    pub(crate) fn span(&self, start: usize, end: usize) -> Span {
        let place = |offset| {
            let line = &self.lines[self.line_at(offset)];
            (line.origin + offset - line.start) as u32
        };
        Span::new(place(start), place(end))
    }

    pub(crate) fn line_comments(&self) -> impl Iterator<Item = Span> {
        let span = |line: &Line| Some(Span::new(line.origin as u32, (line.origin + line.comment?.len()) as u32));
        self.lines.iter().filter_map(span)
    }

    /// The line comments directly above a line that starts at this offset, without their marks.
    pub(crate) fn doc_above(&self, offset: usize) -> Option<String> {
        let line = Some(self.line_at(offset)).filter(|&line| self.lines[line].start == offset)?;
        let comments = self.lines[..line].iter().rev().map_while(|line| line.comment?.strip_prefix("//"));
        let mut comments: Vec<_> = comments.map(|text| text.strip_prefix(' ').unwrap_or(text)).collect();
        comments.reverse();
        (!comments.is_empty()).then(|| comments.join("\n"))
    }

    /// With block comments, and one `End`.
    pub(crate) fn tokens(&self) -> Vec<Token> {
        let (mut tokens, mut start) = (Vec::new(), 0);
        loop {
            start += self.text[start..].bytes().take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).count();
            let (kind, length) = scan(&self.text[start..]);
            meter::charge(1);
            let end = start + length;
            tokens.push(match self.text[start..end].char_indices().find(|(_, letter)| !letter.is_ascii()) {
                Some((at, letter)) => Token {
                    kind: TokenKind::Bad(Flaw::NotAscii),
                    start: start + at,
                    end: start + at + letter.len_utf8(),
                },
                None => Token { kind, start, end },
            });
            if kind == TokenKind::End {
                return tokens;
            }
            start = end;
        }
    }
}

fn scan(rest: &str) -> (TokenKind, usize) {
    let run = |from: usize, test: fn(&u8) -> bool| from + rest.bytes().skip(from).take_while(test).count();
    let Some(first) = rest.chars().next() else { return (TokenKind::End, 0) };
    match first {
        'a'..='z' | 'A'..='Z' | '_' => {
            let length = run(0, |byte| byte.is_ascii_alphanumeric() || *byte == b'_');
            let reserved = RESERVED.into_iter().find(|&word| word == &rest[..length]);
            (reserved.map_or(TokenKind::Name, TokenKind::Symbol), length)
        }
        '0'..='9' => {
            let whole = run(0, u8::is_ascii_digit);
            (TokenKind::Number, if rest[whole..].starts_with('.') { run(whole + 1, u8::is_ascii_digit) } else { whole })
        }
        '"' => {
            let mut is_escaped = false;
            let closes = |byte| {
                !std::mem::replace(&mut is_escaped, false) && {
                    is_escaped = byte == b'\\';
                    byte == b'"'
                }
            };
            rest.bytes()
                .skip(1)
                .position(closes)
                .map_or((TokenKind::Bad(Flaw::OpenString), rest.len()), |at| (TokenKind::String, at + 2))
        }
        _ if rest.starts_with("//") => (TokenKind::Bad(Flaw::LateComment), 2),
        _ if rest.starts_with("/*") => rest[2..]
            .find("*/")
            .map_or((TokenKind::Bad(Flaw::OpenComment), rest.len()), |at| (TokenKind::Comment, at + 4)),
        _ => match SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            Some(symbol) => (TokenKind::Symbol(symbol), symbol.len()),
            None => (TokenKind::Bad(Flaw::Stray), first.len_utf8()),
        },
    }
}

/// What a string literal, with its quotes, stands for.
pub(crate) fn unescape(literal: &str) -> String {
    let (mut text, mut letters) = (String::new(), literal[1..literal.len() - 1].chars().peekable());
    while let Some(letter) = letters.next() {
        text.push(letters.next_if(|next| letter == '\\' && matches!(next, '"' | '\\')).unwrap_or(letter));
    }
    text
}
