//! The model's parser. Binary operators have no precedence, since the writer brackets them.

use std::collections::HashMap;
use std::rc::Rc;

use super::values::{Type, Value};
use crate::dynamic::tokens::Tokens;

const OPERATORS: [(&str, &str); 11] = [
    ("+", "add"),
    ("-", "sub"),
    ("*", "mul"),
    ("/", "div"),
    ("&&", "and"),
    ("||", "or"),
    ("<", "less"),
    (">", "large"),
    (">=", "large_equal"),
    ("==", "equal"),
    ("!=", "unequal"),
];

#[derive(Default)]
pub(super) struct Declarations {
    /// A macro's name ends in `!`.
    pub(super) functions: HashMap<String, Rc<Function>>,
    pub(super) objects: HashMap<String, Vec<(String, Type)>>,
    pub(super) methods: Vec<(Type, Rc<Function>)>,
    pub(super) implementations: Vec<(String, Type)>,
}

pub(super) struct Function {
    pub(super) name: String,
    /// With `self`.
    pub(super) parameters: Vec<(String, Type)>,
    pub(super) result: Option<Type>,
    pub(super) body: Block,
    pub(super) last_line: usize,
}

/// Each statement with its line.
pub(super) type Block = Vec<(Statement, usize)>;

pub(super) enum Statement {
    Assign(Expr, Expr),
    Expr(Expr),
    Block(Block),
    If(Expr, Block, Block),
    Loop(Block),
    Break,
    Continue,
    Return(Expr),
    Ask(Expr, Vec<(String, Block)>),
    Macro(String, Vec<String>),
}

pub(super) enum Expr {
    Literal(Value),
    Variable(String),
    Group(Box<Expr>),
    Array(Vec<Expr>),
    Result(bool, Box<Expr>),
    Object(String, Vec<(String, Expr)>),
    Call(String, Vec<Expr>),
    /// An operator or `T::f(…)`, whose `self` is a copy.
    Detached(String, Vec<Expr>),
    Field(Box<Expr>, String),
    Index(Box<Expr>, Box<Expr>),
    Method(Box<Expr>, String, Vec<Expr>),
}

/// Reads up to and with `close`.
pub(super) fn statements(tokens: &mut Tokens, close: &str, declared: &mut Declarations) -> Block {
    tokens.list(";", close, |tokens| statement(tokens, declared)).into_iter().flatten().collect()
}

fn block(tokens: &mut Tokens) -> Block {
    tokens.expect("{");
    statements(tokens, "}", &mut Declarations::default())
}

fn statement(tokens: &mut Tokens, declared: &mut Declarations) -> Option<(Statement, usize)> {
    let (first, line) = (tokens.take(), tokens.line());
    let statement = match (&*first, tokens.peek(0)) {
        ("fn" | "macro" | "object" | "trait" | "impl", _) => {
            declaration(&first, tokens, declared);
            return None;
        }
        ("{", _) => Statement::Block(statements(tokens, "}", declared)),
        ("if", _) => Statement::If(
            expression(tokens),
            block(tokens),
            if tokens.accept("else") { block(tokens) } else { Vec::new() },
        ),
        ("loop", _) => Statement::Loop(block(tokens)),
        ("break", _) => Statement::Break,
        ("continue", _) => Statement::Continue,
        ("return", ";") => Statement::Return(Expr::Variable(first)),
        ("return", next) if !["=", ".", ",", ")"].contains(&next) => Statement::Return(expression(tokens)),
        ("ask", _) => {
            let subject = expression(tokens);
            tokens.expect("{");
            let arm = |tokens: &mut Tokens| {
                let [_, name, ..] = [(); 4].map(|()| tokens.take());
                (name, block(tokens))
            };
            Statement::Ask(subject, tokens.list(",", "}", arm))
        }
        (_, "!") if first != "(" => {
            tokens.next += 2;
            let argument = |tokens: &mut Tokens| {
                let start = tokens.next;
                statement(tokens, declared);
                tokens.accept(";");
                tokens.text_since(start).to_owned()
            };
            Statement::Macro(first + "!", tokens.list(",", ")", argument))
        }
        _ => {
            tokens.next -= 1;
            let left = expression(tokens);
            if tokens.accept("=") { Statement::Assign(left, expression(tokens)) } else { Statement::Expr(left) }
        }
    };
    Some((statement, line))
}

fn declaration(keyword: &str, tokens: &mut Tokens, declared: &mut Declarations) {
    let functions = |tokens: &mut Tokens, owner: &Type| {
        tokens.expect("{");
        tokens.list(";", "}", |tokens| {
            tokens.expect("fn");
            (owner.clone(), function(tokens, owner))
        })
    };
    match keyword {
        "object" => {
            let [name, _] = [(); 2].map(|()| tokens.take());
            declared.objects.insert(name, tokens.list(",", "}", |tokens| typed_name(tokens, &Type::Unknown)));
        }
        "trait" => {
            tokens.take();
            functions(tokens, &Type::Unknown);
        }
        "impl" => {
            let of_trait = (tokens.peek(1) == "for").then(|| [(); 2].map(|()| tokens.take()));
            let owner = ty(tokens);
            declared.implementations.extend(of_trait.map(|[name, _]| (name, owner.clone())));
            declared.methods.extend(functions(tokens, &owner));
        }
        _ => {
            tokens.accept("!");
            let function = function(tokens, &Type::Unknown);
            declared.functions.insert(function.name.clone(), function);
        }
    }
}

fn function(tokens: &mut Tokens, owner: &Type) -> Rc<Function> {
    let (name, is_macro) = (tokens.take(), tokens.accept("!"));
    tokens.expect("(");
    let parameters = tokens.list(",", ")", |tokens| typed_name(tokens, owner));
    let result = if is_macro { Some(Type::Named("str".into())) } else { tokens.accept("->").then(|| ty(tokens)) };
    let name = if is_macro { name + "!" } else { name };
    Rc::new(Function { name, parameters, result, body: block(tokens), last_line: tokens.line() })
}

fn typed_name(tokens: &mut Tokens, otherwise: &Type) -> (String, Type) {
    (tokens.take(), if tokens.accept(":") { ty(tokens) } else { otherwise.clone() })
}

fn ty(tokens: &mut Tokens) -> Type {
    let name = tokens.take();
    let mut parts = if tokens.accept("<") { tokens.list(",", ">", ty) } else { Vec::new() };
    match (&*name, parts.pop(), parts.pop()) {
        ("dyn", Some(Type::Named(name)), _) => Type::Dyn(name),
        (_, Some(block), Some(pass)) => Type::Result(pass.into(), block.into()),
        (_, Some(item), None) => Type::Array(item.into()),
        _ => Type::Named(name),
    }
}

pub(super) fn expression(tokens: &mut Tokens) -> Expr {
    let mut left = chain(tokens);
    while let Some((_, method)) = OPERATORS.into_iter().find(|(symbol, _)| tokens.accept(symbol)) {
        left = Expr::Detached(method.into(), vec![left, chain(tokens)]);
    }
    left
}

fn arguments(tokens: &mut Tokens) -> Vec<Expr> {
    tokens.expect("(");
    tokens.list(",", ")", expression)
}

fn chain(tokens: &mut Tokens) -> Expr {
    let mut value = primary(tokens);
    loop {
        value = if tokens.accept("[") {
            Expr::Index(value.into(), tokens.list(",", "]", expression).remove(0).into())
        } else if !tokens.accept(".") {
            return value;
        } else if tokens.peek(1) == "(" {
            Expr::Method(value.into(), tokens.take(), arguments(tokens))
        } else {
            Expr::Field(value.into(), tokens.take())
        };
    }
}

fn primary(tokens: &mut Tokens) -> Expr {
    let first = tokens.take();
    match (&*first, tokens.peek(0)) {
        ("(", _) => Expr::Group(tokens.list(",", ")", expression).remove(0).into()),
        ("[", _) => Expr::Array(tokens.list(",", "]", expression)),
        ("-" | "!", _) => Expr::Detached(if first == "-" { "neg" } else { "not" }.into(), vec![chain(tokens)]),
        ("none", _) => Expr::Literal(Value::None),
        ("true" | "false", _) => Expr::Literal(Value::Bool(first == "true")),
        ("Pass" | "Block", _) => Expr::Result(first == "Pass", arguments(tokens).remove(0).into()),
        _ if first.starts_with('"') => Expr::Literal(Value::Str(first.trim_matches('"').into())),
        _ if first.starts_with(|it: char| it.is_ascii_digit()) => Expr::Literal(Value::Num(first.parse().unwrap())),
        (_, "(") => Expr::Call(first, arguments(tokens)),
        (_, "::") => {
            tokens.take();
            Expr::Detached(tokens.take(), arguments(tokens))
        }
        (_, "{") if first.starts_with(char::is_uppercase) => {
            tokens.take();
            let field = |tokens: &mut Tokens| {
                let [name, _] = [(); 2].map(|()| tokens.take());
                (name, expression(tokens))
            };
            Expr::Object(first, tokens.list(",", "}", field))
        }
        _ => Expr::Variable(first),
    }
}
