//! Memory for values: a pool of small blocks for each thread, with a count of bytes in use and a limit on it.

use std::alloc::{self, Layout};
use std::cell::{Cell, RefCell};
use std::ptr::{self, NonNull};

use crate::edge::error::{At, Error, ErrorKind, raise};
use crate::edge::{meter, platform};
use crate::memory::scarcity::{self, fallibly};
use crate::memory::tidy;

/// Pooled sizes are multiples of this.
pub(crate) const GRAIN: usize = 16;
pub(crate) const ALIGN: usize = 8;
/// Debug builds pool nothing, so that valgrind sees every block.
const LARGEST_POOLED: usize = if cfg!(debug_assertions) { 0 } else { 256 };
/// The sizes up to 256 bytes, by their number of grains.
pub(crate) const SIZES: usize = 17;
const CHUNK: usize = 64 << 10;
/// A block of this size gets huge pages. So do the chunks of a heap that is twice as large.
const HUGE: usize = 4 << 20;
/// How much of a chunk one size takes at a time.
pub(crate) const BATCH: usize = 4 << 10;

pub(crate) struct Heap {
    /// For each size, the first free block. A free block starts with the address of the next.
    pub(crate) free: [Cell<*mut u8>; SIZES],
    limit: Cell<isize>,
    /// The limit less the bytes in use, so that counting and checking are one subtraction.
    headroom: Cell<isize>,
    /// The part of the newest chunk that no size has taken.
    pub(crate) spare: Cell<(*mut u8, usize)>,
    /// The bytes of all chunks.
    pub(crate) pooled: Cell<usize>,
}

/// Returns the chunks when the thread ends, unless a value in some other thread-local still lives in them.
struct Chunks {
    all: RefCell<Vec<(NonNull<u8>, usize)>>,
}

thread_local! {
    static HEAP: Heap = const {
        Heap {
            free: [const { Cell::new(ptr::null_mut()) }; SIZES],
            limit: Cell::new(isize::MAX),
            headroom: Cell::new(isize::MAX),
            spare: Cell::new((ptr::null_mut(), 0)),
            pooled: Cell::new(0),
        }
    };
    static CHUNKS: Chunks = const { Chunks { all: RefCell::new(Vec::new()) } };
}

#[inline]
pub(crate) fn heap() -> &'static Heap {
    // SAFETY: `HEAP` has no destructor, so it lasts as long as its thread, and the reference cannot leave the thread.
    unsafe { &*HEAP.with(|heap| heap as *const Heap) }
}

/// Bytes that this thread's values hold.
#[inline]
pub fn used() -> usize {
    (heap().limit.get() - heap().headroom.get()) as usize
}

/// Makes allocation fail once [`used`] would pass `limit`. Gives the limit that held before.
pub fn set_limit(limit: usize) -> usize {
    let limit = limit.min(isize::MAX as usize) as isize;
    heap().headroom.set(limit - used() as isize);
    heap().limit.replace(limit) as usize
}

#[inline]
pub fn headroom() -> usize {
    heap().headroom.get().max(0) as usize
}

/// Counts memory that is held for values but comes from elsewhere. `size` is at most `isize::MAX`.
#[inline]
pub fn charge(size: usize) {
    let headroom = heap().headroom.get().wrapping_sub(size as isize);
    if headroom < 0 {
        over_limit()
    }
    heap().headroom.set(headroom);
}

#[inline]
pub fn refund(size: usize) {
    heap().headroom.set(heap().headroom.get().wrapping_add(size as isize));
}

/// Gives `size` bytes, which is not 0, aligned to 8.
#[inline]
pub fn allocate(size: usize) -> NonNull<u8> {
    if size > LARGEST_POOLED {
        return allocate_large(size);
    }
    let list = &heap().free[size.div_ceil(GRAIN)];
    let block = NonNull::new(list.get()).unwrap_or_else(|| refill(size.div_ceil(GRAIN)));
    charge(size);
    // SAFETY: a free block starts with the address of the next.
    list.set(unsafe { block.cast::<*mut u8>().read() });
    block
}

/// # Safety
/// `block` came from this thread's [`allocate`] or [`resize`] with this size, and is not used again.
#[inline]
pub unsafe fn free(block: NonNull<u8>, size: usize) {
    refund(size);
    if size > LARGEST_POOLED {
        // SAFETY: a large block came from the global allocator with this layout.
        return unsafe { alloc::dealloc(block.as_ptr(), Layout::from_size_align_unchecked(size, ALIGN)) };
    }
    let list = &heap().free[size.div_ceil(GRAIN)];
    // SAFETY: the block is ours again, and holds at least a pointer.
    unsafe { block.cast::<*mut u8>().write(list.get()) };
    list.set(block.as_ptr());
}

/// Moves a block to a larger one. On failure the old block stays as it was.
///
/// # Safety
/// As for [`free`].
pub unsafe fn resize(block: NonNull<u8>, size: usize, larger: usize) -> NonNull<u8> {
    // SAFETY: the caller owns `size` bytes at `block`, and the new block is at least as large.
    unsafe {
        if size > LARGEST_POOLED {
            let old = layout(size);
            layout(larger);
            charge_large(larger - size);
            let moved = fallibly(|| alloc::realloc(block.as_ptr(), old, larger));
            return advised(NonNull::new(moved).unwrap_or_else(|| exhausted(larger - size)), larger);
        }
        let moved = allocate(larger);
        moved.copy_from_nonoverlapping(block, size);
        free(block, size);
        moved
    }
}

#[inline(never)]
fn allocate_large(size: usize) -> NonNull<u8> {
    let layout = layout(size);
    charge_large(size);
    // SAFETY: the size is not 0.
    advised(NonNull::new(fallibly(|| unsafe { alloc::alloc(layout) })).unwrap_or_else(|| exhausted(size)), size)
}

#[inline]
fn charge_large(size: usize) {
    if size >= HUGE {
        meter::heed();
    }
    tidy::before_large_request();
    charge(size);
}

fn advised(block: NonNull<u8>, size: usize) -> NonNull<u8> {
    if size >= HUGE {
        platform::prefer_huge_pages(block.as_ptr(), size);
    }
    block
}

/// Links a batch of blocks of `grains` grains into their empty list, and gives the first.
#[cold]
#[inline(never)]
fn refill(grains: usize) -> NonNull<u8> {
    let (mut start, mut left) = heap().spare.get();
    if left == 0 {
        let size = if used() < 2 * HUGE { CHUNK } else { 2 * HUGE };
        let chunk = new_chunk(size).unwrap_or_else(|| exhausted(0));
        (start, left) = (advised(chunk, size).as_ptr(), size);
    }
    heap().spare.set((start.wrapping_add(BATCH), left - BATCH));
    let size = grains * GRAIN;
    let mut next = ptr::null_mut();
    // SAFETY: every block lies inside the batch, which nothing else uses and which is not at address 0.
    unsafe {
        for index in (0..BATCH / size).rev() {
            start.add(index * size).cast::<*mut u8>().write(next);
            next = start.add(index * size);
        }
        heap().free[grains].set(start);
        NonNull::new_unchecked(start)
    }
}

fn new_chunk(size: usize) -> Option<NonNull<u8>> {
    let layout = layout(size);
    // SAFETY: the size is not 0.
    let allocate = || NonNull::new(fallibly(|| unsafe { alloc::alloc(layout) }));
    let recorded = with_chunks(|chunks| {
        let chunk = scarcity::has_room(chunks, 1).then(allocate)??;
        chunks.push((chunk, size));
        heap().pooled.set(heap().pooled.get() + size);
        Some(chunk)
    });
    // While the thread is ending there is nowhere to record the chunk, and it is never returned.
    recorded.unwrap_or_else(allocate)
}

/// Gives each chunk with its size, unless the thread is ending.
pub(crate) fn with_chunks<T>(action: impl FnOnce(&mut Vec<(NonNull<u8>, usize)>) -> T) -> Option<T> {
    CHUNKS.try_with(|chunks| action(&mut chunks.all.borrow_mut())).ok()
}

pub(crate) fn layout(size: usize) -> Layout {
    Layout::from_size_align(size, ALIGN).unwrap_or_else(|_| exhausted(0))
}

#[cold]
fn exhausted(charged: usize) -> ! {
    refund(charged);
    scarcity::exhausted()
}

#[cold]
#[inline(never)]
pub fn over_limit() -> ! {
    raise(Error::new(ErrorKind::OutOfMemory, "the memory limit was reached", At::UNKNOWN))
}

impl Drop for Chunks {
    fn drop(&mut self) {
        if used() == 0 {
            heap().free.iter().for_each(|list| list.set(ptr::null_mut()));
            heap().spare.set((ptr::null_mut(), 0));
            for (chunk, size) in self.all.take() {
                // SAFETY: no block is in use, and the lists that led into the chunk are now empty.
                unsafe { alloc::dealloc(chunk.as_ptr(), layout(size)) };
            }
        }
    }
}
