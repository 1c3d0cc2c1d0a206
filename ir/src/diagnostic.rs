//! A compile error as data. The commands, the shell, the language server and the macro each show it their own way.

use crate::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub message: String,
    /// Where the error is.
    pub primary: Label,
    /// Other places that explain it.
    pub related: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

/// A marked place. The text may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}
