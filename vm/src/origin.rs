//! Where code came from, for the places that errors name.

use std::fmt;
use std::sync::Arc;

use porkchop_ir::Source;

/// What the offsets of instructions point into.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    /// A program's source, or text assembly.
    Text(Arc<Source>),
    /// A binary file of this name.
    Binary(Arc<str>),
}

/// A place in a text file or a binary one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    /// Both count from 1.
    Text {
        line: u32,
        column: u32,
    },
    Byte {
        offset: u32,
    },
}

/// As it follows a file's name.
impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text { line, column } => write!(out, ":{line}:{column}"),
            Self::Byte { offset } => write!(out, ", byte offset {offset}"),
        }
    }
}

impl Origin {
    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Text(source) => source.name(),
            Self::Binary(name) => name,
        }
    }

    pub(crate) fn file_at(&self, offset: u32) -> &str {
        match self {
            Self::Text(source) => source.file_at(offset).name(),
            Self::Binary(name) => name,
        }
    }

    pub(crate) fn locate(&self, offset: u32) -> Location {
        match self {
            Self::Text(source) => {
                let position = source.position(offset);
                Location::Text { line: position.line, column: position.column }
            }
            Self::Binary(_) => Location::Byte { offset },
        }
    }
}
