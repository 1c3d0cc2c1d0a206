//! The typed, resolved expression tree.
//!
//! Invariants: operands run in the order of their fields and have exactly the types that the operation needs; no
//! operand is `never`; a variable is read only where it has certainly been set. Chains are flat, so the depth is a
//! small multiple of [`MAX_NESTING`](crate::limits::MAX_NESTING) at most.

use std::sync::Arc;

use crate::{Builtin, FunctionId, LocalId, Primitive, Span, Type};

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    /// A run-time error is reported at its start, so for an operation this is the operator or the called name.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Const(Const),
    /// Makes a new string each time.
    String(Arc<[u8]>),
    Local(LocalId),
    /// Makes a new function value each time.
    Function(Callee),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Set(Vec<Expr>),
    Dict(Vec<(Expr, Expr)>),

    /// Fixes one or more leading arguments. A lambda is its function bound to its captures.
    Bind {
        arguments: Vec<Expr>,
        callee: Box<Expr>,
    },
    Call {
        arguments: Vec<Expr>,
        callee: Box<Expr>,
    },

    /// The first store to new variables; the pattern holds no elements or fields. Each part of `value` has the type of the
    /// variable that takes it, or any type where it is ignored. Gives `value`, converted if `ty` differs.
    Let {
        value: Box<Expr>,
        pattern: Place,
    },
    /// Typed as `Let` is. A tuple is stored left to right, each part's container and index just before its store.
    Assign {
        value: Box<Expr>,
        place: Place,
    },
    /// Reads a variable, an element or a field, runs `value`, stores to the same place and gives what it stored.
    Update {
        place: Place,
        op: UpdateOp,
        value: Box<Expr>,
    },
    /// Adds `delta`, 1 or -1, to an `int` variable, element or field.
    Step {
        place: Place,
        delta: i8,
        result: StepResult,
    },

    Unary(UnaryOp, Box<Expr>),
    /// Folds left to right. Every intermediate result has the type of `first`.
    Arith {
        first: Box<Expr>,
        rest: Vec<Operation>,
    },
    /// The operands have one type, which is not `none`.
    Compare(CompareOp, Box<Expr>, Box<Expr>),
    /// Two or more operands, grouped to the left.
    Logic(LogicOp, Vec<Expr>),
    /// A new string. Each part, of any type, becomes text as soon as it has run.
    Join(JoinStyle, Vec<Expr>),

    /// Between `int` and one of `byte`, `char`, `float` and `int32`, or between `float32` and `float` or `int32`.
    Cast(Box<Expr>),
    /// To a different type that the operand is assignable to. Makes a new tuple, function or iterator.
    Convert(Box<Expr>),
    /// A conversion to `none` that the source spells out.
    Discard(Box<Expr>),
    /// The operand is not `any`.
    ToAny(Box<Expr>),
    /// Fails unless the content's type is assignable to `ty`, which is neither `any` nor `none`.
    FromAny(Box<Expr>),
    /// Whether an `any` holds exactly this type.
    Is(Box<Expr>, Type),

    /// Of a tuple or a record.
    Field(Box<Expr>, usize),
    /// Reads a list at an index, or a dict at a key.
    Index {
        container: Box<Expr>,
        index: Box<Expr>,
    },
    /// Gives the container. A dict's item is a pair.
    Insert {
        container: Box<Expr>,
        item: Box<Expr>,
    },
    /// Gives the container. A dict's item is a key.
    Remove {
        container: Box<Expr>,
        item: Box<Expr>,
    },
    Contains {
        item: Box<Expr>,
        container: Box<Expr>,
    },
    /// Of a list, set, dict or string.
    Size(Box<Expr>),
    Hash(Box<Expr>),
    /// A new iterator over a container; an iterator gives itself.
    Iterate(Box<Expr>),
    /// Steps an iterator, and tells whether it produced a value.
    Advance(Box<Expr>),
    /// The value that an iterator produced last.
    Current(Box<Expr>),

    /// Gives its last line's value, or `none` if it is empty. Only the last line may be `never`.
    Block(Vec<Expr>),
    /// Every body has the type of the whole, or `never`. A missing `else` is an empty block.
    If {
        arms: Vec<Arm>,
        otherwise: Box<Expr>,
    },
    /// The body may have any type. The whole is `never` only if the condition is constant.
    While {
        id: LoopId,
        condition: Box<Expr>,
        body: Box<Expr>,
    },
    /// Over a container or an iterator. The pattern takes each element as `Let` would.
    For {
        id: LoopId,
        iterable: Box<Expr>,
        pattern: Place,
        body: Box<Expr>,
    },
    /// The ints from `start` up to `end`, as a list that is never made. It is only ever the iterable of a `For`.
    Range {
        start: Box<Expr>,
        end: Box<Expr>,
        includes_end: bool,
    },
    Break(LoopId),
    /// The operand has the type of the function's result.
    Return(Box<Expr>),
    /// Suspends a generator with a value of its element type, and gives that value.
    Yield(Box<Expr>),
    /// Ends a generator.
    Finish,
    /// Starts the loop's next turn.
    Continue(LoopId),

    Primitive(Primitive, Vec<Expr>),
    /// Fails if its `Let` has not run yet.
    Global(Arc<Global>),
    /// A reference to an element, a global, a parameter, or a variable whose `Let` is a line of its own that is not
    /// the last. Fails if an index is out of bounds.
    Refer(Place),
    /// Reads through a reference, which is a variable or a global.
    Dereference(Box<Expr>),

    /// A new value of a named type: the variant with this number, which for a record is 0, and its fields in order.
    Construct(usize, Vec<Expr>),
    IsVariant(Box<Expr>, usize),
    /// A field of a variant. Fails on a value of another variant.
    Payload {
        value: Box<Expr>,
        variant: usize,
        index: usize,
    },
    /// Runs the first arm whose pattern fits and whose guard then holds. The arms without guards cover every value, and
    /// the bodies are typed as those of `If`.
    Match {
        subject: Box<Expr>,
        arms: Vec<MatchArm>,
    },
    /// Runs `handler` if `body` ends in a run-time error, other than a limit, a closed pipe, a full stack or a want of
    /// memory. Both are typed as the bodies of `If`. `error` is a new variable: a record of the message and the line.
    Try {
        body: Box<Expr>,
        error: Option<LocalId>,
        handler: Box<Expr>,
    },
}

#[derive(Clone, Debug)]
pub struct MatchArm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

/// It fits values of one type, which is known from where it stands.
#[derive(Clone, Debug)]
pub enum Pattern {
    Ignore,
    /// The first store to a new variable.
    Bind(LocalId),
    /// By `==`.
    Const(Const),
    String(Arc<[u8]>),
    /// Includes both ends.
    Range(Const, Const),
    /// All the parts of a tuple, or the fields of a record.
    Parts(Vec<Pattern>),
    Variant(usize, Vec<Pattern>),
    /// Two or more, which bind the same variables. The first that fits counts, even if a guard then fails.
    Or(Vec<Pattern>),
    /// An `any` that holds exactly this type, which is not `any`.
    Typed(Type, Box<Pattern>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Const {
    None,
    Bool(bool),
    Byte(u8),
    Int(i64),
    Float(f64),
    Char(char),
    Int32(i32),
    Float32(f32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Builtin(Builtin),
    Defined(FunctionId),
}

/// Where a value is stored.
#[derive(Clone, Debug)]
pub enum Place {
    Local(LocalId),
    Ignore,
    /// Of a list or a dict. `span` is where a bad index is reported.
    Element {
        container: Box<Expr>,
        index: Box<Expr>,
        span: Span,
    },
    Tuple(Vec<Place>),
    Global(Arc<Global>),
    /// What a reference stands for. The reference is a variable or a global.
    Referent(Box<Expr>),
    /// Of a record, which is found as an element's container is.
    Field {
        record: Box<Expr>,
        index: usize,
    },
}

/// A variable that every function can see. Its `Let` is a line of the entry's own block, and the functions that use
/// it, themselves or through others, are only ever called directly.
#[derive(Debug)]
pub struct Global {
    pub id: GlobalId,
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(pub u32);

/// Unique within a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LoopId(pub u32);

#[derive(Clone, Debug)]
pub struct Arm {
    pub condition: Expr,
    pub body: Expr,
}

/// One step of [`ExprKind::Arith`].
#[derive(Clone, Debug)]
pub struct Operation {
    pub op: ArithOp,
    pub operand: Expr,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArithOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    /// Keeps an `int`'s sign.
    ShiftRight,
    ShiftRightUnsigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UpdateOp {
    Arith(ArithOp),
    /// Joins the text of a value of any type to a string.
    Append,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepResult {
    Old,
    New,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
    Invert,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompareOp {
    Equal,
    NotEqual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    /// Equality on scalars, identity on the rest. Never on a variant type.
    Identical,
    NotIdentical,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogicOp {
    And,
    Or,
}

/// How assembly spells a join. The result is the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JoinStyle {
    Pairwise,
    AtOnce,
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Self {
        Self { kind, ty, span }
    }

    pub fn constant(value: Const, span: Span) -> Self {
        Self::new(ExprKind::Const(value), value.ty(), span)
    }
}

impl Const {
    pub fn ty(self) -> Type {
        match self {
            Self::None => Type::None,
            Self::Bool(_) => Type::Bool,
            Self::Byte(_) => Type::Byte,
            Self::Int(_) => Type::Int,
            Self::Float(_) => Type::Float,
            Self::Char(_) => Type::Char,
            Self::Int32(_) => Type::Int32,
            Self::Float32(_) => Type::Float32,
        }
    }
}
