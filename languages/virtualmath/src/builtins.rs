//! The tables of what is built in: operators, classes, functions and methods.

pub(crate) struct Operator {
    pub(crate) symbol: &'static str,
    pub(crate) rule: &'static str,
    pub(crate) tightness: u8,
}

const fn operator(symbol: &'static str, rule: &'static str, tightness: u8) -> Operator {
    Operator { symbol, rule, tightness }
}

/// `or` and `and` are looser still.
pub(crate) const OPERATORS: &[Operator] = &[
    operator("^", "bitXor", 2),
    operator("|", "bitOr", 3),
    operator("&", "bitAnd", 4),
    operator("==", "equal", 5),
    operator("!=", "unequal", 5),
    operator("<", "less", 6),
    operator("<=", "atMost", 6),
    operator(">", "greater", 6),
    operator(">=", "atLeast", 6),
    operator("<<", "shiftLeft", 7),
    operator(">>", "shiftRight", 7),
    operator("+", "add", 8),
    operator("-", "subtract", 8),
    operator("*", "multiply", 9),
    operator("/", "divide", 9),
    operator("//", "divideWhole", 9),
    operator("%", "remainder", 9),
    operator("**", "power", 10),
];

/// The built-in classes by number, which the rules know too. Those before `int` can be bases.
pub(crate) const CLASSES: &[&str] = &[
    "object",
    "BaseException",
    "SystemException",
    "QuitException",
    "KeyboardInterrupt",
    "Exception",
    "TypeException",
    "ValueException",
    "ArgumentException",
    "PermissionsException",
    "NameException",
    "AssertException",
    "IndexException",
    "KeyException",
    "StrideException",
    "IterStopException",
    "SuperException",
    "ImportException",
    "IncludeException",
    "GotoException",
    "ResultException",
    "int",
    "double",
    "str",
    "bool",
    "tuple",
    "list",
    "dict",
    "func",
];

pub(crate) const OBJECT: usize = 0;
pub(crate) const BASE_EXCEPTION: usize = 1;
pub(crate) const FIRST_VALUE_CLASS: usize = 21;

/// Of a class that can be a base.
pub(crate) fn base_of(class: usize) -> Option<usize> {
    match class {
        OBJECT => None,
        BASE_EXCEPTION => Some(OBJECT),
        2 | 5 => Some(BASE_EXCEPTION),
        3 | 4 => Some(2),
        _ => Some(5),
    }
}

/// A function, a method, or a class of values. Each that a program names is a kind of its own.
pub(crate) struct Callable {
    pub(crate) name: &'static str,
    pub(crate) takes: Takes,
    pub(crate) receivers: Receivers,
}

#[derive(Clone, Copy)]
pub(crate) enum Takes {
    /// A rule, and the least and the most arguments. It is told that the missing ones are unset.
    Between(&'static str, usize, usize),
    Printed,
    ListItems,
    TupleItems,
    Entries,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Receivers {
    /// It is a global.
    None,
    Exceptions,
    Dicts,
    Strings,
    Iterables,
    Iterators,
    Files,
}

const fn callable(name: &'static str, takes: Takes, receivers: Receivers) -> Callable {
    Callable { name, takes, receivers }
}

pub(crate) const CALLABLES: &[Callable] = {
    use Receivers::*;
    use Takes::*;
    &[
        callable("int", Between("toInt", 0, 1), None),
        callable("double", Between("toDouble", 0, 1), None),
        callable("str", Between("toText", 0, 1), None),
        callable("bool", Between("toBool", 0, 1), None),
        callable("tuple", TupleItems, None),
        callable("list", ListItems, None),
        callable("dict", Entries, None),
        callable("func", Between("cannotMake", 0, 0), None),
        callable("print", Printed, None),
        callable("input", Between("ask", 0, 1), None),
        callable("quit", Between("quit", 0, 0), None),
        callable("open", Between("openFile", 1, 2), None),
        callable("super", Between("nextClass", 2, 2), None),
        callable("static_method", Between("makeStatic", 1, 1), None),
        callable("class_method", Between("makeClassMethod", 1, 1), None),
        callable("__init__", Between("storeMessage", 1, 2), Exceptions),
        callable("keys", Between("keysOf", 1, 1), Dicts),
        callable("to_list", Between("lettersOf", 1, 1), Strings),
        callable("__iter__", Between("newCursor", 1, 1), Iterables),
        callable("__next__", Between("stepCursor", 1, 1), Iterators),
        callable("read", Between("readSome", 1, 2), Files),
        callable("readline", Between("readOneLine", 1, 1), Files),
        callable("getc", Between("readLetter", 1, 1), Files),
        callable("end", Between("hasEnded", 1, 1), Files),
        callable("write", Between("writeText", 2, 2), Files),
        callable("get_seek", Between("tell", 1, 1), Files),
        callable("seek", Between("seekTo", 2, 3), Files),
        callable("flush", Between("flushFile", 1, 1), Files),
        callable("close", Between("closeFile", 1, 1), Files),
        callable("__enter__", Between("enterFile", 1, 1), Files),
        callable("__exit__", Between("exitFile", 1, 1), Files),
    ]
};

pub(crate) const STREAMS: [&str; 3] = ["stdin", "stdout", "stderr"];

#[derive(Clone, Copy)]
pub(crate) enum Global {
    Bool(bool),
    /// By its place in `CALLABLES`.
    Callable(usize),
    /// One that can be a base.
    Class(usize),
    Stream(usize),
}

pub(crate) fn global(name: &str) -> Option<Global> {
    let callable = CALLABLES.iter().position(|it| it.name == name && it.receivers == Receivers::None);
    (callable.map(Global::Callable))
        .or_else(|| CLASSES.iter().position(|&it| it == name).map(Global::Class))
        .or_else(|| STREAMS.iter().position(|&it| it == name).map(Global::Stream))
        .or_else(|| matches!(name, "True" | "False").then(|| Global::Bool(name == "True")))
}

pub(crate) fn global_names() -> impl Iterator<Item = &'static str> {
    let callables = CALLABLES.iter().filter(|it| it.receivers == Receivers::None).map(|it| it.name);
    callables.chain(CLASSES[..FIRST_VALUE_CLASS].iter().copied()).chain(STREAMS).chain(["True", "False"])
}
