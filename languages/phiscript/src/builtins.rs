//! The functions of the modules `io`, `fs` and `string`. What they do is in `rules/`.

use crate::tree::Module;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Builtin {
    pub(crate) module: Module,
    pub(crate) name: &'static str,
    pub(crate) rule: &'static str,
    pub(crate) takes: Takes,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Takes {
    /// This many values, and then optional ones.
    Values(usize, &'static [Fallback]),
    /// Any number, as one text: each by this rule, followed by this string.
    Text(&'static str, &'static str),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fallback {
    Text(&'static str),
    True,
}

const fn builtin(module: Module, name: &'static str, rule: &'static str, takes: Takes) -> Builtin {
    Builtin { module, name, rule, takes }
}

const fn values(count: usize) -> Takes {
    Takes::Values(count, &[])
}

const BLANKS: Takes = Takes::Values(1, &[Fallback::Text(" \t\n\r\x0C\x0B")]);
const PROMPTS: &[Fallback] =
    &[Fallback::Text("Please enter a number: "), Fallback::Text("Invalid number, please enter again: ")];

pub(crate) const BUILTINS: &[Builtin] = &[
    builtin(Module::Io, "print", "writeLine", Takes::Text("plain", " ")),
    builtin(Module::Io, "print_variant", "writeLine", Takes::Text("quoted", " ")),
    builtin(Module::Io, "write", "write", Takes::Text("plain", "")),
    builtin(Module::Io, "input", "ask", values(1)),
    builtin(Module::Io, "get_number", "getNumber", Takes::Values(0, PROMPTS)),
    builtin(Module::Fs, "exists", "exists", values(1)),
    builtin(Module::Fs, "is_file", "isFile", values(1)),
    builtin(Module::Fs, "is_dir", "isFolder", values(1)),
    builtin(Module::Fs, "type", "pathType", values(1)),
    builtin(Module::String, "is_empty", "isEmpty", values(1)),
    builtin(Module::String, "begins_with", "beginsWith", values(2)),
    builtin(Module::String, "ends_with", "endsWith", values(2)),
    builtin(Module::String, "is_number", "isNumeral", values(1)),
    builtin(Module::String, "trim", "trim", BLANKS),
    builtin(Module::String, "ltrim", "trimStart", BLANKS),
    builtin(Module::String, "rtrim", "trimEnd", BLANKS),
    builtin(Module::String, "split", "split", Takes::Values(2, &[Fallback::True])),
    builtin(Module::String, "get_slice_count", "sliceCount", values(2)),
    builtin(Module::String, "get_slice", "slice", values(3)),
    builtin(Module::String, "get_extension", "extension", values(1)),
    builtin(Module::String, "get_basedir", "baseFolder", values(1)),
    builtin(Module::String, "path_join", "pathJoin", values(2)),
    builtin(Module::String, "absolute", "absolute", values(2)),
];
