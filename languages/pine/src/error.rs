//! Everything that can be wrong with a program, and the words for it.

use porkchop_ir::limits::MAX_NESTING;
use porkchop_ir::{Diagnostic, Span};

use crate::ast::{Scalar, Written};
use crate::check::Type;
use crate::lexer::{Symbol, TokenKind};

/// More than are ever shown. A file of noise stops being read here.
pub(crate) const MOST_ERRORS: usize = 200;

pub(crate) struct Error {
    pub(crate) span: Span,
    pub(crate) kind: ErrorKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expected {
    Symbol(Symbol),
    Item,
    Name,
    Type,
    Expression,
}

pub(crate) enum ErrorKind {
    StrayByte(u8),
    StrayCharacter(char),
    Unclosed(&'static str),
    UnknownEscape,
    CharLength(usize),
    Unexpected { expected: Expected, found: TokenKind, after: Option<Symbol> },
    ListLiteral,
    TooDeep,
    NestedFunction,
    TradingView,

    UnknownVariable { name: String, nearest: Option<String> },
    UnknownFunction { name: String, nearest: Option<String> },
    DefinedBelow { name: String, definition: Span },
    DuplicateFunction { name: String, first: Span },
    NoMain,
    MainTakesParameters,
    OutsideLoop(Symbol),

    Mismatch { expected: Written, found: Type },
    OperandsDiffer { operator: Symbol, left: Type, right: Type },
    NoSuchOperator { operator: Symbol, operand: Type },
    NoSuchCast { from: Type, to: Written },
    NotAnArray(Type),
    NotAPlace,
    WholeArray(Symbol),
    VoidValue,
    ArgumentCount { name: String, expected: usize, found: usize, definition: Span },
    ResultsDiffer { first: Type, found: Type },
    EverDeeper,
}

impl ErrorKind {
    /// Whether it is reported in a generic function that is never called, whose types are not known.
    pub(crate) fn is_about_names(&self) -> bool {
        matches!(self, Self::UnknownVariable { .. } | Self::UnknownFunction { .. } | Self::OutsideLoop(_))
    }
}

impl Error {
    pub(crate) fn diagnostic(&self) -> Diagnostic {
        use ErrorKind::*;
        let error = |message: String| Diagnostic::new(message, self.span);
        let suggesting = |diagnostic: Diagnostic, nearest: &Option<String>| match nearest {
            Some(nearest) => diagnostic.help(format!("did you mean `{nearest}`?")),
            None => diagnostic,
        };
        match &self.kind {
            StrayByte(byte) => error(format!("stray byte 0x{byte:02X}"))
                .note("only strings and comments may hold bytes that are not ASCII; is the file in a legacy encoding?"),
            StrayCharacter(c) => {
                let stray = error(format!("stray character `{}`", porkchop_ir::visible(&c.to_string())));
                match u32::from(*c) {
                    code @ 0xFF01..=0xFF5E => {
                        stray.help(format!("this is a full-width form; type `{}`", char::from((code - 0xFEE0) as u8)))
                    }
                    0x2018..=0x201F => stray.help("this is a curly quote; type a straight one"),
                    _ => stray,
                }
            }
            Unclosed(what) => error(format!("this {what} is never closed")),
            UnknownEscape => error("unknown escape".into())
                .note(r#"the escapes are \a \b \f \n \r \t \v \\ \' \" \? and one to three octal digits"#),
            CharLength(length) => error(format!("a character literal holds one byte, but this has {length}"))
                .help("a string is written in double quotes"),
            Unexpected { expected, found, after } => {
                let unexpected = error(format!("expected {}, found {}", wanted(*expected), described(found)));
                Diagnostic { help: advice(*expected, found, *after).map(String::from), ..unexpected }
            }
            ListLiteral => error("an array cannot be written as a list of elements".into())
                .help("write `[element; size]`, and then assign to the elements"),
            TooDeep => error(format!("this is nested more than {MAX_NESTING} deep")),
            NestedFunction => error("a function cannot be defined inside another".into())
                .help("functions stand at the top level; move it there, and pass it the variables that it needs"),
            TradingView => error("this script is in TradingView's Pine Script, and ours is another language".into())
                .note("the two share only their name; ours is a small Rust-like language whose programs start at `fn main`")
                .help("run this script in TradingView's Pine Editor"),

            UnknownVariable { name, nearest } => {
                suggesting(error(format!("cannot find the variable `{name}`")), nearest)
            }
            UnknownFunction { name, nearest } => {
                suggesting(error(format!("cannot find the function `{name}`")), nearest)
            }
            DefinedBelow { name, definition } => error(format!("`{name}` is used before it is defined"))
                .related(*definition, "it is defined here")
                .note("a global's initialiser may name only what is written above it"),
            DuplicateFunction { name, first } => {
                error(format!("the function `{name}` is defined twice")).related(*first, "the first definition")
            }
            NoMain => error("the program has no function `main`".into()).help("add `fn main() -> void { }`"),
            MainTakesParameters => error("`main` cannot have parameters".into()),
            OutsideLoop(keyword) => error(format!("`{}` is outside any loop", keyword.text())),

            Mismatch { expected, found } => {
                let mismatch = error(format!("expected `{expected}`, found `{found}`"));
                if found.can_cast_to(*expected) {
                    mismatch.help(format!("convert it with `as {expected}`"))
                } else {
                    mismatch
                }
            }
            OperandsDiffer { operator, left, right } => {
                let differ =
                    error(format!("`{}` needs one type on both sides, not `{left}` and `{right}`", operator.text()));
                let fits = |to: &Scalar| {
                    [(left, right), (right, left)]
                        .iter()
                        .any(|(kept, cast)| kept.is(*to) && cast.can_cast_to(Written::Scalar(*to)))
                };
                match [Scalar::String, Scalar::Float, Scalar::Int].into_iter().find(fits) {
                    Some(to) => differ.help(format!("convert one side with `as {}`", Written::Scalar(to))),
                    None => differ,
                }
            }
            NoSuchOperator { operator, operand } => error(format!("`{}` does not take `{operand}`", operator.text())),
            NoSuchCast { from, to } => error(format!("cannot cast `{from}` to `{to}`")),
            NotAnArray(ty) => error(format!("cannot index `{ty}`")).note("only arrays have elements"),
            NotAPlace => error("this is not a place".into())
                .note("a place is a variable, an element of a place, or an assignment")
                .help("store the value in a variable first"),
            WholeArray(Symbol::Input) => error("`input` cannot read a whole array".into()).help("read each element"),
            WholeArray(_) => error("an array cannot be assigned as a whole".into()).help("assign to each element"),
            VoidValue => error("this call gives no value, since its result is `void`".into()),
            ArgumentCount { name, expected, found, definition } => {
                let plural = if *expected == 1 { "" } else { "s" };
                error(format!("`{name}` takes {expected} argument{plural}, not {found}"))
                    .related(*definition, "it is defined here")
            }
            ResultsDiffer { first, found } => {
                error(format!("this returns `{found}`, but another `return` gives `{first}`"))
                    .note("for given arguments, a function returns one type of array")
            }
            EverDeeper => error("this makes ever deeper arrays, or too many kinds of them".into())
                .note("a function with `array` parameters is compiled once for each combination of their types"),
        }
    }
}

/// For syntax that other languages have.
fn advice(expected: Expected, found: &TokenKind, after: Option<Symbol>) -> Option<&'static str> {
    use Symbol::*;
    Some(match (after, expected, found) {
        (_, Expected::Symbol(Arrow), _) => "a function always writes its result: `-> int`, or `-> void` for none",
        (Some(If | While), Expected::Symbol(OpenParen), _) => "a condition stands in parentheses",
        (Some(Input | Output), Expected::Symbol(Backtick), _) => "the items stand between backticks, not parentheses",
        (Some(Plus), Expected::Expression, TokenKind::Symbol(Plus)) => "there is no `++`; write `+= 1`",
        (Some(OpenParen), Expected::Expression, TokenKind::Symbol(Let)) => "there is no `for`; count with `while`",
        _ => return None,
    })
}

fn wanted(expected: Expected) -> String {
    match expected {
        Expected::Symbol(symbol) => quoted(symbol),
        Expected::Item => "`fn` or `let`".into(),
        Expected::Name => "a name".into(),
        Expected::Type => "the type of a value".into(),
        Expected::Expression => "an expression".into(),
    }
}

fn described(token: &TokenKind) -> String {
    match token {
        TokenKind::Symbol(symbol) => quoted(*symbol),
        TokenKind::Name(name) => format!("`{name}`"),
        TokenKind::End => "the end of the file".into(),
        _ => "a literal".into(),
    }
}

fn quoted(symbol: Symbol) -> String {
    if symbol == Symbol::Backtick { "a backtick".into() } else { format!("`{}`", symbol.text()) }
}
