//! Rust's `Serialize` and `Deserialize` types as the types that a script declares.
//!
//! Invariant: an implementation of those traits is host code. It runs with nothing borrowed from a container, and no
//! error unwinds through it: each step that may raise one is guarded by itself.

mod failure;
mod reader;
mod writer;
mod writing;

use porkchop_ir as ir;
use porkchop_prelude::{Any, At, host};
use serde::Serialize;
use serde::de::DeserializeOwned;

use self::failure::Failure;
use crate::Result;
use crate::convert::{Enter, Leave, Typed};
use crate::error::raise_in_caller;

/// Lets a `Serialize` type go to a script, and a `Deserialize` type come from one. It needs the `serde` feature.
///
/// As an argument of a call it becomes a value of the parameter's type, which the script declares. Fields and variants
/// are matched by name. What does not fit is an error of kind [`Mismatch`](crate::ErrorKind::Mismatch) that names the
/// field. Anywhere else, as in a registered function, it stands for `any`, where a struct is a `@[string: any]`.
///
/// ```
/// use porkchop::{Engine, Serde};
///
/// #[derive(serde::Serialize, serde::Deserialize, Debug, PartialEq)]
/// struct Line { item: String, price: f64 }
///
/// let script = Engine::new().compile("sale.pc", "
///     struct Line(item: string, price: float)
///     fn reduced(line: Line, by: float) = Line(line.item, line.price - by)
/// ")?;
/// let line = Line { item: "ham".into(), price: 4.5 };
/// let Serde(reduced) = script.call::<Serde<Line>>("reduced", (Serde(&line), 1.0))?;
/// assert_eq!(reduced, Line { price: 3.5, ..line });
/// # Ok::<_, porkchop::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Serde<T>(pub T);

impl<T> Typed for Serde<T> {
    type Native = Any;
    const ADAPTS: bool = true;
}

#[diagnostic::do_not_recommend]
impl<T: Serialize> Enter<Any> for Serde<T> {
    fn enter(self, at: At) -> Any {
        self.enter_as(&ir::Type::Any).unwrap_or_else(|error| raise_in_caller(error, at))
    }

    fn enter_as(self, parameter: &ir::Type) -> Result<Any> {
        // The value is dropped in the host's turn too.
        host::turn(move || writer::write(&{ self }.0, parameter, 0)).map_err(Failure::into_error)
    }
}

impl<T: DeserializeOwned> Leave<Any> for Serde<T> {
    fn leave(native: Any, at: At) -> Self {
        Self::try_leave(native).unwrap_or_else(|error| raise_in_caller(error, at))
    }

    fn try_leave(native: Any) -> Result<Self> {
        host::turn(|| reader::read(native)).map(Self).map_err(Failure::into_error)
    }
}
