//! Runs the `rust` blocks of the README and of `docs/` as doctests.

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/manuals.rs"));
