//! Failing on purpose, and texts other than a value's own.

use crate::edge::error::{At, fail, failure};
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

#[inline]
pub fn is_byte_text(text: &Str, byte: u8) -> bool {
    matches!(text.as_bytes(), &[only] if only == byte)
}

#[inline]
pub fn byte_of(text: &Str, offset: i64, at: At) -> u8 {
    text.as_bytes().get(offset as usize).copied().unwrap_or_else(|| outside(text, offset, offset, at))
}

#[inline]
pub fn bytes_through(text: &Str, first: i64, last: i64, at: At) -> Str {
    let part = text.as_bytes().get(first as usize..=last as usize).filter(|part| !part.is_empty());
    Str::from(part.unwrap_or_else(|| outside(text, first, last, at)))
}

#[cold]
#[inline(never)]
fn outside(text: &Str, first: i64, last: i64, at: At) -> ! {
    fail(format!("index out of bound: bytes {} to {}, both included, of a string of {}", first, last, text.size()), at)
}

/// The exact value rounded to six decimals, ties to even.
#[inline(never)]
pub fn fixed_text(value: f64) -> Str {
    if value.is_nan() { Str::from("nan") } else { Str::from(format!("{:.6}", value).as_str()) }
}
