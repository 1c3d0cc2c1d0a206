//! Bounds on what Porkchop code may use, and the edge at which its errors become values.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use porkchop_prelude::error::{Error, ErrorKind};
use porkchop_prelude::io::is_output_waiting;
use porkchop_prelude::unwind::catch;
use porkchop_prelude::{At, cycles, flush_at, heap, host, trim};

use crate::eval;
use crate::machine::{Machine, any_type_is_unused, sweep_types};

/// They hold for everything that runs inside [`Limits::run`], `eval` included. The default has none.
///
/// Steps are counted, and the flag is seen, by code that was compiled with [`Metering::On`](crate::Metering) or under
/// such limits, and by code that can give its functions away inside an `any`.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// A step is a call, or one turn of a loop. An operation on a value that shares its parts may take many.
    pub steps: Option<u64>,
    /// Calls and running generators that may be under way at once. The machine has a bound of its own, of some millions.
    pub call_depth: Option<usize>,
    /// The bytes that values, deep stacks, compiled code and new types may take, beyond what this thread holds at the start.
    pub memory: Option<usize>,
    /// Ends the run soon after it is set. Nothing here clears it.
    pub cancel: Option<Arc<AtomicBool>>,
}

impl Limits {
    /// Runs `body`, and then flushes the output. After an error, all that the failed code held has been freed.
    pub fn run<T>(&self, body: impl FnOnce() -> T) -> Result<T, Error> {
        host::shielded(|| {
            let result = self.enforce(body);
            let flushed = if is_output_waiting() { catch(|| flush_at(At::UNKNOWN)) } else { Ok(()) };
            match (result, flushed) {
                (Ok(value), flushed) => flushed.map(|()| value),
                (Err(Error { kind: ErrorKind::Exit(_), .. }), Err(failure)) => Err(failure),
                (Err(error), _) => {
                    free_unused();
                    Err(error)
                }
            }
        })
    }

    #[inline]
    pub fn are_absent(&self) -> bool {
        matches!(self, Self { steps: None, call_depth: None, memory: None, cancel: None })
    }

    /// As [`Limits::run`], for work on values that calls nothing.
    pub fn enforce<T>(&self, body: impl FnOnce() -> T) -> Result<T, Error> {
        host::shielded(|| {
            Machine::with(|machine| {
                let _limited = machine.limit(self);
                let _memory = self.memory.map(MemoryLimit::set);
                catch(body)
            })
        })
    }
}

/// Frees all that this thread's code has left behind: `eval`'s cache, cycles, types and empty memory.
pub fn free_unused() {
    eval::forget_compiled();
    cycles::gc();
    free_what_is_known_unused();
}

/// As [`free_unused`], as far as that is cheap beside a call that has left the thread holding `new_bytes` more. Of
/// `eval`'s cache, what fits a small share of `memory` stays.
#[inline]
pub fn tidy(new_bytes: usize, memory: Option<usize>) {
    if new_bytes > 0 {
        eval::bound_cache(memory.unwrap_or(usize::MAX));
        cycles::gc_if_cheap(new_bytes);
    }
    free_what_is_known_unused();
}

/// Whether [`tidy`] may find anything to free, even without new bytes.
#[inline(always)]
pub fn is_untidy() -> bool {
    any_type_is_unused() | cycles::may_shrink() | trim::may_trim()
}

#[inline]
fn free_what_is_known_unused() {
    sweep_types();
    cycles::shrink();
    trim::trim();
}

struct MemoryLimit {
    outer: usize,
}

impl MemoryLimit {
    fn set(bytes: usize) -> Self {
        Self { outer: heap::set_limit(heap::used().saturating_add(bytes.min(heap::headroom()))) }
    }
}

impl Drop for MemoryLimit {
    fn drop(&mut self) {
        heap::set_limit(self.outer);
    }
}
