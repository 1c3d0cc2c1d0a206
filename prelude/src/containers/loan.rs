//! Elements that are used where they lie in a list, by code that neither resizes it nor stores over them.

use std::mem;
use std::ops::Deref;
use std::ptr::NonNull;

use crate::containers::list::List;
use crate::edge::position::At;
use crate::values::value::Value;

/// Keeps the list alive, and locked as a `View` does.
pub struct Loan<T: Value, Part: ?Sized> {
    list: List<T>,
    part: NonNull<Part>,
}

#[inline]
pub fn lend_at<T: Value>(list: &List<T>, index: i64, at: At) -> Loan<T, T> {
    Loan::new(list, list.body().read().slot(index, at))
}

twin!(lend_at: pub fn lend<T: Value>(list: &List<T>, index: i64) -> Loan<T, T>);

#[inline]
pub fn lend_all<T: Value>(list: &List<T>) -> Loan<T, [T]> {
    let buffer = list.body().read();
    Loan::new(list, NonNull::slice_from_raw_parts(buffer.start, buffer.len))
}

impl<T: Value, Part: ?Sized> Loan<T, Part> {
    #[inline]
    fn new(list: &List<T>, part: NonNull<Part>) -> Self {
        // A plain element may be stored over under the lock.
        const { assert!(mem::needs_drop::<T>()) };
        let locks = &list.body().locks;
        locks.set(locks.get().wrapping_add(1));
        Loan { list: list.clone(), part }
    }
}

impl<T: Value, Part: ?Sized> Deref for Loan<T, Part> {
    type Target = Part;

    #[inline]
    fn deref(&self) -> &Part {
        // SAFETY: the handle and the lock keep the elements in place.
        unsafe { self.part.as_ref() }
    }
}

impl<T: Value, Part: ?Sized> Drop for Loan<T, Part> {
    #[inline]
    fn drop(&mut self) {
        let locks = &self.list.body().locks;
        locks.set(locks.get().wrapping_sub(1));
    }
}
