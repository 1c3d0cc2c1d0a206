//! The standard streams, for the commands' own input and output.
//!
//! Invariant: a stream that the caller left non-blocking is waited for, as a blocking one would be. Its mode stays as
//! it is, since other processes share it.

use std::io::{self, BufRead, ErrorKind, Read, StderrLock, StdinLock, StdoutLock, Write};

use crate::platform::{self, Readiness, Stream};

pub(crate) struct Patient<T>(pub(crate) T);

pub(crate) fn stdin() -> Patient<StdinLock<'static>> {
    Patient(io::stdin().lock())
}

pub(crate) fn stdout() -> Patient<StdoutLock<'static>> {
    Patient(io::stdout().lock())
}

pub(crate) fn stderr() -> Patient<StderrLock<'static>> {
    Patient(io::stderr().lock())
}

impl<T: Stream> Patient<T> {
    /// A signal cuts the wait short, with [`ErrorKind::Interrupted`].
    fn when<R>(&mut self, readiness: Readiness, mut attempt: impl FnMut(&mut T) -> io::Result<R>) -> io::Result<R> {
        loop {
            match attempt(&mut self.0) {
                Err(cause) if cause.kind() == ErrorKind::WouldBlock => platform::wait_for(&self.0, readiness)?,
                outcome => return outcome,
            }
        }
    }
}

impl<T: Stream + Read> Read for Patient<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.when(Readiness::Readable, |stream| stream.read(buffer))
    }
}

impl<T: Stream + BufRead> BufRead for Patient<T> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let is_at_end = self.when(Readiness::Readable, |stream| stream.fill_buf().map(<[u8]>::is_empty))?;
        if is_at_end { Ok(&[]) } else { self.0.fill_buf() }
    }

    fn consume(&mut self, length: usize) {
        self.0.consume(length);
    }
}

impl<T: Stream + Write> Write for Patient<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.when(Readiness::Writable, |stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        loop {
            match self.when(Readiness::Writable, T::flush) {
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }
}
