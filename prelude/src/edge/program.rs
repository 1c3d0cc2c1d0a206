//! The edge of a program that is a process of its own: its stack, its arguments, and how it ends.

use std::cell::{Cell, RefCell};
use std::ffi::OsString;
use std::io::{self, Write};
use std::panic::Location;
use std::sync::Mutex;
use std::{env, process, thread};

use crate::edge::error::{self, At, Error, ErrorKind};
use crate::edge::platform::{self, Standard};
use crate::edge::position::SourceMap;
use crate::edge::stack;
use crate::io::output::{Patient, try_flush, write_error};
use crate::io::streams::{are_streams_busy, with_streams};
use crate::memory::scarcity;

/// Room for a small function to recurse some millions deep. Only the pages that are used cost memory.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 1 << 30 } else { 384 << 20 };

thread_local! {
    static SOURCE_NAME: RefCell<String> = const { RefCell::new(String::new()) };
    static IS_RUNNING: Cell<bool> = const { Cell::new(false) };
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
    let mut arguments = env::args_os().skip(1);
    let source = source.map_or_else(|| arguments.next().unwrap_or_default().to_string_lossy().into(), String::from);
    run_with(source, arguments.collect(), Box::new(program))
}

/// Runs `program` on a large stack with these arguments, and exits with its status or its error.
pub fn run_with(source: String, arguments: Vec<OsString>, program: Box<dyn FnOnce() -> i64 + Send + '_>) -> ! {
    platform::tune_allocator();
    let work = Mutex::new(Some((source, arguments, program)));
    let start = |stack_bytes: Option<usize>| {
        let Some((source, arguments, program)) = work.lock().ok().and_then(|mut work| work.take()) else { return };
        match stack_bytes {
            Some(size) => stack::arm_new_thread(size),
            None => _ = stack::arm(),
        }
        SOURCE_NAME.set(source);
        with_streams(|streams| streams.arguments = arguments.into_iter().map(OsString::into_encoded_bytes).collect());
        // Both take memory, which may have run out by the time that they are needed.
        _ = io::stdout();
        scarcity::keep_reserve();
        IS_RUNNING.set(true);
        error::set_last_resort(Some(finish));
        error::exit(program())
    };
    // Under a cap on address space, a smaller stack is better than none.
    for size in (0..8).map(|halvings| STACK_BYTES >> halvings) {
        thread::scope(|scope| {
            let spawned = thread::Builder::new().stack_size(size).spawn_scoped(scope, || start(Some(size)));
            if spawned.is_ok_and(|thread| thread.join().is_err()) {
                process::exit(101);
            }
        });
    }
    start(None);
    unreachable!("a program ends its process")
}

/// Whether this thread runs a program that is a process of its own. No host can put limits on that.
pub fn is_running() -> bool {
    IS_RUNNING.get()
}

fn flush_unless_busy() -> io::Result<()> {
    if are_streams_busy() { Ok(()) } else { try_flush() }
}

fn standard_error() -> impl Write {
    Patient { sink: io::stderr(), stream: Standard::Error }
}

/// For a request that cannot be refused. Should this need memory itself, it comes back here and skips the output.
#[cold]
pub(crate) fn end_without_memory() -> ! {
    if IS_RUNNING.replace(false) {
        _ = flush_unless_busy();
    }
    _ = standard_error().write_all(b"error: out of memory\n");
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
            error.file.get_or_insert_with(|| SOURCE_NAME.take());
            // With standard error closed too, the status is all that is left to report.
            let _ = writeln!(standard_error(), "{}", error);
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
