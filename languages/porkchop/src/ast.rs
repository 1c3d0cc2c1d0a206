//! The syntax tree. Names and spellings are spans of the source.
//!
//! Invariants: every text has a tree, with `Error` nodes where it is broken. Runs of operators of one precedence and
//! `else if` chains are flat, so the tree's depth is bounded by a multiple of the nesting limit.

use std::sync::Arc;

use porkchop_ir::{ArithOp, CompareOp, Const, LogicOp, Span};

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// Broken text, with whatever could be saved from it.
    Error(Vec<Expr>),
    /// A number with its sign, a character, `true`, `false` or `__LINE__`.
    Scalar(Const),
    /// In `"`, with no interpolation.
    String(Arc<[u8]>),
    /// Text, then values and text in turn. A raw literal has a text for each of its lines.
    Template {
        raw: bool,
        parts: Vec<TemplatePart>,
    },
    /// `_` too.
    Name,
    /// `()`.
    Unit,
    Group(Box<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    /// `@[]` too, which may turn out to be a dict.
    Set(Vec<Expr>),
    Dict(Vec<(Expr, Expr)>),
    Block(Vec<Expr>),
    /// The lines of a file that does not have exactly one. Only ever the root.
    File(Vec<Expr>),

    Prefix {
        op: PrefixOp,
        op_span: Span,
        operand: Box<Expr>,
    },
    /// `x++` or `x--`.
    Postfix {
        operand: Box<Expr>,
        delta: i8,
        op_span: Span,
    },
    /// Operators of one precedence, grouped to the left.
    Chain {
        first: Box<Expr>,
        links: Vec<Link>,
    },
    /// `a..b` or `a..=b`. An end may be missing only directly inside an index.
    Range {
        start: Option<Box<Expr>>,
        op_span: Span,
        inclusive: bool,
        end: Option<Box<Expr>>,
    },
    Assign {
        place: Box<Expr>,
        op: Option<ArithOp>,
        op_span: Span,
        value: Box<Expr>,
    },
    Call {
        callee: Box<Expr>,
        arguments: Arguments,
    },
    /// `name: value`, which is only ever an argument.
    Labelled {
        name: Span,
        value: Box<Expr>,
    },
    /// `f$(a, b)`.
    Bind {
        callee: Box<Expr>,
        arguments: Arguments,
    },
    /// `a.f`. The name is empty if it is missing.
    Dot {
        receiver: Box<Expr>,
        name: Span,
    },
    Index {
        container: Box<Expr>,
        bracket: Span,
        index: Box<Expr>,
    },
    As {
        operand: Box<Expr>,
        keyword: Span,
        ty: Box<TypeExpr>,
    },
    /// A bare name may turn out to be a variant.
    Is {
        operand: Box<Expr>,
        keyword: Span,
        ty: Box<TypeExpr>,
    },
    /// `e is Variant(…)` or `e is Enum.Variant`. The pattern is a [`PatternKind::Constructor`].
    IsPattern {
        operand: Box<Expr>,
        keyword: Span,
        pattern: Box<Pattern>,
    },

    Let {
        pattern: Box<Pattern>,
        value: Box<Expr>,
    },
    If {
        arms: Vec<Arm>,
        otherwise: Option<Box<Expr>>,
    },
    Match {
        subject: Box<Expr>,
        arms: Vec<MatchArm>,
        /// Whether a syntax error may have hidden an arm.
        broken: bool,
    },
    Try {
        body: Box<Expr>,
        error: Option<Span>,
        handler: Box<Expr>,
    },
    While {
        condition: Box<Expr>,
        body: Box<Expr>,
    },
    For {
        pattern: Box<Pattern>,
        iterable: Box<Expr>,
        body: Box<Expr>,
    },
    Function(Box<Function>),
    Break,
    Continue,
    Return(Box<Expr>),
    YieldReturn(Box<Expr>),
    YieldBreak,

    /// A `struct` or an `enum`. Like the three after it, it is only ever a whole line.
    Type(Box<TypeDeclaration>),
    Const {
        /// The spacing and comments before it.
        preamble: Span,
        name: Span,
        value: Box<Expr>,
    },
    /// The path is a string.
    Import {
        path: Box<Expr>,
        alias: Option<Span>,
    },
    /// The name is a string.
    Test {
        name: Box<Expr>,
        body: Box<Expr>,
    },
}

#[derive(Clone, Debug)]
pub enum TemplatePart {
    /// The span is the token's, with its quotes and `$`.
    Text(Arc<[u8]>, Span),
    Value(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrefixOp {
    Plus,
    Minus,
    Not,
    Invert,
    Increment,
    Decrement,
    Hash,
    Size,
    Iterate,
    Advance,
    Current,
}

#[derive(Clone, Debug)]
pub struct Link {
    pub op: BinaryOp,
    pub op_span: Span,
    pub operand: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Arith(ArithOp),
    Compare(CompareOp),
    Logic(LogicOp),
    In,
    /// A call of the function that the operator's span names.
    Infix,
}

#[derive(Clone, Debug)]
pub struct Arguments {
    /// The last is an `Error` if the list is broken.
    pub items: Vec<Expr>,
    /// With the parentheses.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub condition: Expr,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct MatchArm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    /// The spacing and comments before it.
    pub preamble: Span,
    /// Empty if it is missing.
    pub name: Span,
    pub type_parameters: Vec<Span>,
    pub members: Members,
    /// Only among a host's declarations.
    pub object: Option<Object>,
    /// Whether a syntax error may have hidden a member.
    pub broken: bool,
}

/// What makes a struct the type of a host's objects.
#[derive(Clone, Debug, Default)]
pub struct Object {
    pub is_ordered: bool,
    /// The names of the fields that can be assigned to.
    pub settable: Vec<Span>,
}

#[derive(Clone, Debug)]
pub enum Members {
    /// Of a struct. Each has a type.
    Fields(Vec<Binding>),
    Variants(Vec<Variant>),
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: Span,
    /// Without any, it has no parentheses.
    pub parts: Vec<TypeExpr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// The spacing and comments between the token before it and its first.
    pub preamble: Span,
    pub head: Head,
    /// Among a host's declarations, the type that stands before its name.
    pub owner: Option<Span>,
    /// Only a named function has any.
    pub type_parameters: Vec<Span>,
    /// Only a lambda's may be other than a [`PatternKind::Binding`], or lack a type.
    pub parameters: Vec<Pattern>,
    /// With the parentheses.
    pub parameter_span: Span,
    pub result: Option<TypeExpr>,
    pub body: Body,
    /// Whether a syntax error leaves the captures or the signature in doubt.
    pub broken: bool,
}

#[derive(Clone, Debug)]
pub enum Head {
    /// The name is empty if it is missing.
    Named(Span),
    Lambda {
        captures: Vec<Span>,
    },
}

#[derive(Clone, Debug)]
pub enum Body {
    /// A declaration has none.
    Absent,
    Plain(Expr),
    Generator(Expr),
}

/// A name or `_`, perhaps with a type. The name is empty if it is missing.
#[derive(Clone, Debug)]
pub struct Binding {
    pub name: Span,
    pub ty: Option<TypeExpr>,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Error(Vec<Pattern>),
    /// In a `match` or after `is`, a bare name may turn out to be a variant or a const.
    Binding(Binding),
    Group(Box<Pattern>),
    Tuple(Vec<Pattern>),
    /// `Name(p, …)`, `Enum.Name(p, …)` or `Enum.Name`. The path is not empty, but its last name may be.
    Constructor {
        path: Vec<Span>,
        parts: Option<Vec<Pattern>>,
    },
    /// A scalar with its sign, or a string. `let`, `for` and parameters have none of this and what follows.
    Literal(Box<Expr>),
    /// `low..=high`. Each is a literal or a name.
    Range(Box<Expr>, Box<Expr>),
    /// Two or more.
    Or(Vec<Pattern>),
}

#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Error,
    Name,
    /// A name with arguments, or after an import's name.
    Applied(Box<Applied>),
    /// `()`, `(T)` or a tuple.
    Parenthesised(Vec<TypeExpr>),
    List(Box<TypeExpr>),
    Set(Box<TypeExpr>),
    Dict(Box<TypeExpr>, Box<TypeExpr>),
    Iterator(Box<TypeExpr>),
    Function(Vec<TypeExpr>, Box<TypeExpr>),
    TypeOf(Box<Expr>),
    ElementOf(Box<TypeExpr>, Option<Box<Expr>>),
    ReturnOf(Box<TypeExpr>),
    ParametersOf(Box<TypeExpr>),
}

/// `module.name<arguments>`.
#[derive(Clone, Debug)]
pub struct Applied {
    pub module: Option<Span>,
    pub name: Span,
    pub arguments: Vec<TypeExpr>,
}

impl Pattern {
    /// The name, if the pattern is just one. Otherwise all of it.
    pub fn name(&self) -> Span {
        match &self.kind {
            PatternKind::Binding(binding) => binding.name,
            _ => self.span,
        }
    }
}

impl Expr {
    /// The lines of a file whose tree this is, with or without braces around them.
    pub fn top_lines(&self) -> &[Self] {
        match &self.kind {
            ExprKind::File(lines) | ExprKind::Block(lines) => lines,
            _ => std::slice::from_ref(self),
        }
    }

    /// Whether it is a line that an imported file may have, or is broken and may have been one.
    pub fn is_declaration(&self) -> bool {
        use ExprKind::{Const, Error, Function, Import, Test, Type};
        match &self.kind {
            Function(function) => matches!(function.head, Head::Named(_)),
            kind => matches!(kind, Type(_) | Const { .. } | Import { .. } | Test { .. } | Error(_)),
        }
    }

    /// The expression inside any parentheses.
    pub fn ungrouped(&self) -> &Self {
        match &self.kind {
            ExprKind::Group(inner) => inner.ungrouped(),
            _ => self,
        }
    }
}
