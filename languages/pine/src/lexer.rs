//! Turns bytes into tokens. After an error it goes on, so that the parser still sees the rest.

use porkchop_ir::{Span, meter};

use crate::doc;
use crate::error::{Error, ErrorKind};
use crate::text::Text;

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    pub(crate) span: Span,
    /// For a `fn`, the comment directly above it.
    pub(crate) doc: Option<String>,
}

impl Token {
    pub(crate) fn brace_balance(&self) -> isize {
        match self.kind {
            TokenKind::Symbol(Symbol::OpenBrace) => 1,
            TokenKind::Symbol(Symbol::CloseBrace) => -1,
            _ => 0,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TokenKind {
    Symbol(Symbol),
    Name(String),
    Int(i32),
    Float(f32),
    Char(u8),
    String(Vec<u8>),
    /// Only [`scan`] gives these.
    Comment,
    /// Has been reported.
    Invalid,
    End,
}

macro_rules! symbols {
    ($($variant:ident $text:literal)*) => {
        /// A keyword or an operator.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Symbol {
            $($variant,)*
        }

        impl Symbol {
            fn of(text: &[u8]) -> Option<Self> {
                match std::str::from_utf8(text).ok()? {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub(crate) fn text(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }
    };
}

symbols! {
    If "if" Else "else" While "while" Break "break" Continue "continue" Return "return" Fn "fn" As "as" Let "let"
    Input "input" Output "output" True "true" False "false"
    Int "int" Float "float" Char "char" String "string" Bool "bool" Array "array" Void "void"
    OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]" OpenBrace "{" CloseBrace "}" Backtick "`"
    Comma "," Semicolon ";" Colon ":" Arrow "->" Ampersand "&" Not "!"
    Plus "+" Minus "-" Star "*" Slash "/" Percent "%" And "&&" Or "||"
    Less "<" LessOrEqual "<=" Greater ">" GreaterOrEqual ">=" Equal "==" NotEqual "!="
    Assign "=" PlusAssign "+=" MinusAssign "-=" StarAssign "*=" SlashAssign "/=" PercentAssign "%="
}

/// The tokens for the parser, which end in [`TokenKind::End`].
pub(crate) fn tokenize(text: &Text, errors: &mut Vec<Error>) -> Vec<Token> {
    let mut lexer = Lexer::new(text, errors);
    let (mut tokens, mut comments) = (Vec::new(), Vec::new());
    loop {
        let mut token = lexer.next();
        if token.kind == TokenKind::End || lexer.errors.len() > crate::error::MOST_ERRORS {
            tokens.push(Token { kind: TokenKind::End, ..token });
            return tokens;
        }
        if token.kind == TokenKind::Comment {
            comments.push(token.span);
            continue;
        }
        if token.kind == TokenKind::Symbol(Symbol::Fn) {
            token.doc = doc::above(&text.source, &comments, token.span);
        }
        comments.clear();
        tokens.push(token);
    }
}

/// Every token and comment, however many errors there are.
pub(crate) fn scan(text: &Text) -> Vec<Token> {
    let mut errors = Vec::new();
    let mut lexer = Lexer::new(text, &mut errors);
    let next = || {
        lexer.errors.clear();
        Some(lexer.next()).filter(|token| token.kind != TokenKind::End)
    };
    std::iter::from_fn(next).collect()
}

struct Lexer<'a> {
    text: &'a Text<'a>,
    bytes: &'a [u8],
    at: usize,
    line_end: u8,
    errors: &'a mut Vec<Error>,
}

impl<'a> Lexer<'a> {
    fn new(text: &'a Text<'a>, errors: &'a mut Vec<Error>) -> Self {
        // A file with no line feed at all may end its lines in CR.
        let line_end = if text.bytes.contains(&b'\n') { b'\n' } else { b'\r' };
        Self { text, bytes: &text.bytes, at: 0, line_end, errors }
    }

    fn next(&mut self) -> Token {
        meter::charge(1);
        while let [b' ' | b'\t' | b'\r' | b'\n' | b'\x0C', ..] | [b'\\', b'\n', ..] | [b'\\', b'\r', b'\n', ..] =
            &self.bytes[self.at..]
        {
            self.at += 1;
        }
        let start = self.at;
        let kind = if self.skip_comment() { TokenKind::Comment } else { self.token() };
        Token { kind, span: self.text.span(start, self.at), doc: None }
    }

    /// Tells whether there was one. A `#!` line counts, at the start of the file.
    fn skip_comment(&mut self) -> bool {
        match (self.at, &self.bytes[self.at..]) {
            (_, [b'/', b'/', ..]) | (0, [b'#', b'!', ..]) => {
                let line_end = self.line_end;
                self.skip_while(|byte| byte != line_end);
            }
            (_, [b'/', b'*', rest @ ..]) => match rest.windows(2).position(|pair| pair == b"*/") {
                Some(length) => self.at += length + 4,
                None => {
                    self.report(self.at, self.at + 2, ErrorKind::Unclosed("comment"));
                    self.at = self.bytes.len();
                }
            },
            _ => return false,
        }
        true
    }

    fn token(&mut self) -> TokenKind {
        let start = self.at;
        match self.bytes.get(start) {
            None => TokenKind::End,
            Some(b'0'..=b'9') => self.number(),
            Some(b'A'..=b'Z' | b'a'..=b'z' | b'_') => {
                self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
                let word = &self.bytes[start..self.at];
                Symbol::of(word)
                    .map_or_else(|| TokenKind::Name(String::from_utf8_lossy(word).into()), TokenKind::Symbol)
            }
            Some(b'"') => self.quoted(b'"', "string").map_or(TokenKind::Invalid, TokenKind::String),
            Some(b'\'') => match self.quoted(b'\'', "character").as_deref() {
                Some(&[byte]) => TokenKind::Char(byte),
                Some(bytes) => self.report(start, self.at, ErrorKind::CharLength(bytes.len())),
                None => TokenKind::Invalid,
            },
            Some(&first) => {
                let symbol = |length| Some((Symbol::of(self.bytes.get(start..start + length)?)?, length));
                if let Some((symbol, length)) = symbol(2).or_else(|| symbol(1)) {
                    self.at += length;
                    return TokenKind::Symbol(symbol);
                }
                let ahead = &self.bytes[start..self.bytes.len().min(start + 4)];
                let character = ahead.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
                self.at += character.map_or(1, char::len_utf8);
                self.report(start, self.at, character.map_or(ErrorKind::StrayByte(first), ErrorKind::StrayCharacter))
            }
        }
    }

    fn number(&mut self) -> TokenKind {
        let start = self.at;
        self.skip_while(|byte| byte.is_ascii_digit());
        let digits = &self.bytes[start..self.at];
        if self.eat(b".") {
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        let mut end = self.at;
        if self.eat(b"eE") {
            self.eat(b"+-");
            let before = self.at;
            self.skip_while(|byte| byte.is_ascii_digit());
            end = if self.at > before { self.at } else { end };
        }
        if self.at == start + digits.len() {
            let wrapped = |value: i32, digit: &u8| value.wrapping_mul(10).wrapping_add(i32::from(digit - b'0'));
            return TokenKind::Int(digits.iter().fold(0, wrapped));
        }
        TokenKind::Float(String::from_utf8_lossy(&self.bytes[start..end]).parse::<f64>().unwrap_or_default() as f32)
    }

    /// Gives nothing if the literal has an error.
    fn quoted(&mut self, quote: u8, what: &'static str) -> Option<Vec<u8>> {
        let (start, errors, mut content) = (self.at, self.errors.len(), Vec::new());
        self.at += 1;
        while let Some(&byte) = self.bytes.get(self.at) {
            self.at += 1;
            match byte {
                b'\\' => content.extend(self.escape()),
                _ if byte == quote => return (self.errors.len() == errors).then_some(content),
                _ => content.push(byte),
            }
        }
        self.report(start, start + 1, ErrorKind::Unclosed(what));
        None
    }

    fn escape(&mut self) -> Option<u8> {
        let start = self.at;
        let octal = self.bytes[start..].iter().take(3).take_while(|byte| matches!(byte, b'0'..=b'7')).count();
        let &letter = self.bytes.get(start)?;
        self.at += octal.max(1);
        Some(match letter {
            b'0'..=b'7' => self.bytes[start..self.at].iter().fold(0_u8, |value, digit| value << 3 | (digit - b'0')),
            b'a' => 0x07,
            b'b' => 0x08,
            b'f' => 0x0C,
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'v' => 0x0B,
            b'\\' | b'\'' | b'"' | b'?' => letter,
            _ => {
                self.report(start - 1, self.at, ErrorKind::UnknownEscape);
                return None;
            }
        })
    }

    fn eat(&mut self, choices: &[u8]) -> bool {
        let found = self.bytes.get(self.at).is_some_and(|byte| choices.contains(byte));
        self.at += usize::from(found);
        found
    }

    fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        self.at += self.bytes[self.at..].iter().take_while(|&&byte| test(byte)).count();
    }

    fn report(&mut self, start: usize, end: usize, kind: ErrorKind) -> TokenKind {
        self.errors.push(Error { span: self.text.span(start, end), kind });
        TokenKind::Invalid
    }
}
