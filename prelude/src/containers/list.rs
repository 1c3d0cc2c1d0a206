//! Lists: shared, growable sequences.
//!
//! Invariant: no reference into the storage outlives a method here, unless a `View` holds a lock. While one does, the
//! storage does not move or shrink, and elements that are not plain bits are not replaced. No method here is
//! a call, so none runs [host code](crate::edge::host).

use std::cell::{Cell, UnsafeCell};
use std::marker::PhantomData;
use std::mem;

use crate::containers::buffer::Buffer;
use crate::containers::cursor::{Container, Cursor};
use crate::edge::meter;
use crate::edge::position::{At, here_twice};
use crate::memory::cycles::{Slot, Tracer};
use crate::memory::object::{Body, Class, Comparable, Handle, Mutable};
use crate::text::string::Str;
use crate::values::any::{Any, stored_to_any};
use crate::values::descent::descend;
use crate::values::types::Type;
use crate::values::value::{Reference, Value, mix};

#[repr(transparent)]
pub struct List<T> {
    handle: Handle,
    elements: PhantomData<T>,
}

handle_type!(List<T: Value>);
prints_as_any!(List<T: Value>);

/// The layout is the same for `T = Any` and for every handle type.
#[repr(C)]
pub struct ListBody<T> {
    slot: Slot,
    pub(crate) locks: Cell<u32>,
    pub buffer: UnsafeCell<Buffer<T>>,
}

impl<T: Value> List<T> {
    #[inline]
    pub fn new() -> List<T> {
        List::from(Buffer::new())
    }

    /// A long literal, from a table of its constants.
    pub fn from_rows<R: Copy>(rows: &[R], make: impl Fn(R) -> T) -> List<T> {
        List::from(Buffer::from_rows(rows, make))
    }

    /// The class of lists of type `ty` whose elements are laid out as `T`.
    pub const fn class(ty: &'static Type) -> Class {
        Class::of_comparable::<ListBody<T>>(ty).mutable::<ListBody<T>>()
    }

    /// # Safety
    /// `class` came from [`List::class`], with a type that the elements have now and always.
    #[inline]
    pub unsafe fn with_class(class: &'static Class, buffer: Buffer<T>) -> List<T> {
        let body = ListBody { slot: Slot::default(), locks: Cell::new(0), buffer: UnsafeCell::new(buffer) };
        // SAFETY: the caller's promise.
        List { handle: unsafe { Handle::new(class, body) }, elements: PhantomData }
    }

    #[inline]
    pub fn body(&self) -> &ListBody<T> {
        // SAFETY: the handle keeps the list alive.
        unsafe { self.handle.object().body() }
    }

    #[inline]
    pub fn size(&self) -> i64 {
        self.body().read().size()
    }

    #[inline]
    pub fn get_at(&self, index: i64, at: At) -> T {
        self.body().read().get_at(index, at)
    }

    twin!(get_at: pub fn get(&self, index: i64) -> T);

    #[inline]
    pub fn check_index_at(&self, index: i64, at: At) {
        self.body().read().slot(index, at);
    }

    twin!(check_index_at: pub fn check_index(&self, index: i64));

    #[inline]
    pub fn set_at(&self, index: i64, element: T, at: At) {
        if mem::needs_drop::<T>() {
            self.body().check_unlocked();
        }
        // SAFETY: nothing refers to the element. The old one is dropped after the list is whole again.
        drop(unsafe { self.body().read().slot(index, at).replace(element) });
    }

    twin!(set_at: pub fn set(&self, index: i64, element: T));

    #[inline]
    pub fn swap_at(&self, first: i64, second: i64, first_at: At, second_at: At) {
        if mem::needs_drop::<T>() {
            self.body().check_unlocked();
        }
        let buffer = self.body().read();
        // SAFETY: nothing refers to the elements, which may be one.
        unsafe { buffer.slot(first, first_at).swap(buffer.slot(second, second_at)) }
    }

    #[inline(always)]
    #[track_caller]
    pub fn swap(&self, first: i64, second: i64) {
        let (first_at, second_at) = here_twice();
        self.swap_at(first, second, first_at, second_at);
    }

    #[inline]
    pub fn push(&self, element: T) {
        let body = self.body();
        if body.read().len == body.read().capacity {
            body.grow();
        }
        // SAFETY: there is room for one more, past all that a view covers.
        unsafe {
            let buffer = &mut *body.buffer.get();
            let len = buffer.len;
            buffer.start.add(len).write(element);
            buffer.len = len + 1;
        }
    }

    /// See [`Buffer::fill_to`].
    pub fn fill_to(&self, size: i64, element: T) {
        self.body().check_unlocked();
        // SAFETY: there is no view, and filling runs no foreign code.
        unsafe { &mut *self.body().buffer.get() }.fill_to(size, element);
    }

    /// # Safety
    /// `change` runs no foreign code and drops no element. It does not reach this list, nor start the collector.
    #[inline(always)]
    pub(crate) unsafe fn rearrange<R>(&self, change: impl FnOnce(&mut Buffer<T>) -> R) -> R {
        self.body().check_unlocked();
        // SAFETY: there is no view, and the caller's promise rules out any other borrow.
        change(unsafe { &mut *self.body().buffer.get() })
    }

    pub(crate) fn copy(&self) -> List<T> {
        let items = self.body().read().iter().cloned().collect();
        // SAFETY: the items are those of a list of this class.
        unsafe { List::with_class(self.handle.header().class, items) }
    }

    /// Takes out the first equal element, if there is one.
    pub fn remove(&self, element: &T) {
        if let Some(index) = self.body().read().iter().position(|other| other == element) {
            self.body().check_unlocked();
            // SAFETY: there is no view, and the borrow ends before the element is dropped.
            drop(unsafe { &mut *self.body().buffer.get() }.take(index));
        }
    }

    #[inline]
    pub fn contains(&self, element: &T) -> bool {
        self.body().read().contains(element)
    }

    #[inline]
    pub fn iter(&self) -> Cursor<List<T>> {
        Cursor::new(self)
    }
}

impl List<Str> {
    /// `list[index] += text`, in place if nothing else holds the string.
    pub fn append_at(&self, index: i64, text: impl AsRef<[u8]>, at: At) {
        let text = text.as_ref();
        self.body().check_unlocked();
        // SAFETY: there is no view, so `text` is not borrowed from this element, and appending runs no foreign code.
        unsafe { self.body().read().slot(index, at).as_mut() }.push_bytes(text);
    }

    twin!(append_at: pub fn append(&self, index: i64, text: impl AsRef<[u8]>));
}

impl<T> ListBody<T> {
    /// For a look that runs no foreign code before it ends.
    #[inline]
    pub(crate) fn read(&self) -> &Buffer<T> {
        // SAFETY: the module's invariant.
        unsafe { &*self.buffer.get() }
    }

    #[inline]
    fn check_unlocked(&self) {
        if self.locks.get() != 0 {
            changed_while_viewed()
        }
    }

    #[inline(never)]
    fn grow(&self) {
        self.check_unlocked();
        // SAFETY: there is no view, and growing runs no foreign code.
        unsafe { &mut *self.buffer.get() }.reserve(1);
    }
}

#[cold]
#[inline(never)]
fn changed_while_viewed() -> ! {
    unreachable!("a list is changed in a loop that was proved not to change it")
}

impl<T: Value> Body for ListBody<T> {
    fn parts(&self, _: &'static Type, visit: &mut dyn FnMut(Any)) {
        let mut index = 0;
        // SAFETY: an element is a `T`, or an object that is laid out as one.
        while let Some(element) = <[T]>::get(self.read(), index).map(|it| unsafe { stored_to_any(it, T::TYPE) }) {
            visit(element);
            index += 1;
        }
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.count(self.read().len);
        self.read().iter().for_each(|element| element.trace(tracer));
    }
}

impl<T: Value> Comparable for ListBody<T> {
    #[inline]
    fn equals(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || self.read().len == other.read().len && {
                meter::visit(self.read().len);
                descend(const { T::TYPE.is_cyclic() });
                self.read()[..] == other.read()[..]
            }
    }

    #[inline]
    fn fingerprint(&self) -> u64 {
        meter::visit(self.read().len);
        descend(const { T::TYPE.is_cyclic() });
        self.read().iter().fold(0, |state, element| mix(state, element.fingerprint()))
    }
}

// SAFETY: it is `repr(C)` and starts with its slot.
unsafe impl<T: Value> Mutable for ListBody<T> {
    fn clear(&self) {
        self.check_unlocked();
        // SAFETY: there is no view, and the borrow ends before the elements are dropped.
        drop(mem::take(unsafe { &mut *self.buffer.get() }));
    }
}

impl<T: Value> Default for List<T> {
    fn default() -> Self {
        List::new()
    }
}

impl<T: Value> From<Buffer<T>> for List<T> {
    #[inline]
    fn from(buffer: Buffer<T>) -> List<T> {
        // SAFETY: the class is this type's own.
        unsafe { List::with_class(&const { Self::class(<Self as Reference>::TYPE) }, buffer) }
    }
}

impl<T: Value, const N: usize> From<[T; N]> for List<T> {
    #[inline]
    fn from(elements: [T; N]) -> List<T> {
        List::from(Buffer::from(elements))
    }
}

impl<T: Value> std::iter::FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> List<T> {
        List::from(elements.into_iter().collect::<Buffer<T>>())
    }
}

impl<T: Value> PartialEq for List<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.body().equals(other.body())
    }
}

// SAFETY: a transparent handle to a list of `T`.
unsafe impl<T: Value> Reference for List<T> {
    const TYPE: &'static Type = &Type::List(T::TYPE);

    #[inline]
    fn fingerprint(&self) -> u64 {
        self.body().fingerprint()
    }
}

impl<T: Value> Container for List<T> {
    type Item = T;

    #[inline]
    fn first_position(&self) -> usize {
        0
    }

    #[inline]
    fn next_item(&self, position: &mut usize) -> Option<T> {
        let element = <[T]>::get(self.body().read(), *position)?.clone();
        *position += 1;
        Some(element)
    }
}
