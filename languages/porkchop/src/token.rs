//! The tokens of the language.
//!
//! Invariant: the tokens of a text cover every byte of it, in order, so comments and spacing can be recovered.
//! After a string that is not closed, a token may be empty.

use porkchop_ir::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

/// A stretch of a string literal, with the quotes or the `$` that bound it.
///
/// A literal is cut after each `$` that interpolates, and a `"""` literal also after each line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    /// Whether the literal is in `"""`.
    pub raw: bool,
    /// Whether the piece starts with the opening quotes.
    pub first: bool,
    pub end: PieceEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PieceEnd {
    Quotes,
    /// A name or a block follows, and then another piece.
    Dollar,
    Line,
    Unclosed,
}

macro_rules! token_kinds {
    (
        keywords { $($keyword:ident $word:literal)* }
        soft_keywords { $($soft:ident $soft_word:literal)* }
        punctuation { $($mark:ident $text:literal)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum TokenKind {
            Space,
            Comment,
            LineEnd,
            /// A `\` that cancels the next line end.
            LineJoin,
            Name,
            Int,
            Float,
            Char,
            String(Piece),
            /// Text that is no token. The lexer has reported it.
            Invalid,
            /// What the parser sees after the last token. The lexer never gives it.
            End,
            $($keyword,)*
            $($soft,)*
            $($mark,)*
        }

        /// The words that cannot be names.
        pub const KEYWORDS: &[&str] = &[$($word,)*];

        /// The words that are keywords, except in a file that declares them as names. Only the parser can tell which.
        pub const SOFT_KEYWORDS: &[&str] = &[$($soft_word,)*];

        impl TokenKind {
            pub fn is_keyword(self) -> bool {
                matches!(self, $(Self::$keyword)|*) || self.is_soft_keyword()
            }

            pub fn is_soft_keyword(self) -> bool {
                matches!(self, $(Self::$soft)|*)
            }

            /// The text of a keyword or of punctuation.
            pub fn spelling(self) -> Option<&'static str> {
                match self {
                    $(Self::$keyword => Some($word),)*
                    $(Self::$soft => Some($soft_word),)*
                    $(Self::$mark => str::from_utf8($text).ok(),)*
                    _ => None,
                }
            }

            pub(crate) fn of_word(word: &str) -> Self {
                match word {
                    $($word => Self::$keyword,)*
                    $($soft_word => Self::$soft,)*
                    _ => Self::Name,
                }
            }

            /// The longest mark that a text starts with, and its length. The text is not empty.
            pub(crate) fn of_punctuation(text: &[u8]) -> Option<(Self, usize)> {
                let continues =
                    |byte: &&u8| matches!(byte, b'=' | b'<' | b'>' | b'+' | b'-' | b'&' | b'|' | b'@' | b'[' | b'.');
                let longest = 1 + text[1..].iter().take(3).take_while(continues).count();
                (1..=longest).rev().find_map(|length| match &text[..length] {
                    // `x=>>it` assigns.
                    b"=>" if text.get(2) == Some(&b'>') => None,
                    $($text => Some((Self::$mark, length)),)*
                    _ => None,
                })
            }
        }
    };
}

token_kinds! {
    keywords {
        False "false" True "true" Nan "nan" Inf "inf" While "while" If "if" Else "else" For "for" Fn "fn"
        Break "break" Return "return" As "as" Is "is" Let "let" In "in" Sizeof "sizeof" Yield "yield"
        Line "__LINE__"
    }
    soft_keywords {
        Struct "struct" Enum "enum" Match "match" Try "try" Catch "catch" Continue "continue" Const "const"
        Import "import" Test "test"
    }
    punctuation {
        OpenParen b"(" CloseParen b")" OpenBracket b"[" OpenTable b"@[" CloseBracket b"]" OpenBrace b"{" CloseBrace b"}"
        Comma b"," Colon b":" Semicolon b";" Dot b"." Dollar b"$" Bang b"!" Tilde b"~" AtAt b"@@"
        Plus b"+" Minus b"-" Star b"*" Slash b"/" Percent b"%"
        And b"&" Or b"|" Caret b"^" Shl b"<<" Shr b">>" Ushr b">>>"
        Equal b"=" PlusEqual b"+=" MinusEqual b"-=" StarEqual b"*=" SlashEqual b"/=" PercentEqual b"%="
        AndEqual b"&=" OrEqual b"|=" CaretEqual b"^=" ShlEqual b"<<=" ShrEqual b">>=" UshrEqual b">>>="
        PlusPlus b"++" MinusMinus b"--" AndAnd b"&&" OrOr b"||"
        Less b"<" Greater b">" LessEqual b"<=" GreaterEqual b">=" EqualEqual b"==" BangEqual b"!="
        Identical b"===" NotIdentical b"!==" DotDot b".." DotDotEqual b"..=" Arrow b"=>"
    }
}

impl TokenKind {
    /// The bracket that closes this one.
    pub fn closer(self) -> Option<Self> {
        match self {
            Self::OpenParen => Some(Self::CloseParen),
            Self::OpenBracket | Self::OpenTable => Some(Self::CloseBracket),
            Self::OpenBrace => Some(Self::CloseBrace),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBracket | Self::CloseBrace)
    }
}
