//! Where errors stop unwinding, and become values.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

use crate::edge::error::{Error, set_last_resort};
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
    host::shielded(|| {
        let last_resort = set_last_resort(None);
        let outer_limit = stack::arm();
        if outer_limit == 0 {
            scarcity::keep_reserve();
        }
        let result = panic::catch_unwind(AssertUnwindSafe(body));
        stack::restore(outer_limit);
        set_last_resort(last_resort);
        result
    })
}
