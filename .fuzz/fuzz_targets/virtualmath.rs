//! VirtualMath's front end, and both back ends on what it accepts.
#![no_main]

use porkchop_fuzz::{check_dynamic, on_large_stack};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| on_large_stack(bytes, |bytes| check_dynamic("virtualmath", bytes)));
