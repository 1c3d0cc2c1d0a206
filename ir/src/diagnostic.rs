//! A compile error as data. The commands, the shell, the language server and the macro each show it their own way.
//!
//! Invariant: the methods that take words escape what cannot be seen in them, so words may quote any text.

use crate::limits::MAX_SOURCE_BYTES;
use crate::{Span, visible_lines};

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

impl Diagnostic {
    pub fn new(message: impl Into<String>, span: Span) -> Self {
        let primary = Label { span, text: String::new() };
        Self { message: visible_lines(&message.into()), primary, related: Vec::new(), notes: Vec::new(), help: None }
    }

    /// For a text that is longer than [`MAX_SOURCE_BYTES`].
    pub fn source_too_large() -> Self {
        Self::new(format!("the source is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20), Span::default())
    }

    /// Sets the words beside the primary marker.
    #[must_use]
    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.primary.text = visible_lines(&text.into());
        self
    }

    #[must_use]
    pub fn related(mut self, span: Span, text: impl Into<String>) -> Self {
        self.related.push(Label { span, text: visible_lines(&text.into()) });
        self
    }

    #[must_use]
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(visible_lines(&text.into()));
        self
    }

    #[must_use]
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(visible_lines(&text.into()));
        self
    }
}
