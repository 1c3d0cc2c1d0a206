//! The one error type, and its passage to and from the unwinding errors of Porkchop code.

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::{fmt, io, num, str, string};

use porkchop_prelude::At;
use porkchop_prelude::error::{self as raw, raise};
use porkchop_prelude::host::{self, Deferred};

use crate::context::Context;

/// A result whose error is Porkchop's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why Porkchop code did not compile or did not finish.
///
/// It prints as the commands print it: the message, the position and any call stack.
///
/// ```
/// use porkchop::{ErrorKind, porkchop};
///
/// let error = porkchop! { [1, 2][5] }.unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Runtime);
/// assert_eq!(error.position().unwrap().file, file!());
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    raw: raw::Error,
}

/// What sort of [`Error`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The script has a syntax or type error.
    Compile,
    /// The script has no such function, or a value has another type than Rust asked for.
    Mismatch,
    /// An operation failed, or a Rust function gave an error.
    Runtime,
    /// The code called `exit` with this status.
    Exit(i64),
    /// Calls nested deeper than the stack or the limit on depth allows.
    StackOverflow,
    /// The limit on steps was reached.
    StepLimit,
    /// The limit on memory was reached, or the system has no more.
    OutOfMemory,
    /// The cancel flag was set.
    Cancelled,
    /// The reader of the output has gone.
    ClosedPipe,
}

/// Where an [`Error`] happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position<'a> {
    /// The Rust file, the path that a macro was given, or a script's name.
    pub file: &'a str,
    /// Counted from 1.
    pub line: u32,
    /// In characters, counted from 1.
    pub column: u32,
}

impl Error {
    /// A run-time error, for a Rust function to give. It gets the position of the call.
    pub fn new(message: impl fmt::Display) -> Self {
        Self::caught(raw::Error::new(raw::ErrorKind::Runtime, message.to_string(), At::UNKNOWN))
    }

    /// As [`Error::new`], and keeps a Rust error as its [`source`](std::error::Error::source).
    ///
    /// ```
    /// use std::error::Error as _;
    ///
    /// let show = || Err::<(), _>(std::fmt::Error).map_err(porkchop::Error::from_source);
    /// let script = porkchop::Engine::new().register("show", show).compile("main.pc", "show()")?;
    /// assert!(script.run::<()>().unwrap_err().source().unwrap().is::<std::fmt::Error>());
    /// # Ok::<_, porkchop::Error>(())
    /// ```
    pub fn from_source(source: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        // One of our own keeps its kind, so that a limit cannot be turned into something that a script catches.
        source.into().downcast().map(|own| *own).unwrap_or_else(|source| {
            let mut error = Self::new(&source);
            error.0.raw.source = Some(Arc::new(Box::new(Source(Some(source)))));
            error
        })
    }

    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, without the position. Of several compile errors, the first.
    pub fn message(&self) -> &str {
        &self.0.raw.message
    }

    /// There is none if no operation in the code is to blame, as when a result cannot be converted.
    pub fn position(&self) -> Option<Position<'_>> {
        let raw::Error { file, at, .. } = &self.0.raw;
        let file = file.as_deref().filter(|_| *at != At::UNKNOWN)?;
        Some(Position { file, line: at.line(), column: at.column() })
    }

    pub(crate) fn caught(raw: raw::Error) -> Self {
        let kind = match raw.kind {
            raw::ErrorKind::Runtime | raw::ErrorKind::Fatal => ErrorKind::Runtime,
            raw::ErrorKind::StackOverflow => ErrorKind::StackOverflow,
            raw::ErrorKind::OutOfMemory => ErrorKind::OutOfMemory,
            raw::ErrorKind::StepLimit => ErrorKind::StepLimit,
            raw::ErrorKind::Cancelled => ErrorKind::Cancelled,
            raw::ErrorKind::ClosedPipe => ErrorKind::ClosedPipe,
            raw::ErrorKind::Exit(status) => ErrorKind::Exit(status),
        };
        Self(Box::new(Details { kind, raw }))
    }

    pub(crate) fn mismatch(message: String) -> Self {
        let mut error = Self::new(message);
        error.0.kind = ErrorKind::Mismatch;
        error
    }

    /// There is at least one diagnostic.
    #[cfg(feature = "engine")]
    pub(crate) fn rejected(source: &porkchop_ir::Source, diagnostics: &[porkchop_ir::Diagnostic]) -> Self {
        let start = diagnostics[0].primary.span.start;
        let position = source.position(start);
        let raw = raw::Error {
            file: Some(source.file_at(start).name().to_owned()),
            at: porkchop_prelude::at(position.line, position.column),
            cause: porkchop_ir::Diagnostic::render_all(diagnostics, source, false).into(),
            ..Self::new(&diagnostics[0].message).0.raw
        };
        Self(Box::new(Details { kind: ErrorKind::Compile, raw }))
    }
}

/// Ends the Porkchop code that called a Rust function at `at`. An [`Error`] keeps its kind and its own position.
#[cold]
pub(crate) fn raise_in_caller<E: fmt::Display + 'static>(error: E, at: At) -> ! {
    let Details { kind, mut raw } = *from_host(error).0;
    if raw.at == At::UNKNOWN || kind == ErrorKind::Compile {
        (raw.at, raw.file) = (at, None);
    }
    // The function may have put a limit's error into words of its own.
    if raw.kind == raw::ErrorKind::Runtime && Context::has_reached_limit() {
        raw.kind = raw::ErrorKind::Fatal;
    }
    raise(raw)
}

/// The bound on a function's error is only `Display`, so a source is known by its type or not at all.
pub(crate) fn from_host<E: fmt::Display + 'static>(error: E) -> Error {
    let mut error = Some(error);
    macro_rules! with_source {
        ($($known:ty),*) => {$(
            if let Some(source) = (&mut error as &mut dyn Any).downcast_mut().and_then(Option::<$known>::take) {
                return Error::from_source(source);
            }
        )*};
    }
    with_source!(Error, Box<dyn std::error::Error + Send + Sync>, io::Error, std::env::VarError);
    with_source!(num::ParseIntError, num::ParseFloatError, num::TryFromIntError, str::ParseBoolError);
    with_source!(str::Utf8Error, string::FromUtf8Error);
    let boxed = (&error as &dyn Any).downcast_ref::<Option<Box<dyn std::error::Error>>>();
    let own = boxed.and_then(|boxed| boxed.as_ref()?.downcast_ref().cloned());
    own.unwrap_or_else(|| Error::new(error.expect("it has none of those types")))
}

/// A script that catches an error drops it, where the host's code must not run.
struct Source(Option<Box<dyn std::error::Error + Send + Sync>>);

impl Drop for Source {
    fn drop(&mut self) {
        drop(Deferred::new(self.0.take()));
        host::drop_deferred();
    }
}

/// The built-in `exit`, with the position of its call.
#[cold]
pub fn exit(status: i64, at: At) -> ! {
    raise(raw::Error::new(raw::ErrorKind::Exit(status), format!("the program exited with status {status}"), at))
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text =
            if self.kind() == ErrorKind::Compile { self.0.raw.cause.to_string() } else { self.0.raw.to_string() };
        // Whoever reports a Rust error writes its own heading.
        out.write_str(text.strip_prefix("error: ").unwrap_or(&text).trim_end())
    }
}

/// As `Display`, since this is what `unwrap` and a failing `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        let Source(source) = self.0.raw.source.as_ref()?.downcast_ref()?;
        Some(source.as_deref()?)
    }
}

// Nothing here changes a source, so a panic cannot leave one half changed.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}
