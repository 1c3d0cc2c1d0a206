//! What the derive and attribute macros say about a Rust type, and what their expansions call.

use std::marker::PhantomData;

use porkchop_prelude::hosted::{DataKind, HostKind, HostRecord};
use porkchop_prelude::stack::check_stack;
use porkchop_prelude::types::{Type, Variant};
use porkchop_prelude::{Any, At};

use crate::convert::{Typed, leave_any};
use crate::copy::Copying;
use crate::{Error, FromValue, IntoValue};

/// A Rust type that has a Porkchop name, from [`derive(Data)`](macro@crate::Data) or [`object`](crate::object). Only
/// those implement it.
pub trait HostType: Typed + Sized + 'static {
    #[doc(hidden)]
    const NAME: &'static str;

    #[doc(hidden)]
    #[cfg(feature = "engine")]
    fn declaration() -> crate::declaration::Declaration;
}

/// Stands for a host's type where the prelude asks for one.
pub struct Of<T>(PhantomData<T>);

impl<T: HostType> HostKind for Of<T> {
    const NAME: &'static str = T::NAME;

    fn declaration() -> Box<dyn std::any::Any> {
        #[cfg(feature = "engine")]
        return Box::new(T::declaration());
        #[cfg(not(feature = "engine"))]
        Box::new(())
    }
}

pub trait HostData: HostType {
    const VARIANTS: &'static [Variant];
    /// [`Typed::FLAT`] of every field.
    const FIELDS: &'static [&'static Type];
}

impl<T: HostData> DataKind for Of<T> {
    const VARIANTS: &'static [Variant] = T::VARIANTS;
    const IS_FLAT: bool = {
        let mut index = 0;
        while index < T::FIELDS.len() && !matches!(T::FIELDS[index], Type::Any) {
            index += 1;
        }
        index == T::FIELDS.len()
    };
}

pub type Record<T> = HostRecord<Of<T>>;

/// What stands for a field of this type in a variant's layout.
pub const fn layout<T: Typed>() -> &'static Type {
    if T::FLAT.is_scalar() { T::FLAT } else { &Type::Any }
}

#[inline]
pub fn field_from(value: impl IntoValue, at: At) -> Any {
    Any::new(value.enter(at))
}

#[inline]
pub fn field_of<T: FromValue>(record: &HostRecord<impl DataKind>, index: usize, at: At) -> T {
    leave_any(record.field(index), at)
}

/// Is held while a struct or an enum is copied for Rust. Its fields may lead back to it, or share their parts.
#[inline]
pub fn descend<T>(at: At) -> impl Drop {
    check_stack(at);
    Copying::of::<T>(1)
}

/// `(&Probe::of(&result)).settler()` takes the first of these two traits that fits, and so keeps an error as a source
/// if it can be one.
pub struct Probe<R>(PhantomData<R>);

impl<R> Probe<R> {
    #[inline(always)]
    pub fn of(_: &R) -> Self {
        Self(PhantomData)
    }
}

pub trait WithSource<R, Settled> {
    fn settler(&self) -> fn(R) -> Settled;
}

impl<T, E: Into<Box<dyn std::error::Error + Send + Sync>>> WithSource<Result<T, E>, Result<T, Error>>
    for Probe<Result<T, E>>
{
    #[inline(always)]
    fn settler(&self) -> fn(Result<T, E>) -> Result<T, Error> {
        |result| result.map_err(Error::from_source)
    }
}

pub trait WithMessage<R, Settled> {
    fn settler(&self) -> fn(R) -> Settled;
}

impl<T, E: std::fmt::Display + 'static> WithMessage<Result<T, E>, Result<T, Error>> for &Probe<Result<T, E>> {
    #[inline(always)]
    fn settler(&self) -> fn(Result<T, E>) -> Result<T, Error> {
        |result| result.map_err(crate::error::from_host)
    }
}
