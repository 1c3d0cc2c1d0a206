//! The edge between Rust and Porkchop: whose streams and limits are in force, and where errors become values.
//!
//! Invariant: all Porkchop code runs inside [`Context::enter`]. A function or an iterator that leaves for Rust keeps the
//! context that it left, so a script cannot escape its limits by returning one.

use std::cell::{Cell, RefCell};
use std::ffi::OsString;
use std::hint::black_box;
use std::rc::Rc;
use std::sync::Once;

use porkchop_prelude::error as raw;
use porkchop_prelude::io::{Streams, replace_streams};
use porkchop_prelude::stack::check_stack;
use porkchop_prelude::unwind::catch;
use porkchop_prelude::{At, Str, cycles, flush_at, heap, host, meter};

use crate::{Error, Result};

/// One script, or one run of a macro's code.
#[derive(Default)]
pub(crate) struct Context {
    /// Native code's errors do not know their file.
    file: &'static str,
    /// They are the thread's while this context is current, and wait here otherwise.
    streams: Cell<Streams>,
    #[cfg(feature = "engine")]
    pub(crate) sandbox: Option<crate::sandbox::Sandbox>,
}

thread_local! {
    static CURRENT: RefCell<Option<Rc<Context>>> = const { RefCell::new(None) };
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
    Context::native(&start).enter(body)
}

/// For work on values that runs no Porkchop function, but may fail.
pub(crate) fn guarded<T>(body: impl FnOnce() -> T) -> Result<T> {
    SWEEPER.try_with(|_| ()).unwrap_or_default();
    catch(body).map_err(Error::caught)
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
        Rc::new(Self { file: "", streams: Cell::new(streams), sandbox: Some(sandbox) })
    }

    pub(crate) fn current() -> Rc<Self> {
        CURRENT.with_borrow(Option::clone).expect("functions and iterators only leave running code")
    }

    #[inline]
    pub(crate) fn enter<T>(self: &Rc<Self>, body: impl FnOnce() -> T) -> Result<T> {
        let (mut body, mut value) = (Some(body), None);
        // What the code lets go of is dropped once the caller's own streams and limits are back.
        host::turn(|| host::shielded(|| self.enter_erased(&mut || value = body.take().map(|body| body()))))?;
        Ok(value.expect("the body has run"))
    }

    fn enter_erased(self: &Rc<Self>, body: &mut dyn FnMut()) -> Result<()> {
        let flush = || guarded(|| flush_at(At::UNKNOWN));
        // What the calling code has printed comes first.
        flush()?;
        let _outer = Switch::to(self);
        let result = self.limited(&mut || {
            // Rust code may have brought the calls back here, unseen by the program's own checks.
            check_stack(At::UNKNOWN);
            body();
        });
        let result = result.map_err(|mut error| {
            if error.at != At::UNKNOWN {
                error.file.get_or_insert_with(|| self.file.to_owned());
            }
            Error::caught(error)
        });
        result.and(flush())
    }

    fn limited(&self, body: &mut dyn FnMut()) -> Result<(), raw::Error> {
        #[cfg(feature = "engine")]
        if let Some(sandbox) = &self.sandbox {
            return sandbox.run(body);
        }
        catch(body)
    }

    /// Changes this context's streams, wherever they are now. What `change` gives is dropped outside them.
    #[cfg(feature = "engine")]
    pub(crate) fn change_streams<T>(self: &Rc<Self>, change: impl FnOnce(&mut Streams) -> T) -> T {
        let _outer = Switch::to(self);
        // What is waiting belongs to the old output. If that has failed, replacing it is the remedy.
        drop(guarded(|| flush_at(At::UNKNOWN)));
        porkchop_prelude::io::with_streams(change)
    }
}

/// Makes a context current until it is dropped, which a Rust panic does too.
struct Switch {
    outer: Option<Rc<Context>>,
}

impl Switch {
    fn to(context: &Rc<Context>) -> Self {
        Self { outer: make_current(Some(context.clone())) }
    }
}

impl Drop for Switch {
    fn drop(&mut self) {
        make_current(self.outer.take());
    }
}

fn make_current(context: Option<Rc<Context>>) -> Option<Rc<Context>> {
    let previous = CURRENT.replace(context.clone());
    if previous.as_ref().map(Rc::as_ptr) != context.as_ref().map(Rc::as_ptr) {
        let streams = replace_streams(context.map(|context| context.streams.take()).unwrap_or_default());
        if let Some(previous) = &previous {
            previous.streams.set(streams);
        }
    }
    previous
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
