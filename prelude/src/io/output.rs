//! `print`, `println` and `flush`.

use std::io::{self, Write};
use std::mem;

use crate::edge::error::{At, Error, ErrorKind, raise};
use crate::edge::platform::{Standard, wait_for};
use crate::io::streams::with_streams;
use crate::memory::scarcity::has_room;

/// No more than this waits to be written.
const BUFFER_BYTES: usize = 32 << 10;

#[inline]
pub fn print_at(text: impl AsRef<[u8]>, at: At) {
    write(text.as_ref(), false, at);
}

twin!(print_at: pub fn print(text: impl AsRef<[u8]>));

#[inline]
pub fn println_at(text: impl AsRef<[u8]>, at: At) {
    write(text.as_ref(), true, at);
}

twin!(println_at: pub fn println(text: impl AsRef<[u8]>));

#[inline(never)]
fn write(text: &[u8], ends_line: bool, at: At) {
    let is_waiting = with_streams(|streams| {
        let fits = streams.waiting.len() + text.len() < BUFFER_BYTES && has_room(&mut streams.waiting, text.len() + 1);
        if fits {
            streams.waiting.extend_from_slice(text);
            if ends_line {
                streams.waiting.push(b'\n');
            }
        }
        fits
    });
    let end: &[u8] = if ends_line { b"\n" } else { b"" };
    let sent = match (is_waiting, ends_line) {
        (true, false) => return,
        (true, true) => send([&[], &[]]),
        (false, _) => send([text, end]),
    };
    sent.unwrap_or_else(|cause| raise(write_error(&cause, at)))
}

#[inline(never)]
pub fn flush_at(at: At) {
    try_flush().unwrap_or_else(|cause| raise(write_error(&cause, at)))
}

twin!(flush_at: pub fn flush());

/// Writes out what is waiting. On failure it is dropped, so that the failure is reported once.
pub(crate) fn try_flush() -> io::Result<()> {
    if with_streams(|streams| streams.waiting.is_empty()) { Ok(()) } else { send([&[], &[]]) }
}

/// The error that a failed write is.
pub fn write_error(cause: &io::Error, at: At) -> Error {
    let kind = match cause.kind() {
        io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe,
        io::ErrorKind::OutOfMemory => ErrorKind::OutOfMemory,
        _ => ErrorKind::Runtime,
    };
    Error::new(kind, format!("cannot write the output: {}", cause), at)
}

/// Writes what is waiting, and then `more`.
fn send(more: [&[u8]; 2]) -> io::Result<()> {
    let mut lent = with_streams(|streams| {
        if mem::replace(&mut streams.is_output_lent, true) {
            streams.waiting.clear();
            return Err(io::Error::other("its writer is already running"));
        }
        Ok(Lent { sink: streams.output.take(), waiting: mem::take(&mut streams.waiting) })
    })?;
    let pieces = [&lent.waiting[..], more[0], more[1]];
    let Some(sink) = &mut lent.sink else { return write_standard(Standard::Output, &pieces) };
    for piece in &pieces {
        sink.write_all(piece)?;
    }
    sink.flush()
}

/// Goes back to the streams however the write ends, unless the output has been replaced meanwhile.
struct Lent {
    sink: Option<Box<dyn Write>>,
    waiting: Vec<u8>,
}

impl Drop for Lent {
    fn drop(&mut self) {
        self.waiting.clear();
        with_streams(|streams| {
            if mem::replace(&mut streams.is_output_lent, false) {
                mem::swap(&mut streams.output, &mut self.sink);
            }
            if streams.waiting.is_empty() {
                mem::swap(&mut streams.waiting, &mut self.waiting);
            }
        });
    }
}

/// Writes and flushes the process's output or its standard error. It waits for room, even if whoever opened the stream
/// made it non-blocking.
pub(crate) fn write_standard(stream: Standard, pieces: &[&[u8]]) -> io::Result<()> {
    // Not a `dyn Write`, whose other methods every standalone program would have to compile.
    let mut output = if let Standard::Output = stream { Some(io::stdout().lock()) } else { None };
    let _errors = if output.is_none() { Some(io::stderr().lock()) } else { None };
    for &(mut rest) in pieces {
        while !rest.is_empty() {
            match if let Some(output) = &mut output { output.write(rest) } else { io::stderr().write(rest) } {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => rest = &rest[count..],
                Err(cause) => await_room(cause, stream)?,
            }
        }
    }
    while let Some(Err(cause)) = output.as_mut().map(Write::flush) {
        await_room(cause, stream)?;
    }
    Ok(())
}

/// Gives the error back unless the write is worth trying again.
fn await_room(cause: io::Error, stream: Standard) -> io::Result<()> {
    match cause.kind() {
        io::ErrorKind::WouldBlock => wait_for(stream),
        io::ErrorKind::Interrupted => {}
        _ => return Err(cause),
    }
    Ok(())
}
