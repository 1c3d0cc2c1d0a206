//! Tuples that are objects of words: for the virtual machine, and for programs that can observe a tuple's identity.

use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};

use crate::edge::meter;
use crate::memory::object::{Class, Handle, Object};
use crate::values::any::Any;
use crate::values::tuple::Parts;
use crate::values::types::{Fields, Type};
use crate::values::value::{Reference, Trace, Value, Word, mix};

#[repr(transparent)]
pub struct Tuple<P> {
    handle: Handle,
    parts: PhantomData<P>,
}

handle_type!(Tuple<P: Parts>);
prints_as_any!(Tuple<P: Parts>);

impl<P: Parts> Tuple<P> {
    pub fn new(parts: P) -> Tuple<P> {
        let class = &const { tuple_class(<Self as Reference>::TYPE) };
        // SAFETY: there is room for every word, and making a word cannot fail.
        unsafe {
            let handle = Handle::allocate(class, P::FIELDS.count() * mem::size_of::<Word>());
            let mut next = handle.object().payload::<Word>();
            parts.into_words(&mut |word| {
                next.write(word);
                next = next.add(1);
            });
            Tuple { handle, parts: PhantomData }
        }
    }

    pub fn parts(&self) -> P {
        let (words, mut count) = (self.handle.object().payload::<Word>(), 0);
        // SAFETY: the words have these types, and each reference is counted again before it is given up.
        unsafe {
            P::from_words(&mut || {
                let (ty, word) = (P::FIELDS.get(count), words.add(count).read());
                count += 1;
                if ty.is_scalar() { word } else { Any::clone(&borrowed(word)).into_word() }
            })
        }
    }
}

/// The class of tuples of type `ty`: one word for each field, straight after the header.
pub const fn tuple_class(ty: &'static Type) -> Class {
    // SAFETY: the functions are given live tuples, and `equals` two of one type.
    unsafe {
        Class {
            parts: |object, visit| fields(object).for_each(|(ty, word)| visit(Any::pack_copy(word, ty))),
            equals: |left, right| {
                meter::visit(field_types(left).count());
                fields(left).zip(fields(right)).all(|((ty, left), (_, right))| match ty {
                    Type::Float => f64::from_bits(left) == f64::from_bits(right),
                    ty if ty.is_scalar() => left == right,
                    _ => borrowed(left) == borrowed(right),
                })
            },
            fingerprint: |object| {
                meter::visit(field_types(object).count());
                fields(object).fold(0, |state, (ty, word)| match ty {
                    Type::Float => mix(state, f64::from_bits(word).fingerprint()),
                    ty if ty.is_scalar() => mix(state, word),
                    _ => mix(state, borrowed(word).fingerprint()),
                })
            },
            trace: |object, tracer| references(object).for_each(|word| borrowed(word).trace(tracer)),
            ..Class::new(ty, |object| {
                references(object).for_each(|word| drop(Any::from_word(word)));
                object.free(field_types(object).count() * mem::size_of::<Word>());
            })
        }
    }
}

#[inline(always)]
unsafe fn field_types(object: Object) -> Fields {
    // SAFETY: the caller's tuple is alive.
    match unsafe { object.class() }.ty {
        Type::Tuple(fields) => *fields,
        _ => Fields::Flat(&[]),
    }
}

#[inline(always)]
unsafe fn fields(object: Object) -> impl Iterator<Item = (&'static Type, Word)> {
    // SAFETY: the caller's tuple is alive, and has a word for each field.
    unsafe { field_types(object).iter().enumerate().map(move |(at, ty)| (ty, object.payload::<Word>().add(at).read())) }
}

#[inline(always)]
unsafe fn references(object: Object) -> impl Iterator<Item = Word> {
    // SAFETY: the caller's tuple is alive.
    unsafe { fields(object) }.filter(|(ty, _)| !ty.is_scalar()).map(|(_, word)| word)
}

#[inline(always)]
unsafe fn borrowed(word: Word) -> ManuallyDrop<Any> {
    // SAFETY: the caller's word is a live reference, and is not dropped here.
    ManuallyDrop::new(unsafe { Any::from_word(word) })
}

impl<P: Parts> PartialEq for Tuple<P> {
    fn eq(&self, other: &Self) -> bool {
        self.as_any() == other.as_any()
    }
}

// SAFETY: a transparent handle to a tuple of these fields.
unsafe impl<P: Parts> Reference for Tuple<P> {
    const TYPE: &'static Type = &Type::Tuple(P::FIELDS);
}

/// A tuple whose parts are equal exactly when their words are. As a key of the virtual machine's it is hashed
/// and compared without looking at their types, to the same results as its class gives.
#[repr(transparent)]
pub struct PlainTuple {
    handle: Handle,
}

handle_type!(PlainTuple);

impl PlainTuple {
    #[inline]
    fn words(&self) -> &[Word] {
        let count = if let Type::Tuple(fields) = self.handle.header().class.ty { fields.count() } else { 0 };
        // SAFETY: a tuple has a word for each field, and never changes.
        unsafe { std::slice::from_raw_parts(self.handle.object().payload(), count) }
    }
}

impl PartialEq for PlainTuple {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.words().iter().zip(other.words()).all(|(left, right)| left == right)
    }
}

// SAFETY: a transparent handle. It only ever stands for a table's keys, and a table takes their real type from its
// class; `TYPE` just tells it that a key is an object without a NaN.
unsafe impl Reference for PlainTuple {
    const TYPE: &'static Type = &Type::Tuple(Fields::Flat(&[]));

    #[inline]
    fn fingerprint(&self) -> u64 {
        self.words().iter().fold(0, |state, &word| mix(state, word))
    }
}
