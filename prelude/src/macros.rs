//! What every handle type has in common. Edition 2015 cannot import macros, so this module is declared first.

/// Gives a struct with a `handle` field its `===` and its `clone`, and makes that `Reference` a `Value`.
macro_rules! handle_type {
    ($name:ident $(<$($parameter:ident: $bound:ident),*>)?) => {
        impl$(<$($parameter: $bound),*>)? $name$(<$($parameter),*>)? {
            #[inline]
            pub fn is_same(&self, other: &Self) -> bool {
                self.handle.object() == other.handle.object()
            }
        }

        impl$(<$($parameter),*>)? Clone for $name$(<$($parameter),*>)? {
            #[inline]
            #[allow(clippy::needless_update)]
            fn clone(&self) -> Self {
                $name { handle: self.handle.clone(), ..*self }
            }
        }

        const _: () = {
            use crate::memory::cycles::Tracer;
            use crate::values::any::Any;
            use crate::values::value::{self, Reference, Word};

            impl$(<$($parameter: $bound),*>)? value::Trace for $name$(<$($parameter),*>)? {
                #[inline]
                fn trace(&self, tracer: &mut Tracer) {
                    tracer.visit(&self.handle);
                }
            }

            // SAFETY: the word and the stored form are the handle itself.
            unsafe impl$(<$($parameter: $bound),*>)? value::Value for $name$(<$($parameter),*>)? {
                const TYPE: &'static crate::values::types::Type = <Self as Reference>::TYPE;
                type Stored = Any;

                #[inline]
                fn store(self) -> Any {
                    // SAFETY: an object's word is an `any`.
                    unsafe { <Any as value::Value>::from_word(self.into_address()) }
                }

                #[inline]
                unsafe fn load(stored: Any) -> Self {
                    // SAFETY: the caller's promise.
                    unsafe { Self::from_address(value::Value::into_word(stored)) }
                }

                #[inline]
                unsafe fn matches(&self, stored: &Any) -> bool {
                    // SAFETY: the caller's promise.
                    self == unsafe { Self::borrow_any(stored) }
                }

                #[inline]
                fn fingerprint(&self) -> u64 {
                    Reference::fingerprint(self)
                }

                #[inline]
                fn into_word(self) -> Word {
                    self.into_address()
                }

                #[inline]
                unsafe fn from_word(word: Word) -> Self {
                    // SAFETY: the caller's promise.
                    unsafe { Self::from_address(word) }
                }
            }
        };
    };
}

/// Lets a handle type be joined to a string.
macro_rules! prints_as_any {
    ($name:ident<$($parameter:ident: $bound:ident),*>) => {
        impl<$($parameter: $bound),*> crate::text::format::Text for $name<$($parameter),*> {
            #[inline]
            fn append_to(&self, out: &mut crate::text::string::Str) {
                *out += self.as_any();
            }
        }
    };
}

/// Gives an operation that is told its position a twin, which blames the Rust that calls it.
macro_rules! twin {
    ($told:ident: $vis:vis fn $name:ident $(<$generic:ident $(: $bound:ident)?>)? (&self $(, $argument:ident: $ty:ty)*) $($rest:tt)*) => {
        #[inline(always)]
        #[track_caller]
        $vis fn $name $(<$generic $(: $bound)?>)? (&self $(, $argument: $ty)*) $($rest)* {
            self.$told($($argument,)* crate::edge::position::here())
        }
    };
    ($told:ident: $vis:vis fn $name:ident(&mut self $(, $argument:ident: $ty:ty)*) $($rest:tt)*) => {
        #[inline(always)]
        #[track_caller]
        $vis fn $name(&mut self $(, $argument: $ty)*) $($rest)* {
            self.$told($($argument,)* crate::edge::position::here())
        }
    };
    ($told:ident: $vis:vis fn $name:ident $(<$generic:ident $(: $bound:ident)?>)? ($($argument:ident: $ty:ty),*) $($rest:tt)*) => {
        #[inline(always)]
        #[track_caller]
        $vis fn $name $(<$generic $(: $bound)?>)? ($($argument: $ty),*) $($rest)* {
            $told($($argument,)* crate::edge::position::here())
        }
    };
}
