//! Failing on purpose, and texts other than a value's own.

use crate::edge::error::{At, failure};
use crate::text::string::Str;

#[cold]
#[inline(never)]
pub fn fail_with(message: &Str, at: At) -> ! {
    std::panic::resume_unwind(failure(String::from_utf8_lossy(message.as_bytes()).into_owned(), at))
}

#[inline]
pub fn byte_text(byte: u8) -> Str {
    Str::from(&[byte][..])
}

/// The exact value rounded to six decimals, ties to even.
#[inline(never)]
pub fn fixed_text(value: f64) -> Str {
    if value.is_nan() { Str::from("nan") } else { Str::from(format!("{:.6}", value).as_str()) }
}
