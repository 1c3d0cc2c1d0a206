//! Lists that are kept as binary heaps, with the least item first.

use std::mem::{self, ManuallyDrop};

use crate::containers::list::List;
use crate::edge::error::At;
use crate::library::arrange::nothing_to_pop;
use crate::library::order::Ordered;
use crate::values::value::Value;

/// Mends a heap whose last item is new.
#[inline]
pub fn sift_last<T: Value + Ordered>(heap: &List<T>, _: At) {
    // SAFETY: comparing does not reach the list, and the hole is inside the list.
    unsafe {
        heap.rearrange(|heap| {
            if let Some(last) = heap.len().checked_sub(1) {
                Hole::open(heap, last).rise();
            }
        })
    }
}

/// Takes the first item out of a heap.
#[inline]
pub fn pop_least<T: Value + Ordered>(heap: &List<T>, at: At) -> T {
    // SAFETY: comparing does not reach the list, and the hole is inside the list.
    let least = unsafe {
        heap.rearrange(|heap| {
            let mut item = heap.pop()?;
            if let Some(first) = heap.first_mut() {
                mem::swap(first, &mut item);
                Hole::open(heap, 0).sink();
            }
            Some(item)
        })
    };
    least.unwrap_or_else(|| nothing_to_pop(at))
}

/// An item that has been lifted out of a heap. It goes back in wherever the gap then is, even if a limit stops the work.
struct Hole<T> {
    start: *mut T,
    len: usize,
    index: usize,
    item: ManuallyDrop<T>,
}

impl<T: Ordered> Hole<T> {
    /// # Safety
    /// The index is in bounds, and nothing else uses the items until the hole is dropped.
    #[inline(always)]
    unsafe fn open(items: &mut [T], index: usize) -> Hole<T> {
        let (len, start) = (items.len(), items.as_mut_ptr());
        // SAFETY: the caller's promise.
        Hole { start, len, index, item: ManuallyDrop::new(unsafe { start.add(index).read() }) }
    }

    /// # Safety
    /// The index is in bounds, and is not that of the hole.
    #[inline(always)]
    unsafe fn move_to(&mut self, index: usize) {
        // SAFETY: the caller's promise.
        unsafe { self.start.add(self.index).write(self.start.add(index).read()) };
        self.index = index;
    }

    #[inline(always)]
    fn rise(mut self) {
        // SAFETY: a parent comes before the hole.
        unsafe {
            while self.index > 0 && self.item.precedes(&*self.start.add((self.index - 1) / 2)) {
                self.move_to((self.index - 1) / 2);
            }
        }
    }

    /// Goes all the way down and then back up, since an item from the bottom mostly belongs there.
    #[inline(always)]
    fn sink(mut self) {
        let mut child = 2 * self.index + 1;
        // SAFETY: children come after the hole, and are tested against the length.
        unsafe {
            while child + 1 < self.len {
                child += usize::from((*self.start.add(child + 1)).precedes(&*self.start.add(child)));
                self.move_to(child);
                child = 2 * child + 1;
            }
            if child < self.len {
                self.move_to(child);
            }
        }
        self.rise();
    }
}

impl<T> Drop for Hole<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the gap is in bounds, and the item is not used again.
        unsafe { self.start.add(self.index).write(ManuallyDrop::take(&mut self.item)) }
    }
}
