//! How a program starts, fails and ends, and what it asks of the system.

pub mod attempt;
pub mod caught;
pub mod error;
pub mod host;
pub mod meter;
pub(crate) mod platform;
pub mod position;
pub mod program;
pub mod quoting;
pub mod stack;
pub mod unwind;
