//! Turns a look inside a value that contains itself into an error.

use std::cell::Cell;

use crate::edge::error::At;
use crate::edge::stack::{is_full, overflow};

thread_local! {
    static BLAMED: Cell<At> = const { Cell::new(At::UNKNOWN) };
    static DESCENT: Cell<Descent> = const { Cell::new(Descent::START) };
}

/// Names the operation that is about to print, compare or hash `value`, which may contain itself.
#[inline]
pub fn cycle_guard_at<T>(value: T, at: At) -> T {
    BLAMED.set(at);
    value
}

twin!(cycle_guard_at: pub fn cycle_guard<T>(value: T) -> T);

/// Comes before a look at a container's elements, which as plain structs or enums may lead back with no other check.
#[inline(always)]
pub(crate) fn descend(is_cyclic: bool) {
    if is_cyclic && is_full() {
        overflow(BLAMED.replace(At::UNKNOWN))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Descent {
    depth: usize,
    /// A step on the path from the outermost value, moved on at each power of two as in Brent's cycle search.
    landmark: (usize, usize),
}

impl Descent {
    pub(crate) const START: Descent = Descent { depth: 0, landmark: (0, 0) };

    /// `step` identifies the work. Meeting it again within itself fails at once, not after filling the stack.
    #[inline]
    pub(crate) fn deeper(self, step: (usize, usize)) -> Descent {
        if self.landmark == step || is_full() {
            overflow(BLAMED.replace(At::UNKNOWN))
        }
        let depth = self.depth + 1;
        Descent { depth, landmark: if depth.is_power_of_two() { step } else { self.landmark } }
    }
}

/// Held while looking inside a value that may contain itself.
pub(crate) struct Inside {
    outer: Descent,
}

impl Inside {
    pub(crate) fn enter(step: (usize, usize)) -> Inside {
        let outer = DESCENT.get();
        DESCENT.set(outer.deeper(step));
        Inside { outer }
    }
}

impl Drop for Inside {
    fn drop(&mut self) {
        DESCENT.set(self.outer);
    }
}
