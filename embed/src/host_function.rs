//! Rust functions that scripts can call, and the types that their parameters may have.

use std::borrow::Borrow;
use std::sync::Arc;

use porkchop_prelude::types::Type;
use porkchop_prelude::value::Value as Native;
use porkchop_prelude::{Any, At, Func};

use crate::callback::function;
use crate::convert::{Enter, Leave, Typed, for_each_arity};
use crate::{Data, FromValue, HostObject, IntoValue, List, Object, Value};

/// A Rust function or closure that a script can call: a `Fn + 'static` with up to 12 parameters, and an [`IntoValue`]
/// result.
///
/// A parameter is a [`FromValue`] type, or one of `&str`, `&[E]`, `&String`, `&Vec<E>`, `&List<E>` and `&Value`, or
/// a reference to a host's data, or `&T` or `&mut T` for a host's object, from which the result may borrow. This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "this function cannot be registered: it takes or gives a type that Porkchop lacks",
    label = "a script cannot call this",
    note = "parameters and the result may be `()`, `bool`, `char`, `f64`, any integer type, `String`, `&str` and \
            `porkchop::Value`, and tuples, `Vec`s, slices, `HashSet`s, `HashMap`s, `BTreeSet`s, `BTreeMap`s, \
            `porkchop::List`s and `porkchop::Iter`s of the owned ones, or `Box<dyn Fn(…) -> porkchop::Result<_>>`",
    note = "they may also be `Option`s, and your own types with `#[derive(porkchop::Data)]` or `#[porkchop::object]`",
    note = "the result may also be a `Result` of one of these, whose error is `Display`",
    note = "the function must be `Fn + 'static`, with at most 12 parameters, whose types a closure must spell out"
)]
pub trait HostFunction<Parameters>: IntoFunction<Parameters> {}

#[diagnostic::do_not_recommend]
impl<F: IntoFunction<Parameters>, Parameters> HostFunction<Parameters> for F {}

pub trait IntoFunction<Parameters>: 'static {
    const TYPE: &'static Type;

    fn value_of(function: impl Borrow<Self> + 'static) -> Any;
}

/// Makes a function's value on the thread that calls it. It may raise an error.
pub(crate) type Maker = Arc<dyn Fn() -> Any + Send + Sync>;

/// A Rust function as scripts see it, with its value or with what makes that.
#[derive(Clone)]
pub(crate) struct Registered<V> {
    pub(crate) name: String,
    pub(crate) ty: &'static Type,
    pub(crate) value: V,
}

impl Registered<Any> {
    /// It may raise an error.
    pub(crate) fn local<F: HostFunction<P>, P>(name: &str, function: F) -> Self {
        Self { name: name.to_owned(), ty: F::TYPE, value: F::value_of(function) }
    }
}

impl Registered<Maker> {
    pub(crate) fn shared<F: HostFunction<P> + Send + Sync, P>(name: &str, function: F) -> Self {
        let (function, value_of): (_, fn(Arc<F>) -> Any) = (Arc::new(function), F::value_of);
        Self { name: name.to_owned(), ty: F::TYPE, value: Arc::new(move || value_of(function.clone())) }
    }
}

pub trait Parameter {
    /// What the argument is copied to, for the length of the call.
    type Owned: FromValue;
    /// This type, with the lifetime of one call.
    type Lent<'call>;

    /// `room` starts empty, and keeps the argument if that is only borrowed.
    fn lend(argument: Self::Owned, room: &mut Option<Self::Owned>) -> Self::Lent<'_>;
}

impl<T: FromValue> Parameter for T {
    type Owned = T;
    type Lent<'call> = T;

    #[inline]
    fn lend(argument: T, _: &mut Option<T>) -> T {
        argument
    }
}

macro_rules! borrowed {
    ($([$($generics:tt)*] $target:ty => $owned:ty;)*) => {$(
        impl<$($generics)*> Parameter for &$target {
            type Owned = $owned;
            type Lent<'call> = &'call $target;

            #[inline]
            fn lend(argument: $owned, room: &mut Option<$owned>) -> &$target {
                room.insert(argument)
            }
        }
    )*};
}

borrowed! {
    [] str => String;
    [] String => String;
    [] Value => Value;
    [T: FromValue] [T] => Vec<T>;
    [T: FromValue] Vec<T> => Vec<T>;
    [T: Data] List<T> => List<T>;
    [T: HostObject] Object<T> => Object<T>;
}

/// A call whose result is converted at once, so that it may borrow from the arguments.
pub trait Call<Arguments, Native> {
    fn call_and_enter(&self, arguments: Arguments, at: At) -> Native;
}

type NativeOf<P> = <<P as Parameter>::Owned as Typed>::Native;

macro_rules! host_function {
    ($($value:ident $rust:ident $_native:ident),*) => {
        impl<Run: Fn($($rust),*) -> R, $($rust,)* R: Enter<N>, N> Call<($($rust,)*), N> for Run {
            #[inline]
            fn call_and_enter(&self, ($($value,)*): ($($rust,)*), at: At) -> N {
                self($($value),*).enter(at)
            }
        }

        // The `Fn` bound tells rustc the types, and the `Call` bound that the function takes any lifetime.
        impl<Run, $($rust: Parameter,)* R: IntoValue> IntoFunction<($($rust,)*)> for Run
        where
            Run: Fn($($rust),*) -> R + for<'call> Call<($($rust::Lent<'call>,)*), R::Native> + 'static,
        {
            const TYPE: &'static Type = <Func<($(NativeOf<$rust>,)*), R::Native> as Native>::TYPE;

            fn value_of(run: impl Borrow<Self> + 'static) -> Any {
                Any::new(function::<($(NativeOf<$rust>,)*), R::Native>(move |($($value,)*), at| {
                    run.borrow().call_and_enter(($($rust::lend($rust::Owned::leave($value, at), &mut None),)*), at)
                }))
            }
        }
    };
}

for_each_arity!(host_function);
