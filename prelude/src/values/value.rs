//! What every Porkchop value can do, and the scalars' way of doing it.

use std::ops::{Deref, DerefMut};

use crate::memory::cycles::Tracer;
use crate::memory::object::Handle;
use crate::values::any::Any;
use crate::values::types::Type;

/// Any value in 64 bits whose type is known from elsewhere: a scalar's bits, widened with zeros, or the bits of an
/// [`Any`], which for an object are its address.
pub type Word = u64;

/// Something that may hold counted references.
pub trait Trace {
    /// Reports each of them once.
    fn trace(&self, tracer: &mut Tracer);
}

/// # Safety
/// `TYPE` describes the layout of `Self`, the conversions undo each other, and comparing runs no foreign code.
pub unsafe trait Value: Clone + PartialEq + Trace + 'static {
    const TYPE: &'static Type;

    /// The form in tables and iterators: `i64`, `f64`, [`Any`] or an inline value. Having few keeps the VM small.
    type Stored: Value<Stored = Self::Stored>;

    fn store(self) -> Self::Stored;

    /// # Safety
    /// `stored` holds a value of this type.
    unsafe fn load(stored: Self::Stored) -> Self;

    /// # Safety
    /// As for [`Value::load`].
    unsafe fn matches(&self, stored: &Self::Stored) -> bool;

    /// The hash that tables use. It is the same for equal values, and for a value's stored and `any` forms.
    fn fingerprint(&self) -> u64;

    fn into_word(self) -> Word;

    /// # Safety
    /// The caller gives up a word of this type.
    unsafe fn from_word(word: Word) -> Self;
}

/// Folds one more part into a fingerprint.
#[inline]
pub fn mix(state: u64, part: u64) -> u64 {
    let product = u128::from(state ^ part ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

macro_rules! scalar {
    ($rust:ty, $ty:ident, $stored:ty, |$value:ident| $into:expr, |$word:ident| $from:expr, $fingerprint:expr) => {
        impl Trace for $rust {
            #[inline]
            fn trace(&self, _: &mut Tracer) {}
        }

        // SAFETY: a scalar is plain bits, and has one Rust type.
        unsafe impl Value for $rust {
            const TYPE: &'static Type = &Type::$ty;
            type Stored = $stored;

            #[inline]
            fn store(self) -> $stored {
                // SAFETY: every word is an `i64` and an `f64`.
                unsafe { <$stored>::from_word(self.into_word()) }
            }

            #[inline]
            unsafe fn load(stored: $stored) -> Self {
                // SAFETY: the caller's promise.
                unsafe { Self::from_word(stored.into_word()) }
            }

            #[inline]
            unsafe fn matches(&self, stored: &$stored) -> bool {
                self.store() == *stored
            }

            #[inline]
            fn fingerprint(&self) -> u64 {
                let $value = *self;
                $fingerprint
            }

            #[inline]
            fn into_word(self) -> Word {
                let $value = self;
                $into
            }

            #[inline]
            unsafe fn from_word($word: Word) -> Self {
                $from
            }
        }
    };
}

scalar!((), None, i64, |_unit| 0, |_word| (), 0);
scalar!(bool, Bool, i64, |flag| flag as Word, |word| word != 0, flag as u64);
scalar!(u8, Byte, i64, |byte| byte as Word, |word| word as u8, byte as u64);
scalar!(char, Char, i64, |c| c as Word, |word| char::from_u32(word as u32).unwrap_or_default(), c as u64);
scalar!(i64, Int, i64, |int| int as Word, |word| word as i64, int as u64);
// Adding zero turns -0.0 into 0.0, which it equals.
scalar!(f64, Float, f64, |float| float.to_bits(), |word| f64::from_bits(word), (float + 0.0).to_bits());
scalar!(Never, Never, i64, |never| never.diverge(), |_word| unreachable!("no value is `never`"), never.diverge());

/// The result of a function value that does not return.
#[derive(Clone, Copy, PartialEq)]
pub enum Never {}

impl Never {
    pub fn diverge(self) -> ! {
        match self {}
    }
}

/// A value that is one counted object.
///
/// # Safety
/// `Self` is a transparent [`Handle`] to an object of type `TYPE`.
pub unsafe trait Reference: Clone + PartialEq + 'static {
    const TYPE: &'static Type;

    /// The same as its class's.
    #[inline]
    fn fingerprint(&self) -> u64 {
        self.as_any().fingerprint()
    }

    #[inline]
    fn handle(&self) -> &Handle {
        // SAFETY: the trait's promise.
        unsafe { &*(self as *const Self).cast() }
    }

    #[inline]
    fn as_any(&self) -> &Any {
        Any::of_handle(self.handle())
    }

    /// # Safety
    /// `any` holds an object whose layout is that of this type.
    #[inline]
    unsafe fn borrow_any(any: &Any) -> &Self {
        // SAFETY: an `any` that holds an object is a handle to it.
        unsafe { &*(any as *const Any).cast() }
    }

    #[inline]
    fn into_address(self) -> Word {
        std::mem::ManuallyDrop::new(self).handle().object().pointer.as_ptr().expose_provenance() as Word
    }

    /// # Safety
    /// The caller gives up a reference to an object of this type.
    #[inline]
    unsafe fn from_address(word: Word) -> Self {
        let pointer: *const () = std::ptr::with_exposed_provenance(word as usize);
        // SAFETY: the word is the address that a `Self` held.
        unsafe { std::mem::transmute_copy(&pointer) }
    }
}

/// A variable that is declared before its `let` runs. The checker has proved that it is set before it is read.
pub struct Late<T> {
    value: Option<T>,
}

impl<T> Late<T> {
    #[inline]
    pub fn unset() -> Late<T> {
        Late { value: None }
    }

    #[inline]
    pub fn new(value: T) -> Late<T> {
        Late { value: Some(value) }
    }

    /// Moves the value out at its last use.
    #[inline]
    pub fn take(&mut self) -> T {
        self.value.take().unwrap_or_else(|| read_too_early())
    }
}

impl<T> Deref for Late<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.value.as_ref().unwrap_or_else(|| read_too_early())
    }
}

impl<T> DerefMut for Late<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.value.as_mut().unwrap_or_else(|| read_too_early())
    }
}

impl<T: Trace> Trace for Late<T> {
    fn trace(&self, tracer: &mut Tracer) {
        if let Some(value) = &self.value {
            value.trace(tracer);
        }
    }
}

#[cold]
fn read_too_early() -> ! {
    unreachable!("a variable is read before its `let`")
}
