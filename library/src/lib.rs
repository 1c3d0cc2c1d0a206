//! Porkchop's standard library, as Porkchop source.
//!
//! Invariants: a file holds only declarations. Each starts in the first column, and each variant has a line of its own,
//! so that the front end finds a name without parsing. A name that starts with `_` is for the compiler alone, and a
//! function without a body is one that the compiler supplies.

pub struct File {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! files {
    ($($name:literal)*) => {
        pub const FILES: &[File] = &[$(File { name: $name, text: include_str!($name) },)*];
    };
}

files!("option.pc" "errors.pc" "support.pc");
