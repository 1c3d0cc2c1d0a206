//! Words for types that do not fit, and advice on how to get from one to another or from another language's habit.

use porkchop_ir::{ArithOp, Declaration, Diagnostic, Span, Type};

use super::error::{Role, Takes};
use super::operator::is_order;
use crate::TYPE_OPERATORS;
use crate::ast::BinaryOp;
use crate::spelling::{abridge, type_name};

pub(super) fn mismatch(span: Span, text: &str, expected: &Type, found: &Type, role: &Role) -> Diagnostic {
    let diagnostic = Diagnostic::new(format!("expected {}, found {}", quoted(expected), quoted(found)), span);
    let mut diagnostic = Diagnostic { help: conversion(found, expected), ..diagnostic };
    if quoted(expected) == quoted(found) && type_name(expected) == type_name(found) {
        diagnostic = diagnostic.note("two declarations have given their types one name");
    }
    match role {
        Role::Condition { is_assignment: true } => diagnostic.help("`=` assigns; to compare, write `==`"),
        Role::Condition { .. } => diagnostic.label("a condition must be `bool`"),
        Role::Index => diagnostic.label("an index must be `int`"),
        Role::RangeEnd => diagnostic.label("a range's ends must be `int`"),
        Role::Argument(Some(name), index) => {
            // The library has `push` and `size` for types of its own.
            let is_habit = *index == 0
                && matches!(expected, Type::Named(_))
                && (found.element().is_some() || *found == Type::String);
            let help =
                foreign_name(&text[name.range()]).filter(|_| is_habit).map(String::from).or(diagnostic.help.clone());
            Diagnostic { help, ..diagnostic }.label(format!(
                "argument {} of `{}`",
                index + 1,
                abridge(&text[name.range()])
            ))
        }
        Role::Argument(None, index) => diagnostic.label(format!("argument {}", index + 1)),
        Role::Written(pattern) => diagnostic.related(*pattern, "the type is written here"),
        Role::Target(target) => diagnostic.related(*target, this_is(expected)),
        Role::Result(written) => relate(diagnostic, *written, "the result type is written here"),
        Role::Container(container, ty) => diagnostic.related(*container, this_is(ty)),
        Role::LikeFirst(first) => diagnostic.related(*first, "the first one sets the type"),
    }
}

pub(super) fn operands(
    span: Span,
    operator: &str,
    op: BinaryOp,
    left: &(Type, Span),
    right: &(Type, Span),
) -> Diagnostic {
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
        BinaryOp::Compare(op) if is_order(op) => {
            "it takes two bools, bytes, ints, floats, chars or strings, or tuples or lists of those"
        }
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
        (left, right) if option_of(left) == Some(right) || option_of(right) == Some(left) => UNWRAP,
        (Type::Any, _) | (_, Type::Any) => "take the value out of `any` with `as`",
        _ => return diagnostic,
    };
    diagnostic.help(help)
}

pub(super) fn unsuited(span: Span, operator: &str, takes: Takes, found: &Type) -> Diagnostic {
    let wanted = match takes {
        Takes::Bool => "a `bool`",
        Takes::Int => "an `int`",
        Takes::Number => "an `int` or a `float`",
        Takes::Bits => "an `int` or a `byte`",
        Takes::Sized => "a list, set, dict, string or tuple",
        Takes::Indexable => "a list, dict, string or tuple",
        Takes::Sliceable => "a list or a string",
        Takes::Container => "a list, set, dict or string",
        Takes::Iterable => "a list, set, dict, string or iterator",
        Takes::Iterator => "an iterator",
        Takes::Tuple => "a tuple",
        Takes::Function => "a function",
    };
    let diagnostic = Diagnostic::new(format!("`{operator}` takes {wanted}, not {}", quoted(found)), span);
    let is_static = TYPE_OPERATORS.iter().any(|name| operator.starts_with(name));
    let help = match (takes, found) {
        (Takes::Iterable, Type::Tuple(_)) if is_static => Some("choose a part: `elementof(T, 0)`"),
        _ if is_static => None,
        (Takes::Iterable, Type::Int) => Some("to count, write a range: `0..n`"),
        (Takes::Indexable, Type::Named(_)) if option_of(found).is_none() => {
            Some("a struct's field is read with `.name`, and a variant's parts with `match`")
        }
        _ if option_of(found).is_some() => Some(UNWRAP),
        (Takes::Iterator, Type::List(_) | Type::Set(_) | Type::Dict(_)) => Some("`&` makes an iterator of a container"),
        (Takes::Int, Type::Float) => Some("use `+= 1.0` or `-= 1.0`"),
        (Takes::Bits, Type::Bool) => Some("a `bool` is negated with `!`"),
        (_, Type::Any) => Some("take the value out of `any` with `as`"),
        _ => None,
    };
    Diagnostic { help: help.map(String::from), ..diagnostic }
}

const UNWRAP: &str = "an `Option` may hold nothing: take its value out with `match`, or with `if … is Some(value)`";

pub(super) fn option_of(ty: &Type) -> Option<&Type> {
    match ty {
        Type::Named(named) if named.declaration() == Declaration::Library && named.name() == "Option" => {
            named.arguments().first()
        }
        _ => None,
    }
}

/// How to get from one type to another, where there is an obvious way.
pub(super) fn conversion(from: &Type, to: &Type) -> Option<String> {
    let help = match (from, to) {
        (Type::None, _) if option_of(to).is_some() => "a missing value is written `None`",
        (_, Type::Never) | (Type::None, _) => return None,
        _ if option_of(to) == Some(from) => "put it in `Some(…)`",
        _ if option_of(from) == Some(to) => UNWRAP,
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
pub(super) fn foreign_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "range" | "xrange" => "a range is written `0..n`, or `1..=n` with its end",
        "throw" | "raise" | "panic" => "`fail(\"…\")` ends in an error, which `try` can catch",
        "self" | "this" => "a method is a plain function, whose first parameter has a name and a type",
        "new" => "a struct is made by calling its name: `Point(1, 2)`",
        "class" | "record" | "type" => "a record is declared with `struct Point(x: int, y: int)`",
        "len" | "length" | "size" => "`sizeof x` gives the size of a container or a string",
        "push" | "append" | "add" | "insert" => "`container += item` adds an item",
        "none" => "the value of type `none` is written `()`",
        "null" | "nil" | "undefined" => "a value that may be missing is an `Option`: `None` or `Some(value)`",
        "and" | "or" | "not" => "the logical operators are `&&`, `||` and `!`",
        "var" => "a variable is declared with `let`",
        "def" | "func" | "function" => "a function is declared with `fn`",
        "elif" => "write `else if`",
        _ => return None,
    })
}

pub(super) fn foreign_type(name: &str) -> Option<&'static str> {
    Some(match name {
        "double" | "f32" | "f64" => "float",
        "long" | "integer" | "i32" | "i64" | "usize" => "int",
        "u8" => "byte",
        "str" => "string",
        "boolean" => "bool",
        "void" | "unit" => "none",
        "Optional" | "Maybe" => "Option",
        "List" | "Vec" | "Array" | "list" => "[T]",
        "Map" | "HashMap" | "Dict" | "dict" => "@[K: V]",
        "Set" | "HashSet" | "set" => "@[T]",
        _ => return None,
    })
}

pub(super) fn relate(diagnostic: Diagnostic, span: Option<Span>, text: &str) -> Diagnostic {
    match span {
        Some(span) => diagnostic.related(span, text),
        None => diagnostic,
    }
}

pub(super) fn is_number(ty: &Type) -> bool {
    matches!(ty, Type::Int | Type::Float)
}

pub(super) fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}

pub(super) fn this_is(ty: &Type) -> String {
    format!("this is {}", quoted(ty))
}

pub(super) fn quoted(ty: &Type) -> String {
    format!("`{}`", abridge(&type_name(ty)))
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
