//! What the engine promises a host that runs code it does not trust. CI also runs `reentry` under valgrind.
#![forbid(unsafe_code)]

mod languages;
mod library;
mod limits;
mod objects;
mod random;
mod reentry;
mod serialising;

use porkchop::{ErrorKind, Result};

/// Runs a closure when it is dropped.
struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

fn kind<T>(result: Result<T>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind())
}
