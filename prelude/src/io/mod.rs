//! The program's input, output, arguments and clock.

pub mod arguments;
pub mod clock;
pub(crate) mod decode;
pub mod files;
pub mod handles;
pub mod input;
pub mod output;
pub mod scan;
pub mod streams;

pub use streams::{Streams, divert_streams, is_output_waiting, replace_streams, with_streams};
