//! Iterators that have one owner. They are plain Rust values, so a pipeline of them compiles to one loop.

use super::error::At;
use super::iter::{Iter, no_value};
use super::value::Value;

pub trait Stream<T> {
    /// `>>stream`.
    fn advance(&mut self, at: At) -> bool;

    /// `*stream`.
    fn current(&self, at: At) -> T;

    /// One turn of a `for`.
    #[inline(always)]
    fn pull(&mut self, at: At) -> Option<T> {
        if self.advance(at) { Some(self.current(at)) } else { None }
    }
}

/// A generator as a state machine. Once `resume` has given `None`, it keeps doing so.
#[inline(always)]
pub fn stream<T: Clone>(resume: impl FnMut() -> Option<T>) -> impl Stream<T> {
    Fused { resume, current: None }
}

struct Fused<T, F> {
    resume: F,
    current: Option<T>,
}

impl<T: Clone, F: FnMut() -> Option<T>> Stream<T> for Fused<T, F> {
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
