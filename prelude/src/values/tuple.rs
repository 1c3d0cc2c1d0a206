//! Rust tuples as values, and as the arguments and captures of function values.

use crate::edge::meter;
use crate::memory::cycles::Tracer;
use crate::memory::object::{Body, Class, Comparable, Handle, Object};
use crate::text::format::{Text, append_value};
use crate::text::string::Str;
use crate::values::any::Any;
use crate::values::types::{Fields, Type};
use crate::values::value::{Trace, Value, Word, mix};

/// Two runs of parts that stand for one. Rust's own tuples stop comparing at twelve.
#[derive(Clone, Copy, PartialEq)]
pub struct Wide<Left, Right>(pub Left, pub Right);

/// A sequence of values.
///
/// # Safety
/// `FIELDS` lists their types, in the order of the words.
pub unsafe trait Parts: Clone + PartialEq + Trace + 'static {
    const FIELDS: Fields;

    fn fold_fingerprint(&self, state: u64) -> u64;

    fn into_words(self, put: &mut impl FnMut(Word));

    /// # Safety
    /// `take` gives up one word for each field.
    unsafe fn from_words(take: &mut impl FnMut() -> Word) -> Self;

    fn each_any(&self, visit: &mut dyn FnMut(Any));
}

/// An inline tuple inside an `any` or a word.
#[repr(transparent)]
struct TupleBox<T> {
    tuple: T,
}

impl<T: Parts> Body for TupleBox<T> {
    fn parts(&self, _: &'static Type, visit: &mut dyn FnMut(Any)) {
        self.tuple.each_any(visit);
    }

    fn trace(&self, tracer: &mut Tracer) {
        self.tuple.trace(tracer);
    }
}

impl<T: Parts> Comparable for TupleBox<T> {
    fn equals(&self, other: &Self) -> bool {
        meter::visit(const { T::FIELDS.count() });
        self.tuple == other.tuple
    }

    fn fingerprint(&self) -> u64 {
        meter::visit(const { T::FIELDS.count() });
        self.tuple.fold_fingerprint(0)
    }
}

macro_rules! value {
    ($tuple:ty, $($name:ident: $bound:ident),*) => {
        // SAFETY: the transpiler splits a wide tuple in one way only, so its type decides its layout.
        unsafe impl<$($name: $bound),*> Value for $tuple {
            const TYPE: &'static Type = &Type::InlineTuple(Self::FIELDS);
            type Stored = Self;

            #[inline]
            fn store(self) -> Self {
                self
            }

            #[inline]
            unsafe fn load(stored: Self) -> Self {
                stored
            }

            #[inline]
            unsafe fn matches(&self, stored: &Self) -> bool {
                self == stored
            }

            #[inline]
            fn fingerprint(&self) -> u64 {
                self.fold_fingerprint(0)
            }

            #[inline]
            fn into_word(self) -> Word {
                let class = &const { Class::of_comparable::<TupleBox<Self>>(Self::TYPE) };
                // SAFETY: the class is that of the body.
                Any::from(unsafe { Handle::new(class, TupleBox { tuple: self }) }).into_word()
            }

            #[inline]
            unsafe fn from_word(word: Word) -> Self {
                // SAFETY: the word is a counted reference to this tuple's box.
                unsafe { unbox(word) }
            }
        }

        impl<$($name: $bound),*> Text for $tuple {
            fn append_to(&self, out: &mut Str) {
                append_value(self, out);
            }
        }
    };
}

/// # Safety
/// The word is that of an inline `T`, and the caller gives it up.
pub(crate) unsafe fn unbox<T: Clone>(word: Word) -> T {
    // SAFETY: the caller gives up a reference to the box of a `T`.
    unsafe {
        let any = Any::from_word(word);
        let object: Object = any.handle().unwrap_unchecked().object();
        object.body::<T>().clone()
    }
}

macro_rules! parts {
    ($($name:ident $index:tt),*) => {
        // SAFETY: fields and words both go left to right.
        #[allow(unused_variables, unused_mut, unused_unsafe, clippy::unused_unit)]
        unsafe impl<$($name: Value),*> Parts for ($($name,)*) {
            const FIELDS: Fields = Fields::Flat(&[$($name::TYPE),*]);

            #[inline]
            fn fold_fingerprint(&self, mut state: u64) -> u64 {
                $(state = mix(state, self.$index.fingerprint());)*
                state
            }

            #[inline]
            fn into_words(self, put: &mut impl FnMut(Word)) {
                $(put(self.$index.into_word());)*
            }

            #[inline]
            unsafe fn from_words(take: &mut impl FnMut() -> Word) -> Self {
                // SAFETY: the caller's promise.
                unsafe { ($($name::from_word(take()),)*) }
            }

            #[inline]
            fn each_any(&self, visit: &mut dyn FnMut(Any)) {
                $(visit(Any::new(self.$index.clone()));)*
            }
        }
    };
}

macro_rules! tuples {
    ($([$($name:ident $index:tt),*])*) => {$(
        parts!($($name $index),*);
        value!(($($name,)*), $($name: Value),*);

        impl<$($name: Trace),*> Trace for ($($name,)*) {
            #[inline]
            fn trace(&self, tracer: &mut Tracer) {
                $(self.$index.trace(tracer);)*
            }
        }
    )*};
}

parts!();
tuples! {
    [A 0]
    [A 0, B 1]
    [A 0, B 1, C 2]
    [A 0, B 1, C 2, D 3]
    [A 0, B 1, C 2, D 3, E 4]
    [A 0, B 1, C 2, D 3, E 4, F 5]
    [A 0, B 1, C 2, D 3, E 4, F 5, G 6]
    [A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7]
    [A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8]
    [A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9]
    [A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10]
    [A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10, L 11]
}

value!(Wide<Left, Right>, Left: Parts, Right: Parts);

impl<Left: Trace, Right: Trace> Trace for Wide<Left, Right> {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.trace(tracer);
        self.1.trace(tracer);
    }
}

// SAFETY: fields and words both go left to right.
unsafe impl<Left: Parts, Right: Parts> Parts for Wide<Left, Right> {
    const FIELDS: Fields = Fields::Joined(&Left::FIELDS, &Right::FIELDS);

    fn fold_fingerprint(&self, state: u64) -> u64 {
        self.1.fold_fingerprint(self.0.fold_fingerprint(state))
    }

    fn into_words(self, put: &mut impl FnMut(Word)) {
        self.0.into_words(put);
        self.1.into_words(put);
    }

    unsafe fn from_words(take: &mut impl FnMut() -> Word) -> Self {
        // SAFETY: the caller's promise.
        unsafe { Wide(Left::from_words(take), Right::from_words(take)) }
    }

    fn each_any(&self, visit: &mut dyn FnMut(Any)) {
        self.0.each_any(visit);
        self.1.each_any(visit);
    }
}
