//! The edge between Rust and Porkchop: whose streams and limits are in force, and where errors become values.
//!
//! Invariant: all Porkchop code runs inside [`Context::enter`]. A function or an iterator that leaves for Rust keeps the
//! context that it left, so a script cannot escape its limits by returning one.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ffi::OsString;
use std::hint::black_box;
use std::marker::PhantomData;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;
use std::rc::Rc;
use std::sync::Once;

use porkchop_prelude::error as raw;
use porkchop_prelude::io::{Streams, divert_streams, is_output_waiting};
use porkchop_prelude::stack::check_stack;
use porkchop_prelude::unwind::{Edge, catch, intercept};
use porkchop_prelude::{At, Str, cycles, flush_at, heap, host, meter, scarcity};

use crate::{Error, Result};

/// One script, or one run of a macro's code.
#[derive(Default)]
pub(crate) struct Context {
    /// Native code's errors do not know their file.
    file: &'static str,
    streams: RefCell<Streams>,
    #[cfg(feature = "engine")]
    pub(crate) sandbox: Option<crate::sandbox::Sandbox>,
}

thread_local! {
    /// The handle that the innermost [`Switch`] borrows, or null.
    static CURRENT: Cell<*const Rc<Context>> = const { Cell::new(ptr::null()) };
    static SWEEPER: Sweeper = Sweeper::new();
}

/// What a macro tells [`run`] about its code.
pub struct Start {
    pub file: &'static str,
    pub reads_arguments: bool,
}

/// Runs a macro's code with the process's streams.
#[inline]
pub fn run<T>(start: Start, body: impl FnOnce() -> T) -> Result<T> {
    prepare_thread()?;
    Context::native(&start).enter(body)
}

/// As [`run`], for code that only computes with scalars, and so needs no streams, stack check or heap.
#[inline(always)]
pub fn run_bare<T>(start: Start, body: impl FnOnce() -> T) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(body)).map_err(|payload| failure_in(start.file, payload))
}

/// A Rust panic goes on.
#[cold]
fn failure_in(file: &str, payload: Box<dyn Any + Send>) -> Error {
    let mut error: raw::Error = *payload.downcast().unwrap_or_else(|panic| panic::resume_unwind(panic));
    if error.at != At::UNKNOWN {
        error.file.get_or_insert_with(|| file.to_owned());
    }
    Error::caught(error)
}

/// For work on values that runs no Porkchop function, but may fail.
pub(crate) fn guarded<T>(body: impl FnOnce() -> T) -> Result<T> {
    prepare_thread()?;
    catch(body).map_err(Error::caught)
}

/// Comes before all work on values.
#[inline]
pub(crate) fn prepare_thread() -> Result<()> {
    SWEEPER.try_with(|_| ()).unwrap_or_default();
    refuse_aside()
}

#[inline]
fn refuse_aside() -> Result<()> {
    if host::is_aside() { Err(refusal()) } else { Ok(()) }
}

#[cold]
fn refusal() -> Error {
    Error::new("Porkchop's values and scripts cannot be used while a script prints, compares or hashes a Rust object")
}

/// For making values out of Rust's data, which is exempt from any script's limit. Like a `Vec`, it panics without memory.
pub(crate) fn unlimited<T>(body: impl FnOnce() -> T) -> T {
    struct Lifted(usize, Option<meter::Overseer>);

    impl Drop for Lifted {
        fn drop(&mut self) {
            heap::set_limit(self.0);
            meter::oversee(self.1);
        }
    }

    let result = guarded(|| {
        let _lifted = Lifted(heap::set_limit(usize::MAX), meter::oversee(None));
        body()
    });
    result.unwrap_or_else(|error| panic!("{error}"))
}

/// A loop that builds and drops a table would fault every page in anew. glibc keeps up to twice the largest block that
/// it has had back, so one untouched block prevents that. Unlike `mallopt`, this yields to the host's own settings.
fn keep_freed_memory() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let mut block = Vec::<u8>::new();
        _ = block.try_reserve_exact(16 << 20);
        drop(black_box(block));
    });
}

impl Context {
    fn native(start: &Start) -> Rc<Self> {
        keep_freed_memory();
        let mut context = Self { file: start.file, ..Self::default() };
        if start.reads_arguments {
            context.streams.get_mut().arguments =
                std::env::args_os().skip(1).map(OsString::into_encoded_bytes).collect();
        }
        Rc::new(context)
    }

    #[cfg(feature = "engine")]
    pub(crate) fn sandboxed(sandbox: crate::sandbox::Sandbox, streams: Streams) -> Rc<Self> {
        Rc::new(Self { file: "", streams: RefCell::new(streams), sandbox: Some(sandbox) })
    }

    pub(crate) fn current() -> Rc<Self> {
        // SAFETY: a switch takes the pointer away before its borrow ends.
        unsafe { CURRENT.get().as_ref() }.cloned().expect("functions and iterators only leave running code")
    }

    /// Whether Rust has called back into the running script, and that call has ended at a limit.
    pub(crate) fn has_reached_limit() -> bool {
        #[cfg(feature = "engine")]
        return !CURRENT.get().is_null()
            && Self::current().sandbox.as_ref().is_some_and(|it| it.has_reached_limit.get());
        #[cfg(not(feature = "engine"))]
        false
    }

    /// Most calls come straight from Rust and find nothing waiting. That way is inline, since a small function takes less
    /// time than a few calls would.
    #[inline(always)]
    pub(crate) fn enter<T>(self: &Rc<Self>, body: impl FnOnce() -> T) -> Result<T> {
        if !(CURRENT.get().is_null() && host::is_at_rest() && self.is_unlimited()) {
            let (mut body, mut value) = (Some(body), None);
            self.enter_anyhow(&mut || value = body.take().map(|body| body()))?;
            return Ok(value.expect("the body has run"));
        }
        let result = {
            let (_edge, _outer) = (Edge::open(), Switch::to(self));
            #[cfg(feature = "engine")]
            let _call = self.sandbox.as_ref().map(|sandbox| sandbox.start_call(&self.streams));
            match panic::catch_unwind(AssertUnwindSafe(body)) {
                Ok(value) if self.streams.borrow().is_output_waiting() => write_out().map(|()| value),
                Ok(value) => Ok(value),
                Err(payload) => Err(self.failure(payload)),
            }
        };
        host::drop_deferred();
        result
    }

    #[inline(always)]
    fn is_unlimited(&self) -> bool {
        #[cfg(feature = "engine")]
        return self.sandbox.as_ref().is_none_or(|sandbox| !sandbox.has_limits);
        #[cfg(not(feature = "engine"))]
        true
    }

    #[inline(never)]
    fn enter_anyhow(self: &Rc<Self>, body: &mut dyn FnMut()) -> Result<()> {
        refuse_aside()?;
        // What the code lets go of is dropped once the caller's own streams and limits are back.
        host::turn(|| {
            host::shielded(|| {
                // What the calling code has printed comes first.
                if !CURRENT.get().is_null() {
                    flush()?;
                }
                let _outer = Switch::to(self);
                self.finish(&mut || {
                    // Rust code may have brought the calls back here, unseen by the program's own checks.
                    check_stack(At::UNKNOWN);
                    body();
                })
            })
        })
    }

    /// Runs the code within its limits, and writes out what it has printed.
    fn finish(&self, body: &mut dyn FnMut()) -> Result<()> {
        let result = self.limited(body).inspect_err(|_| scarcity::keep_reserve());
        result.and(flush())
    }

    #[cold]
    fn failure(&self, payload: Box<dyn Any + Send>) -> Error {
        let mut payload = Some(payload);
        let result = self.finish(&mut || panic::resume_unwind(payload.take().expect("the code runs once")));
        result.expect_err("the failure has been raised again")
    }

    fn limited(&self, body: &mut dyn FnMut()) -> Result<()> {
        #[cfg(feature = "engine")]
        if let Some(sandbox) = &self.sandbox {
            return sandbox.run(&self.streams, body);
        }
        intercept(body).map_err(|payload| failure_in(self.file, payload))
    }

    /// What `change` gives is dropped outside the streams.
    #[cfg(feature = "engine")]
    pub(crate) fn change_streams<T>(self: &Rc<Self>, change: impl FnOnce(&mut Streams) -> T) -> T {
        let _outer = Switch::to(self);
        // What is waiting belongs to the old output. If that has failed, replacing it is the remedy.
        drop(flush());
        porkchop_prelude::io::with_streams(change)
    }
}

#[inline]
fn flush() -> Result<()> {
    if is_output_waiting() { write_out() } else { Ok(()) }
}

#[inline(never)]
fn write_out() -> Result<()> {
    guarded(|| flush_at(At::UNKNOWN))
}

/// Makes a context current until it is dropped, which a Rust panic does too.
struct Switch<'a> {
    outer: (*const Rc<Context>, *const RefCell<Streams>),
    context: PhantomData<&'a Context>,
}

impl<'a> Switch<'a> {
    /// The result stays in a variable of the caller's.
    #[inline]
    fn to(context: &'a Rc<Context>) -> Self {
        // SAFETY: the switch borrows the context, and puts the outer streams back.
        let outer_streams = unsafe { divert_streams(&context.streams) };
        Self { outer: (CURRENT.replace(context), outer_streams), context: PhantomData }
    }
}

impl Drop for Switch<'_> {
    #[inline]
    fn drop(&mut self) {
        CURRENT.set(self.outer.0);
        // SAFETY: switches end in the reverse of the order they began in, so the one that set these is still there.
        unsafe { divert_streams(self.outer.1) };
    }
}

/// Frees the cycles that a thread leaves behind.
struct Sweeper;

impl Sweeper {
    fn new() -> Self {
        // Thread-locals end in the reverse of the order they began in, and the heap has to outlast this one.
        drop(catch(|| Str::with_capacity(1)));
        Self
    }
}

impl Drop for Sweeper {
    fn drop(&mut self) {
        cycles::finish();
        #[cfg(feature = "eval")]
        porkchop_vm::free_unused();
    }
}
