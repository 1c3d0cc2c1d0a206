//! What every handle type has in common. Edition 2015 cannot import macros, so this module is declared first.

/// Gives a struct with a `handle` field its `===` and its `clone`.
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
