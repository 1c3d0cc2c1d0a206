//! Puts the pool's free blocks back in the order of their addresses.
//!
//! Blocks are used again in the reverse of the order in which they were freed. Once a large structure has been sorted or
//! grouped and then dropped, the next one would lie scattered, and each step through it would miss the cache.
//!
//! Invariant: half of the pool's size has been freed before each search, which pays for it.

use std::cell::Cell;

use crate::memory::heap::{self, heap};
use crate::memory::scarcity::has_room;

/// A smaller pool fits in the cache, in any order.
const SMALLEST_POOL: usize = 4 << 20;

thread_local! {
    /// The most bytes that were seen in use since the last search.
    static PEAK: Cell<usize> = const { Cell::new(0) };
}

/// A large request often starts a new structure, whose small parts follow.
#[inline]
pub(crate) fn before_large_request() {
    let (pooled, used) = (heap().pooled.get(), heap::used());
    if pooled >= SMALLEST_POOL {
        PEAK.set(PEAK.get().max(used));
        if used < pooled / 4 && PEAK.get() - used >= pooled / 2 {
            PEAK.set(used);
            heap().free.iter().for_each(sort_blocks);
        }
    }
}

#[cold]
fn sort_blocks(list: &Cell<*mut u8>) {
    let (mut blocks, mut rest) = (Vec::new(), list.get());
    while !rest.is_null() && has_room(&mut blocks, 1) {
        blocks.push(rest);
        // SAFETY: a free block starts with the address of the next.
        rest = unsafe { rest.cast::<*mut u8>().read() };
    }
    blocks.sort_unstable();
    for &block in blocks.iter().rev() {
        // SAFETY: the block is free, and holds at least a pointer.
        unsafe { block.cast::<*mut u8>().write(rest) };
        rest = block;
    }
    list.set(rest);
}
