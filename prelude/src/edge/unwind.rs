//! Where errors stop unwinding, and become values.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

use crate::edge::error::{Error, LastResort, set_last_resort};
use crate::edge::host::Shield;
use crate::edge::{host, stack};
use crate::memory::scarcity;

/// Runs Porkchop code with the stack check armed. A Rust panic passes through.
pub fn catch<T>(body: impl FnOnce() -> T) -> Result<T, Error> {
    intercept(body).map_err(|payload| match payload.downcast::<Error>() {
        Ok(error) => *error,
        Err(other) => panic::resume_unwind(other),
    })
}

/// As [`catch`], for a caller that has to clean up after a panic too. The payload of an error is an [`Error`].
pub fn intercept<T>(body: impl FnOnce() -> T) -> Result<T, Box<dyn Any + Send>> {
    let result = {
        let _edge = Edge::open();
        panic::catch_unwind(AssertUnwindSafe(body))
    };
    host::drop_deferred();
    result
}

/// While there is one, the stack check is armed, errors unwind to its owner, and nothing of the host's is dropped.
pub struct Edge {
    last_resort: Option<LastResort>,
    outer_limit: usize,
    _shield: Shield,
}

impl Edge {
    #[inline(always)]
    pub fn open() -> Edge {
        let edge = Edge { _shield: Shield::set(true), last_resort: set_last_resort(None), outer_limit: stack::arm() };
        if edge.outer_limit == 0 {
            scarcity::keep_reserve();
        }
        edge
    }
}

impl Drop for Edge {
    #[inline(always)]
    fn drop(&mut self) {
        stack::restore(self.outer_limit);
        set_last_resort(self.last_resort);
    }
}
