//! What the checker learns about a text, kept on request for editors and diagrams.

use porkchop_ir::{Builtin, NamedTypes, Span, Type};

use crate::LibraryItem;

#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// Of expressions, written types and declared names, inner ones first. What has an error is left out.
    pub types: Vec<(Span, Type)>,
    pub definitions: Vec<Definition>,
    /// Every other mention of a name. A capture is a use, and so is the definition of a declared function.
    pub uses: Vec<(Span, Target)>,
    /// Of the first file.
    pub imports: Vec<Imported>,
    /// The text of a host's declarations.
    pub host: Option<Span>,
    /// Keeps the definitions of the named types alive.
    pub named: NamedTypes,
}

/// An `import` line whose file could be used.
#[derive(Clone, Debug)]
pub struct Imported {
    pub path: Span,
    pub alias: Option<Span>,
    /// The text of the file.
    pub file: Span,
    /// What it makes visible, among the definitions.
    pub exports: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Span,
    pub kind: DefinitionKind,
    /// Unknown after an error.
    pub ty: Option<Type>,
    /// Where the name is in scope, though a later one may hide it. A variable is not seen by functions in there.
    pub scope: Span,
    /// The type that a field, a variant or a host's function belongs to, among the definitions.
    pub owner: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefinitionKind {
    Variable,
    Parameter,
    /// A lambda's copy of something outside it.
    Capture,
    Function,
    Const,
    Struct,
    Enum,
    Field,
    Variant,
    TypeParameter,
    /// The name that an import is given.
    Module,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// An index into [`Facts::definitions`].
    Definition(usize),
    Builtin(Builtin),
    Library(LibraryItem),
}
