//! The model's parser. Operators other than `=` have no precedence, since the writer brackets them.

use std::rc::Rc;

use super::values::Value;
use crate::dynamic::tokens::Tokens;

const OPERATORS: [&str; 13] = ["+", "-", "*", "/", "%", "&", "|", "<<", "<", "==", "!=", "&&", "||"];

pub(super) struct Expr {
    pub(super) kind: Kind,
    pub(super) line: usize,
}

pub(super) enum Kind {
    Literal(Value),
    Name(String),
    Declare(String),
    Array(Vec<Expr>),
    Dict(Vec<(Expr, Expr)>),
    /// A member too.
    Index(Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    Prefix(String, Box<Expr>),
    Binary(&'static str, Box<Expr>, Box<Expr>),
    Assign(Box<Expr>, Box<Expr>),
    Block(Vec<Expr>),
    /// An unbraced one.
    Body(Box<Expr>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    /// Its start, test, update and body, and its `else`.
    For(Box<[Expr; 4]>, Option<Box<Expr>>),
    Function(Vec<(String, Expr)>, Rc<Code>),
    Eval(Box<Expr>),
    Return(Box<Expr>),
    Break,
    Continue,
    /// `import io`.
    Import,
}

pub(super) struct Code {
    pub(super) parameters: Vec<String>,
    pub(super) body: Expr,
}

fn finish(kind: Kind, tokens: &Tokens) -> Expr {
    Expr { kind, line: tokens.line() }
}

pub(super) fn expression(tokens: &mut Tokens) -> Expr {
    let mut left = binary(tokens);
    while tokens.accept("=") {
        left = Expr { line: tokens.line(), kind: Kind::Assign(left.into(), binary(tokens).into()) };
    }
    left
}

fn binary(tokens: &mut Tokens) -> Expr {
    let mut left = chain(tokens);
    while let Some(symbol) = OPERATORS.into_iter().find(|symbol| tokens.accept(symbol)) {
        left = Expr { line: tokens.line(), kind: Kind::Binary(symbol, left.into(), chain(tokens).into()) };
    }
    left
}

fn chain(tokens: &mut Tokens) -> Expr {
    let mut value = primary(tokens);
    while let "(" | "[" | "." = tokens.peek(0) {
        let (symbol, line) = (tokens.take(), tokens.line());
        let kind = match &*symbol {
            "(" => Kind::Call(value.into(), tokens.list(",", ")", expression)),
            "[" => Kind::Index(value.into(), tokens.list(",", "]", expression).remove(0).into()),
            _ => Kind::Index(value.into(), Expr { kind: Kind::Literal(Value::Str(tokens.take())), line }.into()),
        };
        value = Expr { kind, line };
    }
    value
}

fn body(tokens: &mut Tokens) -> Expr {
    let inner = expression(tokens);
    finish(Kind::Body(inner.into()), tokens)
}

fn otherwise(tokens: &mut Tokens) -> Option<Box<Expr>> {
    tokens.accept("else").then(|| body(tokens).into())
}

fn head(tokens: &mut Tokens) -> Vec<Expr> {
    tokens.expect("(");
    tokens.list(";", ")", expression)
}

fn primary(tokens: &mut Tokens) -> Expr {
    let (first, line) = (tokens.take(), tokens.line());
    let kind = match &*first {
        "(" => return tokens.list(",", ")", expression).remove(0),
        "[" => Kind::Array(tokens.list(",", "]", expression)),
        "{" if tokens.peek(1) == ":" => Kind::Dict(tokens.list(",", "}", |tokens| {
            let key = primary(tokens);
            tokens.expect(":");
            (key, expression(tokens))
        })),
        "{" => Kind::Block(tokens.list(";", "}", expression)),
        "-" | "!" | "@" | "@@" | "++" | "--" => Kind::Prefix(first, chain(tokens).into()),
        "var" => Kind::Declare(tokens.take()),
        "if" => Kind::If(head(tokens).remove(0).into(), body(tokens).into(), otherwise(tokens)),
        "for" => {
            let parts: Box<[_]> = head(tokens).into_iter().chain([body(tokens)]).collect();
            Kind::For(parts.try_into().ok().expect("the head has three parts"), otherwise(tokens))
        }
        "fn" => function(tokens),
        "eval" => Kind::Eval(expression(tokens).into()),
        "return" => Kind::Return(expression(tokens).into()),
        "break" => Kind::Break,
        "continue" => Kind::Continue,
        "import" => {
            tokens.expect("io");
            Kind::Import
        }
        "true" | "false" => Kind::Literal(Value::Bool(first == "true")),
        _ if first.starts_with('"') => Kind::Literal(Value::Str(first.trim_matches('"').into())),
        _ if first.starts_with(|it: char| it.is_ascii_digit()) => {
            Kind::Literal(first.parse().map_or_else(|_| Value::Real(first.parse().unwrap()), Value::Int))
        }
        _ => Kind::Name(first),
    };
    Expr { kind, line }
}

fn function(tokens: &mut Tokens) -> Kind {
    let capture = |tokens: &mut Tokens| {
        let name = tokens.take();
        (name.clone(), if tokens.accept(":") { expression(tokens) } else { finish(Kind::Name(name), tokens) })
    };
    let captures = if tokens.accept("[") { tokens.list(",", "]", capture) } else { Vec::new() };
    tokens.expect("(");
    let parameters = tokens.list(",", ")", Tokens::take);
    tokens.accept("=>");
    Kind::Function(captures, Rc::new(Code { parameters, body: body(tokens) }))
}
