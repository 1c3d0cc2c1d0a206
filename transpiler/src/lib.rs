//! Turns a checked Porkchop program into Rust.
