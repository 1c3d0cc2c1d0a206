//! Puts the pool's free blocks back in the order of their addresses.
//!
//! Blocks are used again in the reverse of the order in which they were freed. Once a large structure has been sorted or
//! grouped and then dropped, the next one would lie scattered, and each step through it would miss the cache.
//!
//! Invariant: half of the pool's size has been freed before each search, which pays for it.

use std::cell::Cell;
use std::mem;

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
            for list in &heap().free {
                sort_blocks(list);
            }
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
    sort_addresses(&mut blocks);
    for &block in blocks.iter().rev() {
        // SAFETY: the block is free, and holds at least a pointer.
        unsafe { block.cast::<*mut u8>().write(rest) };
        rest = block;
    }
    list.set(rest);
}

/// A radix sort, which every program compiles in a fraction of the time that `std`'s sort takes. Without the memory for
/// it, the order stays.
fn sort_addresses(blocks: &mut Vec<*mut u8>) {
    const DIGIT_BITS: u32 = 8;
    let mut sorted = Vec::new();
    if blocks.is_empty() || !has_room(&mut sorted, blocks.len()) {
        return;
    }
    let mut differing = 0;
    for &block in blocks.iter() {
        differing |= block.addr() ^ blocks[0].addr();
        sorted.push(block);
    }
    while differing != 0 {
        let (shift, mask) = (differing.trailing_zeros(), (1 << DIGIT_BITS) - 1);
        let (mut starts, mut total) = ([0; 1 << DIGIT_BITS], 0);
        for block in blocks.iter() {
            starts[block.addr() >> shift & mask] += 1;
        }
        for start in &mut starts {
            total += mem::replace(start, total);
        }
        for &block in blocks.iter() {
            let start = &mut starts[block.addr() >> shift & mask];
            sorted[*start] = block;
            *start += 1;
        }
        mem::swap(blocks, &mut sorted);
        differing &= !(mask << shift);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn addresses_are_sorted_as_std_sorts_them() {
        for (count, shift) in [(0, 0), (1, 0), (2, 63), (1000, 0), (1000, 20), (5000, 54)] {
            let scattered = |index: usize| index.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> shift;
            let mut blocks: Vec<_> = (0..count).map(scattered).map(std::ptr::without_provenance_mut).collect();
            let mut expected = blocks.clone();
            expected.sort_unstable();
            super::sort_addresses(&mut blocks);
            assert_eq!(blocks, expected);
        }
    }
}
