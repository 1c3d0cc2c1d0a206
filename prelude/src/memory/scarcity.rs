//! What happens when the system has no more memory: an error where the request can fail, and never an abort.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

use crate::edge::error::{At, Error, ErrorKind, raise};

/// Enough to describe an error and its call stack. It is never touched, so it costs only address space.
const RESERVE_LAYOUT: Layout = Layout::new::<[u8; 120 << 10]>();

static RESERVE: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut());

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// Makes a request whose failure the caller deals with.
#[inline]
pub fn fallibly<T>(request: impl FnOnce() -> T) -> T {
    MAY_FAIL.set(true);
    let result = request();
    MAY_FAIL.set(false);
    result
}

pub(crate) fn may_fail() -> bool {
    MAY_FAIL.get()
}

/// Whether there is room for `more` items now.
#[inline]
pub fn has_room<T>(items: &mut Vec<T>, more: usize) -> bool {
    items.capacity() - items.len() >= more || fallibly(|| items.try_reserve(more)).is_ok()
}

/// Working room that no limit counts, being in proportion to a value that one does.
pub fn scratch<T>(capacity: usize) -> Vec<T> {
    let mut items = Vec::new();
    if has_room(&mut items, capacity) { items } else { exhausted() }
}

#[cold]
#[inline(never)]
pub fn exhausted() -> ! {
    give_up_reserve();
    raise(Error::new(ErrorKind::OutOfMemory, "out of memory", At::UNKNOWN))
}

/// A host calls this after an error, which may have used the reserve up.
#[inline]
pub fn keep_reserve() {
    if RESERVE.load(Ordering::Relaxed).is_null() {
        // SAFETY: the size is not 0.
        replace_reserve(fallibly(|| unsafe { alloc::alloc(RESERVE_LAYOUT) }));
    }
}

fn give_up_reserve() {
    replace_reserve(ptr::null_mut());
}

#[cold]
fn replace_reserve(block: *mut u8) {
    let old = RESERVE.swap(block, Ordering::AcqRel);
    if !old.is_null() {
        // SAFETY: it was allocated with this layout, and the swap gave it to this thread alone.
        unsafe { alloc::dealloc(old, RESERVE_LAYOUT) }
    }
}
