//! Structs and enums that are objects of words: the virtual machine's, and the library's where both back ends meet.

use std::mem::{self, ManuallyDrop};

use crate::edge::error::{At, fail};
use crate::edge::meter;
use crate::memory::cycles::{self, Slot};
use crate::memory::object::{Class, Handle, Object};
use crate::memory::scarcity::{exhausted, has_room};
use crate::values::any::Any;
use crate::values::descent::Descent;
use crate::values::types::{Origin, Type};
use crate::values::value::{Trace, Value, Word, mix};

/// One word for each field of the variant follows.
#[repr(C)]
pub struct RecordHead {
    slot: Slot,
    pub variant: u32,
}

/// The class of objects of the named type `ty`. A struct's fields may be stored to, so it can close a cycle.
pub const fn record_class(ty: &'static Type, is_struct: bool) -> Class {
    // SAFETY: the functions are given live records, and `equals` two of one type. None of them runs host code, so no
    // field changes while it is looked at. A field is replaced before its old value is dropped.
    unsafe {
        Class {
            tracked: is_struct && ty.is_cyclic(),
            parts: |object, visit| fields(object).for_each(|(ty, word)| visit(Any::pack_copy(word.read(), ty))),
            identity: |object| (object.address() as u64, variant_of(object).into()),
            equals,
            fingerprint,
            trace: |object, tracer| references(object).for_each(|word| borrowed(word).trace(tracer)),
            clear: |object| {
                references(object).for_each(|word| drop(Any::from_word(word.replace(Any::new(()).into_word()))))
            },
            ..Class::new(ty, |object| {
                references(object).for_each(|word| drop(Any::from_word(word.read())));
                object.free(payload_size(layout(object).len()));
            })
        }
    }
}

/// Goes through the fields of some records in step, and through those of the records in them. A chain of those may be
/// long, so it does not recurse.
struct Walk<const N: usize> {
    at: Position<N>,
    outer: Vec<Position<N>>,
}

#[derive(Clone, Copy)]
struct Position<const N: usize> {
    records: [Object; N],
    next: usize,
    descent: Descent,
}

impl<const N: usize> Walk<N> {
    /// # Safety
    /// The records are of one variant of one type, and neither they nor what they hold change during the walk.
    #[inline(always)]
    unsafe fn new(records: [Object; N]) -> Self {
        Walk { at: Position { records, next: 0, descent: Descent::START }, outer: Vec::new() }
    }

    #[inline(always)]
    fn next(&mut self) -> Option<(&'static Type, [*mut Word; N])> {
        loop {
            let Position { records, next, .. } = self.at;
            // SAFETY: the promise that was made to `new` or `enter`.
            if let Some(&ty) = unsafe { layout(records[0]) }.get(next) {
                meter::visit(1);
                self.at.next += 1;
                return Some((ty, records.map(|record| field(record, next))));
            }
            self.at = self.outer.pop()?;
        }
    }

    /// # Safety
    /// As for `new`.
    #[inline(always)]
    unsafe fn enter(&mut self, records: [Object; N]) {
        // SAFETY: the caller's promise.
        if self.at.next < unsafe { layout(self.at.records[0]) }.len() {
            if has_room(&mut self.outer, 1) { self.outer.push(self.at) } else { exhausted() }
        }
        let descent = self.at.descent.deeper((records[0].address(), records[N - 1].address()));
        self.at = Position { records, next: 0, descent };
    }
}

/// The record in a field, if it may be a link of a long chain.
#[inline(always)]
fn link(field: &Any) -> Option<Object> {
    // A host's object is not cyclic.
    let is_record = |ty: &Type| matches!(ty, Type::Named(named) if !matches!(named.origin, Origin::Native { .. }));
    field.handle().filter(|it| it.header().class.cyclic && is_record(it.header().class.ty)).map(Handle::object)
}

unsafe fn equals(left: Object, right: Object) -> bool {
    // SAFETY: both are live records of one type, and comparing runs no code that could change one. A field is read only
    // once the variants are known to be the same.
    unsafe {
        if variant_of(left) != variant_of(right) {
            return false;
        }
        let mut walk = Walk::new([left, right]);
        while let Some((ty, [left, right])) = walk.next() {
            let is_equal = match ty {
                Type::Float => f64::from_bits(left.read()) == f64::from_bits(right.read()),
                Type::Any => match (link(&borrowed(left)), link(&borrowed(right))) {
                    (Some(left), Some(right)) if left.class().ty == right.class().ty => {
                        variant_of(left) == variant_of(right) && {
                            walk.enter([left, right]);
                            true
                        }
                    }
                    _ => borrowed(left) == borrowed(right),
                },
                _ => left.read() == right.read(),
            };
            if !is_equal {
                return false;
            }
        }
        true
    }
}

unsafe fn fingerprint(record: Object) -> u64 {
    // SAFETY: it is a live record, and hashing runs no code that could change one.
    unsafe {
        let (mut state, mut walk) = (variant_of(record).into(), Walk::new([record]));
        while let Some((ty, [word])) = walk.next() {
            let part = match ty {
                Type::Float => f64::from_bits(word.read()).fingerprint(),
                Type::Any => match link(&borrowed(word)) {
                    Some(inner) => {
                        walk.enter([inner]);
                        variant_of(inner).into()
                    }
                    None => borrowed(word).fingerprint(),
                },
                _ => word.read(),
            };
            state = mix(state, part);
        }
        state
    }
}

/// Takes over the words once nothing can fail.
///
/// # Safety
/// The class came from [`record_class`], and the words are the fields of this variant of its type.
#[inline]
pub unsafe fn new_record(class: &'static Class, variant: u32, words: impl ExactSizeIterator<Item = Word>) -> Handle {
    // SAFETY: there is room for the head and the words, and the object is complete before the collector hears of it.
    unsafe {
        let record = Handle::allocate(class, payload_size(words.len()));
        record.object().payload::<RecordHead>().write(RecordHead { slot: Slot::default(), variant });
        words.enumerate().for_each(|(index, word)| field(record.object(), index).write(word));
        if class.tracked {
            cycles::track(record.object());
        }
        record
    }
}

/// # Safety
/// The object is a live record.
#[inline(always)]
pub unsafe fn variant_of(record: Object) -> u32 {
    // SAFETY: the caller's promise.
    unsafe { record.body::<RecordHead>() }.variant
}

#[inline(always)]
pub fn field(record: Object, index: usize) -> *mut Word {
    record.payload::<RecordHead>().wrapping_add(1).cast::<Word>().wrapping_add(index)
}

/// Only a guard that changes what is being matched can bring this about.
#[cold]
#[inline(never)]
pub fn wrong_variant(at: At) -> ! {
    fail("no arm fits the value".to_owned(), at)
}

const fn payload_size(fields: usize) -> usize {
    mem::size_of::<RecordHead>() + fields * mem::size_of::<Word>()
}

#[inline(always)]
unsafe fn layout(record: Object) -> &'static [&'static Type] {
    // SAFETY: the caller's record is alive.
    match unsafe { (record.class().ty, variant_of(record)) } {
        (Type::Named(named), variant) => named.variants[variant as usize].layout,
        _ => &[],
    }
}

#[inline(always)]
unsafe fn fields(record: Object) -> impl Iterator<Item = (&'static Type, *mut Word)> {
    // SAFETY: the caller's record is alive.
    unsafe { layout(record) }.iter().enumerate().map(move |(index, &ty)| (ty, field(record, index)))
}

#[inline(always)]
unsafe fn references(record: Object) -> impl Iterator<Item = *mut Word> {
    // SAFETY: the caller's record is alive.
    unsafe { fields(record) }.filter(|(ty, _)| matches!(ty, Type::Any)).map(|(_, word)| word)
}

#[inline(always)]
unsafe fn borrowed(word: *mut Word) -> ManuallyDrop<Any> {
    // SAFETY: the caller's word is a live reference, and is not dropped here.
    ManuallyDrop::new(unsafe { Any::from_word(word.read()) })
}
