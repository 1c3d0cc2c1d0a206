//! The primitives under the standard library: what only Rust can do well.

pub mod arrange;
pub mod code_points;
pub mod copies;
pub mod floats;
pub mod heaps;
pub mod letters;
pub mod numerals;
pub mod order;
pub mod saved;
pub mod search;
pub mod sorting;
pub mod system;
