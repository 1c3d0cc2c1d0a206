//! Run-time errors. They unwind to the nearest `catch`, so the normal path pays nothing.

use std::any::Any;
use std::cell::Cell;
use std::fmt;
use std::panic;
use std::sync::Arc;

pub use crate::edge::position::{At, at};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// An operation failed: a bad index, a failed cast, a file that will not open.
    Runtime,
    /// As `Runtime`, but no `try` catches it. The host has passed a limit's error on as its own, or was changing an object
    /// that an unguarded operation looked at.
    Fatal,
    StackOverflow,
    OutOfMemory,
    StepLimit,
    Cancelled,
    /// The reader of the output has gone. The program ends quietly.
    ClosedPipe,
    /// The program called `exit`.
    Exit(i64),
}

impl ErrorKind {
    /// Whether a `try` catches it. An operation that runs out of memory may have been left half done.
    pub fn can_be_caught(self) -> bool {
        self == ErrorKind::Runtime
    }
}

#[derive(Clone, Debug)]
pub struct Error {
    pub kind: ErrorKind,
    pub message: String,
    /// `None` stands for the native program's own source, which its edge fills in.
    pub file: Option<String>,
    pub at: At,
    /// Finished text that is shown first: what went wrong inside an `eval`.
    pub cause: Box<str>,
    /// Lines that are shown last, such as a call stack.
    pub notes: Vec<String>,
    /// A host's own error. Dropping it runs no host code. The box keeps this type small.
    pub source: Option<Arc<Box<dyn Any + Send + Sync>>>,
}

impl Error {
    pub fn new(kind: ErrorKind, message: impl Into<String>, at: At) -> Error {
        let message = message.into();
        Error { kind, message, file: None, at, cause: Box::default(), notes: Vec::new(), source: None }.located()
    }

    /// Takes the file from the position, if that knows one.
    fn located(mut self) -> Error {
        let (file, line, column) = self.at.site();
        if !file.is_empty() {
            self.file = Some(file.to_owned());
        }
        Error { at: at(line, column), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.cause.is_empty() {
            writeln!(out, "{}", self.cause.trim_end())?;
        }
        write!(out, "error: {}", self.message)?;
        if self.at != At::UNKNOWN {
            let file = self.file.as_deref().unwrap_or("<program>");
            write!(out, "\n --> {}:{}:{}", visible(file), self.at.line(), self.at.column())?;
        }
        for note in &self.notes {
            write!(out, "\n{}", note)?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

/// For a message: each character that would not show is written as an escape.
pub fn visible(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        // After a letter, `std` leaves a combining mark alone, and escapes only what it cannot print.
        let is_printable =
            matches!(c, ' '..='~') || format!("{}", format!("a{}", c).escape_debug()).len() == 1 + c.len_utf8();
        let is_blank = matches!(
            c,
            '\u{34F}' | '\u{115F}' | '\u{1160}' | '\u{2800}' | '\u{3164}' | '\u{FE00}'..='\u{FE0F}' | '\u{FFA0}'
        );
        match c {
            _ if is_printable && !is_blank => shown.push(c),
            '\t' => shown += "\\t",
            '\n' => shown += "\\n",
            '\r' => shown += "\\r",
            '\0' => shown += "\\0",
            _ => shown += &format!("\\u{{{:X}}}", u32::from(c)),
        }
    }
    shown
}

/// Ends the process on an error.
pub(crate) type LastResort = fn(Error) -> !;

thread_local! {
    /// Set where nothing would catch an error, which saves unwinding millions of frames after an overflow.
    static LAST_RESORT: Cell<Option<LastResort>> = const { Cell::new(None) };
    /// Whether the program has a `try`, so that the errors which that catches must unwind after all.
    static HAS_HANDLERS: Cell<bool> = const { Cell::new(false) };
}

pub(crate) fn set_has_handlers(has_handlers: bool) {
    HAS_HANDLERS.set(has_handlers);
}

/// Gives the one that there was before.
#[inline]
pub(crate) fn set_last_resort(handler: Option<LastResort>) -> Option<LastResort> {
    LAST_RESORT.replace(handler)
}

#[cold]
#[inline(never)]
pub fn raise(error: Error) -> ! {
    panic::resume_unwind(payload(error.located()))
}

/// Unwinding takes time for each frame, and more for one with something to drop, so the work is done in another.
#[inline(never)]
fn payload(error: Error) -> Box<Error> {
    match LAST_RESORT.get() {
        Some(handler) if !(HAS_HANDLERS.get() && error.kind.can_be_caught()) => handler(error),
        _ => Box::new(error),
    }
}

#[cold]
#[inline(never)]
pub fn fail(message: String, at: At) -> ! {
    panic::resume_unwind(failure(message, at))
}

/// What to unwind with, unless the process ends here.
#[inline(never)]
pub(crate) fn failure(message: String, at: At) -> Box<Error> {
    payload(Error::new(ErrorKind::Runtime, message, at))
}

pub fn exit(status: i64) -> ! {
    raise(Error::new(ErrorKind::Exit(status), format!("the program exited with status {}", status), At::UNKNOWN))
}
