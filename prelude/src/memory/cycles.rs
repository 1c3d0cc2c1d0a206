//! Frees values that only each other keep alive.
//!
//! Every cycle passes through a mutable object of a cyclic type, and those are listed here. A collection takes the
//! references among all that they reach off the counts. What still has a count is held from outside, and so is what
//! it reaches; the other listed objects are emptied. Collections come when the heap has doubled, or quadrupled if
//! the last found nothing, so they cost a fixed amount for each byte allocated.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

use crate::edge::host;
use crate::memory::heap;
use crate::memory::object::{Handle, Object};
use crate::memory::scarcity::has_room;

/// The least growth between two collections.
const MIN_GROWTH: usize = 1 << 20;

/// The work that each [`gc_if_cheap`] pays for, in objects and elements.
const CHEAP_WORK: usize = 64;
/// In the slot of an object that the list had no room for. It is never collected.
const UNLISTED: u32 = u32::MAX;

const SEEN: usize = 1 << (usize::BITS - 1);
const LIVE: usize = 1 << (usize::BITS - 2);

thread_local! {
    /// Has no destructor, because other thread-locals drop values. [`shrink`] returns its memory.
    static TRACKED: RefCell<ManuallyDrop<Vec<Object>>> = const { RefCell::new(ManuallyDrop::new(Vec::new())) };
    static USED_AFTER_LAST: Cell<usize> = const { Cell::new(0) };
    /// By how many times its size the heap may grow before the next collection.
    static PATIENCE: Cell<usize> = const { Cell::new(1) };
    /// How much of the last collection's work on live objects has not been paid for yet.
    static DEBT: Cell<usize> = const { Cell::new(0) };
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
    /// Some were left out, for want of memory.
    is_incomplete: bool,
    work: usize,
}

impl Tracer {
    #[inline]
    pub fn visit(&mut self, handle: &Handle) {
        if handle.header().class.cyclic {
            if has_room(&mut self.found, 1) { self.found.push(handle.object()) } else { self.is_incomplete = true }
        }
    }

    /// Notes how many elements are looked at.
    #[inline]
    pub fn count(&mut self, elements: usize) {
        self.work += elements;
    }

    unsafe fn children(&mut self, object: Object) -> &[Object] {
        self.found.clear();
        self.work += 1;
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
        let index = tracked.len();
        let is_listed = index < tracked.capacity() || grow(tracked);
        // SAFETY: a tracked body starts with a slot, and the list has room for one more if that is written.
        unsafe {
            object.body::<Slot>().index.set(if is_listed { index as u32 } else { UNLISTED });
            if is_listed {
                tracked.as_mut_ptr().add(index).write(object);
                tracked.set_len(index + 1);
            }
        }
    });
    let (used, floor) = (heap::used(), USED_AFTER_LAST.get());
    if used < floor {
        USED_AFTER_LAST.set(used);
    } else if used - floor > (floor * PATIENCE.get()).max(MIN_GROWTH).min(heap::headroom()) {
        gc();
    }
}

#[cold]
fn grow(tracked: &mut Vec<Object>) -> bool {
    tracked.len() < UNLISTED as usize / 2 && has_room(tracked, 1)
}

/// # Safety
/// The object has been given to [`track`].
#[inline(never)]
pub(crate) unsafe fn untrack(object: Object) {
    // SAFETY: listed objects are alive, and their bodies start with a slot.
    TRACKED.with_borrow_mut(|tracked| unsafe {
        let index = object.body::<Slot>().index.get();
        if index as usize >= tracked.len() {
            return;
        }
        tracked.swap_remove(index as usize);
        if let Some(moved) = tracked.get(index as usize) {
            moved.body::<Slot>().index.set(index);
        }
    });
}

/// Returns the list's memory if it is mostly empty. A host calls this when it is done with some values.
#[inline]
pub fn shrink() {
    if may_shrink() {
        TRACKED.with_borrow_mut(|tracked| {
            let listed = tracked.len();
            tracked.shrink_to(2 * listed);
        });
    }
}

#[inline]
pub fn may_shrink() -> bool {
    // SAFETY: the list has no destructor, and is only changed by code that calls nothing meanwhile.
    let tracked = unsafe { &*TRACKED.with(RefCell::as_ptr) };
    tracked.capacity() > 4 * tracked.len() + 1024
}

/// Collects, and keeps no memory for the next time. A host calls this at the end of a thread.
pub fn finish() {
    gc();
    TRACKED.with_borrow_mut(|tracked| tracked.shrink_to_fit());
}

/// Collects if that costs little beside the calls of this, and beside the `new_bytes` that they tell of.
pub fn gc_if_cheap(new_bytes: usize) {
    DEBT.set(DEBT.get().saturating_sub(CHEAP_WORK + new_bytes / 8));
    if DEBT.get() == 0 && TRACKED.with_borrow(|tracked| !tracked.is_empty()) {
        gc();
    }
}

/// Collects now, unless there is no memory to do it with.
pub fn gc() {
    host::shielded(|| {
        // SAFETY: listed objects are alive, and nothing is dropped until the counts are whole again.
        let garbage = TRACKED.with_borrow(|tracked| unsafe { find_garbage(tracked) });
        for handle in &garbage {
            // SAFETY: the handle keeps the object alive.
            unsafe { (handle.header().class.clear)(handle.object()) };
        }
        PATIENCE.set(if garbage.is_empty() { 3 } else { 1 });
        drop(garbage);
        USED_AFTER_LAST.set(heap::used());
    })
}

unsafe fn find_garbage(tracked: &[Object]) -> Vec<Handle> {
    let (mut reached, mut pending, mut garbage) = (Vec::new(), Vec::new(), Vec::new());
    if !has_room(&mut reached, tracked.len()) || !has_room(&mut garbage, tracked.len()) {
        return garbage;
    }
    // SAFETY: all that a live object reports is alive. Tracing an object again needs no more room than the first time.
    unsafe {
        let count = |object: Object| &object.header().count;
        let mut tracer = Tracer { found: Vec::new(), is_incomplete: false, work: 0 };

        reached.extend_from_slice(tracked);
        reached.iter().for_each(|&object| count(object).set(count(object).get() | SEEN));
        let mut traced = 0;
        while traced < reached.len() {
            let children = tracer.children(reached[traced]).len();
            if tracer.is_incomplete || !has_room(&mut reached, children) {
                break;
            }
            for &child in &tracer.found {
                if count(child).get() & SEEN == 0 {
                    reached.push(child);
                }
                count(child).set((count(child).get() | SEEN) - 1);
            }
            traced += 1;
        }

        let is_complete = traced == reached.len() && has_room(&mut pending, reached.len());
        pending.extend(reached.iter().copied().filter(|&object| is_complete && count(object).get() != SEEN));
        pending.iter().for_each(|&object| count(object).set(count(object).get() | LIVE));
        tracer.work = 0;
        while let Some(object) = pending.pop() {
            for &child in tracer.children(object) {
                if count(child).get() & LIVE == 0 {
                    pending.push(child);
                }
                count(child).set((count(child).get() | LIVE) + 1);
            }
        }
        DEBT.set(tracer.work);

        for (index, &object) in reached[..traced].iter().enumerate() {
            if count(object).get() & LIVE == 0 {
                tracer.children(object).iter().for_each(|&child| count(child).set(count(child).get() + 1));
                if is_complete && index < tracked.len() {
                    count(object).set(count(object).get() + 1);
                    garbage.push(Handle::from_raw(object));
                }
            }
        }
        reached.iter().for_each(|&object| count(object).set(count(object).get() & !(SEEN | LIVE)));
        garbage
    }
}
