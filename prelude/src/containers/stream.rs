//! Iterators that have one owner. They are plain Rust values, so a pipeline of them compiles to one loop.

use std::marker::PhantomData;

use crate::containers::iter::{Iter, no_value};
use crate::edge::error::At;
use crate::values::value::Value;

pub trait Stream<T>: 'static {
    /// `>>stream`.
    fn advance(&mut self, at: At) -> bool;

    /// `*stream`.
    fn current(&self, at: At) -> T;

    /// One turn of a `for`.
    #[inline(always)]
    fn pull(&mut self, at: At) -> Option<T> {
        if self.advance(at) { Some(self.current(at)) } else { None }
    }

    /// What a `for` goes over.
    #[inline(always)]
    fn into_values(self, at: At) -> Pulled<Self, T>
    where
        Self: Sized,
    {
        Pulled { stream: self, at, items: PhantomData }
    }

    /// Hides the type, so that a long pipeline does not nest without end.
    fn boxed(self) -> Box<dyn Stream<T>>
    where
        Self: Sized,
    {
        Box::new(self)
    }
}

pub struct Pulled<S, T> {
    stream: S,
    at: At,
    items: PhantomData<T>,
}

impl<T, S: Stream<T>> Iterator for Pulled<S, T> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        self.stream.pull(self.at)
    }
}

impl<T: Value> Iter<T> {
    /// Shares a stream that has not been stepped yet.
    pub fn from_stream(mut stream: impl Stream<T>) -> Iter<T> {
        Iter::machine((), move |()| stream.pull(At::UNKNOWN))
    }
}

impl<T: 'static> Stream<T> for Box<dyn Stream<T>> {
    fn advance(&mut self, at: At) -> bool {
        Stream::advance(&mut **self, at)
    }

    fn current(&self, at: At) -> T {
        Stream::current(&**self, at)
    }
}

/// A generator as a state machine. Once `resume` has given `None`, it keeps doing so.
#[inline(always)]
pub fn stream<T: Value>(resume: impl FnMut() -> Option<T> + 'static) -> impl Stream<T> {
    Fused { resume, current: None }
}

struct Fused<T, F> {
    resume: F,
    current: Option<T>,
}

impl<T: Value, F: FnMut() -> Option<T> + 'static> Stream<T> for Fused<T, F> {
    #[inline(always)]
    fn advance(&mut self, _: At) -> bool {
        let Some(item) = (self.resume)() else { return false };
        self.current = Some(item);
        true
    }

    #[inline(always)]
    fn current(&self, at: At) -> T {
        self.current.clone().unwrap_or_else(|| no_value(at))
    }
}

impl<T: Value> Stream<T> for Iter<T> {
    #[inline(always)]
    fn advance(&mut self, at: At) -> bool {
        Iter::advance(self, at)
    }

    #[inline(always)]
    fn current(&self, at: At) -> T {
        Iter::current(self, at)
    }
}
