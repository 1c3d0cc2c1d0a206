//! What can be wrong with a text's tokens and grammar, and how it is worded.

use porkchop_ir::limits::MAX_NESTING;
use porkchop_ir::{Diagnostic, Span};

use crate::token::TokenKind;

/// Each stage keeps no more errors than this, so a file of rubbish costs little.
pub(crate) const MAX_ERRORS: usize = 1000;

#[derive(Default)]
pub(crate) struct Errors(pub(crate) Vec<(Span, SyntaxError)>);

impl Errors {
    pub(crate) fn push(&mut self, span: Span, error: SyntaxError) {
        if self.0.len() < MAX_ERRORS {
            self.0.push((span, error));
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SyntaxError {
    StrayCharacter(char),
    LookAlike {
        found: char,
        meant: char,
    },
    ForeignComment,
    BlockComment,
    TextAfterBackslash,
    UnclosedChar,
    UnclosedString {
        raw: bool,
        around: Option<Span>,
    },
    BareDollar {
        raw: bool,
    },
    EmptyChar,
    LongChar,
    UnknownEscape,
    ShortEscape {
        letter: char,
        wanted: usize,
    },
    EscapeAboveAscii(u32),
    EscapeNotScalar(u32),
    LeadingZero,
    MissingDigits,
    PointFirst,
    MisplacedUnderscore,
    DigitOutsideRadix {
        digit: char,
        radix: u32,
    },
    FloatInRadix(u32),
    IntOutOfRange,
    FloatTooLarge,
    FloatTooSmall,

    Expected {
        wanted: Wanted,
        found: TokenKind,
    },
    /// `suspect` is a pair of braces whose indentation differs.
    Unclosed {
        opener: TokenKind,
        suspect: Option<(Span, Span)>,
    },
    WrongCloser {
        opener: Span,
        wanted: TokenKind,
    },
    StrayCloser(TokenKind),
    SemicolonInBrackets,
    TupleOfOne,
    OperatorEndsLine(TokenKind),
    OperatorStartsLine(TokenKind),
    /// A name after an operand makes an infix call, but here nothing follows it.
    DanglingName {
        left: Span,
    },
    /// `else` or `catch`.
    StrayArm(TokenKind),
    DeclarationAsOperand(TokenKind),
    SliceForm,
    HalfOpenPattern,
    InterpolatedLiteral,
    UntypedField,
    EmptyVariant,
    NoVariants,
    BraceOnItsOwnLine,
    KeywordAsName(TokenKind),
    EmptyPattern,
    UntypedParameter,
    UntypedDeclaration,
    NoExpression,
    SecondExpression,
    TooDeep,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wanted {
    Token(TokenKind),
    CommaOr(TokenKind),
    Expression,
    Type,
    Name,
    Pattern,
    Initialiser,
    Body,
    ReturnValue,
    YieldKind,
    LineEnd,
    CommaOrLineEnd,
    Catch,
    ConstValue,
    Fields,
    Literal,
    ArmPattern,
    Text,
}

impl SyntaxError {
    /// `text` is the whole source.
    pub(crate) fn diagnostic(&self, span: Span, text: &str) -> Diagnostic {
        let error = |message: &str| Diagnostic::new(message, span);
        let written = crate::spelling::abridge(&text[span.range()]);
        match *self {
            Self::StrayCharacter('\0') => error("unexpected NUL character").help("save the file as UTF-8"),
            Self::StrayCharacter('\x1B') => {
                error("unexpected escape character").note("text copied from a terminal may have colour codes in it")
            }
            Self::StrayCharacter('?') => {
                error("unexpected character `?`").help("to choose between values, write `if c { a } else { b }`")
            }
            Self::StrayCharacter('@') => {
                error("unexpected character `@`").help("a set or dict starts with `@[`, and `@@` gives a hash")
            }
            Self::StrayCharacter(found) if found.is_ascii_graphic() => {
                error(&format!("unexpected character `{found}`"))
            }
            Self::StrayCharacter(found) => error(&format!("unexpected character U+{:04X}", u32::from(found))),
            Self::LookAlike { found, meant } => {
                let full_width = matches!(found, '\u{3000}'..='\u{303F}' | '\u{FF00}'..='\u{FFEF}');
                let style = if full_width { "full-width" } else { "typographic" };
                let (what, cure) = match meant {
                    ' ' => ("space".to_owned(), "a plain space".to_owned()),
                    _ => (format!("`{found}`"), format!("the ASCII `{meant}`")),
                };
                error(&format!("{style} {what} (U+{:04X}) outside a string", u32::from(found)))
                    .help(format!("replace it with {cure}"))
            }
            Self::ForeignComment => error("`//` does not start a comment").help("comments start with `#`"),
            Self::BlockComment => error("`/*` and `*/` do not enclose a comment").help("start each line with `#`"),
            Self::TextAfterBackslash => error("`\\` must be the last thing on its line")
                .note("it joins the next line, so only spaces or a comment may follow it"),
            Self::UnclosedChar => error("this character literal is never closed").help("end it with `'`"),
            Self::UnclosedString { raw: true, .. } => error("this string is never closed").help("end it with `\"\"\"`"),
            Self::UnclosedString { around: Some(around), .. } => error("this string is not closed on its line")
                .related(around, "it is inside a `${` of this string")
                .help("if the quote should end the outer string, close the `${` with `}` first"),
            Self::UnclosedString { .. } => error("this string is not closed on its line")
                .help("end it with `\"`, or use `\"\"\"` for a string of several lines"),
            Self::BareDollar { raw } => error("a `$` in a string must be followed by a name or `{`")
                .help(format!("for a dollar sign, write `{}`", if raw { "${'$'}" } else { "\\$" })),
            Self::EmptyChar => error("empty character literal").help("an empty string is `\"\"`, a quote is `'\\''`"),
            Self::LongChar => error("a character literal holds one character").help("a string takes double quotes"),
            Self::UnknownEscape => error(&format!("unknown escape `{written}`"))
                .note(r#"the escapes are \' \" \\ \$ \0 \a \b \f \n \r \t \v \xHH and \uHHHHHH"#)
                .help("for a backslash, write `\\\\`"),
            Self::ShortEscape { letter, wanted } => {
                let diagnostic = error(&format!("`\\{letter}` takes exactly {wanted} hex digits"));
                match &written[2..] {
                    "" => diagnostic,
                    digits => diagnostic.help(format!("pad it with zeros: `\\{letter}{digits:0>wanted$}`")),
                }
            }
            Self::EscapeAboveAscii(code) => {
                error("a `\\x` escape is at most 7F").help(format!("for that character, write `\\u{code:06X}`"))
            }
            Self::EscapeNotScalar(code) => error(&format!("U+{code:04X} is not a Unicode scalar value"))
                .note("characters go up to 10FFFF, and leave out the surrogates D800 to DFFF"),
            Self::LeadingZero => error("a decimal number cannot start with 0")
                .help("remove the zero, or start an octal number with `0o`"),
            Self::MissingDigits => error(&format!("digits are missing from the number `{written}`")),
            Self::PointFirst => error("a number cannot start with `.`").help("put a zero before it, as in `0.5`"),
            Self::MisplacedUnderscore => error("`_` in a number must stand between digits"),
            Self::DigitOutsideRadix { digit, radix } => error(&format!("`{digit}` is not a digit in base {radix}")),
            Self::FloatInRadix(radix) => {
                error(&format!("a float cannot be written in base {radix}")).help("use decimal or hexadecimal")
            }
            Self::IntOutOfRange => error("this number does not fit in an `int`").note(format!(
                "an `int` goes from {} to {}",
                i64::MIN,
                i64::MAX
            )),
            Self::FloatTooLarge => error("this number is too large for a `float`").help("infinity is written `inf`"),
            Self::FloatTooSmall => {
                error("this number is too small for a `float`").note("the smallest positive `float` is 5e-324")
            }

            Self::Expected { wanted, found } => {
                let diagnostic = wanted.diagnostic(span, found, &written);
                match crate::habits::advice(wanted, found, &text[..span.range().start], &text[span.range().start..]) {
                    Some(advice) => diagnostic.help(advice),
                    None => diagnostic,
                }
            }
            Self::Unclosed { opener, suspect } => {
                let diagnostic = error(&format!("this `{}` is never closed", spelling(opener)));
                let Some((open, close)) = suspect else { return diagnostic };
                diagnostic
                    .related(open, "the `}` of this block may be the missing one")
                    .related(close, "this closes it, but is indented less")
            }
            Self::WrongCloser { opener, wanted } => {
                error(&format!("expected `{}`, found `{written}`", spelling(wanted))).related(opener, "to close this")
            }
            Self::StrayCloser(closer) => error(&format!("this `{}` closes nothing", spelling(closer))),
            Self::SemicolonInBrackets => error("`;` cannot stand directly inside `(` or `[`")
                .help("separate items with `,`, or put several expressions in `{ }`"),
            Self::TupleOfOne => error("a tuple cannot have a single part").help("remove the comma"),
            Self::OperatorEndsLine(operator) => {
                error(&format!("expected an expression after `{}`, but the line ends", spelling(operator)))
                    .help("to go on in the next line, end this one with `\\` or use parentheses")
            }
            Self::OperatorStartsLine(operator) => error(&format!("a line cannot start with `{}`", spelling(operator)))
                .help("to continue the line above, move the operator to its end, or end it with `\\`"),
            Self::DanglingName { left } => {
                let diagnostic = error(&format!("unexpected name `{written}`"));
                match &text[left.range()] {
                    "class" | "record" => {
                        diagnostic.help(format!("a type with fields is `struct {written}(x: int, …)`"))
                    }
                    "var" | "val" | "mut" => diagnostic.help("a variable is declared with `let`"),
                    "int" | "float" | "bool" | "char" | "byte" | "string" => {
                        diagnostic.help(format!("a variable is declared with `let {written} = …`"))
                    }
                    _ => diagnostic
                        .note(format!("`a {written} b` would call `{written}(a, b)`, but no `b` follows"))
                        .help("an operator, a comma or a `;` may be missing before it"),
                }
            }
            Self::StrayArm(TokenKind::Else) => {
                error("this `else` follows no `if`").note("it must come directly after the `}` of an `if`")
            }
            Self::StrayArm(_) => {
                error("this `catch` follows no `try`").note("a `try` has one `catch`, directly after its `}`")
            }
            Self::DeclarationAsOperand(keyword) => {
                error(&format!("expected an expression, found the keyword `{}`", spelling(keyword)))
                    .note("it starts a declaration, which is a line of its own")
            }
            Self::SliceForm => error("a slice is written `c[a..b]`, `c[a..=b]`, `c[a..]` or `c[..b]`")
                .help("for a slice from the start, write `0` before the dots"),
            Self::HalfOpenPattern => error("a range in a pattern includes its end").help("write it with `..=`"),
            Self::InterpolatedLiteral => {
                error("this string cannot have a value in it").help("for a dollar sign, write `\\$`")
            }
            Self::UntypedField => {
                error(&format!("the field `{written}` needs a type")).help(format!("write one: `{written}: int`"))
            }
            Self::EmptyVariant => error("a variant without parts has no parentheses").help("remove them"),
            Self::NoVariants => error("an enum needs at least one variant"),
            Self::BraceOnItsOwnLine => {
                error("this `{` cannot start a line").help("move it to the end of the line above")
            }
            Self::KeywordAsName(keyword) => {
                error(&format!("`{}` is a keyword, not a name", spelling(keyword))).help("choose another name")
            }
            Self::EmptyPattern => error("`()` is not a pattern").help("to ignore a value, write `_`"),
            Self::UntypedParameter => {
                error(&format!("the parameter `{written}` needs a type")).help(format!("write one: `{written}: int`"))
            }
            Self::UntypedDeclaration => error("this function has neither a body nor a result type")
                .help("define it with `= …`, or declare it with a result type such as `: none`"),
            Self::NoExpression => error("there is no expression here").note("the empty one is `{}`"),
            Self::SecondExpression => {
                error("one expression is wanted, but a second starts here").help("put `{` and `}` around them all")
            }
            Self::TooDeep => error(&format!("nesting is deeper than the limit of {MAX_NESTING}"))
                .help("give inner parts names with `let` or `fn`"),
        }
    }
}

impl Wanted {
    fn diagnostic(self, span: Span, found: TokenKind, written: &str) -> Diagnostic {
        let (wanted, help) = match self {
            Self::Token(kind) => (format!("`{}`", spelling(kind)), None),
            Self::CommaOr(kind) => (format!("`,` or `{}`", spelling(kind)), None),
            Self::Expression => ("an expression".into(), None),
            Self::Type => ("a type".into(), None),
            Self::Name => ("a name".into(), None),
            Self::Pattern => ("a name, or a tuple or struct of names".into(), None),
            Self::ArmPattern => {
                ("a pattern".into(), (found == TokenKind::Else).then_some("`_ => …` takes all the rest"))
            }
            Self::Literal => ("a number or a character".into(), None),
            Self::Text => ("a string".into(), None),
            Self::Catch => ("`catch`".into(), Some("write `try { … } catch e { … }`")),
            Self::ConstValue => ("`=` and a value".into(), Some("a const takes its value's type: `const SIZE = 8`")),
            Self::Fields => ("`(`".into(), Some("the fields are in parentheses: `struct Point(x: int, y: int)`")),
            Self::CommaOrLineEnd => ("`,` or the end of the line".into(), None),
            Self::Initialiser => ("`=` and a value".into(), Some("every variable starts with a value: `let x = 0`")),
            Self::Body if found == TokenKind::OpenBrace => ("`=` or `yield`".into(), Some("put `=` before the body")),
            Self::Body if found == TokenKind::Minus => ("`=` or `yield`".into(), Some("a result type follows `:`")),
            Self::Body => ("`=` or `yield`, and a body".into(), None),
            Self::ReturnValue => ("a value to return".into(), Some("for no value, write `return {}`")),
            Self::YieldKind => ("`return` or `break`".into(), Some("a generator gives a value with `yield return x`")),
            Self::LineEnd => ("the end of the line".into(), Some("separate expressions with a line end or `;`")),
        };
        let found = match found {
            TokenKind::LineEnd => "the end of the line".into(),
            TokenKind::End => "the end of the text".into(),
            TokenKind::String(_) => "a string".into(),
            _ => format!("`{written}`"),
        };
        let diagnostic = Diagnostic::new(format!("expected {wanted}, found {found}"), span);
        Diagnostic { help: help.map(String::from), ..diagnostic }
    }
}

fn spelling(kind: TokenKind) -> &'static str {
    kind.spelling().unwrap_or("…")
}
