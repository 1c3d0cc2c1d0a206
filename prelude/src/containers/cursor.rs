//! Going through a container. A cursor holds a position, not a borrow, so the container may change meanwhile.

use crate::memory::cycles::Tracer;
use crate::values::value::{Reference, Trace, Value};

pub trait Container: Reference + Value {
    type Item: Value;

    fn first_position(&self) -> usize;

    /// The next item from `position` on, which moves past it.
    fn next_item(&self, position: &mut usize) -> Option<Self::Item>;
}

pub struct Cursor<C> {
    pub container: C,
    pub position: usize,
}

impl<C: Container> Cursor<C> {
    #[inline]
    pub fn new(container: &C) -> Cursor<C> {
        Cursor { position: container.first_position(), container: container.clone() }
    }
}

impl<C: Container> Iterator for Cursor<C> {
    type Item = C::Item;

    #[inline]
    fn next(&mut self) -> Option<C::Item> {
        self.container.next_item(&mut self.position)
    }
}

impl<C: Trace> Trace for Cursor<C> {
    fn trace(&self, tracer: &mut Tracer) {
        self.container.trace(tracer);
    }
}
