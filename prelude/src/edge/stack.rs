//! Turns endless recursion into an error.

use std::cell::Cell;
use std::sync::atomic::{Ordering, compiler_fence};

use crate::edge::error::{At, Error, ErrorKind, raise};
use crate::edge::platform::{self, stack_pointer};

/// What code may use of a stack whose bounds are unknown.
const ASSUMED_STACK: usize = 256 << 10;
/// An unlimited stack still needs an end.
const LARGEST_STACK: usize = 1 << 30;

thread_local! {
    /// The lowest address that a checked call may start from, or 0 while no Porkchop code runs.
    static LIMIT: Cell<usize> = const { Cell::new(0) };
    /// The ends of the thread's own stack, and the limit within it.
    static BOUNDS: Cell<Option<(usize, usize, usize)>> = const { Cell::new(None) };
}

/// Comes before every call that may recurse.
#[inline(always)]
pub fn check_stack(at: At) {
    if is_full() {
        overflow(at)
    }
}

#[inline(always)]
pub(crate) fn is_full() -> bool {
    stack_pointer() < LIMIT.get()
}

/// Wraps a call that may recurse. Without it rustc could turn endless recursion into an endless loop.
#[inline(always)]
pub fn keep_frame<T>(result: T) -> T {
    compiler_fence(Ordering::SeqCst);
    result
}

/// `stack_guard().call(f(x))` is a direct call that may recurse.
#[inline(always)]
pub fn stack_guard_at(at: At) -> Guard {
    check_stack(at);
    Guard {}
}

twin!(stack_guard_at: pub fn stack_guard() -> Guard);

pub struct Guard {}

impl Guard {
    #[inline(always)]
    pub fn call<T>(self, result: T) -> T {
        keep_frame(result)
    }
}

/// How many bytes are left before [`check_stack`] fails.
pub fn remaining() -> usize {
    stack_pointer().saturating_sub(LIMIT.get())
}

#[cold]
#[inline(never)]
pub fn overflow(at: At) -> ! {
    raise(Error::new(ErrorKind::StackOverflow, "stack overflow", at))
}

/// Sets the limit unless an outer caller has, and gives the one to [`restore`].
#[inline]
pub(crate) fn arm() -> usize {
    let outer = LIMIT.get();
    if outer == 0 {
        let (here, (low, high, limit)) = (stack_pointer(), BOUNDS.get().unwrap_or_else(find_bounds));
        LIMIT.set(if (low..high).contains(&here) { limit } else { here.saturating_sub(ASSUMED_STACK) });
    }
    outer
}

#[cold]
fn find_bounds() -> (usize, usize, usize) {
    let bounds = platform::stack_bounds().unwrap_or(0..0);
    let (low, high) = (bounds.start.max(bounds.end.saturating_sub(LARGEST_STACK)), bounds.end);
    let found = (low, high, low + reserve(high - low));
    BOUNDS.set(Some(found));
    found
}

/// For a thread that has just started with a stack of `size` bytes.
pub(crate) fn arm_new_thread(size: usize) {
    LIMIT.set(stack_pointer() - size + reserve(size));
}

#[inline]
pub(crate) fn restore(limit: usize) {
    LIMIT.set(limit);
}

/// Room for the calls that are not checked, and for reporting the error.
fn reserve(size: usize) -> usize {
    (size / 32).max((size / 4).min(256 << 10))
}
