//! Cuts text into tokens.
//!
//! Invariant: it never recurses and never gives up. Bad text becomes an error, and a token that stands in for it.

use porkchop_ir::{Span, meter};

use crate::syntax_error::{Errors, SyntaxError};
use crate::token::{Piece, PieceEnd, Token, TokenKind};

/// Every token of the text, spaces and comments included. Text that is no token is [`TokenKind::Invalid`].
///
/// A soft keyword is a name here. [`crate::parse_with_tokens`] tells which it is.
pub fn tokenize(text: &str) -> Vec<Token> {
    let mut tokens = room_for_tokens(text);
    lex(text, 0, |token| {
        tokens.push(if token.kind.is_soft_keyword() { Token { kind: TokenKind::Name, ..token } } else { token })
    });
    tokens
}

/// A list that seldom has to grow, which would copy it. Dense code has two tokens in three bytes.
pub(crate) fn room_for_tokens<T>(text: &str) -> Vec<T> {
    const MOST_IN_ADVANCE: usize = 1 << 20;
    if meter::is_on() { Vec::new() } else { Vec::with_capacity((text.len() / 3 * 2).min(MOST_IN_ADVANCE)) }
}

/// The file starts at the offset `first`.
pub(crate) fn lex(text: &str, first: usize, sink: impl FnMut(Token)) -> Errors {
    let mut lexer =
        Lexer { text, start: first, at: first, sink, errors: Errors::default(), interpolations: Vec::new() };
    while let Some(&first) = text.as_bytes().get(lexer.at) {
        meter::charge(1);
        lexer.token(first);
    }
    lexer.errors
}

struct Lexer<'a, Sink> {
    text: &'a str,
    /// Where the token that is being read starts.
    start: usize,
    at: usize,
    sink: Sink,
    errors: Errors,
    interpolations: Vec<Interpolation>,
}

/// A string that is interrupted by `${`.
struct Interpolation {
    quotes: Span,
    /// How many braces are open inside the block.
    braces: usize,
}

impl<'a, Sink: FnMut(Token)> Lexer<'a, Sink> {
    fn token(&mut self, first: u8) {
        match first {
            b' ' | b'\t' => {
                self.skip_while(|byte| matches!(byte, b' ' | b'\t'));
                self.emit(TokenKind::Space);
            }
            b'\n' | b'\r' => self.take(1, TokenKind::LineEnd),
            b'#' => {
                self.skip_line();
                self.emit(TokenKind::Comment);
            }
            b'\\' => self.line_join(),
            b'0'..=b'9' => self.number(),
            b'\'' => self.character(),
            b'"' => {
                self.at += if self.rest().starts_with("\"\"\"") { 3 } else { 1 };
                self.string(self.span(), true);
            }
            b'{' => {
                if let Some(open) = self.interpolations.last_mut() {
                    open.braces += 1;
                }
                self.take(1, TokenKind::OpenBrace);
            }
            b'}' => {
                self.take(1, TokenKind::CloseBrace);
                if let Some(ended) = self.interpolations.pop_if(|open| open.braces == 0) {
                    self.string(ended.quotes, false);
                } else if let Some(open) = self.interpolations.last_mut() {
                    open.braces -= 1;
                }
            }
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => self.word(),
            b'/' if self.byte(1) == b'/' => {
                self.skip_line();
                self.reject(SyntaxError::ForeignComment, TokenKind::Comment);
            }
            _ => match TokenKind::of_punctuation(&self.text.as_bytes()[self.at..]) {
                Some((kind, length)) => self.take(length, kind),
                None => self.other(),
            },
        }
    }

    fn word(&mut self) {
        self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if !self.byte(0).is_ascii() {
            let rest = self.rest();
            self.at += rest.find(|next| !unicode_ident::is_xid_continue(next)).unwrap_or(rest.len());
        }
        self.emit(TokenKind::of_word(&self.text[self.start..self.at]));
    }

    /// Reads what starts with a character that is not ASCII, or that has no use.
    #[cold]
    fn other(&mut self) {
        match self.rest().chars().next().expect("a token has started") {
            mark @ '\u{FEFF}' if self.at == 0 => self.take(mark.len_utf8(), TokenKind::Space),
            first if starts_name(first) => self.word(),
            first => self.stray(first),
        }
    }

    /// Reports a character that starts no token. A look-alike goes on as what was meant.
    fn stray(&mut self, found: char) {
        self.at += found.len_utf8();
        let Some(meant) = look_alike(found) else {
            while self.rest().starts_with(found) {
                self.at += found.len_utf8();
            }
            return self.reject(SyntaxError::StrayCharacter(found), TokenKind::Invalid);
        };
        self.errors.push(self.span(), SyntaxError::LookAlike { found, meant });
        let kind = match meant {
            ' ' => TokenKind::Space,
            '#' => {
                self.skip_line();
                TokenKind::Comment
            }
            '"' | '\'' => {
                let ends =
                    |&(_, next): &(usize, char)| next == '\n' || next == meant || look_alike(next) == Some(meant);
                match self.rest().char_indices().find(ends) {
                    Some((offset, quote)) if quote != '\n' => self.at += offset + quote.len_utf8(),
                    _ => self.skip_line(),
                }
                TokenKind::Invalid
            }
            _ => TokenKind::of_punctuation(&[meant as u8]).map_or(TokenKind::Invalid, |(kind, _)| kind),
        };
        self.emit(kind);
    }

    fn line_join(&mut self) {
        self.at += 1;
        match self.rest().bytes().find(|byte| !matches!(byte, b' ' | b'\t')) {
            None | Some(b'\n' | b'#') => self.emit(TokenKind::LineJoin),
            Some(_) => self.reject(SyntaxError::TextAfterBackslash, TokenKind::Invalid),
        }
    }

    /// Finds a number's end. Whether it is well formed is decided when its value is read.
    fn number(&mut self) {
        let prefix = if self.byte(0) == b'0' { self.byte(1).to_ascii_lowercase() } else { 0 };
        let hex = prefix == b'x';
        if matches!(prefix, b'x' | b'o' | b'b') {
            self.at += 2;
        }
        let digit = |byte: u8| if hex { byte.is_ascii_hexdigit() } else { byte.is_ascii_digit() };
        let mut kind = TokenKind::Int;
        self.skip_while(|byte| digit(byte) || byte == b'_');
        if self.byte(0) == b'.' && digit(self.byte(1)) {
            kind = TokenKind::Float;
            self.at += 1;
            self.skip_while(|byte| digit(byte) || byte == b'_');
        }
        if self.byte(0).to_ascii_lowercase() == if hex { b'p' } else { b'e' } {
            kind = TokenKind::Float;
            self.at += if matches!(self.byte(1), b'+' | b'-') { 2 } else { 1 };
            self.skip_while(|byte| byte.is_ascii_digit() || byte == b'_');
        }
        self.emit(kind);
    }

    fn character(&mut self) {
        self.at += 1;
        loop {
            match self.rest().as_bytes() {
                [] | [b'\n', ..] => return self.reject(SyntaxError::UnclosedChar, TokenKind::Invalid),
                [b'\'', ..] => return self.take(1, TokenKind::Char),
                [b'\\', b'\'' | b'\\', ..] => self.at += 2,
                _ => {
                    self.at += 1;
                    self.skip_while(|byte| !matches!(byte, b'\'' | b'\\' | b'\n'));
                }
            }
        }
    }

    /// Reads pieces, up to the end of the literal or the next `${`.
    fn string(&mut self, quotes: Span, mut first: bool) {
        let raw = quotes.range().len() == 3;
        loop {
            meter::charge(1);
            let end = self.piece(raw);
            self.emit(TokenKind::String(Piece { raw, first, end }));
            first = false;
            match end {
                PieceEnd::Quotes => return,
                PieceEnd::Line => {}
                PieceEnd::Dollar if self.byte(0) == b'{' => {
                    self.interpolations.push(Interpolation { quotes, braces: 0 });
                    return self.take(1, TokenKind::OpenBrace);
                }
                PieceEnd::Dollar => self.word(),
                PieceEnd::Unclosed => {
                    // In `"${x"` the second quote was meant to close, so the blocks around it end here too.
                    let line_start = self.text[..self.at].rfind('\n').unwrap_or(0);
                    let mut around = None;
                    while let Some(open) = self.interpolations.pop_if(|open| open.quotes.range().start >= line_start) {
                        around = around.or(Some(open.quotes));
                        (0..=open.braces).for_each(|_| self.emit(TokenKind::CloseBrace));
                    }
                    return self.errors.push(quotes, SyntaxError::UnclosedString { raw, around });
                }
            }
        }
    }

    fn piece(&mut self, raw: bool) -> PieceEnd {
        loop {
            self.skip_while(|byte| !matches!(byte, b'"' | b'$' | b'\\' | b'\n'));
            let (length, end) = match self.rest().as_bytes() {
                [] => (0, Some(PieceEnd::Unclosed)),
                [b'\n', ..] if raw => (1, Some(PieceEnd::Line)),
                [b'\n', ..] => (0, Some(PieceEnd::Unclosed)),
                rest @ [b'"', ..] if raw => {
                    let run = rest.iter().take_while(|&&byte| byte == b'"').count();
                    (run, (run >= 3).then_some(PieceEnd::Quotes))
                }
                [b'"', ..] => (1, Some(PieceEnd::Quotes)),
                [b'\\', b'"' | b'$' | b'\\', ..] if !raw => (2, None),
                [b'\\', ..] => (1, None),
                _ if self.rest()[1..].starts_with(|next| next == '{' || starts_name(next)) => {
                    (1, Some(PieceEnd::Dollar))
                }
                _ => {
                    self.errors.push(Span::new(self.at as u32, self.at as u32 + 1), SyntaxError::BareDollar { raw });
                    (1, None)
                }
            };
            self.at += length;
            if let Some(end) = end {
                return end;
            }
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Gives 0 past the end.
    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        self.at += self.text.as_bytes()[self.at..].iter().take_while(|&&byte| test(byte)).count();
    }

    fn skip_line(&mut self) {
        self.skip_while(|byte| byte != b'\n');
    }

    fn span(&self) -> Span {
        Span::new(self.start as u32, self.at as u32)
    }

    fn take(&mut self, length: usize, kind: TokenKind) {
        self.at += length;
        self.emit(kind);
    }

    fn reject(&mut self, error: SyntaxError, kind: TokenKind) {
        self.errors.push(self.span(), error);
        self.emit(kind);
    }

    fn emit(&mut self, kind: TokenKind) {
        let span = self.span();
        (self.sink)(Token { kind, span });
        self.start = self.at;
    }
}

fn starts_name(character: char) -> bool {
    character == '_' || unicode_ident::is_xid_start(character)
}

/// The ASCII character that an input method or a word processor replaces with this one.
fn look_alike(character: char) -> Option<char> {
    Some(match character {
        '\u{FF01}'..='\u{FF5E}' => char::from((u32::from(character) - 0xFEE0) as u8),
        '\u{A0}' | '\u{2000}'..='\u{200A}' | '\u{202F}' | '\u{3000}' => ' ',
        '“' | '”' | '„' | '「' | '」' | '«' | '»' => '"',
        '‘' | '’' => '\'',
        '‐'..='—' | '−' => '-',
        '。' => '.',
        '、' => ',',
        '【' => '[',
        '】' => ']',
        '《' => '<',
        '》' => '>',
        '￥' => '$',
        '×' => '*',
        '÷' => '/',
        '\u{37E}' => ';',
        _ => return None,
    })
}
