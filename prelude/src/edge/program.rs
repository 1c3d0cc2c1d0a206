//! The edge of a program that is a process of its own: its stack, its arguments, and how it ends.

use std::cell::Cell;
use std::ffi::OsString;
use std::fmt::{self, Write};
use std::panic::Location;
use std::{env, io, mem, process};

use crate::edge::error::{self, At, Error, ErrorKind};
use crate::edge::platform::{self, Standard};
use crate::edge::position::SourceMap;
use crate::edge::stack;
use crate::io::output::{try_flush, write_error, write_standard};
use crate::io::streams::{are_streams_busy, with_streams};
use crate::memory::scarcity;

/// Room for a small function to recurse some millions deep. Only the pages that are used cost memory.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 1 << 30 } else { 384 << 20 };

thread_local! {
    /// The name of the source, while this thread runs a program.
    static RUNNING: Cell<Option<&'static str>> = const { Cell::new(None) };
    static ANNOTATE: Cell<Option<fn(&mut Error)>> = const { Cell::new(None) };
}

/// What a program's last expression may give.
pub trait Status {
    fn status(self) -> i64;
}

impl Status for () {
    fn status(self) -> i64 {
        0
    }
}

impl Status for i64 {
    fn status(self) -> i64 {
        self
    }
}

/// Runs a program with the process's arguments, and exits.
#[inline]
#[track_caller]
pub fn run<S: Status>(map: &'static SourceMap, program: fn() -> S) -> ! {
    map.install(Location::caller());
    run_named(map.files.first().map(|&(name, _)| name), &move || program().status())
}

/// As [`run`], but the first argument is the name of the source, so that one executable serves every copy of it.
#[inline]
#[track_caller]
pub fn run_script<S: Status>(map: &'static SourceMap, program: fn() -> S) -> ! {
    map.install(Location::caller());
    run_named(None, &move || program().status())
}

#[inline(never)]
fn run_named(source: Option<&str>, program: &(dyn Fn() -> i64 + Sync)) -> ! {
    let (mut given, mut arguments) = (env::args_os(), Vec::new());
    given.next();
    let source = match source {
        Some(name) => name.to_owned(),
        None => given.next().unwrap_or_default().to_string_lossy().into_owned(),
    };
    for argument in given {
        arguments.push(argument.into_encoded_bytes());
    }
    start(source.leak(), arguments, &mut || program())
}

/// Runs `program` on a large stack with these arguments, and exits with its status or its error.
pub fn run_with(source: String, arguments: Vec<OsString>, program: Box<dyn FnOnce() -> i64 + Send + '_>) -> ! {
    let (arguments, mut program) = (arguments.into_iter().map(OsString::into_encoded_bytes).collect(), Some(program));
    start(source.leak(), arguments, &mut || program.take().map_or(0, |program| program()))
}

fn start(source: &'static str, mut arguments: Vec<Vec<u8>>, program: &mut (dyn FnMut() -> i64 + Send)) -> ! {
    platform::tune_allocator();
    let mut work = |stack_bytes: Option<usize>| {
        match stack_bytes {
            Some(size) => stack::arm_new_thread(size),
            None => _ = stack::arm(),
        }
        with_streams(|streams| mem::swap(&mut streams.arguments, &mut arguments));
        // Both take memory, which may have run out by the time that they are needed.
        _ = io::stdout();
        scarcity::keep_reserve();
        RUNNING.replace(Some(source));
        error::set_last_resort(Some(finish));
        error::exit(program())
    };
    // Under a cap on address space, a smaller stack is better than none.
    for halvings in 0..8 {
        let size = STACK_BYTES >> halvings;
        if platform::run_on_new_thread(size, &mut || work(Some(size))) {
            // Only a panic comes back.
            process::exit(101);
        }
    }
    work(None);
    unreachable!("a program ends its process")
}

/// Whether this thread runs a program that is a process of its own. No host can put limits on that.
pub fn is_running() -> bool {
    RUNNING.get().is_some()
}

pub(crate) fn name() -> Option<&'static str> {
    RUNNING.get()
}

/// Lets a function add to the error that ends the program.
pub(crate) fn annotate_errors(annotate: fn(&mut Error)) {
    ANNOTATE.replace(Some(annotate));
}

fn flush_unless_busy() -> io::Result<()> {
    if are_streams_busy() { Ok(()) } else { try_flush() }
}

/// Takes a report piece by piece, so that writing it needs no memory.
struct StandardError {}

impl Write for StandardError {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        write_standard(Standard::Error, &[text.as_bytes()]).map_err(|_| fmt::Error)
    }
}

/// For a request that cannot be refused. Should this need memory itself, it comes back here and skips the output.
#[cold]
pub(crate) fn end_without_memory() -> ! {
    if RUNNING.replace(None).is_some() {
        _ = flush_unless_busy();
    }
    _ = StandardError {}.write_str("error: out of memory\n");
    platform::exit_at_once(1)
}

fn finish(mut error: Error) -> ! {
    if let (ErrorKind::Exit(_), Err(cause)) = (error.kind, flush_unless_busy()) {
        error = write_error(&cause, At::UNKNOWN);
    }
    process::exit(match error.kind {
        ErrorKind::Exit(status) => i32::from(status as u8),
        ErrorKind::ClosedPipe => 0,
        _ => {
            if error.file.is_none() {
                error.file = RUNNING.get().map(str::to_owned);
            }
            if let Some(annotate) = ANNOTATE.get() {
                annotate(&mut error);
            }
            // With standard error closed too, the status is all that is left to report.
            let _ = writeln!(StandardError {}, "{}", error);
            1
        }
    })
}

/// How a closure that holds part of a function tells it to go on. A loop goes by its number.
pub enum Leave<R> {
    Return(R),
    Break(u32),
    Continue(u32),
}

/// Runs part of a long body as a function of its own, which keeps rustc's time in proportion to the length.
#[inline(never)]
pub fn outlined<T>(part: impl FnOnce() -> T) -> T {
    part()
}

/// Runs a function's body where rustc cannot see what it calls. From each function, rustc follows every call that it can
/// see, which takes quadratic time for a long chain of them. The optimiser then removes the detour.
#[inline(always)]
pub fn unseen<T, F: FnOnce() -> T>(body: F) -> T {
    let call: fn(F) -> T = |body| body();
    call(body)
}
