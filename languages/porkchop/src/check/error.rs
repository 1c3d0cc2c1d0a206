//! What the checker can find wrong.

use std::sync::Arc;

use porkchop_ir::{Signature, Span, Type};

use super::constant::Fault;
use super::generic::Limit;
use crate::ast::BinaryOp;

#[derive(Clone, Debug)]
pub(super) enum TypeError {
    UnknownName {
        near: Option<String>,
        defined_later: Option<Span>,
    },
    UnknownType {
        near: Option<String>,
    },
    UndeclaredTarget,
    OuterVariable {
        declared: Option<Span>,
        user: User,
    },
    MayBeUnset {
        declared: Span,
    },

    Mismatch {
        expected: Type,
        found: Type,
        role: Role,
    },
    Operands {
        op: BinaryOp,
        left: (Type, Span),
        right: (Type, Span),
    },
    Unsuited {
        operator: &'static str,
        takes: Takes,
        found: Type,
    },
    Cast {
        from: Type,
        to: Type,
    },
    UntypedLiteral {
        expected: Option<Type>,
    },
    NotConstant(Fault),
    TupleIndexOutOfRange {
        value: i64,
        length: usize,
    },
    NotAssignable(Unassignable),
    PatternShape {
        parts: usize,
        found: Type,
        value: Option<Span>,
    },
    TypedUnderscore,
    NeverUsed,
    NeverAsValueType,
    TypeTooLarge,
    TypeTooDeep,

    ArmsDiffer {
        keyword: &'static str,
        earlier: Type,
        earlier_at: Span,
        found: Type,
    },
    Unreachable {
        after: Span,
    },
    OutsideLoop {
        keyword: &'static str,
        crosses_function: bool,
    },

    NotAFunction(Type),
    Arity {
        application: Application,
        signature: Arc<Signature>,
        given: usize,
        name: Option<Span>,
        declared: Option<Span>,
    },
    FunctionNamedUnderscore,
    NeverDefined,
    DiffersFromDeclaration {
        declared: Type,
        declared_at: Span,
        found: Type,
    },
    RecursionNeedsResult {
        declared: Span,
    },
    ResultsDiffer {
        first: Type,
        first_at: Span,
        found: Type,
        yielded: bool,
    },
    ProgramResult(Type),
    GeneratorResult(Type),
    NothingYielded,
    ReturnInGenerator,
    YieldOutsideGenerator,
    UntypedParameter,
    LambdaArity {
        expected: Vec<Type>,
        found: usize,
    },
    AssignsCapture {
        name: String,
    },

    ReservedName,
    DeclaredTwice {
        first: Span,
    },
    DependsOnItself,
    ConstValue(Fault),
    TypeAsValue,
    TypeArguments {
        name: String,
        expected: usize,
        found: usize,
    },
    UnknownField {
        owner: Type,
        near: Option<String>,
        fields: Vec<String>,
        defined_later: Option<Span>,
    },
    UnknownVariant {
        owner: String,
        near: Option<String>,
    },
    UnknownAssociated {
        owner: String,
        near: Option<String>,
    },
    NoSetter {
        owner: Type,
        name: String,
    },
    NotAHostDeclaration,
    VariantWithoutParts,
    StrayLabel,
    SomeLabelled,
    GivenTwice {
        first: Span,
    },
    UnknownLabel {
        owner: String,
        near: Option<String>,
        fields: Vec<String>,
    },
    MissingFields {
        owner: String,
        missing: Vec<String>,
    },

    NotAnEnum,
    NotAPattern,
    PatternType {
        own: Type,
        subject: Type,
    },
    PatternParts {
        expected: usize,
        found: usize,
    },
    TypedPattern {
        subject: Type,
        written: Type,
    },
    RangePatternEnd,
    AlternativeLacks {
        alternative: Span,
    },
    MayNotFit,
    TestMayHaveFailed {
        declared: Option<Span>,
    },
    NotCovered {
        missing: String,
        subject: Type,
        has_guards: bool,
    },
    MatchTooComplex,

    CannotInfer {
        variable: Type,
        result: Option<Type>,
    },
    /// With the called name.
    UnsuitedArgument {
        name: Span,
        takes: Takes,
        found: Type,
    },
    GenericWithoutBody,
    PastLimit(Limit),
    /// An error in text that is not the program's, with the types that the use asked for.
    Inside {
        cause: String,
        asked: Option<String>,
    },

    NotAtTop(&'static str),
    NotADeclaration,
    NotAnImport,
    ImportAsType,
    NotInModule {
        near: Option<String>,
    },
    Private,
}

/// What wanted a variable that it cannot see.
#[derive(Clone, Copy, Debug)]
pub(super) enum User {
    Function,
    Const,
    Test,
}

/// Why a type is expected.
#[derive(Clone, Debug)]
pub(super) enum Role {
    Condition {
        is_assignment: bool,
    },
    Index,
    RangeEnd,
    /// The called name, and the parameter's position.
    Argument(Option<Span>, usize),
    Written(Span),
    Target(Span),
    Result(Option<Span>),
    Container(Span, Type),
    LikeFirst(Span),
}

/// What an operator with one operand accepts.
#[derive(Clone, Copy, Debug)]
pub(super) enum Takes {
    Bool,
    Int,
    Number,
    Bits,
    Sized,
    Indexable,
    Sliceable,
    Container,
    Iterable,
    Iterator,
    Tuple,
    Function,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Unassignable {
    Function,
    Const,
    TuplePart,
    Character,
    Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Application {
    Call,
    CallAfterDot,
    Bind,
    Dot,
    Infix,
}
