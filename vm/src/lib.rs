//! Porkchop's assembly formats and virtual machine.

mod assembly;
mod flow;
mod verify;

pub use assembly::{Assembly, AssemblyError, Dialect, Location};
