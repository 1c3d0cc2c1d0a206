//! Porkchop, a small statically typed language, inside Rust.
//!
//! | to | use | feature |
//! | --- | --- | --- |
//! | run Porkchop that is compiled to native code with your crate | [`porkchop!`] | `macros` |
//! | write Rust functions in Porkchop | [`functions!`] | `macros` |
//! | load scripts at run time, within limits | [`Engine`] | `engine` |
//!
//! [`IntoValue`] and [`FromValue`] list the Rust types that cross. Every failure of Porkchop code is an [`Error`].
//! Errors travel by unwinding, so in a program built with `panic = "abort"` they end the process.

#[cfg(feature = "engine")]
mod adapter;
#[cfg(feature = "engine")]
mod arguments;
mod callback;
#[cfg(feature = "engine")]
mod compilation;
mod context;
mod convert;
mod copy;
#[cfg(feature = "engine")]
mod engine;
mod error;
#[cfg(feature = "engine")]
mod function;
mod held;
#[cfg(feature = "engine")]
mod host_function;
mod integers;
mod iter;
mod list;
#[cfg(feature = "engine")]
mod loose;
#[cfg(feature = "macros")]
mod macros;
#[cfg(feature = "engine")]
mod parts;
#[cfg(feature = "engine")]
mod program;
#[cfg(feature = "engine")]
mod sandbox;
#[cfg(feature = "engine")]
mod script;
#[cfg(feature = "serde")]
mod serde;
mod value;

pub use callback::Outcome;
pub use convert::{Data, FromValue, IntoValue};
pub use error::{Error, ErrorKind, Position, Result};
pub use iter::Iter;
pub use list::List;
pub use value::Value;

#[cfg(feature = "serde")]
pub use crate::serde::Serde;
#[cfg(feature = "engine")]
pub use {
    arguments::Arguments,
    engine::{Engine, SharedEngine},
    function::Function,
    host_function::HostFunction,
    program::Program,
    script::Script,
};

/// What the macros' expansions call. It changes without notice.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "macros")]
    pub use porkchop_macros::{block, functions};
    pub use porkchop_prelude as prelude;
    #[cfg(feature = "eval")]
    pub use porkchop_vm::eval;

    // The host may have no `std`, or something else under that name.
    pub use std;

    pub use crate::callback::{ProgramId, function, settle};
    pub use crate::context::{Start, run, run_bare};
    pub use crate::convert::{Enter, Leave, Lend, Typed, enter, leave};
    pub use crate::error::exit;
    pub use crate::iter::iterator;
}
