//! A growable run of elements in the prelude's heap. It is a list's storage, and by itself a list that is never shared.

use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};
use std::ops::{Deref, DerefMut};
use std::ptr::{self, NonNull};
use std::slice;

use crate::edge::error::fail;
use crate::edge::position::{At, here_twice};
use crate::memory::heap;
use crate::text::string::Str;

#[repr(C)]
pub struct Buffer<T> {
    pub start: NonNull<T>,
    pub len: usize,
    pub capacity: usize,
    owns: PhantomData<T>,
}

impl<T> Buffer<T> {
    const FIRST_CAPACITY: usize = if mem::size_of::<T>() <= 4 { 16 } else { 4 };

    #[inline]
    pub const fn new() -> Buffer<T> {
        const { assert!(mem::align_of::<T>() <= heap::ALIGN) };
        let capacity = if mem::size_of::<T>() == 0 { usize::MAX } else { 0 };
        Buffer { start: NonNull::dangling(), len: 0, capacity, owns: PhantomData }
    }

    #[inline]
    pub fn with_capacity(capacity: usize) -> Buffer<T> {
        let mut buffer = Buffer::new();
        if capacity > buffer.capacity {
            buffer.start = heap::allocate(capacity.saturating_mul(mem::size_of::<T>())).cast();
            buffer.capacity = capacity;
        }
        buffer
    }

    /// A long literal, from a table of its constants.
    pub fn from_rows<R: Copy>(rows: &[R], make: impl Fn(R) -> T) -> Buffer<T> {
        rows.iter().copied().map(make).collect()
    }

    #[inline]
    pub fn size(&self) -> i64 {
        self.len as i64
    }

    #[inline]
    pub fn push(&mut self, element: T) {
        if self.len == self.capacity {
            self.reserve(1);
        }
        // SAFETY: there is room for one more.
        unsafe { self.start.add(self.len).write(element) };
        self.len += 1;
    }

    /// Passes the fields by value, so that a local buffer can live in registers.
    #[inline]
    pub fn reserve(&mut self, more: usize) {
        if self.capacity - self.len < more {
            let needed = self.len.saturating_add(more).max(Self::FIRST_CAPACITY);
            // SAFETY: the block and its capacity are this buffer's, and are replaced by the result.
            let (start, capacity) = unsafe { grow(self.start.cast(), self.capacity, needed, mem::size_of::<T>()) };
            (self.start, self.capacity) = (start.cast(), capacity);
        }
    }

    /// Makes room for the `turns` elements that a loop is about to push. The loop may still fail before it has.
    #[inline]
    pub fn make_room(&mut self, turns: i64) {
        const MOST_BYTES: usize = 1 << 28;
        let turns = (turns.max(0) as usize).min(MOST_BYTES / mem::size_of::<T>().max(1));
        if turns * mem::size_of::<T>() < heap::headroom() / 4 {
            self.reserve(turns);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        // SAFETY: the element was the last, and is no longer counted.
        Some(unsafe { self.start.add(self.len).read() })
    }

    /// The address of an element. No reference is made, since a list's elements are shared.
    #[inline]
    pub(crate) fn slot(&self, index: i64, at: At) -> NonNull<T> {
        if index as usize >= self.len {
            out_of_bound(index, self.len, at)
        }
        // SAFETY: the index is in bounds.
        unsafe { self.start.add(index as usize) }
    }

    #[inline]
    pub fn element_at(&self, index: i64, at: At) -> &T {
        // SAFETY: the element is borrowed with the buffer.
        unsafe { self.slot(index, at).as_ref() }
    }

    twin!(element_at: pub fn element(&self, index: i64) -> &T);

    #[inline]
    pub fn element_mut(&mut self, index: i64, at: At) -> &mut T {
        // SAFETY: the element is borrowed with the buffer.
        unsafe { self.slot(index, at).as_mut() }
    }

    #[inline]
    pub fn set_at(&mut self, index: i64, element: T, at: At) {
        *self.element_mut(index, at) = element;
    }

    twin!(set_at: pub fn set(&mut self, index: i64, element: T));

    #[inline]
    pub fn swap_at(&mut self, first: i64, second: i64, first_at: At, second_at: At) {
        // SAFETY: both elements are borrowed with the buffer, and they may be one.
        unsafe { self.slot(first, first_at).swap(self.slot(second, second_at)) }
    }

    #[inline(always)]
    #[track_caller]
    pub fn swap(&mut self, first: i64, second: i64) {
        let (first_at, second_at) = here_twice();
        self.swap_at(first, second, first_at, second_at);
    }

    /// Takes out an element, and moves the later ones down.
    pub fn take(&mut self, index: usize) -> T {
        let slot = self.slot(index as i64, At::UNKNOWN);
        self.len -= 1;
        // SAFETY: the element is read once, and the gap is closed within the old length.
        unsafe {
            let element = slot.read();
            slot.copy_from(slot.add(1), self.len - index);
            element
        }
    }
}

impl<T: Clone> Buffer<T> {
    #[inline]
    pub fn get_at(&self, index: i64, at: At) -> T {
        self.element_at(index, at).clone()
    }

    twin!(get_at: pub fn get(&self, index: i64) -> T);

    #[inline]
    pub fn check_index_at(&self, index: i64, at: At) {
        self.slot(index, at);
    }

    twin!(check_index_at: pub fn check_index(&self, index: i64));

    /// Appends copies of `element` until there are `size`.
    #[inline]
    pub fn fill_to(&mut self, size: i64, element: T) {
        let size = size.max(0) as usize;
        self.reserve(size.saturating_sub(self.len));
        for index in self.len..size {
            // SAFETY: there is room for `size`, and cloning a value does not fail.
            unsafe { self.start.add(index).write(element.clone()) };
        }
        self.len = self.len.max(size);
    }
}

impl<T: PartialEq> Buffer<T> {
    /// Takes out the first equal element, if there is one.
    pub fn remove(&mut self, element: &T) {
        if let Some(index) = self.iter().position(|other| other == element) {
            self.take(index);
        }
    }
}

impl Buffer<Str> {
    /// `list[index] += text`, in place if nothing else holds the string.
    pub fn append_at(&mut self, index: i64, text: impl AsRef<[u8]>, at: At) {
        self.element_mut(index, at).push_bytes(text.as_ref());
    }

    twin!(append_at: pub fn append(&mut self, index: i64, text: impl AsRef<[u8]>));
}

#[inline(never)]
unsafe fn grow(start: NonNull<u8>, capacity: usize, needed: usize, element: usize) -> (NonNull<u8>, usize) {
    let larger = needed.max(capacity * 2);
    let bytes = larger.saturating_mul(element);
    if capacity == 0 {
        return (heap::allocate(bytes), larger);
    }
    // SAFETY: the caller's block has `capacity` elements.
    (unsafe { heap::resize(start, capacity * element, bytes) }, larger)
}

#[inline(never)]
unsafe fn free(start: NonNull<u8>, bytes: usize) {
    // SAFETY: the caller's block has this size.
    unsafe { heap::free(start, bytes) }
}

#[cold]
#[inline(never)]
pub fn out_of_bound(index: i64, size: usize, at: At) -> ! {
    fail(format!("index out of bound: the index is {} but the size is {}", index, size), at)
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Buffer::new()
    }
}

impl<T> Drop for Buffer<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the buffer owns `len` elements, in a block of `capacity` if that is any memory at all.
        unsafe {
            ptr::slice_from_raw_parts_mut(self.start.as_ptr(), self.len).drop_in_place();
            if mem::size_of::<T>() != 0 && self.capacity != 0 {
                free(self.start.cast(), self.capacity * mem::size_of::<T>());
            }
        }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the first `len` elements are set.
        unsafe { slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: the first `len` elements are set.
        unsafe { slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<T, const N: usize> From<[T; N]> for Buffer<T> {
    #[inline]
    fn from(elements: [T; N]) -> Buffer<T> {
        let mut buffer = Buffer::<T>::with_capacity(N);
        // SAFETY: there is room for all, and they move: the array is not dropped.
        unsafe { buffer.start.cast::<ManuallyDrop<[T; N]>>().write(ManuallyDrop::new(elements)) };
        buffer.len = N;
        buffer
    }
}

impl<T> std::iter::FromIterator<T> for Buffer<T> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Buffer<T> {
        let elements = elements.into_iter();
        let mut buffer = Buffer::with_capacity(elements.size_hint().0);
        elements.for_each(|element| buffer.push(element));
        buffer
    }
}
