//! What the checker can find wrong, and how it is worded.

use std::sync::Arc;

use porkchop_ir::limits::{MAX_NESTING, MAX_TYPE_SIZE};
use porkchop_ir::{ArithOp, Diagnostic, Signature, Span, Type};

use super::constant::Fault;
use super::operator::is_order;
use crate::ast::BinaryOp;
use crate::spelling::{abridge, type_name};

#[derive(Clone, Debug)]
pub(super) enum TypeError {
    UnknownName {
        near: Option<String>,
        defined_later: Option<Span>,
    },
    UnknownType {
        near: Option<&'static str>,
    },
    UndeclaredTarget,
    OuterVariable {
        declared: Option<Span>,
        in_lambda: bool,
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
        value: Span,
    },
    TypedUnderscore,
    NeverUsed,
    NeverAsValueType,
    TypeTooLarge,
    TypeTooDeep,

    ArmsDiffer {
        earlier: Type,
        earlier_at: Span,
        found: Type,
    },
    Unreachable {
        after: Span,
    },
    BreakOutsideLoop {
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
}

/// Why a type is expected.
#[derive(Clone, Debug)]
pub(super) enum Role {
    Condition {
        is_assignment: bool,
    },
    Index,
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
    Container,
    Iterable,
    Iterator,
    Tuple,
    Function,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Unassignable {
    Function,
    TuplePart,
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

impl TypeError {
    /// `text` is the whole source.
    pub(super) fn diagnostic(&self, span: Span, text: &str) -> Diagnostic {
        let error = |message: &str| Diagnostic::new(message, span);
        let written = abridge(&text[span.range()]);
        match self {
            Self::UnknownName { near, defined_later } => {
                let diagnostic = error(&format!("there is no variable or function called `{written}` here"));
                if let Some(later) = defined_later {
                    return diagnostic
                        .related(*later, "it is defined only later")
                        .help("move the function up, or declare it first with its head and result type alone");
                }
                let help = foreign_name(&written).map(String::from).or(near.as_deref().map(did_you_mean));
                Diagnostic { help, ..diagnostic }
            }
            Self::UndeclaredTarget => error(&format!("there is no variable called `{written}` here"))
                .help(format!("to make one, write `let {written} = …`")),
            Self::UnknownType { near } => {
                let diagnostic = error(&format!("there is no type called `{written}`"));
                match foreign_type(&written).or(*near) {
                    Some(meant) => diagnostic.help(did_you_mean(meant)),
                    None => {
                        diagnostic.note("the named types are any, none, never, bool, byte, int, float, char and string")
                    }
                }
            }
            Self::OuterVariable { declared, in_lambda } => {
                let diagnostic = if *in_lambda {
                    error(&format!("this lambda uses `{written}` without capturing it"))
                        .help(format!("name it after the `$`: `$ {written} (…)`"))
                } else {
                    error(&format!("a function cannot use the outer variable `{written}`")).help(format!(
                        "pass it as an argument, or use a lambda that captures it: `$ {written} (…) = …`"
                    ))
                };
                relate(diagnostic, *declared, "it is declared outside")
            }
            Self::MayBeUnset { declared } => {
                error(&format!("`{}` is read where it may have no value", abridge(&text[declared.range()])))
                    .related(*declared, "this `let` may be skipped, or run later")
                    .help("put the `let` on a line of its own, before this one")
            }

            Self::Mismatch { expected, found, role } => mismatch(span, text, expected, found, role),
            Self::Operands { op, left, right } => operands(span, &written, *op, left, right),
            Self::Unsuited { operator, takes, found } => unsuited(span, operator, *takes, found),
            Self::Cast { from, to } => {
                let diagnostic = error(&format!("{} cannot be cast to {}", quoted(from), quoted(to)));
                let via_int = |ty: &Type| matches!(ty, Type::Byte | Type::Char | Type::Float);
                match conversion(from, to) {
                    _ if via_int(from) && via_int(to) => {
                        diagnostic.help(format!("go through `int`: `as int as {}`", type_name(to)))
                    }
                    Some(help) => diagnostic.help(help),
                    None => diagnostic
                        .note("`as` converts between `int` and `byte`, `char` or `float`, and to or from `any`"),
                }
            }
            Self::UntypedLiteral { expected: Some(expected) } if *expected != Type::Any && *expected != Type::None => {
                error(&format!("expected {}, found an empty `{written}`", quoted(expected)))
            }
            Self::UntypedLiteral { .. } => {
                let (literal, example) = if written.starts_with('@') { ("@[]", "@[int]") } else { ("[]", "[int]") };
                error(&format!("nothing tells the type of this `{literal}`"))
                    .help(format!("write the type, as in `{literal} as {example}`"))
            }
            Self::NotConstant(Fault::NotConstant) => error("a tuple's index must be a constant")
                .note("it decides the type of the result")
                .help("use a list, or take the tuple apart with `let (a, b) = …`"),
            Self::NotConstant(Fault::DivisionByZero) => error("this constant divides by zero"),
            Self::NotConstant(Fault::InvalidChar(code)) => {
                error(&format!("this constant casts {code} to `char`, but no character has that number"))
            }
            Self::TupleIndexOutOfRange { value, length } => {
                error(&format!("a tuple of {length} parts has no index {value}"))
                    .note(format!("its indices are 0 to {}", length - 1))
            }
            Self::NotAssignable(Unassignable::Function) => {
                error(&format!("`{written}` is a function, which cannot be assigned to"))
                    .help(format!("make a variable of it first: `let {written} = {written}`"))
            }
            Self::NotAssignable(Unassignable::TuplePart) => {
                error("a part of a tuple cannot be assigned to").help("assign a whole new tuple, or use a list")
            }
            Self::NotAssignable(Unassignable::Value) => error("this cannot be assigned to")
                .note("a variable, `_`, an element of a list or dict, or a tuple of those can"),
            Self::PatternShape { parts, found, value } => {
                error(&format!("this pattern needs a tuple of {parts} parts, but gets {}", quoted(found)))
                    .related(*value, "from here")
            }
            Self::TypedUnderscore => error("`_` always has the type `none`").help("remove the type, or use a name"),
            Self::NeverUsed => error("this never finishes, so it has no value to use")
                .label("its type is `never`")
                .note("such an expression may only end a block or be a function's body"),
            Self::NeverAsValueType => error("`never` can only be a function's result type"),
            Self::TypeTooLarge => error(&format!("this type has more parts than the limit of {MAX_TYPE_SIZE}")),
            Self::TypeTooDeep => error(&format!("this type nests deeper than the limit of {MAX_NESTING}")),

            Self::ArmsDiffer { earlier, earlier_at, found } => error("the arms of this `if` have different types")
                .label(this_is(found))
                .related(*earlier_at, this_is(earlier))
                .help(
                    conversion(found, earlier)
                        .filter(|_| is_number(found) && is_number(earlier))
                        .unwrap_or_else(|| "if the value is not needed, end one arm with `()`".to_owned()),
                ),
            Self::Unreachable { after } => error("this line can never run").related(*after, "this never finishes"),
            Self::BreakOutsideLoop { crosses_function: false } => error("`break` outside a loop"),
            Self::BreakOutsideLoop { .. } => error("`break` cannot leave a function").help("use `return`"),

            Self::NotAFunction(found) => error(&format!("expected a function, found {}", quoted(found))),
            Self::Arity { application, signature, given, name, declared } => {
                let name = name.map_or("this function".into(), |name| format!("`{}`", abridge(&text[name.range()])));
                let takes = count(signature.parameters.len(), "argument");
                let message = match application {
                    Application::Call => format!("{name} takes {takes}, but gets {given}"),
                    Application::CallAfterDot => format!("{name} takes {takes} after the first, but gets {given}"),
                    Application::Bind => format!("{name} takes {takes}, so {given} cannot be bound"),
                    Application::Dot => format!("{name} takes no argument, so `.` cannot bind one"),
                    Application::Infix => format!("{name} takes {takes}, but an infix call passes 2"),
                };
                let ty = quoted(&Type::Function(signature.clone()));
                relate(error(&message), *declared, "it is declared here").note(format!("the type called is {ty}"))
            }
            Self::FunctionNamedUnderscore => error("a function cannot be called `_`").help("use a lambda: `$(…) = …`"),
            Self::NeverDefined => {
                error(&format!("`{written}` is declared but never defined")).help("define it later in the same block")
            }
            Self::DiffersFromDeclaration { declared, declared_at, found } => {
                error(&format!("`{written}` differs from its declaration"))
                    .label(this_is(found))
                    .related(*declared_at, format!("declared as {}", quoted(declared)))
            }
            Self::RecursionNeedsResult { declared } => {
                error(&format!("`{written}` is used in its own body, so its result type must be written"))
                    .related(*declared, "this has no result type")
                    .help(format!("write it after the parameters, as in `fn {written}(…): int`"))
            }
            Self::ResultsDiffer { first, first_at, found, yielded } => {
                let what = if *yielded { "yielded values" } else { "results" };
                let diagnostic = error(&format!("these {what} have different types"))
                    .label(this_is(found))
                    .related(*first_at, this_is(first));
                match found {
                    _ if *yielded => diagnostic,
                    _ if *first == Type::None => diagnostic.help("to give no value, end with `()`"),
                    _ => diagnostic.note("every `return` and the last line must give one type"),
                }
            }
            Self::ProgramResult(found) => error("a program's value must be `none`, or an `int` for its exit status")
                .label(this_is(found))
                .help("to drop the value, add a last line `()`"),
            Self::GeneratorResult(found) => {
                let element = abridge(&type_name(&found.element().unwrap_or_else(|| found.clone())));
                error(&format!("a generator gives an iterator, not {}", quoted(found)))
                    .help(format!("write the result type as `*{element}`"))
            }
            Self::NothingYielded => error("this generator has no `yield return` to tell its type")
                .help("write the result type, as in `: *int`"),
            Self::ReturnInGenerator => {
                error("a generator cannot `return`").help("`yield return` gives a value, and `yield break` ends it")
            }
            Self::YieldOutsideGenerator => {
                error("`yield` outside a generator").help("a generator's body is written `yield { … }`, without `=`")
            }
        }
    }
}

fn mismatch(span: Span, text: &str, expected: &Type, found: &Type, role: &Role) -> Diagnostic {
    let diagnostic = Diagnostic::new(format!("expected {}, found {}", quoted(expected), quoted(found)), span);
    let diagnostic = Diagnostic { help: conversion(found, expected), ..diagnostic };
    match role {
        Role::Condition { is_assignment: true } => diagnostic.help("`=` assigns; to compare, write `==`"),
        Role::Condition { .. } => diagnostic.label("a condition must be `bool`"),
        Role::Index => diagnostic.label("an index must be `int`"),
        Role::Argument(Some(name), index) => {
            diagnostic.label(format!("argument {} of `{}`", index + 1, abridge(&text[name.range()])))
        }
        Role::Argument(None, index) => diagnostic.label(format!("argument {}", index + 1)),
        Role::Written(pattern) => diagnostic.related(*pattern, "the type is written here"),
        Role::Target(target) => diagnostic.related(*target, this_is(expected)),
        Role::Result(written) => relate(diagnostic, *written, "the result type is written here"),
        Role::Container(container, ty) => diagnostic.related(*container, this_is(ty)),
        Role::LikeFirst(first) => diagnostic.related(*first, "the first one sets the type"),
    }
}

fn operands(span: Span, operator: &str, op: BinaryOp, left: &(Type, Span), right: &(Type, Span)) -> Diagnostic {
    use ArithOp::*;
    let diagnostic =
        Diagnostic::new(format!("`{operator}` cannot take {} and {}", quoted(&left.0), quoted(&right.0)), span)
            .related(left.1, this_is(&left.0))
            .related(right.1, this_is(&right.0));
    let is_bitwise = matches!(op, BinaryOp::Arith(BitAnd | BitOr | BitXor));
    let is_arithmetic = matches!(op, BinaryOp::Arith(Add | Subtract | Multiply | Divide | Remainder));
    let mixes_numbers = is_arithmetic || matches!(op, BinaryOp::Compare(_));
    let is_update = matches!(op, BinaryOp::Arith(_)) && operator.ends_with('=');
    let diagnostic = diagnostic.note(match op {
        BinaryOp::Arith(Add) if is_update => "it adds two ints or two floats, or adds to a string or a container",
        BinaryOp::Arith(Add) => "it takes two ints, two floats, or a string and anything",
        _ if is_arithmetic => "it takes two ints or two floats",
        _ if is_bitwise => "it takes two ints or two bytes",
        BinaryOp::Arith(_) => "it shifts an int or a byte by an int",
        BinaryOp::Compare(op) if is_order(op) => "it takes two bools, bytes, ints, floats, chars or strings",
        BinaryOp::Compare(_) => "it takes two values of one type",
        _ => "it takes two bools",
    });
    let help = match (&left.0, &right.0) {
        (Type::Int, Type::Float) if mixes_numbers && is_update => "convert the `float` with `as int`",
        (Type::Int, Type::Float) | (Type::Float, Type::Int) if mixes_numbers => "convert the `int` with `as float`",
        (Type::Bool, Type::Bool) if is_bitwise => "for bools, use `&&`, `||` or `!=`",
        (Type::Int, Type::Bool) | (Type::Bool, Type::Int) if is_bitwise => {
            "a comparison binds tighter than this operator, so parentheses may be missing"
        }
        (Type::Bool, other) if matches!(op, BinaryOp::Compare(op) if is_order(op)) && is_number(other) => {
            "comparisons do not chain: write `a < b && b < c`"
        }
        (Type::Byte | Type::Char, Type::Byte | Type::Char | Type::Int) | (Type::Int, Type::Byte | Type::Char) => {
            "convert to numbers with `as int`"
        }
        (Type::Char, Type::String) | (Type::String, Type::Char) => "a `char` is in single quotes, a string in double",
        (Type::Any, _) | (_, Type::Any) => "take the value out of `any` with `as`",
        _ => return diagnostic,
    };
    diagnostic.help(help)
}

fn unsuited(span: Span, operator: &str, takes: Takes, found: &Type) -> Diagnostic {
    let wanted = match takes {
        Takes::Bool => "a `bool`",
        Takes::Int => "an `int`",
        Takes::Number => "an `int` or a `float`",
        Takes::Bits => "an `int` or a `byte`",
        Takes::Sized => "a list, set, dict, string or tuple",
        Takes::Indexable => "a list, dict or tuple",
        Takes::Container => "a list, set or dict",
        Takes::Iterable => "a list, set, dict or iterator",
        Takes::Iterator => "an iterator",
        Takes::Tuple => "a tuple",
        Takes::Function => "a function",
    };
    let diagnostic = Diagnostic::new(format!("`{operator}` takes {wanted}, not {}", quoted(found)), span);
    let is_static = operator.contains("of") && operator != "sizeof";
    let help = match (takes, found) {
        (Takes::Iterable, Type::Tuple(_)) if is_static => Some("choose a part: `elementof(T, 0)`"),
        _ if is_static => None,
        (Takes::Indexable | Takes::Container | Takes::Iterable, Type::String) => {
            Some("`toChars` and `toBytes` make a list of a string")
        }
        (Takes::Iterator, Type::List(_) | Type::Set(_) | Type::Dict(_)) => Some("`&` makes an iterator of a container"),
        (Takes::Int, Type::Float) => Some("use `+= 1.0` or `-= 1.0`"),
        (Takes::Bits, Type::Bool) => Some("a `bool` is negated with `!`"),
        (_, Type::Any) => Some("take the value out of `any` with `as`"),
        _ => None,
    };
    Diagnostic { help: help.map(String::from), ..diagnostic }
}

/// How to get from one type to another, where there is an obvious way.
fn conversion(from: &Type, to: &Type) -> Option<String> {
    let help = match (from, to) {
        (_, Type::Never) | (Type::None, _) => return None,
        (Type::Function(signature), _) if signature.result == *to => "this is a function; its call may be missing",
        (Type::Int, Type::Float | Type::Byte | Type::Char)
        | (Type::Float | Type::Byte | Type::Char, Type::Int)
        | (Type::Any, _)
        | (_, Type::Any) => return Some(format!("convert it with `as {}`", abridge(&type_name(to)))),
        (_, Type::String) => "make text of it with `\"${…}\"`",
        (Type::String, Type::Int) => "read a number from it with `parseInt`",
        (Type::String, Type::Float) => "read a number from it with `parseFloat`",
        (Type::String, Type::Char) => "a `char` is in single quotes",
        (Type::Int, Type::Bool) => "compare it: `… != 0`",
        (Type::Bool, Type::Int) => "write `if … { 1 } else { 0 }`",
        (_, Type::Iterator(element)) if from.element().as_ref() == Some(element) => "make an iterator of it with `&`",
        _ => return None,
    };
    Some(help.to_owned())
}

/// Advice for a word that other languages have.
fn foreign_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "continue" => "there is no `continue`; put the rest of the loop's body in an `if`",
        "len" | "length" | "size" => "`sizeof x` gives the size of a container or a string",
        "push" | "append" | "add" | "insert" => "`container += item` adds an item",
        "none" | "null" | "nil" | "None" => "the value of type `none` is written `()`",
        "and" | "or" | "not" => "the logical operators are `&&`, `||` and `!`",
        "var" | "const" => "a variable is declared with `let`",
        "def" | "func" | "function" => "a function is declared with `fn`",
        "elif" => "write `else if`",
        _ => return None,
    })
}

fn foreign_type(name: &str) -> Option<&'static str> {
    Some(match name {
        "double" | "f32" | "f64" => "float",
        "long" | "integer" | "i32" | "i64" | "usize" => "int",
        "u8" => "byte",
        "str" => "string",
        "boolean" => "bool",
        "void" | "unit" => "none",
        _ => return None,
    })
}

fn relate(diagnostic: Diagnostic, span: Option<Span>, text: &str) -> Diagnostic {
    match span {
        Some(span) => diagnostic.related(span, text),
        None => diagnostic,
    }
}

fn is_number(ty: &Type) -> bool {
    matches!(ty, Type::Int | Type::Float)
}

fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}

fn this_is(ty: &Type) -> String {
    format!("this is {}", quoted(ty))
}

fn quoted(ty: &Type) -> String {
    format!("`{}`", abridge(&type_name(ty)))
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
