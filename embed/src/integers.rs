//! Rust's integer types as Porkchop's `int`, with a run-time error either way where a value does not fit.
//!
//! `i64`, `i32` and `u32` always fit on the way in, and are with the other scalars. `u8` is `byte`.

use std::fmt::Display;

use porkchop_prelude::At;
use porkchop_prelude::error::fail;
use porkchop_prelude::types::Type;

use crate::convert::{Enter, Leave, Lend, Typed};

macro_rules! integers {
    ($($rust:ty),*) => {$(
        impl Typed for $rust {
            type Native = i64;
            const FLAT: &'static Type = &Type::Int;
        }

        #[diagnostic::do_not_recommend]
        impl Enter<i64> for $rust {
            #[inline]
            fn enter(self, at: At) -> i64 {
                fitted(self, "an `int`", at)
            }
        }

        impl Lend<i64> for $rust {
            #[inline]
            fn lend(&self, at: At) -> i64 {
                (*self).enter(at)
            }
        }

        impl Leave<i64> for $rust {
            #[inline]
            fn leave(native: i64, at: At) -> Self {
                fitted(native, concat!("a `", stringify!($rust), "`"), at)
            }
        }
    )*};
}

integers!(i8, i16, i128, isize, u16, u64, u128, usize);

#[inline]
fn fitted<From: Copy + Display, To: TryFrom<From>>(value: From, target: &str, at: At) -> To {
    To::try_from(value).unwrap_or_else(|_| fail(format!("{value} does not fit in {target}"), at))
}
