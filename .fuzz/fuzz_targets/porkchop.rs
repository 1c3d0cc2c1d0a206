//! Porkchop's parser and checker, and both back ends on what they accept.
#![no_main]

use porkchop_fuzz::{check_program, decode, on_large_stack};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| on_large_stack(bytes, check));

fn check(bytes: &[u8]) {
    if let Some(source) = decode(bytes) {
        check_program(&source, porkchop_syntax::compile(&source));
    }
}
