//! Stack assembly: the original's file format, in text and in binary.
//!
//! Invariant: an [`Assembly`] is well-formed but not yet well-typed. Nothing runs until `verify` has accepted it.

mod binary;
mod emit;
mod opcode;
mod reorder;
mod text;
mod type_code;
mod unsupported;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use porkchop_ir::{Builtin, Callee, Diagnostic, FunctionId, Program, Signature, Source, Span, Type};

use crate::flow::Comparison;
use crate::origin::{Location, Origin};

pub(crate) use opcode::{Opcode, Operands};
pub(crate) use type_code::type_code;

/// A program as stack instructions.
#[derive(Clone, Debug)]
pub struct Assembly {
    pub(crate) dialect: Dialect,
    pub(crate) strings: Vec<Arc<[u8]>>,
    /// Those that are not built in, in the order of their numbers. The entry is last, in both dialects.
    pub(crate) functions: Vec<Function>,
    pub(crate) origin: Origin,
}

/// The two generations of the text form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// What the original's tools read and write.
    Current,
    /// What the original's manual lists. It has no binary form and no `eval`.
    Early,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub(crate) signature: Arc<Signature>,
    /// Absent only while a file is being read.
    pub(crate) code: Option<Vec<Instruction>>,
    /// The index in `code` of each label.
    pub(crate) labels: BTreeMap<u64, usize>,
    pub(crate) offset: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub(crate) opcode: Opcode,
    /// Zero where the opcode takes no number.
    pub(crate) number: u64,
    /// `none` where the opcode takes no type.
    pub(crate) ty: Type,
    pub(crate) offset: u32,
}

impl Assembly {
    /// Compiles a checked program. Run-time errors will name places in `source`.
    ///
    /// Fails on what the dialect cannot hold, and names it.
    pub fn from_program(program: &Program, source: &Source, dialect: Dialect) -> Result<Self, AssemblyError> {
        let (program, origin) = (porkchop_ir::reduce::everything(program), Origin::Text(Arc::new(source.clone())));
        match unsupported::first_in(&program, dialect) {
            Some((message, span)) => Err(origin.error(span.start, message)),
            None => Ok(emit::emit(&program, origin, dialect)),
        }
    }

    /// Reads text assembly in either dialect.
    pub fn from_text(text: &Source) -> Result<Self, AssemblyError> {
        text::read(Arc::new(text.clone()))
    }

    /// Reads binary assembly. `name` is the file's name in messages.
    pub fn from_binary(name: &str, bytes: &[u8]) -> Result<Self, AssemblyError> {
        binary::read(name, bytes)
    }

    pub fn to_text(&self) -> String {
        text::write(self)
    }

    /// Gives nothing for the early dialect, which has no binary form.
    pub fn to_binary(&self) -> Option<Vec<u8>> {
        (self.dialect == Dialect::Current).then(|| binary::write(self))
    }

    /// The function that `fconst` names by this number.
    pub(crate) fn callee(&self, number: u64) -> Option<Callee> {
        let number = usize::try_from(number).ok()?;
        match number.checked_sub(Builtin::ALL.len()) {
            None => Some(Callee::Builtin(Builtin::ALL[number])),
            Some(index) => (index < self.functions.len()).then_some(Callee::Defined(FunctionId(index as u32))),
        }
    }
}

/// Why assembly was refused.
#[derive(Clone)]
pub struct AssemblyError {
    message: String,
    origin: Origin,
    offset: u32,
}

impl AssemblyError {
    pub fn message(&self) -> &str {
        &self.message
    }

    pub fn location(&self) -> Location {
        self.origin.locate(self.offset)
    }

    /// The message, the place and, for text, the marked line. It ends in a line feed.
    pub fn render(&self, colour: bool) -> String {
        match &self.origin {
            Origin::Text(source) => {
                let end = source.line_around(self.offset).end as u32;
                Diagnostic::new(&self.message, Span::new(self.offset, end)).render(source, colour)
            }
            Origin::Binary(name) => format!("error: {}\n --> {name}{}\n", self.message, self.location()),
        }
    }
}

impl fmt::Display for AssemblyError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}: {}", self.origin.file_at(self.offset), self.location(), self.message)
    }
}

impl fmt::Debug for AssemblyError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for AssemblyError {}

impl Origin {
    pub(crate) fn error(&self, offset: u32, message: impl Into<String>) -> AssemblyError {
        AssemblyError { message: message.into(), origin: self.clone(), offset }
    }
}

/// A function's type as a file declares it, and the offset of that.
type Declaration = (Arc<Signature>, u32);

/// Checks the built-ins' entries in a file's function table, and gives the other entries, the entry function last.
fn defined_functions(
    mut table: Vec<Declaration>,
    dialect: Dialect,
    origin: &Origin,
    end: u32,
) -> Result<Vec<Function>, AssemblyError> {
    let builtins = dialect.builtins();
    if table.len() <= builtins.len() {
        let count = builtins.len() + 1;
        let message = format!("a program has at least {count} function types, but this one has {}", table.len());
        return Err(origin.error(end, message));
    }
    if dialect == Dialect::Early {
        table.rotate_left(1);
    }
    for (builtin, (signature, offset)) in builtins.iter().zip(&table) {
        if **signature != builtin.signature() {
            let expected = type_code(&Type::Function(Arc::new(builtin.signature())));
            return Err(origin.error(*offset, format!("this is `{}`, whose type is `{expected}`", builtin.name())));
        }
    }
    let function = |(signature, offset)| Function { signature, code: None, labels: BTreeMap::new(), offset };
    Ok(table.into_iter().skip(builtins.len()).map(function).collect())
}

impl Dialect {
    fn builtins(self) -> &'static [Builtin] {
        match self {
            Self::Current => Builtin::ALL,
            Self::Early => &Builtin::ALL[..Builtin::Eval as usize],
        }
    }
}
