//! Dicts: shared tables of keys and values.

use std::marker::PhantomData;

use crate::containers::cursor::{Container, Cursor};
use crate::containers::index::Found;
use crate::containers::table::Table;
use crate::edge::error::{At, fail};
use crate::memory::object::{Class, Comparable, Handle};
use crate::text::format::text_up_to;
use crate::text::string::{LONGEST_QUOTED, Str};
use crate::values::any::{Any, stored_to_any};
use crate::values::types::Type;
use crate::values::value::{Reference, Value};

#[repr(transparent)]
pub struct Dict<K, V> {
    handle: Handle,
    entries: PhantomData<(K, V)>,
}

handle_type!(Dict<K: Value, V: Value>);
prints_as_any!(Dict<K: Value, V: Value>);

impl<K: Value, V: Value> Dict<K, V> {
    pub fn new() -> Dict<K, V> {
        // SAFETY: the class is this type's own.
        unsafe { Dict::with_class(&const { Self::class(<Self as Reference>::TYPE) }) }
    }

    /// A long literal, from a table of its constants.
    pub fn from_rows<R: Copy>(rows: &[R], make: impl Fn(R) -> (K, V)) -> Dict<K, V> {
        rows.iter().copied().map(make).collect()
    }

    /// The class of dicts of type `ty` whose entries are stored as those of `K` and `V` are.
    pub const fn class(ty: &'static Type) -> Class {
        Table::<K::Stored, V::Stored>::class(ty)
    }

    /// # Safety
    /// `class` came from [`Dict::class`], with a type that every entry will have.
    pub unsafe fn with_class(class: &'static Class) -> Dict<K, V> {
        // SAFETY: the caller's promise.
        Dict { handle: unsafe { Table::<K::Stored, V::Stored>::create(class) }, entries: PhantomData }
    }

    #[inline]
    fn table(&self) -> &Table<K::Stored, V::Stored> {
        // SAFETY: the handle keeps the dict alive.
        unsafe { self.handle.object().body() }
    }

    #[inline]
    fn find(&self, key: &K) -> Option<Found> {
        // SAFETY: the keys have this type.
        unsafe { self.table().find(key) }.ok()
    }

    #[inline]
    fn expect(&self, key: &K, at: At) -> Found {
        self.find(key).unwrap_or_else(|| self.missing(key, at))
    }

    #[cold]
    #[inline(never)]
    fn missing(&self, key: &K, at: At) -> ! {
        let ty = if let Type::Dict(ty, _) = self.handle.header().class.ty { ty } else { K::TYPE };
        // SAFETY: the class names the keys' real type.
        missing_key(&unsafe { stored_to_any(key, ty) }, at)
    }

    #[inline]
    pub fn size(&self) -> i64 {
        self.table().size()
    }

    #[inline]
    pub fn contains(&self, key: &K) -> bool {
        self.find(key).is_some()
    }

    #[inline]
    pub fn get_at(&self, key: &K, at: At) -> V {
        // SAFETY: the values have this type.
        unsafe { V::load(self.table().value(self.expect(key, at))) }
    }

    twin!(get_at: pub fn get(&self, key: &K) -> V);

    pub fn insert(&self, key: K, value: V) {
        // SAFETY: the keys have this type.
        unsafe { self.table().insert(key, value.store()) }
    }

    /// `dict += entry`.
    pub fn insert_entry(&self, (key, value): (K, V)) {
        self.insert(key, value);
    }

    /// `dict[key] op= operand` with one search. `change` leaves the dict alone.
    #[inline]
    pub fn update_at(&self, key: &K, change: impl FnOnce(V) -> V, at: At) {
        let found = self.expect(key, at);
        // SAFETY: the values have this type.
        let value = change(unsafe { V::load(self.table().value(found)) }).store();
        drop(self.table().change(found, |old| std::mem::replace(old, value)));
    }

    twin!(update_at: pub fn update(&self, key: &K, change: impl FnOnce(V) -> V));

    pub fn remove(&self, key: &K) {
        if let Some(found) = self.find(key) {
            self.table().remove(found);
        }
    }

    pub fn iter(&self) -> Cursor<Dict<K, V>> {
        Cursor::new(self)
    }
}

impl<K: Value> Dict<K, Str> {
    /// `dict[key] += text`, in place if nothing else holds the string.
    pub fn append_at(&self, key: &K, text: impl AsRef<[u8]>, at: At) {
        let text = text.as_ref();
        self.table().change(self.expect(key, at), |stored| {
            // SAFETY: the values are strings, and a string has the layout of the `any` that holds it.
            unsafe { &mut *(stored as *mut Any).cast::<Str>() }.push_bytes(text);
        });
    }

    twin!(append_at: pub fn append(&self, key: &K, text: impl AsRef<[u8]>));
}

#[cold]
fn missing_key(key: &Any, at: At) -> ! {
    fail(format!("missing key: the dict has no key {}", text_up_to(key, LONGEST_QUOTED + 1).quoted()), at)
}

impl<K: Value, V: Value> Default for Dict<K, V> {
    fn default() -> Self {
        Dict::new()
    }
}

impl<K: Value, V: Value> std::iter::FromIterator<(K, V)> for Dict<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Dict<K, V> {
        let dict = Dict::new();
        entries.into_iter().for_each(|entry| dict.insert_entry(entry));
        dict
    }
}

impl<K: Value, V: Value, const N: usize> From<[(K, V); N]> for Dict<K, V> {
    fn from(entries: [(K, V); N]) -> Dict<K, V> {
        IntoIterator::into_iter(entries).collect()
    }
}

impl<K: Value, V: Value> PartialEq for Dict<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.table().equals(other.table())
    }
}

// SAFETY: a transparent handle to a dict from `K` to `V`.
unsafe impl<K: Value, V: Value> Reference for Dict<K, V> {
    const TYPE: &'static Type = &Type::Dict(K::TYPE, V::TYPE);
}

impl<K: Value, V: Value> Container for Dict<K, V> {
    type Item = (K, V);

    fn first_position(&self) -> usize {
        self.table().first_position()
    }

    #[inline]
    fn next_item(&self, position: &mut usize) -> Option<(K, V)> {
        // SAFETY: the entries have these types.
        self.table().next_entry(position).map(|(key, value)| unsafe { (K::load(key), V::load(value)) })
    }
}
