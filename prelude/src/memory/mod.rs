//! Where values live, and when they are freed.

pub mod allocator;
pub mod cycles;
pub mod heap;
pub mod object;
pub mod scarcity;
pub(crate) mod tidy;
pub mod trim;
