//! The syntax tree. Declarations and macro calls are kept apart from the statements that hold them.
//!
//! Invariant: runs of one precedence, of links and of `else if` are flat. In code that a macro made, every span is the
//! call's.

use std::fmt;
use std::rc::Rc;

use porkchop_ir::Span;

pub(crate) type Name = Rc<str>;

#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub(crate) name: Name,
    pub(crate) span: Span,
}

/// `Self` has been replaced.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Num,
    Bool,
    Str,
    None,
    Array(Rc<Type>),
    Result(Rc<(Type, Type)>),
    Dyn(Name),
    Object(Name),
}

impl Type {
    pub(crate) fn any() -> Self {
        Self::Dyn("Any".into())
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Num => out.write_str("num"),
            Self::Bool => out.write_str("bool"),
            Self::Str => out.write_str("str"),
            Self::None => out.write_str("none"),
            Self::Array(item) => write!(out, "Array<{item}>"),
            Self::Result(sides) => write!(out, "Result<{}, {}>", sides.0, sides.1),
            Self::Dyn(name) => write!(out, "dyn<{name}>"),
            Self::Object(name) => out.write_str(name),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Number(f64),
    String(Name),
    Bool(bool),
    None,
    /// `self` and `return` too.
    Variable(Name),
    Group(Box<Expr>),
    Array(Vec<Expr>),
    Pass(Box<Expr>),
    Block(Box<Expr>),
    Call(Word, Vec<Expr>),
    /// `T::f(…)`. A bare `Array` or `Result` has `dyn<Any>` for its parts.
    Associated(Type, Word, Vec<Expr>),
    Object(Type, Vec<(Word, Expr)>),
    /// At least one link.
    Chain(Box<Expr>, Vec<Link>),
    Prefix(Operator, Box<Expr>),
    /// Grouped to the left. Each operator has its span.
    Binary(Box<Expr>, Vec<(Operator, Span, Expr)>),
}

#[derive(Debug)]
pub(crate) enum Link {
    Field(Word),
    Index(Expr, Span),
    Method(Word, Vec<Expr>),
}

/// It calls a method of a trait.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Operator {
    pub(crate) symbol: &'static str,
    pub(crate) of_trait: &'static str,
    pub(crate) method: &'static str,
}

#[derive(Debug)]
pub(crate) enum Statement {
    /// To a variable, with any fields and indices after it.
    Assign {
        root: Word,
        path: Vec<Link>,
        value: Expr,
    },
    Expr(Expr),
    Block(Vec<Statement>),
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    Loop(Vec<Statement>, Span),
    Break(Span),
    Continue(Span),
    Return(Option<Expr>, Span),
    Ask(Expr, [(Word, Vec<Statement>); 2]),
    Macro(CallId),
}

/// Macro calls are numbered as they are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct CallId(pub(crate) usize);

#[derive(Debug)]
pub(crate) struct MacroCall {
    pub(crate) name: Word,
    /// The source of each argument.
    pub(crate) texts: Vec<String>,
    /// For `print!`. It is absent unless each argument is an expression that may stand there.
    pub(crate) values: Option<Vec<Expr>>,
    pub(crate) context: Context,
}

/// What may be written at some place.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    pub(crate) in_loop: bool,
    pub(crate) in_function: bool,
    pub(crate) has_self: bool,
    pub(crate) self_type: Option<Type>,
    pub(crate) nesting: usize,
    /// How many expansions it lies in.
    pub(crate) expansions: usize,
}

#[derive(Debug)]
pub(crate) struct Declaration {
    pub(crate) kind: DeclarationKind,
    /// The objects, and the traits, that its types name.
    pub(crate) mentions: Vec<(Type, Span)>,
}

#[derive(Debug)]
pub(crate) enum DeclarationKind {
    Function(Rc<Function>),
    Macro(Rc<Function>),
    Object(Rc<Object>),
    Trait(Word, Vec<Rc<Function>>),
    Impl { of_trait: Option<Word>, ty: Type, functions: Vec<Rc<Function>>, head: Span },
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) name: Word,
    pub(crate) doc: Option<String>,
    /// The type of its `impl`.
    pub(crate) owner: Option<Type>,
    pub(crate) has_self: bool,
    /// Without `self`.
    pub(crate) parameters: Vec<(Word, Type)>,
    pub(crate) result: Option<Type>,
    pub(crate) body: Vec<Statement>,
    /// The closing brace.
    pub(crate) end: Span,
}

#[derive(Debug)]
pub(crate) struct Object {
    pub(crate) name: Word,
    pub(crate) doc: Option<String>,
    pub(crate) fields: Vec<(Word, Type)>,
}

impl Expr {
    /// Calls `visit` on this expression and then on everything inside it.
    pub(crate) fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        use ExprKind::*;
        visit(self);
        let mut inner = |expr: &'a Self| expr.walk(visit);
        match &self.kind {
            Number(_) | String(_) | Bool(_) | None | Variable(_) => {}
            Group(only) | Pass(only) | Block(only) | Prefix(_, only) => inner(only),
            Array(items) | Call(_, items) | Associated(_, _, items) => items.iter().for_each(inner),
            Object(_, fields) => fields.iter().for_each(|(_, value)| inner(value)),
            Chain(base, links) => [&**base].into_iter().chain(links.iter().flat_map(Link::operands)).for_each(inner),
            Binary(first, rest) => [&**first].into_iter().chain(rest.iter().map(|it| &it.2)).for_each(inner),
        }
    }

    /// The variable that a chain starts at, and the first method that it calls, which works on that variable.
    pub(crate) fn place_call(&self) -> Option<(&Name, &Word)> {
        let ExprKind::Chain(base, links) = &self.kind else { return None };
        let ExprKind::Variable(root) = &base.kind else { return None };
        links.iter().find_map(|link| if let Link::Method(method, _) = link { Some((root, method)) } else { None })
    }

    /// The variable that its value lies in.
    pub(crate) fn root(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Variable(name) => Some(name),
            ExprKind::Group(inner) => inner.root(),
            ExprKind::Chain(base, links) if !links.iter().any(|link| matches!(link, Link::Method(..))) => base.root(),
            _ => None,
        }
    }
}

impl Link {
    pub(crate) fn operands(&self) -> &[Expr] {
        match self {
            Self::Field(_) => &[],
            Self::Index(index, _) => std::slice::from_ref(index),
            Self::Method(_, arguments) => arguments,
        }
    }
}
