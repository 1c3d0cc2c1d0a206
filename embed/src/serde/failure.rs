//! Why a value did not cross, and the way to the part that is to blame.

use std::fmt::{self, Display, Write};

use porkchop_prelude::format::text_up_to;
use porkchop_prelude::types::Type;
use porkchop_prelude::{Any, At, stack};
use serde::de::{Expected, Unexpected};

use crate::Error;
use crate::context::guarded;

/// Serde recurses, and reads what it has buffered for an untagged enum with no check of the stack.
const MOST_DEPTH: usize = 512;
/// Of a key in a path.
const MOST_KEY_BYTES: usize = 40;

#[derive(Debug)]
pub(super) struct Failure(Box<Cause>);

#[derive(Debug)]
enum Cause {
    /// The path runs from the inside out.
    Misfit { message: String, path: Vec<String> },
    /// A limit was reached.
    Stopped(Error),
}

/// Runs a step that may raise an error.
pub(super) fn step<T>(body: impl FnOnce() -> T) -> Result<T, Failure> {
    guarded(body).map_err(|error| Failure(Box::new(Cause::Stopped(error))))
}

/// Gives the depth of a value's parts.
pub(super) fn deeper(depth: usize) -> Result<usize, Failure> {
    if depth == MOST_DEPTH || stack::remaining() == 0 { step(|| stack::overflow(At::UNKNOWN)) } else { Ok(depth + 1) }
}

impl Failure {
    pub(super) fn new(message: impl Display) -> Self {
        Self(Box::new(Cause::Misfit { message: message.to_string(), path: Vec::new() }))
    }

    pub(super) fn expected(expected: impl Display, found: impl Display) -> Self {
        Self::new(format_args!("expected {expected}, found {found}"))
    }

    /// For a variant too.
    pub(super) fn in_field(self, name: &str) -> Self {
        self.inside(|| format!(".{name}"))
    }

    pub(super) fn in_element(self, index: usize) -> Self {
        self.inside(|| format!("[{index}]"))
    }

    pub(super) fn in_entry(self, key: &Any) -> Self {
        self.inside(|| {
            let text = guarded(|| String::from_utf8_lossy(text_up_to(key, MOST_KEY_BYTES).as_bytes()).into_owned());
            let text: String = text.unwrap_or_default().chars().take(MOST_KEY_BYTES).collect();
            if *key.ty() == Type::Str { format!("[{text:?}]") } else { format!("[{}]", text.escape_debug()) }
        })
    }

    fn inside(mut self, link: impl FnOnce() -> String) -> Self {
        if let Cause::Misfit { path, .. } = &mut *self.0 {
            path.push(link());
        }
        self
    }

    pub(super) fn into_error(self) -> Error {
        if let Cause::Stopped(error) = *self.0 { error } else { Error::mismatch(self.to_string()) }
    }
}

impl Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            Cause::Stopped(error) => out.write_str(error.message()),
            Cause::Misfit { message, path } if path.is_empty() => out.write_str(message),
            Cause::Misfit { message, path } => {
                let mut whole = String::new();
                path.iter().rev().try_for_each(|link| whole.write_str(link))?;
                write!(out, "`{}`: {message}", whole.strip_prefix('.').unwrap_or(&whole))
            }
        }
    }
}

impl std::error::Error for Failure {}

impl serde::ser::Error for Failure {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message)
    }
}

impl serde::de::Error for Failure {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message)
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let words = match found {
            Unexpected::Bool(_) => "a bool",
            Unexpected::Unsigned(_) | Unexpected::Signed(_) => "an integer",
            Unexpected::Float(number) => return Self::expected(expected, format_args!("the float {number:?}")),
            Unexpected::Char(_) => "a char",
            Unexpected::Str(_) => "a string",
            Unexpected::Bytes(_) => "bytes",
            Unexpected::Unit => "`none`",
            Unexpected::Option => "an `Option`",
            Unexpected::Seq => "a sequence",
            Unexpected::Map => "a struct, a variant or a dict",
            _ => return Self::expected(expected, found),
        };
        Self::expected(expected, words)
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        match found {
            Unexpected::Unsigned(number) => Self::expected(expected, number),
            Unexpected::Signed(number) => Self::expected(expected, number),
            Unexpected::Bytes(_) => Self::expected(expected, "bytes that are not UTF-8"),
            _ => Self::expected(expected, found),
        }
    }
}
