//! The library as its users see it.
#![forbid(unsafe_code)]

mod data;
mod engine;
mod failures;
mod features;
mod functions;
pub mod hosts;
mod nablo;
mod objects;
mod registering;
mod serialising;
mod signatures;
mod syntax;
mod threads;
mod types;
mod values;
