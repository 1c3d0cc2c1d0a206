//! Iterators that have one owner. They are plain Rust values, so a pipeline of them compiles to one loop.

use std::marker::PhantomData;

use crate::containers::iter::{Iter, no_value};
use crate::edge::position::{At, here};
use crate::values::value::Value;

/// The state of a generator that has ended.
pub const FINISHED: u32 = u32::MAX;

pub trait Stream<T>: 'static {
    /// `>>stream`.
    fn advance_at(&mut self, at: At) -> bool;

    /// `*stream`.
    fn current_at(&self, at: At) -> T;

    /// One turn of a `for`.
    #[inline(always)]
    fn pull_at(&mut self, at: At) -> Option<T> {
        if self.advance_at(at) { Some(self.current_at(at)) } else { None }
    }

    /// What a `for` goes over.
    #[inline(always)]
    fn into_values_at(self, at: At) -> Pulled<Self, T>
    where
        Self: Sized,
    {
        Pulled { stream: self, at, items: PhantomData }
    }

    twin!(advance_at: fn advance(&mut self) -> bool where Self: Sized);
    twin!(current_at: fn current(&self) -> T where Self: Sized);
    twin!(pull_at: fn pull(&mut self) -> Option<T> where Self: Sized);

    #[inline(always)]
    #[track_caller]
    fn into_values(self) -> Pulled<Self, T>
    where
        Self: Sized,
    {
        self.into_values_at(here())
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
        self.stream.pull_at(self.at)
    }
}

impl<T: Value> Iter<T> {
    /// Shares a stream that has not been stepped yet.
    pub fn from_stream(mut stream: impl Stream<T>) -> Iter<T> {
        Iter::machine((), move |()| stream.pull_at(At::UNKNOWN))
    }
}

impl<T: 'static> Stream<T> for Box<dyn Stream<T>> {
    fn advance_at(&mut self, at: At) -> bool {
        Stream::advance_at(&mut **self, at)
    }

    fn current_at(&self, at: At) -> T {
        Stream::current_at(&**self, at)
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
    fn advance_at(&mut self, _: At) -> bool {
        let Some(item) = (self.resume)() else { return false };
        self.current = Some(item);
        true
    }

    #[inline(always)]
    fn current_at(&self, at: At) -> T {
        self.current.clone().unwrap_or_else(|| no_value(at))
    }
}

impl<T: Value> Stream<T> for Iter<T> {
    #[inline(always)]
    fn advance_at(&mut self, at: At) -> bool {
        Iter::advance_at(self, at)
    }

    #[inline(always)]
    fn current_at(&self, at: At) -> T {
        Iter::current_at(self, at)
    }
}
