//! The kinds of value that are not containers, and what every value can do.

pub mod any;
pub mod bound;
pub mod boxed_tuple;
pub mod convert;
pub mod data;
pub mod descent;
pub mod exchanged;
pub(crate) mod fields;
pub mod func;
pub mod hash;
pub mod hosted;
pub mod narrow;
pub mod number;
pub mod record;
pub mod shared;
pub mod tuple;
pub mod types;
pub mod value;
