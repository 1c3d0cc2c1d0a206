//! The limits that a script's context enforces, and what is freed when its calls end.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::rc::Rc;

use porkchop_prelude::io::Streams;
use porkchop_prelude::{heap, host, scarcity};
use porkchop_vm::Limits;

use crate::ErrorKind::{Cancelled, OutOfMemory, StackOverflow, StepLimit};
use crate::held::Origin;
use crate::{Error, Result};

pub(crate) struct Sandbox {
    limits: Limits,
    pub(crate) has_limits: bool,
    origin: Origin,
    /// How many calls are under way, one inside another.
    calls: Cell<usize>,
    /// Whether one of the inner calls has ended at a limit, since the outermost began.
    pub(crate) has_reached_limit: Cell<bool>,
}

impl Sandbox {
    pub(crate) fn new(limits: Limits) -> Self {
        let (calls, has_reached_limit) = Default::default();
        Self { has_limits: !limits.are_absent(), origin: Origin::of(&limits), limits, calls, has_reached_limit }
    }

    /// The script's streams are the thread's meanwhile.
    pub(crate) fn run(&self, streams: &RefCell<Streams>, body: &mut dyn FnMut()) -> Result<()> {
        let (_call, _outer) = (self.start_call(streams), self.origin.enter());
        let result = self.limits.run(body).map_err(Error::caught);
        if let Err(StackOverflow | StepLimit | OutOfMemory | Cancelled) = result.as_ref().map_err(Error::kind) {
            self.has_reached_limit.set(true);
        }
        result
    }

    #[inline(never)]
    fn tidy(&self, streams: &RefCell<Streams>, used_before: usize) {
        streams.borrow_mut().forget_argument_list();
        porkchop_vm::tidy(heap::used().saturating_sub(used_before), self.limits.memory);
    }

    #[inline(always)]
    pub(crate) fn start_call<'a>(&'a self, streams: &'a RefCell<Streams>) -> Call<'a> {
        self.calls.set(self.calls.get() + 1);
        Call { sandbox: self, streams, used: heap::used() }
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
pub(crate) struct Call<'a> {
    sandbox: &'a Sandbox,
    streams: &'a RefCell<Streams>,
    used: usize,
}

impl Drop for Call<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        let is_outermost = self.sandbox.calls.replace(self.sandbox.calls.get() - 1) == 1;
        if is_outermost {
            self.sandbox.has_reached_limit.set(false);
            if heap::used() > self.used || self.streams.borrow().has_argument_list() || porkchop_vm::is_untidy() {
                self.sandbox.tidy(self.streams, self.used);
            }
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
