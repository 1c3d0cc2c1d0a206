//! Pine Script's front end, and both back ends on what it accepts.
#![no_main]

use porkchop_fuzz::{check_program, on_large_stack};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| on_large_stack(bytes, check));

fn check(bytes: &[u8]) {
    let (source, checked) = porkchop_pine::compile("input", bytes);
    check_program(&source, checked);
}
