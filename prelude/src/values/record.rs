//! Structs and enums that are objects of words: the virtual machine's, and the library's where both back ends meet.

use std::mem::{self, ManuallyDrop};

use crate::edge::error::{At, fail};
use crate::edge::meter;
use crate::memory::cycles::{self, Slot};
use crate::memory::object::{Class, Handle, Object};
use crate::values::any::Any;
use crate::values::types::Type;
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
            equals: |left, right| {
                meter::visit(1 + layout(left).len());
                variant_of(left) == variant_of(right)
                    && fields(left).zip(fields(right)).all(|((ty, left), (_, right))| match ty {
                        Type::Float => f64::from_bits(left.read()) == f64::from_bits(right.read()),
                        Type::Any => borrowed(left) == borrowed(right),
                        _ => left.read() == right.read(),
                    })
            },
            fingerprint: |object| {
                meter::visit(1 + layout(object).len());
                fields(object).fold(variant_of(object).into(), |state, (ty, word)| match ty {
                    Type::Float => mix(state, f64::from_bits(word.read()).fingerprint()),
                    Type::Any => mix(state, borrowed(word).fingerprint()),
                    _ => mix(state, word.read()),
                })
            },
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
