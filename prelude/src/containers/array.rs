//! A list that keeps the size of its literal, and is only ever lent. It lies on the stack, where rustc sees all of it.
//!
//! Invariant: as in a `View`, plain elements are stored to and never borrowed, and the others the other way round.

use std::cell::{Cell, UnsafeCell};
use std::mem;

use crate::containers::buffer::out_of_bound;
use crate::edge::position::{At, here_twice};
use crate::values::value::Value;

pub struct Array<T, const N: usize> {
    elements: UnsafeCell<[T; N]>,
}

impl<T: Value, const N: usize> Array<T, N> {
    #[inline]
    pub fn size(&self) -> i64 {
        N as i64
    }

    /// `for index in start..self.size() { turn(index) }`, with a copy of `turn` for each index.
    #[inline(always)]
    pub fn unrolled(&self, start: i64, mut turn: impl FnMut(i64)) {
        const { assert!(N <= 8) };
        for index in start..0 {
            turn(index);
        }
        macro_rules! turns {
            ($($index:literal)*) => {
                $(if const { $index < N } && start <= $index { turn($index) })*
            };
        }
        turns!(0 1 2 3 4 5 6 7);
    }

    #[inline]
    fn slot(&self, index: i64, at: At) -> *mut T {
        if index as usize >= N {
            out_of_bound(index, N, at)
        }
        // SAFETY: the index is in bounds.
        unsafe { self.elements.get().cast::<T>().add(index as usize) }
    }

    #[inline]
    pub fn get_at(&self, index: i64, at: At) -> T {
        // SAFETY: cloning a value runs no foreign code.
        unsafe { &*self.slot(index, at) }.clone()
    }

    twin!(get_at: pub fn get(&self, index: i64) -> T);

    #[inline]
    pub fn check_index_at(&self, index: i64, at: At) {
        self.slot(index, at);
    }

    twin!(check_index_at: pub fn check_index(&self, index: i64));

    #[inline]
    pub fn contains(&self, element: &T) -> bool {
        // SAFETY: comparing runs no foreign code.
        unsafe { &*self.elements.get() }.contains(element)
    }

    #[inline]
    pub fn element_at(&self, index: i64, at: At) -> &T {
        self.check_index_at(index, at);
        &self.elements()[index as usize]
    }

    twin!(element_at: pub fn element(&self, index: i64) -> &T);

    #[inline]
    pub fn elements(&self) -> &[T] {
        const { assert!(mem::needs_drop::<T>()) };
        // SAFETY: such an element is not `Copy`, so nothing stores over it.
        unsafe { &*self.elements.get() }
    }
}

impl<T: Value + Copy, const N: usize> Array<T, N> {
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
        // SAFETY: a cell is laid out as its value, and as cells the elements may be set meanwhile.
        unsafe { &*self.elements.get().cast::<[Cell<T>; N]>() }.iter().map(Cell::get)
    }
}

impl<T, const N: usize> From<[T; N]> for Array<T, N> {
    #[inline]
    fn from(elements: [T; N]) -> Array<T, N> {
        Array { elements: UnsafeCell::new(elements) }
    }
}
