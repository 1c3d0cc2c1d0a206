//! Lists, sets and dicts, and the iterators and generators that go through things.

pub mod array;
pub mod buffer;
pub mod cursor;
pub mod dict;
#[cfg(feature = "generators")]
pub mod generator;
pub mod index;
pub mod iter;
pub mod list;
pub mod loan;
pub mod rows;
pub mod set;
pub mod stream;
pub mod table;
pub mod view;
