//! Generators as genawaiter producers, which read like their source.

use std::future::Future;

use genawaiter::GeneratorState;
use genawaiter::rc::{Co, Gen};

use crate::containers::iter::{Iter, Producer};
use crate::edge::error::At;
use crate::memory::cycles::Tracer;
use crate::values::value::Value;

/// The collector cannot see inside a future, so the transpiler uses this only where no cycle can pass through one.
pub fn generator<T: Value, F: Future<Output = ()> + 'static>(body: impl FnOnce(Co<T>) -> F) -> Iter<T> {
    Iter::new(Gen::new(body))
}

impl<T: Value, F: Future<Output = ()> + 'static> Producer for Gen<T, (), F> {
    type Item = T;

    #[inline(always)]
    fn produce(&mut self, _: At) -> Option<T> {
        match self.resume() {
            GeneratorState::Yielded(item) => Some(item),
            GeneratorState::Complete(()) => None,
        }
    }

    fn trace(&self, _: &mut Tracer) {}
}
