//! The reader of binary assembly, the verifier, and the machine on what they accept.
#![no_main]

use porkchop_fuzz::{check_assembly, on_large_stack};
use porkchop_vm::Assembly;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| on_large_stack(bytes, check));

fn check(bytes: &[u8]) {
    check_assembly(Assembly::from_binary("input", bytes));
}
