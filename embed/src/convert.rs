//! Conversions between Rust's types and the values of Porkchop code.
//!
//! The working traits take the native type as a parameter, because a macro's program may hold tuples inline or boxed.
//! The public traits fix it to the boxed form, which the engine and shared lists use.
//!
//! Invariant: a conversion may raise an error, so it runs inside a context or a guard.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::convert::Infallible;
use std::fmt::Display;
use std::hash::{BuildHasher, Hash};

use porkchop_prelude::error::fail;
use porkchop_prelude::types::Type;
use porkchop_prelude::value::Value as Native;
use porkchop_prelude::{Any, At, Dict, Exchanged, List, Never, Set, Str, Tuple, convert_at};

use crate::copy::{self, Copying};
use crate::error::raise_in_caller;

/// A Rust type that can be given to Porkchop code.
///
/// | Porkchop | Rust |
/// | --- | --- |
/// | `none`, `bool`, `byte`, `char` | `()`, `bool`, `u8`, `char` |
/// | `float` | `f64` |
/// | `int` | `i64`, and every other integer type but `u8` |
/// | `string` | `String`, `&str` |
/// | `(A, B)`, up to 12 parts | `(A, B)` |
/// | `[E]` | `Vec<E>`, `&[E]` and `[E; N]` are copied; [`List<E>`](crate::List) is shared |
/// | `@[E]` | `HashSet<E>`, `BTreeSet<E>` |
/// | `@[K: V]` | `HashMap<K, V>`, `BTreeMap<K, V>` |
/// | `*E` | [`Iter<E>`](crate::Iter) |
/// | `(A, B): R` | `Box<dyn Fn(A, B) -> Result<R>>` |
/// | `any` | [`Value`](crate::Value) |
/// | `Option<T>` | `Option<T>` |
/// | a struct or an enum of the host's | a type that derives [`Data`](macro@crate::Data) |
/// | an object of the host's | [`Object<T>`](crate::Object) is shared; a `T` becomes a new object, and comes out as a clone |
///
/// A `Box` stands for what is in it. A reference to data gives a copy. A `Result` gives its value, or ends the code with its error.
/// This trait is sealed.
pub trait IntoValue: Typed + Enter<<Self as Typed>::Native> {}

/// A Rust type that Porkchop code can give: each owned type that [`IntoValue`] lists, except `Result`.
///
/// A string that is not UTF-8, or an `int` that does not fit, is a run-time error. This trait is sealed.
pub trait FromValue: Typed + Leave<<Self as Typed>::Native> + 'static {}

/// A type that crosses both ways, and has no function or iterator in it. This trait is sealed.
pub trait Data: FromValue + Lend<<Self as Typed>::Native> {}

impl<T: Typed + Enter<T::Native>> IntoValue for T {}
impl<T: Typed + Leave<T::Native> + 'static> FromValue for T {}
impl<T: FromValue + Lend<T::Native>> Data for T {}

pub trait Typed {
    type Native: Native;
    /// Whether it takes on the type that a script's function has in its place.
    const ADAPTS: bool = false;

    /// `any`, unless the type is a scalar or a string. Unlike the native type, it is known while that is being described.
    const FLAT: &'static Type = &Type::Any;
}

#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot be given to Porkchop as the type that it wants",
    label = "the Rust type does not match the Porkchop type",
    note = "the documentation of `porkchop::IntoValue` lists the Rust types for each Porkchop type"
)]
pub trait Enter<N> {
    /// `at` is where Porkchop code asked for the value.
    fn enter(self, at: At) -> N;

    /// As an argument for a parameter of this type.
    #[cfg(feature = "engine")]
    fn enter_as(self, _parameter: &porkchop_ir::Type) -> crate::Result<N>
    where
        Self: Sized,
    {
        Ok(self.enter(At::UNKNOWN))
    }
}

#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot be given to Porkchop as the type that it wants",
    label = "the Rust type does not match the Porkchop type",
    note = "the documentation of `porkchop::IntoValue` lists the Rust types for each Porkchop type"
)]
pub trait Lend<N> {
    fn lend(&self, at: At) -> N;
}

pub trait Leave<N>: Sized {
    fn leave(native: N, at: At) -> Self;

    /// As the result of a call, whose error need not be raised.
    #[cfg(feature = "engine")]
    fn try_leave(native: N) -> crate::Result<Self> {
        Ok(Self::leave(native, At::UNKNOWN))
    }
}

#[inline(always)]
pub fn enter<N>(value: impl Enter<N>, at: At) -> N {
    value.enter(at)
}

#[inline(always)]
pub fn leave<T: Leave<N>, N>(native: N, at: At) -> T {
    T::leave(native, at)
}

/// The content of an `any` whose type is assignable to `T`'s, or the `any` itself.
pub(crate) fn leave_any<T: FromValue>(value: Any, at: At) -> T {
    let itself = (&value as &dyn std::any::Any).downcast_ref::<T::Native>().cloned();
    T::leave(itself.unwrap_or_else(|| convert_at(value, at)), at)
}

macro_rules! typed {
    ($([$($generics:tt)*] $rust:ty => $native:ty $(, $flat:expr)?;)*) => {$(
        impl<$($generics)*> Typed for $rust {
            type Native = $native;
            $(const FLAT: &'static Type = $flat;)?
        }
    )*};
}

typed! {
    [] str => Str;
    [] String => Str, &Type::Str;
    [T: Typed] Box<T> => T::Native, T::FLAT;
    [T: Typed] Option<T> => Exchanged<Option<T::Native>>;
    [] Infallible => Never;
    [T: Typed + ?Sized] &T => T::Native;
    [T: Typed + ?Sized] &mut T => T::Native;
    [T: Typed, E] Result<T, E> => T::Native;
    [T: Typed] [T] => List<T::Native>;
    [T: Typed, const SIZE: usize] [T; SIZE] => List<T::Native>;
    [T: Typed] Vec<T> => List<T::Native>;
    [T: Typed, S] HashSet<T, S> => Set<T::Native>;
    [T: Typed] BTreeSet<T> => Set<T::Native>;
    [K: Typed, V: Typed, S] HashMap<K, V, S> => Dict<K::Native, V::Native>;
    [K: Typed, V: Typed] BTreeMap<K, V> => Dict<K::Native, V::Native>;
}

/// Implements [`Enter`] and [`Lend`] with one body. Each `T => N` is a part and its native type.
macro_rules! inward {
    ($([$($part:ident => $form:ident),* $(; $($extra:tt)*)?] $rust:ty => $native:ty, |$value:pat_param, $at:pat_param| $body:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($part: Enter<$form>, $form: Native,)* $($($extra)*)?> Enter<$native> for $rust {
            #[inline]
            fn enter(self, $at: At) -> $native {
                let $value = self;
                $body
            }
        }

        impl<$($part: Lend<$form>, $form: Native,)* $($($extra)*)?> Lend<$native> for $rust {
            #[inline]
            fn lend(&self, $at: At) -> $native {
                let $value = self;
                $body
            }
        }
    )*};
}

macro_rules! scalars {
    ($($rust:ty => $native:ty),*) => {$(
        typed!([] $rust => $native, <$native>::TYPE;);
        inward!([] $rust => $native, |value, _| <$native>::from(value.to_owned()););

        impl Leave<$native> for $rust {
            #[inline]
            fn leave(native: $native, at: At) -> Self {
                Self::try_from(native).unwrap_or_else(|_| fail(format!("{native:?} does not fit in a `{}`", stringify!($rust)), at))
            }
        }
    )*};
}

scalars!(() => (), bool => bool, u8 => u8, i64 => i64, i32 => i64, u32 => i64, f64 => f64, char => char);

// A `Vec` stands for a set or a dict whose keys Rust cannot hash.
inward! {
    [] String => Str, |text, _| Str::from(text.as_str());
    [T => N] Option<T> => Option<N>, |item, at| Some(IntoIterator::into_iter(item).next()?.enter(at));
    [T => N] Option<T> => Exchanged<Option<N>>, |item, at| Exchanged::from_option(enter(item, at));
    [T => N] Vec<T> => List<N>, |items, at| enter_all(items, at);
    [T => N; const SIZE: usize] [T; SIZE] => List<N>, |items, at| enter_all(items, at);
    [T => N] Vec<T> => Set<N>, |items, at| enter_all(items, at);
    [T => N; S] HashSet<T, S> => Set<N>, |items, at| enter_all(items, at);
    [T => N] BTreeSet<T> => Set<N>, |items, at| enter_all(items, at);
    [K => M, V => N] Vec<(K, V)> => Dict<M, N>, |entries, at| enter_all::<(M, N), _>(entries, at);
    [K => M, V => N; S] HashMap<K, V, S> => Dict<M, N>, |entries, at| enter_all::<(M, N), _>(entries, at);
    [K => M, V => N] BTreeMap<K, V> => Dict<M, N>, |entries, at| enter_all::<(M, N), _>(entries, at);
}

fn enter_all<N, C: FromIterator<N>>(items: impl IntoIterator<Item: Enter<N>>, at: At) -> C {
    items.into_iter().map(|item| item.enter(at)).collect()
}

impl Lend<Str> for str {
    fn lend(&self, _: At) -> Str {
        Str::from(self)
    }
}

impl<T: Lend<N>, N: Native> Lend<List<N>> for [T] {
    fn lend(&self, at: At) -> List<N> {
        enter_all(self, at)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Enter<N>, N> Enter<N> for Box<T> {
    fn enter(self, at: At) -> N {
        T::enter(*self, at)
    }
}

impl<T: Lend<N>, N> Lend<N> for Box<T> {
    fn lend(&self, at: At) -> N {
        T::lend(self, at)
    }
}

impl<T: Leave<N>, N> Leave<N> for Box<T> {
    fn leave(native: N, at: At) -> Self {
        Self::new(T::leave(native, at))
    }
}

macro_rules! references {
    ($($reference:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Lend<N> + ?Sized, N> Enter<N> for $reference {
            #[inline]
            fn enter(self, at: At) -> N {
                T::lend(self, at)
            }
        }

        impl<T: Lend<N> + ?Sized, N> Lend<N> for $reference {
            #[inline]
            fn lend(&self, at: At) -> N {
                T::lend(self, at)
            }
        }
    )*};
}

references!(&T, &mut T);

#[diagnostic::do_not_recommend]
impl<T: Enter<N>, E: Display + 'static, N> Enter<N> for Result<T, E> {
    #[inline]
    fn enter(self, at: At) -> N {
        self.unwrap_or_else(|error| raise_in_caller(error, at)).enter(at)
    }
}

#[diagnostic::do_not_recommend]
impl Enter<Never> for Infallible {
    fn enter(self, _: At) -> Never {
        match self {}
    }
}

impl Leave<Never> for Infallible {
    fn leave(native: Never, _: At) -> Self {
        native.diverge()
    }
}

/// For a field of a host's data, which a macro converts straight into its own type.
impl Leave<f64> for f32 {
    #[inline]
    fn leave(native: f64, _: At) -> Self {
        native as Self
    }
}

impl<T: Leave<N>, N> Leave<Option<N>> for Option<T> {
    #[inline]
    fn leave(native: Option<N>, at: At) -> Self {
        native.map(|item| T::leave(item, at))
    }
}

impl<T: Leave<N>, N: Native> Leave<Exchanged<Option<N>>> for Option<T> {
    fn leave(native: Exchanged<Option<N>>, at: At) -> Self {
        leave(native.to_option(), at)
    }
}

impl Leave<Str> for String {
    fn leave(native: Str, at: At) -> Self {
        Self::from_utf8(copy::bytes(native.as_bytes()))
            .unwrap_or_else(|cause| fail(format!("a string cannot become a Rust `String`: {cause}"), at))
    }
}

impl<T: Leave<N>, N: Native> Leave<List<N>> for Vec<T> {
    fn leave(native: List<N>, at: At) -> Self {
        let size = native.size();
        copy::items(size as usize, (0..size).map(|index| T::leave(native.get_at(index, at), at)))
    }
}

impl<T: Leave<N>, N: Native, const SIZE: usize> Leave<List<N>> for [T; SIZE] {
    fn leave(native: List<N>, at: At) -> Self {
        let size = native.size();
        Self::try_from(Vec::leave(native, at))
            .unwrap_or_else(|_| fail(format!("a list of size {size} cannot become an array of size {SIZE}"), at))
    }
}

macro_rules! outward {
    ($([$($generics:tt)*] $native:ty => $rust:ty, $item:ty;)*) => {$(
        impl<$($generics)*> Leave<$native> for $rust {
            fn leave(native: $native, at: At) -> Self {
                let _copying = Copying::of::<$item>(native.size() as usize);
                native.iter().map(|item| leave::<$item, _>(item, at)).collect()
            }
        }
    )*};
}

outward! {
    [T: Leave<N>, N: Native] Set<N> => Vec<T>, T;
    [T: Leave<N> + Hash + Eq, N: Native, S: BuildHasher + Default] Set<N> => HashSet<T, S>, T;
    [T: Leave<N> + Ord, N: Native] Set<N> => BTreeSet<T>, T;
    [K: Leave<M>, V: Leave<N>, M: Native, N: Native] Dict<M, N> => Vec<(K, V)>, (K, V);
    [K: Leave<M> + Hash + Eq, V: Leave<N>, M: Native, N: Native, S: BuildHasher + Default] Dict<M, N> => HashMap<K, V, S>, (K, V);
    [K: Leave<M> + Ord, V: Leave<N>, M: Native, N: Native] Dict<M, N> => BTreeMap<K, V>, (K, V);
}

/// Calls a macro with each length of tuple, as a variable, a Rust type and a native type for each part.
macro_rules! for_each_tuple {
    ($callback:ident) => {
        $callback!(a A NA, b B NB);
        $callback!(a A NA, b B NB, c C NC);
        $callback!(a A NA, b B NB, c C NC, d D ND);
        $callback!(a A NA, b B NB, c C NC, d D ND, e E NE);
        $callback!(a A NA, b B NB, c C NC, d D ND, e E NE, f F NF);
        $callback!(a A NA, b B NB, c C NC, d D ND, e E NE, f F NF, g G NG);
        $callback!(a A NA, b B NB, c C NC, d D ND, e E NE, f F NF, g G NG, h H NH);
        $callback!(a A NA, b B NB, c C NC, d D ND, e E NE, f F NF, g G NG, h H NH, i I NI);
        $callback!(a A NA, b B NB, c C NC, d D ND, e E NE, f F NF, g G NG, h H NH, i I NI, j J NJ);
        $callback!(a A NA, b B NB, c C NC, d D ND, e E NE, f F NF, g G NG, h H NH, i I NI, j J NJ, k K NK);
        $callback!(a A NA, b B NB, c C NC, d D ND, e E NE, f F NF, g G NG, h H NH, i I NI, j J NJ, k K NK, l L NL);
    };
}

/// As [`for_each_tuple`], from no parts up.
macro_rules! for_each_arity {
    ($callback:ident) => {
        $callback!();
        $callback!(a A NA);
        $crate::convert::for_each_tuple!($callback);
    };
}

pub(crate) use {for_each_arity, for_each_tuple};

macro_rules! tuple {
    ($($value:ident $rust:ident $native:ident),*) => {
        typed!([$($rust: Typed),*] ($($rust),*) => Tuple<($($rust::Native),*)>;);
        inward! {
            [$($rust => $native),*] ($($rust),*) => ($($native),*), |($($value),*), at| ($($value.enter(at)),*);
            [$($rust => $native),*] ($($rust),*) => Tuple<($($native),*)>, |($($value),*), at| Tuple::new(($($value.enter(at)),*));
        }

        impl<$($rust: Leave<$native>, $native),*> Leave<($($native),*)> for ($($rust),*) {
            #[inline]
            fn leave(($($value),*): ($($native),*), at: At) -> Self {
                ($($rust::leave($value, at)),*)
            }
        }

        impl<$($rust: Leave<$native>, $native: Native),*> Leave<Tuple<($($native),*)>> for ($($rust),*) {
            fn leave(native: Tuple<($($native),*)>, at: At) -> Self {
                leave(native.parts(), at)
            }
        }
    };
}

for_each_tuple!(tuple);
