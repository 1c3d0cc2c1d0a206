//! The program's input and output. Each thread has its own [`Streams`].

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;

use crate::edge::error::{At, Error, ErrorKind, fail, raise};
use crate::edge::platform;
use crate::text::string::Str;
use crate::values::any::Any;

/// Output is written out when this much is waiting.
const BUFFER_BYTES: usize = 32 << 10;

#[derive(Default)]
pub struct Streams {
    /// Without one, the process's standard output.
    pub output: Option<Box<dyn Write>>,
    /// Without one, the process's standard input, whose buffer is shared with the rest of the process.
    pub input: Option<Box<dyn BufRead>>,
    /// Makes `input` and `output` fail.
    pub files_denied: bool,
    pub arguments: Vec<Vec<u8>>,
    /// What `getargs` gives, once it has been called.
    pub(crate) argument_list: Option<Any>,
    waiting: Vec<u8>,
    at_end: bool,
}

thread_local! {
    static STREAMS: RefCell<Streams> = RefCell::default();
}

/// Gives this thread other streams, and returns those that it had. Nothing is flushed.
pub fn replace_streams(streams: Streams) -> Streams {
    STREAMS.replace(streams)
}

pub(crate) fn with_streams<R>(action: impl FnOnce(&mut Streams) -> R) -> R {
    STREAMS.with_borrow_mut(action)
}

/// For the program's end, which may come in the middle of a read. Output was flushed before that began.
pub(crate) fn flush_unless_busy() -> io::Result<()> {
    STREAMS.with(|streams| streams.try_borrow_mut().map_or(Ok(()), |mut streams| streams.flush()))
}

impl Streams {
    /// Writes out what is waiting. On failure it is dropped, so that the failure is reported once.
    pub fn flush(&mut self) -> io::Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let waiting = &self.waiting;
        let send = |sink: &mut dyn Write| sink.write_all(waiting).and_then(|()| sink.flush());
        let result = match &mut self.output {
            Some(sink) => send(sink),
            None => send(&mut io::stdout().lock()),
        };
        self.waiting.clear();
        self.waiting.shrink_to(2 * BUFFER_BYTES);
        result
    }

    /// Reads through whichever input is in force.
    pub(crate) fn read<R>(&mut self, action: impl FnOnce(&mut dyn BufRead) -> R) -> R {
        match &mut self.input {
            Some(source) => action(source),
            None => action(&mut io::stdin().lock()),
        }
    }
}

/// The error that a failed write is.
pub fn write_error(cause: &io::Error, at: At) -> Error {
    let kind = if cause.kind() == io::ErrorKind::BrokenPipe { ErrorKind::ClosedPipe } else { ErrorKind::Runtime };
    Error::new(kind, format!("cannot write the output: {}", cause), at)
}

#[inline]
pub fn print(text: impl AsRef<[u8]>, at: At) {
    write(text.as_ref(), false, at);
}

#[inline]
pub fn println(text: impl AsRef<[u8]>, at: At) {
    write(text.as_ref(), true, at);
}

#[inline(never)]
fn write(text: &[u8], ends_line: bool, at: At) {
    let waiting = with_streams(|streams| {
        streams.waiting.extend_from_slice(text);
        streams.waiting.extend(ends_line.then_some(b'\n'));
        streams.waiting.len()
    });
    if ends_line || waiting >= BUFFER_BYTES {
        flush(at);
    }
}

#[inline(never)]
pub fn flush(at: At) {
    if let Err(cause) = with_streams(Streams::flush) {
        raise(write_error(&cause, at))
    }
}

#[inline(never)]
pub fn read_line(at: At) -> Str {
    flush(at);
    let mut line = Str::new();
    let ended = with_streams(|streams| {
        let ended = streams.read(|source| read_through_newline(source, &mut line));
        streams.at_end |= matches!(ended, Ok(false));
        ended
    });
    match ended {
        Ok(true) if line.as_bytes().ends_with(b"\r") => Str::from(&line.as_bytes()[..line.as_bytes().len() - 1]),
        Ok(_) => line,
        Err(cause) => fail(format!("cannot read the input: {}", cause), at),
    }
}

/// Tells whether it met a newline, which it drops, before the end. The line counts towards the memory limit.
fn read_through_newline(source: &mut dyn BufRead, line: &mut Str) -> io::Result<bool> {
    loop {
        let available = match source.fill_buf() {
            Ok([]) => return Ok(false),
            Ok(available) => available,
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
            Err(cause) => return Err(cause),
        };
        let newline = available.iter().position(|&byte| byte == b'\n');
        let taken = newline.unwrap_or(available.len());
        line.push_bytes(&available[..taken]);
        source.consume(taken + usize::from(newline.is_some()));
        if newline.is_some() {
            return Ok(true);
        }
    }
}

pub fn eof() -> bool {
    with_streams(|streams| streams.at_end)
}

pub fn input(name: &Str, at: At) {
    let file = open(name, "input", at, |path| {
        let file = File::open(path)?;
        if file.metadata()?.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { Ok(file) }
    });
    with_streams(|streams| {
        streams.input = Some(Box::new(BufReader::new(file)));
        streams.at_end = false;
    });
}

pub fn output(name: &Str, at: At) {
    flush(at);
    let file = open(name, "output", at, File::create);
    with_streams(|streams| streams.output = Some(Box::new(file)));
}

fn open(name: &Str, purpose: &str, at: At, open: fn(PathBuf) -> io::Result<File>) -> File {
    let file = if with_streams(|streams| streams.files_denied) {
        Err("file access is switched off".to_owned())
    } else if std::env::var_os("PORKCHOP_IO_DISABLE").is_some() {
        Err("PORKCHOP_IO_DISABLE is set".to_owned())
    } else {
        open(platform::path_from_bytes(name.as_bytes())).map_err(|cause| cause.to_string())
    };
    file.unwrap_or_else(|cause| fail(format!("cannot open {} for {}: {}", name.quoted(), purpose, cause), at))
}
