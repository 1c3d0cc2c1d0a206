//! Iterators that cross: generators as Rust iterators, and Rust iterators as Porkchop's.

use std::fmt;

use porkchop_prelude::cycles::Tracer;
use porkchop_prelude::host::{self, Deferred};
use porkchop_prelude::iter::Producer;
use porkchop_prelude::value::Value as Native;
use porkchop_prelude::{self as prelude, At};

use crate::Result;
use crate::context::Context;
use crate::convert::{Enter, Leave, Typed};
use crate::held::Held;

/// Porkchop's `*T`. Each step may run Porkchop code, so each item is a `Result`. It ends after an error.
///
/// ```
/// let squares = porkchop::porkchop! {
///     fn squares() yield {
///         let n = 0
///         while true { yield return ++n * n }
///     }
///     squares()
/// }?;
/// assert_eq!(squares.take(3).collect::<porkchop::Result<Vec<_>>>()?, [1, 4, 9]);
/// # Ok::<_, porkchop::Error>(())
/// ```
pub struct Iter<T> {
    items: Option<Box<dyn Iterator<Item = Result<T>>>>,
}

impl<T: 'static> Iter<T> {
    /// Wraps a Rust iterator, for a script. It is stepped only as the script asks.
    pub fn new(items: impl IntoIterator<Item = T, IntoIter: 'static>) -> Self {
        Self { items: Some(Box::new(items.into_iter().map(Ok))) }
    }
}

impl<T> Iterator for Iter<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        let item = self.items.as_mut()?.next();
        if !matches!(item, Some(Ok(_))) {
            self.items = None;
        }
        item
    }
}

impl<T> std::iter::FusedIterator for Iter<T> {}

impl<T> fmt::Debug for Iter<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Iter").finish_non_exhaustive()
    }
}

impl<T: Typed> Typed for Iter<T> {
    type Native = prelude::Iter<T::Native>;
}

#[diagnostic::do_not_recommend]
impl<T: Enter<N> + 'static, N: Native> Enter<prelude::Iter<N>> for Iter<T> {
    fn enter(self, _: At) -> prelude::Iter<N> {
        iterator(self, Result::enter)
    }
}

impl<T: Leave<N> + 'static, N: Native> Leave<prelude::Iter<N>> for Iter<T> {
    fn leave(native: prelude::Iter<N>, _: At) -> Self {
        let (native, context, at) = (Held::new(native), Context::current(), At::UNKNOWN);
        let step = move || context.enter(|| native.pull_at(at).map(|item| T::leave(item, at))).transpose();
        Self { items: Some(Box::new(std::iter::from_fn(step))) }
    }
}

/// A Porkchop iterator that steps a Rust one.
pub fn iterator<I: IntoIterator<IntoIter: 'static>, N: Native>(
    items: I,
    convert: impl Fn(I::Item, At) -> N + 'static,
) -> prelude::Iter<N> {
    prelude::Iter::new(Hosted(Deferred::new((items.into_iter(), convert))))
}

struct Hosted<I: 'static, F: 'static>(Deferred<(I, F)>);

impl<I: Iterator + 'static, N: Native, F: Fn(I::Item, At) -> N + 'static> Producer for Hosted<I, F> {
    type Item = N;

    fn produce(&mut self, at: At) -> Option<N> {
        let (items, convert) = &mut *self.0;
        host::turn(|| items.next().map(|item| convert(item, at)))
    }

    fn trace(&self, _: &mut Tracer) {}
}
