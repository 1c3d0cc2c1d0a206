//! Porkchop, a small statically typed language, inside Rust.
//!
//! | to | use | feature |
//! | --- | --- | --- |
//! | run Porkchop that is compiled to native code with your crate | [`porkchop!`] | `macros` |
//! | write Rust functions in Porkchop | [`functions!`] | `macros` |
//! | load scripts at run time, within limits | [`Engine`] | `engine` |
//! | compile one once, for many threads | [`SharedEngine`] | `engine` |
//! | let scripts hold a Rust value and call its methods | [`object`](macro@object), [`Object`] | `macros` |
//! | make a Rust struct or enum one of Porkchop's | [`derive(Data)`](macro@Data) | `macros` |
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
mod declaration;
#[cfg(feature = "engine")]
mod engine;
mod error;
#[cfg(feature = "engine")]
mod function;
mod held;
#[cfg(feature = "engine")]
mod host_function;
mod host_type;
mod integers;
mod iter;
mod list;
#[cfg(feature = "engine")]
mod loose;
#[cfg(feature = "macros")]
mod macros;
mod object;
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
pub use host_type::HostType;
pub use iter::Iter;
pub use list::List;
pub use object::{HostObject, Object};
#[cfg(feature = "macros")]
pub use porkchop_macros::{Data, object};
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
    pub use porkchop_macros::{Enabled, block, functions};
    pub use porkchop_prelude as prelude;
    #[cfg(feature = "eval")]
    pub use porkchop_vm::eval;

    // The host may have no `std`, or something else under that name.
    pub use std;

    pub use crate::callback::{ProgramId, function, settle};
    pub use crate::context::{Start, run, run_bare};
    pub use crate::convert::{Enter, Leave, Lend, Typed, enter, leave};
    pub use crate::error::exit;
    pub use crate::host_type::{HostData, Probe, Record, WithMessage, WithSource};
    pub use crate::host_type::{descend, field_from, field_of, layout};
    pub use crate::iter::iterator;
    pub use crate::object::{Handle, Reading, Writing, clone_of, hash_of, text_of};
    #[cfg(feature = "engine")]
    pub use {
        crate::declaration::{Declaration, Field, Method, Shape},
        crate::host_function::Parameter,
        porkchop_ir::Member,
    };
}
