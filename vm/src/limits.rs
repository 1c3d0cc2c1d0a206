//! Bounds on what Porkchop code may use, and the edge at which its errors become values.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use porkchop_prelude::error::{Error, ErrorKind, catch};
use porkchop_prelude::{At, flush, gc, heap};

use crate::machine::Machine;

/// They hold for everything that runs inside [`Limits::run`], `eval` included. The default has none.
///
/// Steps are counted, and the flag is seen, by code that was compiled with [`Metering::On`](crate::Metering) or under
/// such limits.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// A step is a call, or one turn of a loop.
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
        let result = Machine::with(|machine| {
            let _limited = machine.limit(self.steps, self.call_depth, self.cancel.as_ref());
            let _memory = self.memory.map(MemoryLimit::set);
            catch(body)
        });
        let flushed = catch(|| flush(At::UNKNOWN));
        match (result, flushed) {
            (Ok(value), flushed) => flushed.map(|()| value),
            (Err(Error { kind: ErrorKind::Exit(_), .. }), Err(failure)) => Err(failure),
            (Err(error), _) => {
                crate::eval::forget_compiled();
                gc();
                Err(error)
            }
        }
    }
}

struct MemoryLimit {
    outer: usize,
    granted: usize,
}

impl MemoryLimit {
    fn set(bytes: usize) -> Self {
        let outer = heap::set_limit(usize::MAX);
        let granted = outer.min(heap::used().saturating_add(bytes));
        heap::set_limit(granted);
        Self { outer, granted }
    }
}

impl Drop for MemoryLimit {
    fn drop(&mut self) {
        // New types have lowered the limit, and stay counted against the outer one.
        let kept = self.granted.saturating_sub(heap::set_limit(usize::MAX));
        heap::set_limit(self.outer - kept);
    }
}
