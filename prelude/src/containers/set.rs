//! Sets: shared tables of keys alone.

use std::marker::PhantomData;

use crate::containers::cursor::{Container, Cursor};
use crate::containers::table::Table;
use crate::memory::object::{Class, Comparable, Handle};
use crate::values::types::Type;
use crate::values::value::{Reference, Value};

#[repr(transparent)]
pub struct Set<T> {
    handle: Handle,
    keys: PhantomData<T>,
}

handle_type!(Set<T: Value>);
prints_as_any!(Set<T: Value>);

impl<T: Value> Set<T> {
    pub fn new() -> Set<T> {
        // SAFETY: the class is this type's own.
        unsafe { Set::with_class(&const { Self::class(<Self as Reference>::TYPE) }) }
    }

    /// A long literal, from a table of its constants.
    pub fn from_rows<R: Copy>(rows: &[R], make: impl Fn(R) -> T) -> Set<T> {
        rows.iter().copied().map(make).collect()
    }

    /// The class of sets of type `ty` whose keys are stored as those of `T` are.
    pub const fn class(ty: &'static Type) -> Class {
        Table::<T::Stored, ()>::class(ty)
    }

    /// # Safety
    /// `class` came from [`Set::class`], with a type that every key will have.
    pub unsafe fn with_class(class: &'static Class) -> Set<T> {
        // SAFETY: the caller's promise.
        Set { handle: unsafe { Table::<T::Stored, ()>::create(class) }, keys: PhantomData }
    }

    #[inline]
    fn table(&self) -> &Table<T::Stored, ()> {
        // SAFETY: the handle keeps the set alive.
        unsafe { self.handle.object().body() }
    }

    #[inline]
    pub fn size(&self) -> i64 {
        self.table().size()
    }

    #[inline]
    pub fn contains(&self, key: &T) -> bool {
        // SAFETY: the keys have this type.
        unsafe { self.table().find(key) }.is_ok()
    }

    pub fn insert(&self, key: T) {
        // SAFETY: the keys have this type.
        unsafe { self.table().insert(key, ()) }
    }

    pub fn remove(&self, key: &T) {
        // SAFETY: the keys have this type.
        if let Ok(found) = unsafe { self.table().find(key) } {
            self.table().remove(found);
        }
    }

    pub fn iter(&self) -> Cursor<Set<T>> {
        Cursor::new(self)
    }
}

impl<T: Value> Default for Set<T> {
    fn default() -> Self {
        Set::new()
    }
}

impl<T: Value> std::iter::FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(keys: I) -> Set<T> {
        let set = Set::new();
        keys.into_iter().for_each(|key| set.insert(key));
        set
    }
}

impl<T: Value, const N: usize> From<[T; N]> for Set<T> {
    fn from(keys: [T; N]) -> Set<T> {
        IntoIterator::into_iter(keys).collect()
    }
}

impl<T: Value> PartialEq for Set<T> {
    fn eq(&self, other: &Self) -> bool {
        self.table().equals(other.table())
    }
}

// SAFETY: a transparent handle to a set of `T`.
unsafe impl<T: Value> Reference for Set<T> {
    const TYPE: &'static Type = &Type::Set(T::TYPE);
}

impl<T: Value> Container for Set<T> {
    type Item = T;

    fn first_position(&self) -> usize {
        self.table().first_position()
    }

    #[inline]
    fn next_item(&self, position: &mut usize) -> Option<T> {
        // SAFETY: the keys have this type.
        self.table().next_entry(position).map(|(key, ())| unsafe { T::load(key) })
    }
}
