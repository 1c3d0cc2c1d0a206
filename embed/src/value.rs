//! `any`, as Rust sees it.

use std::fmt;

use porkchop_prelude::format::text_up_to;
use porkchop_prelude::types::Type;
use porkchop_prelude::value::Value as Native;
use porkchop_prelude::{Any, At, heap};

use crate::context::unlimited;
use crate::convert::{Enter, Leave, Lend, Typed, leave_any};
use crate::held::{Held, SharedOrigin};
use crate::{Data, Error, Result};

/// Porkchop's `any`: a value that knows its type. It prints as it does in Porkchop, and stays on its thread.
///
/// ```
/// use porkchop::{Value, porkchop};
///
/// let given = Value::new(20_i64);
/// let value = porkchop! {
///     use given: any;
///     (given as int + 1, "x") as any
/// }?;
/// assert_eq!(value.type_name(), "(int, string)");
/// assert_eq!(value.get::<(i64, String)>()?, (21, "x".to_owned()));
/// # Ok::<_, porkchop::Error>(())
/// ```
#[derive(Clone)]
pub struct Value {
    native: Held<Any>,
    origin: SharedOrigin,
}

impl Value {
    /// `value as any`.
    pub fn new<T: Data>(value: T) -> Self {
        Self::leave(unlimited(|| Any::boxed(value.lend(At::UNKNOWN))), At::UNKNOWN)
    }

    /// The content. It fails if that has another type, or cannot be converted within the limits of its script.
    pub fn get<T: Data>(&self) -> Result<T> {
        let (found, wanted) = (self.native.ty(), T::Native::TYPE);
        if found != wanted && *wanted != Type::Any {
            return Err(Error::mismatch(format!("the value has type `{found}`, not `{wanted}`")));
        }
        self.origin.get().guard(|| leave_any(Any::clone(&self.native), At::UNKNOWN))
    }

    /// The content, as any type that serde can make of it. See [`Serde`](crate::Serde).
    #[cfg(feature = "serde")]
    pub fn deserialize<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        self.origin.get().guard(|| crate::Serde::try_leave(Any::clone(&self.native)))?.map(|it| it.0)
    }

    /// The content's type, as it is written in Porkchop.
    pub fn type_name(&self) -> String {
        self.native.ty().to_string()
    }
}

/// A value that contains itself prints as `<stack overflow>`. One whose text is beyond the limits of its script prints
/// that limit's message in the same way. With a precision, as in `{:.80}`, no more of the text is made than is shown.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // One byte of a list of bools prints as seven, and a character has up to four.
        let allowed = self.origin.get().memory().map_or(usize::MAX, |limit| limit.max(8 * heap::used()));
        let shown = out.precision().map_or(usize::MAX, |characters| characters.saturating_mul(4));
        let text = self.origin.get().guard(|| {
            let text = text_up_to(&self.native, shown.min(allowed.saturating_add(1)));
            if text.as_bytes().len() > allowed && shown > allowed { heap::over_limit() } else { text }
        });
        match text {
            Ok(text) => out.pad(&String::from_utf8_lossy(text.as_bytes())),
            Err(error) => write!(out, "<{}>", error.message()),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Value({self}: {})", self.native.ty())
    }
}

impl Typed for Value {
    type Native = Any;
}

#[diagnostic::do_not_recommend]
impl Enter<Any> for Value {
    fn enter(self, _: At) -> Any {
        self.origin.visit();
        self.native.into_native()
    }
}

impl Lend<Any> for Value {
    fn lend(&self, _: At) -> Any {
        self.origin.visit();
        Any::clone(&self.native)
    }
}

impl Leave<Any> for Value {
    fn leave(native: Any, _: At) -> Self {
        let has_parts = !native.ty().is_scalar() && *native.ty() != Type::Str;
        Self {
            native: Held::new(native),
            origin: if has_parts { SharedOrigin::current() } else { SharedOrigin::default() },
        }
    }
}
