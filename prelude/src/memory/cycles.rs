//! Frees values that only each other keep alive.
//!
//! Every cycle passes through a mutable object of a cyclic type, and those are listed here. A collection takes the
//! references among all that they reach off the counts. What still has a count is held from outside, and so is what
//! it reaches; the other listed objects are emptied. Collections come when the heap has doubled, or quadrupled if
//! the last found nothing, so they cost a fixed amount for each byte allocated.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

use crate::memory::heap;
use crate::memory::object::{Handle, Object};

/// The least growth between two collections.
const MIN_GROWTH: usize = 1 << 20;

const SEEN: usize = 1 << (usize::BITS - 1);
const LIVE: usize = 1 << (usize::BITS - 2);

thread_local! {
    /// Has no destructor, because other thread-locals drop values. [`shrink`] returns its memory.
    static TRACKED: RefCell<ManuallyDrop<Vec<Object>>> = const { RefCell::new(ManuallyDrop::new(Vec::new())) };
    static USED_AFTER_LAST: Cell<usize> = const { Cell::new(0) };
    /// By how many times its size the heap may grow before the next collection.
    static PATIENCE: Cell<usize> = const { Cell::new(1) };
}

/// Where an object stands in the list.
#[derive(Default)]
#[repr(transparent)]
pub struct Slot {
    index: Cell<u32>,
}

/// Gathers the references that one object holds.
pub struct Tracer {
    found: Vec<Object>,
}

impl Tracer {
    #[inline]
    pub fn visit(&mut self, handle: &Handle) {
        if handle.header().class.cyclic {
            self.found.push(handle.object());
        }
    }

    unsafe fn children(&mut self, object: Object) -> &[Object] {
        self.found.clear();
        // SAFETY: the caller's object is alive.
        unsafe { (object.class().trace)(object, self) };
        &self.found
    }
}

/// Lists a new object, and collects if it is time.
///
/// # Safety
/// The object is complete, its class is tracked, and the caller holds a reference to it.
#[inline(never)]
pub unsafe fn track(object: Object) {
    TRACKED.with_borrow_mut(|tracked| {
        // SAFETY: a tracked body starts with a slot.
        unsafe { object.body::<Slot>() }.index.set(tracked.len() as u32);
        tracked.push(object);
    });
    let (used, floor) = (heap::used(), USED_AFTER_LAST.get());
    if used < floor {
        USED_AFTER_LAST.set(used);
    } else if used - floor > (floor * PATIENCE.get()).max(MIN_GROWTH).min(heap::headroom()) {
        gc();
    }
}

/// # Safety
/// The object is listed.
#[inline(never)]
pub(crate) unsafe fn untrack(object: Object) {
    // SAFETY: listed objects are alive, and their bodies start with a slot.
    TRACKED.with_borrow_mut(|tracked| unsafe {
        let index = object.body::<Slot>().index.get();
        tracked.swap_remove(index as usize);
        if let Some(moved) = tracked.get(index as usize) {
            moved.body::<Slot>().index.set(index);
        }
    });
}

/// Returns the list's memory if it is empty. A host calls this when it is done with its values.
pub fn shrink() {
    TRACKED.with_borrow_mut(|tracked| {
        if tracked.is_empty() {
            tracked.shrink_to_fit();
        }
    });
}

/// Collects now.
pub fn gc() {
    // SAFETY: listed objects are alive, and nothing is dropped until the counts are whole again.
    let garbage = TRACKED.with_borrow(|tracked| unsafe { find_garbage(tracked) });
    for handle in &garbage {
        // SAFETY: the handle keeps the object alive.
        unsafe { (handle.header().class.clear)(handle.object()) };
    }
    PATIENCE.set(if garbage.is_empty() { 3 } else { 1 });
    drop(garbage);
    USED_AFTER_LAST.set(heap::used());
}

unsafe fn find_garbage(tracked: &[Object]) -> Vec<Handle> {
    // SAFETY: all that a live object reports is alive.
    unsafe {
        let count = |object: Object| &object.header().count;
        let mut tracer = Tracer { found: Vec::new() };

        let mut reached = tracked.to_vec();
        reached.iter().for_each(|&object| count(object).set(count(object).get() | SEEN));
        let mut next = 0;
        while next < reached.len() {
            for &child in tracer.children(reached[next]) {
                if count(child).get() & SEEN == 0 {
                    reached.push(child);
                }
                count(child).set((count(child).get() | SEEN) - 1);
            }
            next += 1;
        }

        let mut pending: Vec<Object> = reached.iter().copied().filter(|&object| count(object).get() != SEEN).collect();
        pending.iter().for_each(|&object| count(object).set(count(object).get() | LIVE));
        while let Some(object) = pending.pop() {
            for &child in tracer.children(object) {
                if count(child).get() & LIVE == 0 {
                    pending.push(child);
                }
                count(child).set((count(child).get() | LIVE) + 1);
            }
        }

        let mut garbage = Vec::new();
        for &object in reached.iter().filter(|&&object| count(object).get() & LIVE == 0) {
            tracer.children(object).iter().for_each(|&child| count(child).set(count(child).get() + 1));
            if object.class().tracked {
                count(object).set(count(object).get() + 1);
                garbage.push(Handle::from_raw(object));
            }
        }
        reached.iter().for_each(|&object| count(object).set(count(object).get() & !(SEEN | LIVE)));
        garbage
    }
}
