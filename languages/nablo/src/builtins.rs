//! The traits, operators, methods and functions that every program has. What they do is in `rules/`.

use porkchop_dynamic::Kind;

use crate::ast::{Operator, Type};

const fn operator(symbol: &'static str, of_trait: &'static str, method: &'static str) -> Operator {
    Operator { symbol, of_trait, method }
}

pub(crate) const NEGATE: Operator = operator("-", "Neg", "neg");
pub(crate) const NOT: Operator = operator("!", "Not", "not");
pub(crate) const POWER: Operator = operator("^", "Pow", "pow");
pub(crate) const INDEX: Operator = operator("[]", "Index", "index");
pub(crate) const EQUAL: Operator = operator("==", "Eq", "equal");
pub(crate) const UNEQUAL: Operator = operator("!=", "Eq", "unequal");
pub(crate) const PRODUCTS: &[Operator] = &[operator("*", "Mul", "mul"), operator("/", "Div", "div")];
pub(crate) const SUMS: &[Operator] = &[operator("+", "Add", "add"), operator("-", "Sub", "sub")];
pub(crate) const LOGIC: &[Operator] = &[
    operator("&&", "BitAnd", "and"),
    operator("&", "BitAnd", "and"),
    operator("||", "BitOr", "or"),
    operator("|", "BitOr", "or"),
];
pub(crate) const COMPARISONS: &[Operator] = &[
    EQUAL,
    UNEQUAL,
    operator(">", "Cmp", "large"),
    operator("<", "Cmp", "less"),
    operator(">=", "Cmp", "large_equal"),
    operator("<=", "Cmp", "less_equal"),
];

pub(crate) fn operators() -> impl Iterator<Item = Operator> {
    [&[NEGATE, NOT, POWER, INDEX][..], PRODUCTS, SUMS, LOGIC, COMPARISONS].into_iter().flatten().copied()
}

/// The names of a built-in trait's functions.
pub(crate) fn trait_functions(name: &str) -> Option<Vec<&'static str>> {
    let of_any = METHODS.iter().filter(|method| name == "Any" && method.receiver == Receiver::Any).map(|it| it.name);
    let mut all: Vec<_> = operators().filter(|it| it.of_trait == name).map(|it| it.method).chain(of_any).collect();
    all.dedup();
    (!all.is_empty()).then_some(all)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Receiver {
    Any,
    Of(Kind),
    Result,
}

impl Receiver {
    pub(crate) fn of(ty: &Type) -> Option<Self> {
        Some(Self::Of(match ty {
            Type::Num => Kind::Float,
            Type::Bool => Kind::Bool,
            Type::Str => Kind::String,
            Type::None => Kind::Null,
            Type::Array(_) => Kind::List,
            Type::Result(_) => return Some(Self::Result),
            Type::Dyn(_) | Type::Object(_) => return None,
        }))
    }
}

pub(crate) struct Method {
    pub(crate) receiver: Receiver,
    pub(crate) name: &'static str,
    /// Without `self`.
    pub(crate) parameter_count: usize,
    pub(crate) rule: &'static str,
}

macro_rules! methods {
    ($($receiver:expr => { $($name:literal $count:literal $rule:literal,)* })*) => {
        &[$($(Method { receiver: $receiver, name: $name, parameter_count: $count, rule: $rule },)*)*]
    };
}

pub(crate) const METHODS: &[Method] = methods! {
    Receiver::Of(Kind::Float) => {
        "add" 1 "addNumbers", "sub" 1 "subtract", "mul" 1 "multiply", "div" 1 "divide", "pow" 1 "power",
        "neg" 0 "negate", "large" 1 "isGreater", "less" 1 "isLess", "large_equal" 1 "isAtLeast",
        "less_equal" 1 "isAtMost", "equal" 1 "equalNumbers", "unequal" 1 "unequalNumbers",
        "floor" 0 "floor", "ceil" 0 "ceil", "round" 0 "round", "round_ties_even" 0 "roundTiesEven", "abs" 0 "abs",
        "sin" 0 "sin", "cos" 0 "cos", "tan" 0 "tan", "asin" 0 "asin", "acos" 0 "acos", "atan" 0 "atan",
        "is_nan" 0 "isNan", "is_infinite" 0 "isInfinite", "int_part" 0 "intPart", "fract_part" 0 "fractPart",
        "sign" 0 "sign", "is_int" 0 "isInt",
    }
    Receiver::Of(Kind::Bool) => {
        "not" 0 "invert", "and" 1 "both", "or" 1 "either", "equal" 1 "equalBools", "unequal" 1 "unequalBools",
    }
    Receiver::Of(Kind::String) => {
        "add" 1 "addStrings", "equal" 1 "equalStrings", "unequal" 1 "unequalStrings", "len" 0 "length",
        "get_slice" 2 "getSlice",
    }
    Receiver::Of(Kind::Null) => { "equal" 1 "equalNone", "unequal" 1 "unequalNone", }
    Receiver::Of(Kind::List) => {
        "index" 1 "sharedElement", "equal" 1 "equalArrays", "unequal" 1 "unequalArrays", "len" 0 "length", "push" 1 "push",
        "insert" 2 "insert", "pop" 0 "pop", "remove" 1 "remove",
    }
    Receiver::Result => { "equal" 1 "equalResults", "unequal" 1 "unequalResults", }
    Receiver::Any => { "type" 0 "typeName", "is_same_type" 1 "matches", "downcast_to_other" 1 "downcast", }
};

/// What `[]` calls. Unlike the method, it gives a place, and whoever keeps its value says that this is shared.
pub(crate) const ELEMENT: Method =
    Method { receiver: Receiver::Of(Kind::List), name: "index", parameter_count: 1, rule: "element" };

/// Whether a built-in method of this name changes its receiver.
pub(crate) fn changes_receiver(method: &str) -> bool {
    matches!(method, "push" | "insert" | "pop" | "remove")
}

/// The built-in types that have a trait from the start.
pub(crate) fn implementers(of_trait: &str) -> impl Iterator<Item = Receiver> {
    let method = operators().find(|operator| operator.of_trait == of_trait).map(|operator| operator.method);
    METHODS.iter().filter(move |it| Some(it.name) == method).map(|it| it.receiver)
}

/// Each with its number of parameters and its rule.
pub(crate) const FUNCTIONS: [(&str, usize, &str); 5] = [
    ("print", 1, "print"),
    ("println", 1, "println"),
    ("format", 1, "format"),
    ("compile_error", 2, "compileError"),
    ("read_line", 0, "nextLine"),
];

pub(crate) fn is_function(name: &str) -> bool {
    FUNCTIONS.iter().any(|&(other, ..)| other == name)
}
