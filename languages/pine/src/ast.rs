//! The syntax tree. Chains of operators and of `else if` are flat.

use std::fmt;

use porkchop_ir::Span;

use crate::lexer::Symbol;

pub(crate) enum Item {
    Function(Function),
    Global(Let),
}

pub(crate) struct Function {
    pub(crate) doc: Option<String>,
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) result: Written,
    pub(crate) body: Vec<Statement>,
    /// Its closing brace.
    pub(crate) end: Span,
}

pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

pub(crate) struct Parameter {
    pub(crate) name: Name,
    pub(crate) is_reference: bool,
    pub(crate) ty: Written,
}

/// A type as the source spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Written {
    Scalar(Scalar),
    /// Fits any array.
    Array,
    Void,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    Int,
    Float,
    Char,
    String,
    Bool,
}

pub(crate) struct Let {
    pub(crate) name: Name,
    pub(crate) is_reference: bool,
    pub(crate) ty: Option<Written>,
    pub(crate) value: Expr,
}

pub(crate) enum Statement {
    Expr(Expr),
    Block(Vec<Statement>),
    Let(Let),
    If { arms: Vec<(Expr, Statement)>, otherwise: Option<Box<Statement>> },
    While { condition: Expr, body: Box<Statement> },
    Return(Option<Expr>, Span),
    Break(Span),
    Continue(Span),
    Input(Vec<Expr>),
    Output(Vec<Expr>),
}

pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

pub(crate) enum ExprKind {
    Int(i32),
    Float(f32),
    Char(u8),
    String(Vec<u8>),
    Bool(bool),
    Variable(Name),
    /// `[item; size]`
    Repeat {
        item: Box<Expr>,
        size: Box<Expr>,
    },
    Index {
        array: Box<Expr>,
        index: Box<Expr>,
        bracket: Span,
    },
    Call {
        name: Name,
        arguments: Vec<Expr>,
    },
    Prefix(Operator, Box<Expr>),
    Cast(Box<Expr>, Written),
    /// Operators of one precedence, grouped to the left.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Assign {
        target: Box<Expr>,
        operator: Operator,
        value: Box<Expr>,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Operator {
    pub(crate) symbol: Symbol,
    pub(crate) span: Span,
}

impl fmt::Display for Written {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Scalar(Scalar::Int) => "int",
            Self::Scalar(Scalar::Float) => "float",
            Self::Scalar(Scalar::Char) => "char",
            Self::Scalar(Scalar::String) => "string",
            Self::Scalar(Scalar::Bool) => "bool",
            Self::Array => "array",
            Self::Void => "void",
        })
    }
}
