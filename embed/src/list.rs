//! The list that Rust and Porkchop code share.

use std::fmt;

use porkchop_prelude::{self as prelude, At};

use crate::context::{guarded, unlimited};
use crate::convert::{Enter, Leave, Lend, Typed};
use crate::held::{Held, SharedOrigin};
use crate::{Data, Result};

/// A Porkchop list. It crosses without a copy, so each side sees the other's changes, and a clone is the same list.
///
/// It stays on the thread that made it.
///
/// ```
/// use porkchop::{List, porkchop};
///
/// let scores: List<i64> = List::from(vec![3, 4]);
/// porkchop! {
///     use scores: [int];
///     scores += scores[0] * scores[1]
/// }?;
/// assert_eq!(scores.to_vec()?, [3, 4, 12]);
/// # Ok::<_, porkchop::Error>(())
/// ```
pub struct List<T: Data> {
    native: Held<prelude::List<T::Native>>,
    origin: SharedOrigin,
}

impl<T: Data> List<T> {
    /// An empty list.
    pub fn new() -> Self {
        Self::holding(unlimited(prelude::List::new))
    }

    /// How many elements it has.
    pub fn len(&self) -> usize {
        self.native.size() as usize
    }

    /// Whether it has no elements.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// An element. It fails if the index is out of bounds, or the element cannot be converted.
    pub fn get(&self, index: usize) -> Result<T> {
        self.origin.get().guard(|| T::leave(self.native.get_at(signed(index), At::UNKNOWN), At::UNKNOWN))
    }

    /// Replaces an element. It fails if the index is out of bounds.
    pub fn set(&self, index: usize, element: T) -> Result<()> {
        let element = unlimited(|| element.lend(At::UNKNOWN));
        guarded(|| self.native.set_at(signed(index), element, At::UNKNOWN))
    }

    /// Adds an element at the end.
    pub fn push(&self, element: T) {
        unlimited(|| self.native.push(element.lend(At::UNKNOWN)));
    }

    /// A copy of the elements. It fails if one cannot be converted, or the copy is beyond the limits of a script that
    /// has had the list.
    pub fn to_vec(&self) -> Result<Vec<T>> {
        self.origin.get().guard(|| Vec::leave(prelude::List::clone(&self.native), At::UNKNOWN))
    }

    fn holding(native: prelude::List<T::Native>) -> Self {
        Self { native: Held::new(native), origin: SharedOrigin::current() }
    }

    fn shared_with_script(&self) -> prelude::List<T::Native> {
        self.origin.visit();
        prelude::List::clone(&self.native)
    }
}

fn signed(index: usize) -> i64 {
    index.try_into().unwrap_or(i64::MAX)
}

impl<T: Data> Clone for List<T> {
    fn clone(&self) -> Self {
        Self { native: self.native.clone(), origin: self.origin.clone() }
    }
}

impl<T: Data> Default for List<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Data> From<Vec<T>> for List<T> {
    fn from(elements: Vec<T>) -> Self {
        Self::holding(unlimited(|| elements.lend(At::UNKNOWN)))
    }
}

impl<T: Data> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        Self::from(Vec::from_iter(elements))
    }
}

impl<T: Data + fmt::Debug> fmt::Debug for List<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_vec() {
            Ok(elements) => elements.fmt(out),
            Err(error) => write!(out, "<{}>", error.message()),
        }
    }
}

impl<T: Data> Typed for List<T> {
    type Native = prelude::List<T::Native>;
}

#[diagnostic::do_not_recommend]
impl<T: Data<Native = N>, N> Enter<prelude::List<N>> for List<T> {
    fn enter(self, _: At) -> prelude::List<N> {
        self.shared_with_script()
    }
}

impl<T: Data<Native = N>, N> Lend<prelude::List<N>> for List<T> {
    fn lend(&self, _: At) -> prelude::List<N> {
        self.shared_with_script()
    }
}

impl<T: Data<Native = N>, N> Leave<prelude::List<N>> for List<T> {
    fn leave(native: prelude::List<N>, _: At) -> Self {
        Self::holding(native)
    }
}
