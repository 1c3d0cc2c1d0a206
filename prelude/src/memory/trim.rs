//! Returns the pool's empty chunks to the system, for a host that outlives the code that filled them.

use std::alloc;
use std::cell::Cell;
use std::ptr;

use crate::memory::heap::{self, BATCH, GRAIN, SIZES, heap};
use crate::memory::scarcity::has_room;

/// A pool may always be this much larger than twice what is in use.
const KEPT_BYTES: usize = 2 << 20;

thread_local! {
    /// The pool's size and the bytes in use after the last search.
    static AFTER_LAST: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

#[inline]
pub fn may_trim() -> bool {
    heap().pooled.get() > 2 * heap::used() + KEPT_BYTES
}

/// Searches only if the pool is mostly empty, and has grown or been half emptied since the last time.
#[inline]
pub fn trim() {
    let (pooled, used) = (heap().pooled.get(), heap::used());
    if may_trim() {
        let (pooled_before, used_before) = AFTER_LAST.get();
        if pooled > pooled_before || used < used_before / 2 {
            free_empty_chunks();
            AFTER_LAST.set((heap().pooled.get(), used));
        }
    }
}

#[cold]
fn free_empty_chunks() {
    heap::with_chunks(|chunks| {
        let mut free_blocks: Vec<[usize; SIZES]> = Vec::new();
        let mut is_empty: Vec<bool> = Vec::new();
        if !has_room(&mut free_blocks, chunks.len()) || !has_room(&mut is_empty, chunks.len()) {
            return;
        }
        chunks.sort_unstable();
        let chunk_of = |block: *mut u8| chunks.partition_point(|(start, _)| start.as_ptr() <= block) - 1;

        free_blocks.resize(chunks.len(), [0; SIZES]);
        let mut count = |block, grains: usize| {
            free_blocks[chunk_of(block)][grains] += 1;
            true
        };
        (1..SIZES).for_each(|grains| retain_blocks(grains, |block| count(block, grains)));
        let (spare, spare_bytes) = heap().spare.get();
        let spare_chunk = (spare_bytes != 0).then(|| chunk_of(spare));
        is_empty.extend(chunks.iter().zip(&free_blocks).enumerate().map(|(index, (&(_, size), counts))| {
            let batches: usize = (1..SIZES).map(|grains| counts[grains] / (BATCH / (grains * GRAIN))).sum();
            batches * BATCH + if spare_chunk == Some(index) { spare_bytes } else { 0 } == size
        }));

        (1..SIZES).for_each(|grains| retain_blocks(grains, |block| !is_empty[chunk_of(block)]));
        if spare_chunk.is_some_and(|index| is_empty[index]) {
            heap().spare.set((ptr::null_mut(), 0));
        }
        let mut is_empty = is_empty.into_iter();
        chunks.retain(|&(chunk, size)| {
            let is_freed = is_empty.next() == Some(true);
            if is_freed {
                heap().pooled.set(heap().pooled.get() - size);
                // SAFETY: no block of it is in use, and nothing leads into it any more.
                unsafe { alloc::dealloc(chunk.as_ptr(), heap::layout(size)) };
            }
            !is_freed
        });
    });
}

/// Goes through the free blocks of one size, and unlinks those that fail the test.
fn retain_blocks(grains: usize, mut keep: impl FnMut(*mut u8) -> bool) {
    let mut link = heap().free[grains].as_ptr();
    // SAFETY: `link` is the list's start or a free block, each of which holds the address of the next.
    unsafe {
        while !link.read().is_null() {
            let block = link.read();
            if keep(block) { link = block.cast() } else { link.write(block.cast::<*mut u8>().read()) }
        }
    }
}
