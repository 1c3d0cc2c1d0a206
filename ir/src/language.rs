//! What the commands, the language server, the macros and the engine know of a language.

use std::any::Any;
use std::sync::Arc;

use crate::{Diagnostic, FunctionId, Host, Loader, LocalId, NamedTypes, Program, Signature, Source, Span, Type};

/// A front end. Like all that walks a tree, its methods belong inside
/// [`with_compiler_stack`](crate::with_compiler_stack). Errors are in source order.
pub trait Language: Sync {
    /// What `--lang` and editors call it.
    fn name(&self) -> &'static str;

    /// What people call it.
    fn title(&self) -> &'static str;

    /// In lower case, without the dot.
    fn extensions(&self) -> &'static [&'static str];

    /// Checks a whole program, given the name and the bytes of its first file.
    fn compile(&self, name: &str, bytes: &[u8], loader: &mut dyn Loader) -> Compiled<Program>;

    /// The stretches of one file that have a colour, in order. Any text has them, errors or not.
    fn tokens(&self, file: &Source) -> Vec<(Span, TokenClass)>;

    /// The text of a file. An error comes with as much of it as is needed to show it.
    fn decode(&self, name: &str, bytes: &[u8]) -> Result<Source, Box<(Source, Diagnostic)>> {
        Source::decode(name, bytes)
    }

    /// The errors that [`compile`](Self::compile) would give, or else the warnings.
    fn check(&self, name: &str, bytes: &[u8], loader: &mut dyn Loader, _memory: Memory) -> Compiled<Vec<Diagnostic>> {
        let Compiled { source, result } = self.compile(name, bytes, loader);
        Compiled { source, result: result.map(|_| Vec::new()) }
    }

    /// Checks code for `eval`, a shell or another host, and adds the files that it reads to `source`.
    ///
    /// Unless a language says how its code meets a host, the code is a whole program, and the host may offer it nothing
    /// but the functions that [a script](Environment::is_script) is free to ignore.
    fn compile_in(
        &self,
        source: &mut Source,
        environment: &Environment,
        loader: &mut dyn Loader,
    ) -> Result<Unit, Vec<Diagnostic>> {
        environment.allow_whole_program(self.title())?;
        let compiled = self.compile(source.name(), source.text().as_bytes(), loader);
        *source = compiled.source;
        compiled.result.map(|program| Unit { program, variables: Vec::new(), functions: Vec::new(), declared: None })
    }

    /// Whether the signatures of a unit's functions are only the nearest to its own types, so that a host should convert
    /// the values that it can, such as an `int` to a `float`.
    fn has_loose_signatures(&self) -> bool {
        false
    }
}

#[derive(Debug)]
pub struct Compiled<T> {
    /// Every file that was read. The spans of the result point into it.
    pub source: Source,
    pub result: Result<T, Vec<Diagnostic>>,
}

impl<T> Compiled<T> {
    /// Runs a front end on a file, unless that could not be decoded.
    pub fn of(
        decoded: Result<Source, Box<(Source, Diagnostic)>>,
        front_end: impl FnOnce(&mut Source) -> Result<T, Vec<Diagnostic>>,
    ) -> Self {
        match decoded {
            Ok(mut source) => Self { result: front_end(&mut source), source },
            Err(failed) => Self { source: failed.0, result: Err(vec![failed.1]) },
        }
    }
}

/// Freeing a large tree takes a fifth of a check, which is wasted just before the process ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Memory {
    Free,
    LeaveForExit,
}

/// What a highlighter tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenClass {
    Comment,
    Keyword,
    Number,
    String,
    Type,
    Function,
    Builtin,
    Parameter,
    Variable,
    Punctuation,
}

/// What a host offers to a piece of code, and what it wants back.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    /// The entry's parameters, in order. Of two equal names the later wins.
    pub variables: Vec<(String, Type)>,
    /// These become the program's first functions, with external bodies. Of two equal names the later wins.
    pub functions: Vec<(String, Signature)>,
    pub form: Form,
    /// Acts as the entry's written result type. Without one the result is inferred, and may be any type.
    pub result: Option<Type>,
    /// Every named type of earlier code whose values may come in.
    pub types: NamedTypes,
    /// In the order in which they were made.
    pub earlier: Vec<Earlier>,
    /// With a Rust host, imported files see its types and the functions too.
    pub host: Option<Host>,
    /// Whether the host offers the same functions to code of any language, and may call the code's own. A function that
    /// the code cannot call, or does not, may be left without an external body.
    pub is_script: bool,
}

impl Environment {
    /// Fails if it has anything that a whole program, in the language with this title, would have to share.
    pub fn allow_whole_program(&self, title: &str) -> Result<(), Vec<Diagnostic>> {
        if self.variables.is_empty() && (self.functions.is_empty() || self.is_script) && self.result.is_none() {
            return Ok(());
        }
        let message = format!("{title} cannot share variables, functions or a result with its host");
        Err(vec![Diagnostic::new(message, Span::default())])
    }
}

/// What a unit declared that is no value, such as types and generic functions. A host may pass it on to later code.
#[derive(Clone, Debug)]
pub struct Earlier {
    pub names: Vec<String>,
    /// How many of the environment's functions are older.
    pub functions_before: usize,
    /// Only the language that made it can read it.
    pub declarations: Arc<dyn Any + Send + Sync>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// Exactly one expression.
    #[default]
    Expression,
    /// A block's lines, without the braces.
    Lines,
    /// Any number of lines. With exactly one its value is the program's, and otherwise the value is dropped.
    File,
}

/// Code that was compiled in an [`Environment`], and what its outermost scope defined, in order.
#[derive(Clone, Debug)]
pub struct Unit {
    pub program: Program,
    /// Only those that are certainly set when the entry returns.
    pub variables: Vec<(String, LocalId)>,
    pub functions: Vec<(String, FunctionId)>,
    pub declared: Option<Earlier>,
}
