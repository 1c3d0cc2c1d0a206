//! A list as seen by a loop that does not resize it. Its address and size are read once, and stay in registers.

use std::cell::Cell;
use std::mem;
use std::ops::Deref;
use std::ptr::NonNull;
use std::slice;

use crate::containers::buffer::out_of_bound;
use crate::containers::list::List;
use crate::edge::position::{At, here_twice};
use crate::values::value::Value;

pub struct View<'a, T: Value> {
    list: &'a List<T>,
    start: NonNull<T>,
    len: usize,
}

impl<'a, T: Value> View<'a, T> {
    #[inline]
    pub fn of(list: &'a List<T>) -> View<'a, T> {
        let body = list.body();
        // At most one lock for each word of the stack is held, so this does not wrap.
        body.locks.set(body.locks.get().wrapping_add(1));
        View { list, start: body.read().start, len: body.read().len }
    }

    #[inline]
    pub fn size(&self) -> i64 {
        self.len as i64
    }

    #[inline]
    fn slot(&self, index: i64, at: At) -> NonNull<T> {
        if index as usize >= self.len {
            out_of_bound(index, self.len, at)
        }
        // SAFETY: the lock keeps the first `len` elements in place.
        unsafe { self.start.add(index as usize) }
    }

    #[inline]
    pub fn get_at(&self, index: i64, at: At) -> T {
        // SAFETY: the element is set, and cloning a value runs no foreign code.
        unsafe { self.slot(index, at).as_ref() }.clone()
    }

    twin!(get_at: pub fn get(&self, index: i64) -> T);

    #[inline]
    pub fn check_index_at(&self, index: i64, at: At) {
        self.slot(index, at);
    }

    twin!(check_index_at: pub fn check_index(&self, index: i64));

    /// For elements that hold references, which cannot be replaced under the lock.
    #[inline]
    pub fn element_at(&self, index: i64, at: At) -> &T {
        const { assert!(mem::needs_drop::<T>()) };
        // SAFETY: the element stays as it is while the view lives.
        unsafe { self.slot(index, at).as_ref() }
    }

    twin!(element_at: pub fn element(&self, index: i64) -> &T);

    /// As [`View::element`], for all of them.
    #[inline]
    pub fn elements(&self) -> &[T] {
        const { assert!(mem::needs_drop::<T>()) };
        // SAFETY: the elements stay as they are while the view lives.
        unsafe { slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T: Value + Copy> View<'_, T> {
    #[inline]
    pub fn set_at(&self, index: i64, element: T, at: At) {
        // SAFETY: no reference to a plain element is ever handed out.
        unsafe { self.slot(index, at).write(element) }
    }

    twin!(set_at: pub fn set(&self, index: i64, element: T));

    #[inline]
    pub fn swap_at(&self, first: i64, second: i64, first_at: At, second_at: At) {
        // SAFETY: no reference to a plain element is ever handed out.
        unsafe { self.slot(first, first_at).swap(self.slot(second, second_at)) }
    }

    #[inline(always)]
    #[track_caller]
    pub fn swap(&self, first: i64, second: i64) {
        let (first_at, second_at) = here_twice();
        self.swap_at(first, second, first_at, second_at);
    }

    #[inline]
    pub fn values(&self) -> impl Iterator<Item = T> + '_ {
        // SAFETY: the lock keeps the elements in place, and as cells they may be set meanwhile.
        unsafe { slice::from_raw_parts(self.start.cast::<Cell<T>>().as_ptr(), self.len) }.iter().map(Cell::get)
    }
}

impl<T: Value> Deref for View<'_, T> {
    type Target = List<T>;

    #[inline]
    fn deref(&self) -> &List<T> {
        self.list
    }
}

impl<T: Value> Drop for View<'_, T> {
    #[inline]
    fn drop(&mut self) {
        let locks = &self.list.body().locks;
        locks.set(locks.get().wrapping_sub(1));
    }
}
