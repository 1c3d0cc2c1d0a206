//! The limits that a script's context enforces, and what is freed when its calls end.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::rc::Rc;

use porkchop_prelude::error as raw;
use porkchop_prelude::io::with_streams;
use porkchop_prelude::{heap, host, scarcity};
use porkchop_vm::Limits;

use crate::held::Origin;

pub(crate) struct Sandbox {
    limits: Limits,
    origin: Origin,
    /// How many calls are under way, one inside another.
    calls: Cell<usize>,
}

impl Sandbox {
    pub(crate) fn new(limits: Limits) -> Self {
        Self { origin: Origin::of(&limits), limits, calls: Cell::new(0) }
    }

    /// The script's streams are the thread's meanwhile.
    #[inline]
    pub(crate) fn run(&self, body: impl FnOnce()) -> Result<(), raw::Error> {
        self.calls.set(self.calls.get() + 1);
        let (_call, _outer) = (Call { sandbox: self, used: heap::used() }, self.origin.enter());
        self.limits.run(body)
    }
}

/// The script is gone, and so are the closures and generators that it gave.
impl Drop for Sandbox {
    fn drop(&mut self) {
        if !host::is_aside() {
            porkchop_vm::free_unused();
        }
    }
}

/// Frees what a call leaves behind, also when a panic ends it.
struct Call<'a> {
    sandbox: &'a Sandbox,
    used: usize,
}

impl Drop for Call<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.sandbox.calls.replace(self.sandbox.calls.get() - 1) == 1 {
            with_streams(|streams| streams.forget_argument_list());
            porkchop_vm::tidy(heap::used().saturating_sub(self.used), self.sandbox.limits.memory);
        }
    }
}

pub(crate) struct Captured {
    pub(crate) bytes: RefCell<Vec<u8>>,
    pub(crate) limit: Option<usize>,
}

pub(crate) struct Capture(pub(crate) Rc<Captured>);

impl Write for Capture {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        let mut bytes = self.0.bytes.borrow_mut();
        if self.0.limit.is_some_and(|limit| bytes.len() + text.len() > limit) {
            return Err(io::Error::new(io::ErrorKind::OutOfMemory, "the memory limit was reached"));
        }
        if !scarcity::has_room(&mut bytes, text.len()) {
            return Err(io::Error::new(io::ErrorKind::OutOfMemory, "out of memory"));
        }
        bytes.write(text)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
