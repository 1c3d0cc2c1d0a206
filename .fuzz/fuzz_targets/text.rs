//! The reader of text assembly, the verifier, and the machine on what they accept.
#![no_main]

use porkchop_fuzz::{check_assembly, decode, on_large_stack};
use porkchop_vm::Assembly;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| on_large_stack(bytes, check));

fn check(bytes: &[u8]) {
    if let Some(text) = decode(bytes) {
        check_assembly(Assembly::from_text(&text));
    }
}
