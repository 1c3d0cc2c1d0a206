//! The hash table behind sets and dicts: entries in order of insertion, and an index into them.
//!
//! Invariant: keys are hashed and compared only under a shared borrow, since a key may lead back to its own table.

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::mem;

use crate::containers::buffer::Buffer;
use crate::containers::index::{self, Found, Index};
use crate::edge::meter;
use crate::memory::cycles::{Slot, Tracer};
use crate::memory::object::{Body, Class, Comparable, Handle, Mutable, Object};
use crate::memory::scarcity::scratch;
use crate::values::any::{Any, stored_to_any};
use crate::values::descent::descend;
use crate::values::types::Type;
use crate::values::value::{Value, mix};

/// `K` and `V` are stored forms. A set's `V` is `()`.
#[repr(C)]
pub struct Table<K, V> {
    slot: Slot,
    /// For sets of bool and byte, which are sorted before anything goes through them.
    ascending: bool,
    has_grown: Cell<bool>,
    contents: RefCell<Contents<K, V>>,
}

pub struct Contents<K, V> {
    /// A removed entry leaves a gap, so that the others keep their positions. The last is never a gap.
    pub entries: Buffer<Option<(K, V)>>,
    index: Index,
}

impl<K: Value<Stored = K>, V: Value> Table<K, V> {
    /// The class of sets or dicts of type `ty` that are stored as `K` and `V`.
    pub const fn class(ty: &'static Type) -> Class {
        // SAFETY: the class is given live tables of this layout.
        let clear = |table: Object| unsafe { table.body::<Self>() }.clear();
        Class { clear, ..Class::of_comparable::<Self>(ty).mutable::<Self>() }
    }

    /// # Safety
    /// `class` came from [`Table::class`], with a type that the entries have now and always.
    #[inline]
    pub unsafe fn create(class: &'static Class) -> Handle {
        let ascending = matches!(class.ty, Type::Set(Type::Bool | Type::Byte));
        let contents = RefCell::new(Contents::<K, V> { entries: Buffer::new(), index: Index::default() });
        // SAFETY: the caller's promise.
        unsafe { Handle::new(class, Table { slot: Slot::default(), ascending, has_grown: Cell::new(false), contents }) }
    }

    #[inline]
    pub fn read(&self) -> Ref<'_, Contents<K, V>> {
        self.contents.borrow()
    }

    #[inline]
    fn write(&self) -> RefMut<'_, Contents<K, V>> {
        self.contents.borrow_mut()
    }

    #[inline]
    pub fn size(&self) -> i64 {
        self.read().index.used() as i64
    }

    /// Gives the key's hash if it is absent.
    ///
    /// # Safety
    /// The table's keys are values of type `Q`.
    #[inline]
    pub unsafe fn find<Q: Value<Stored = K>>(&self, key: &Q) -> Result<Found, u32> {
        let (hash, contents) = (index::hash(key.fingerprint()), self.read());
        // SAFETY: the caller's promise.
        let is_key = |position: usize| matches!(&contents.entries[position], Some((stored, _)) if unsafe { key.matches(stored) });
        contents.index.find(hash, is_key).ok_or(hash)
    }

    #[inline]
    pub fn value(&self, found: Found) -> V {
        self.read().entries[found.position].as_ref().unwrap_or_else(|| gap()).1.clone()
    }

    /// `change` must not use the table.
    #[inline]
    pub fn change<R>(&self, found: Found, change: impl FnOnce(&mut V) -> R) -> R {
        change(&mut self.write().entries[found.position].as_mut().unwrap_or_else(|| gap()).1)
    }

    /// A key that is already there keeps its place, and takes the new value.
    ///
    /// # Safety
    /// As for [`Table::find`].
    #[inline]
    pub unsafe fn insert<Q: Value<Stored = K>>(&self, key: Q, value: V) {
        // SAFETY: the caller's promise.
        match unsafe { self.find(&key) } {
            Ok(found) => drop(self.change(found, |old| mem::replace(old, value))),
            Err(hash) => {
                // A key with a NaN is never found again. Scattering those keeps them from piling up in one run.
                #[allow(clippy::eq_op)]
                let lost = const { Q::TYPE.may_hold_nan() } && key != key;
                self.append(if lost { mix(0, self.size() as u64) as u32 } else { hash }, key.store(), value);
            }
        }
    }

    #[inline]
    fn append(&self, hash: u32, key: K, value: V) {
        let contents = &mut *self.write();
        if contents.entries.len() == contents.entries.capacity {
            contents.make_room();
        }
        contents.index.insert(hash, contents.entries.len());
        contents.entries.push(Some((key, value)));
        self.has_grown.set(true);
    }

    pub fn remove(&self, found: Found) {
        let mut contents = self.write();
        contents.index.remove(found);
        let entry = contents.entries[found.position].take();
        while matches!(contents.entries.last(), Some(None)) {
            contents.entries.pop();
        }
        drop(contents);
        drop(entry);
    }

    /// Gaps are closed here and on insertion, never on removal, so a loop may remove the keys that it meets.
    pub fn first_position(&self) -> usize {
        if let Ok(mut contents) = self.contents.try_borrow_mut() {
            let may_ascend = const { matches!(K::TYPE, Type::Int) && mem::size_of::<V>() == 0 };
            if may_ascend && self.ascending && self.has_grown.get() {
                contents.sort();
                self.has_grown.set(false);
            }
            contents.close_gaps_if_sparse();
        }
        self.read().entries.len()
    }

    /// Newest first.
    #[inline]
    pub fn next_entry(&self, position: &mut usize) -> Option<(K, V)> {
        let entries = &self.read().entries;
        *position = entries.len().min(*position);
        loop {
            *position = position.checked_sub(1)?;
            if let Some(entry) = &entries[*position] {
                return Some(entry.clone());
            }
        }
    }
}

#[cold]
fn gap() -> ! {
    unreachable!("the index leads to a removed entry")
}

impl<K: Value, V: Value> Contents<K, V> {
    #[inline(never)]
    fn make_room(&mut self) {
        self.close_gaps_if_sparse();
        self.entries.reserve(1);
    }

    #[inline(never)]
    fn close_gaps_if_sparse(&mut self) {
        if self.entries.len() <= self.index.used() * 2 + 8 {
            return;
        }
        let mut moved_to = scratch(self.entries.len());
        moved_to.resize(self.entries.len(), 0);
        let mut kept = 0;
        for (position, target) in moved_to.iter_mut().enumerate() {
            *target = kept as u32;
            kept += usize::from(self.entries[position].is_some());
        }
        self.index.renumber(&moved_to);
        for (position, &target) in moved_to.iter().enumerate() {
            if self.entries[position].is_some() {
                self.entries[..].swap(position, target as usize);
            }
        }
        // Only gaps are left behind, which need no drop.
        self.entries.len = kept;
    }

    /// Puts the entries in descending order of their keys, which are scalars, and closes the gaps.
    #[inline(never)]
    fn sort(&mut self) {
        let key = |position: &usize| self.entries[*position].as_ref().map(|(key, _)| key.fingerprint() as u8);
        let mut position_of = [None; 256];
        for position in 0..self.entries.len() {
            if let Some(key) = key(&position) {
                position_of[usize::from(key)] = Some(position);
            }
        }
        let order = position_of.iter().rev().flatten().copied();
        let mut moved_to = scratch(self.entries.len());
        moved_to.resize(self.entries.len(), 0);
        order.clone().zip(0..).for_each(|(position, target)| moved_to[position] = target);
        let sorted = order.map(|position| self.entries[position].clone()).collect();
        self.index.renumber(&moved_to);
        self.entries = sorted;
    }
}

impl<K: Value<Stored = K>, V: Value> Body for Table<K, V> {
    fn parts(&self, ty: &'static Type, visit: &mut dyn FnMut(Any)) {
        let mut position = if self.ascending { self.first_position() } else { usize::MAX };
        while let Some((key, value)) = self.next_entry(&mut position) {
            // SAFETY: the entries are the stored forms of the types that the class names.
            unsafe {
                if let Type::Set(key_type) | Type::Dict(key_type, _) = ty {
                    visit(stored_to_any(&key, key_type));
                }
                if let Type::Dict(_, value_type) = ty {
                    visit(stored_to_any(&value, value_type));
                }
            }
        }
    }

    fn trace(&self, tracer: &mut Tracer) {
        // A table that is being changed is in use, so it is right that what it holds then counts as held from outside.
        if let Ok(contents) = self.contents.try_borrow() {
            tracer.count(contents.entries.len());
            for (key, value) in contents.entries.iter().flatten() {
                key.trace(tracer);
                value.trace(tracer);
            }
        }
    }
}

impl<K: Value<Stored = K>, V: Value> Comparable for Table<K, V> {
    fn equals(&self, other: &Self) -> bool {
        // SAFETY: a stored form is its own stored form.
        let in_other = |(key, value): &(K, V)| unsafe { other.find(key) }.is_ok_and(|it| other.value(it) == *value);
        std::ptr::eq(self, other)
            || self.size() == other.size() && {
                let entries = &self.read().entries;
                meter::visit(entries.len());
                descend(const { K::TYPE.is_cyclic() || V::TYPE.is_cyclic() });
                entries.iter().flatten().all(in_other)
            }
    }

    fn fingerprint(&self) -> u64 {
        let entries = &self.read().entries;
        meter::visit(entries.len());
        descend(const { K::TYPE.is_cyclic() || V::TYPE.is_cyclic() });
        let each = entries.iter().flatten().map(|(key, value)| mix(mix(0, key.fingerprint()), value.fingerprint()));
        each.fold(0, u64::wrapping_add)
    }
}

// SAFETY: it is `repr(C)` and starts with its slot.
unsafe impl<K: Value<Stored = K>, V: Value> Mutable for Table<K, V> {
    fn clear(&self) {
        drop(self.contents.replace(Contents { entries: Buffer::new(), index: Index::default() }));
    }
}
