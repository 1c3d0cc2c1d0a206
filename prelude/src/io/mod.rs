//! The program's input, output, arguments and clock.

pub mod arguments;
pub mod clock;
pub mod scan;
pub mod streams;

pub use streams::{Streams, replace_streams};
