//! Where values live, and when they are freed.

pub mod cycles;
pub mod heap;
pub mod object;
