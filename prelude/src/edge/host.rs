//! When the code of a Rust host may run.
//!
//! Invariant: host code runs in the middle of Porkchop code only during a *call*: of a function value, an external
//! function, an iterator, `eval`, or a built-in that reads or writes. There it may do all that safe Rust can, so nothing
//! that is borrowed from a container is kept across a call. Dropping, collecting, allocating, comparing, hashing and
//! printing a value are not calls, and run no host code: what a value holds of the host's is [`Deferred`], and is dropped
//! when the host next has control. There are two exceptions. The global allocator must not use Porkchop values. The
//! text, equality and order of a host's object run [`aside`], where the host's API refuses to.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::mem::{self, ManuallyDrop};
use std::ops::{Deref, DerefMut};

/// How deep one deferred drop may start others. Later ones wait for it, so a long chain of them does not recurse.
const MAX_DROP_DEPTH: usize = 8;

thread_local! {
    /// Whether Porkchop code is running, and is not in a call that [`turn`] has announced.
    static IS_SHIELDED: Cell<bool> = const { Cell::new(false) };
    static IS_ASIDE: Cell<bool> = const { Cell::new(false) };
    /// Set while something is deferred. By this detour, a program that has no host does not compile the queue.
    static DROP_EACH: Cell<Option<fn()>> = const { Cell::new(None) };
    static DROP_DEPTH: Cell<usize> = const { Cell::new(0) };
    /// Has no destructor, because other thread-locals drop values. It holds no memory while it is empty.
    static DEFERRED: RefCell<ManuallyDrop<VecDeque<Box<dyn Any>>>> =
        const { RefCell::new(ManuallyDrop::new(VecDeque::new())) };
}

/// Something of the host's inside a value or an error.
pub struct Deferred<T: 'static> {
    value: ManuallyDrop<T>,
}

impl<T> Deferred<T> {
    pub fn new(value: T) -> Deferred<T> {
        Deferred { value: ManuallyDrop::new(value) }
    }
}

impl<T> Deref for Deferred<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Deferred<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T> Drop for Deferred<T> {
    fn drop(&mut self) {
        if mem::needs_drop::<T>() {
            // SAFETY: the field is not used again.
            let value = Box::new(unsafe { ManuallyDrop::take(&mut self.value) });
            DEFERRED.with_borrow_mut(|deferred| deferred.push_back(value));
            DROP_EACH.set(Some(drop_each));
        }
    }
}

/// Runs Porkchop code, or works on its values. If the host has control afterwards, what was deferred is dropped.
#[inline]
pub fn shielded<T>(body: impl FnOnce() -> T) -> T {
    let result = {
        let _outer = Shield::set(true);
        body()
    };
    drop_deferred();
    result
}

/// Gives control to the host. Only a call may do so.
#[inline(always)]
pub fn turn<T>(body: impl FnOnce() -> T) -> T {
    let _outer = Shield::set(false);
    drop_deferred();
    body()
}

/// Runs host code in the middle of an operation on values, some of which may be half changed.
#[inline]
pub fn aside<T>(body: impl FnOnce() -> T) -> T {
    struct Aside {
        outer: bool,
    }

    impl Drop for Aside {
        #[inline]
        fn drop(&mut self) {
            IS_ASIDE.set(self.outer);
        }
    }

    let (_shield, _aside) = (Shield::set(true), Aside { outer: IS_ASIDE.replace(true) });
    body()
}

/// While this holds, the host may count references to values and do nothing else: no look, change, call or collection.
#[inline]
pub fn is_aside() -> bool {
    IS_ASIDE.get()
}

/// Whether the host has control, and nothing waits to be dropped.
#[inline]
pub fn is_at_rest() -> bool {
    !IS_SHIELDED.get() && !any_deferred()
}

#[inline]
pub(crate) fn any_deferred() -> bool {
    DROP_EACH.get().is_some()
}

/// Does nothing unless the host has control.
#[inline]
pub fn drop_deferred() {
    match DROP_EACH.get() {
        Some(drop_each) if !IS_SHIELDED.get() => drop_each(),
        _ => {}
    }
}

#[cold]
#[inline(never)]
fn drop_each() {
    /// A host's `Drop` may panic.
    struct Depth {
        outer: usize,
    }

    impl Drop for Depth {
        fn drop(&mut self) {
            DROP_DEPTH.set(self.outer);
        }
    }

    if DROP_DEPTH.get() < MAX_DROP_DEPTH {
        let _depth = Depth { outer: DROP_DEPTH.replace(DROP_DEPTH.get() + 1) };
        while let Some(value) = DEFERRED.with_borrow_mut(|deferred| deferred.pop_front()) {
            drop(value);
        }
        DEFERRED.with_borrow_mut(|deferred| deferred.shrink_to_fit());
        DROP_EACH.set(None);
    }
}

pub(crate) struct Shield {
    outer: bool,
}

impl Shield {
    #[inline]
    pub(crate) fn set(is_shielded: bool) -> Shield {
        Shield { outer: IS_SHIELDED.replace(is_shielded) }
    }
}

impl Drop for Shield {
    #[inline]
    fn drop(&mut self) {
        IS_SHIELDED.set(self.outer);
    }
}
