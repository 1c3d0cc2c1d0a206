//! The tree's primitives, on words.

use porkchop_ir::{Primitive, Type, with_primitives};
use porkchop_prelude as prelude;
use prelude::order::Ordered;
use prelude::value::{Value, Word};

use super::{HERE, borrowed};

/// Is given a frame, and the registers in it that hold a live value for each parameter. It only looks at them.
pub(super) type Routine = unsafe fn(*const Word, &[u32]) -> Word;

pub(super) struct PrimitiveCall {
    pub(super) routine: Routine,
    pub(super) registers: Box<[u32]>,
}

#[rustfmt::skip]
macro_rules! native_type {
    (none) => { () };
    (never) => { prelude::Never };
    (bool) => { bool };
    (byte) => { u8 };
    (int) => { i64 };
    (float) => { f64 };
    (char) => { char };
    (string) => { prelude::Str };
    (any) => { prelude::Any };
    (C) => { prelude::Any };
    (T) => { T };
    ([$element:tt]) => { prelude::List<native_type!($element)> };
}

#[rustfmt::skip]
macro_rules! argument {
    (string, $word:expr) => { &*borrowed::<native_type!(string)>($word) };
    (any, $word:expr) => { &*borrowed::<native_type!(any)>($word) };
    (C, $word:expr) => { &*borrowed::<native_type!(C)>($word) };
    ([$element:tt], $word:expr) => { &*borrowed::<native_type!([$element])>($word) };
    ($scalar:tt, $word:expr) => { <native_type!($scalar)>::from_word($word) };
}

#[rustfmt::skip]
macro_rules! call {
    (Pure $function:ident $($argument:expr),*) => { prelude::$function($($argument),*) };
    (Reads $function:ident $($argument:expr),*) => { prelude::$function($($argument),*) };
    ($effect:ident $function:ident $($argument:expr),*) => { prelude::$function($($argument,)* HERE) };
}

/// Gives `$routine` for the layout `T` of the list that `$first` is, if the row is generic over one.
#[rustfmt::skip]
macro_rules! by_layout {
    ($routine:ident, $first:ident, [T] $($rest:tt)*) => {
        match $first.and_then(Type::element) {
            Some(Type::None) => $routine::<()> as Routine,
            Some(Type::Bool) => $routine::<bool>,
            Some(Type::Byte) => $routine::<u8>,
            Some(Type::Char) => $routine::<char>,
            Some(Type::Int) => $routine::<i64>,
            Some(Type::Float) => $routine::<f64>,
            _ => $routine::<prelude::Any>,
        }
    };
    ($routine:ident, $first:ident, $($rest:tt)*) => { $routine::<()> };
}

macro_rules! routines {
    ($($(#[$doc:meta])* $variant:ident: $effect:ident $function:ident($($parameter:tt),*) -> $result:tt;)*) => {
        #[allow(unused, unreachable_code, clippy::diverging_sub_expression, reason = "rows differ in what they use")]
        pub(super) fn routine(primitive: Primitive, first: Option<&Type>) -> Routine {
            match primitive {
                $(Primitive::$variant => {
                    #[allow(clippy::extra_unused_type_parameters)]
                    unsafe fn run<T: Value + Ordered>(frame: *const Word, registers: &[u32]) -> Word {
                        let mut words = registers.iter().map(|&register| frame.wrapping_add(register as usize));
                        // SAFETY: the contract of a `Routine`.
                        let result: native_type!($result) = unsafe {
                            call!($effect $function $(argument!($parameter, words.next().unwrap_unchecked().read())),*)
                        };
                        result.into_word()
                    }
                    by_layout!(run, first, $($parameter)*)
                })*
            }
        }
    };
}

with_primitives!(routines);
