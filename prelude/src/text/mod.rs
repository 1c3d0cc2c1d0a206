//! Strings, and values to and from them.

pub mod encoding;
pub mod format;
pub mod parse;
pub mod primitive;
pub mod slice;
pub mod string;
pub mod template;
