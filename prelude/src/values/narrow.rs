//! 32-bit numbers as values. They live in variables, tuples and lists; as words they are the wide numbers they equal.

use crate::memory::cycles::Tracer;
use crate::values::types::Type;
use crate::values::value::{Trace, Value, Word};

macro_rules! narrow {
    ($narrow:ty, $wide:ty, $ty:ident) => {
        impl Trace for $narrow {
            #[inline]
            fn trace(&self, _: &mut Tracer) {}
        }

        // SAFETY: a scalar is plain bits, and has one Rust type.
        unsafe impl Value for $narrow {
            const TYPE: &'static Type = &Type::$ty;
            type Stored = $wide;

            fn store(self) -> $wide {
                <$wide>::from(self)
            }

            unsafe fn load(stored: $wide) -> Self {
                stored as $narrow
            }

            unsafe fn matches(&self, stored: &$wide) -> bool {
                self.store() == *stored
            }

            fn fingerprint(&self) -> u64 {
                self.store().fingerprint()
            }

            fn into_word(self) -> Word {
                self.store().into_word()
            }

            unsafe fn from_word(word: Word) -> Self {
                // SAFETY: every word is an `i64` and an `f64`.
                unsafe { <$wide>::from_word(word) as $narrow }
            }
        }
    };
}

narrow!(i32, i64, Int32);
narrow!(f32, f64, Float32);

/// For a back end that keeps a `float32` in a `float`.
pub fn round_to_float32(value: f64) -> f64 {
    f64::from(value as f32)
}

/// For a back end that keeps an `int32` in an `int`.
pub fn truncate_to_int32(value: f64) -> i64 {
    i64::from(value as i32)
}
