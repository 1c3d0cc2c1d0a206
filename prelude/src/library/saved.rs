//! Text as people save it: UTF-8 with or without a byte-order mark, or UTF-16 with one.
//!
//! Invariant: bytes are never guessed at. Any other encoding is an error that says what it seems to be.

use std::str;

use crate::edge::error::{At, fail};
use crate::edge::meter;
use crate::text::string::Str;

/// The text in UTF-8 without a mark, which is the same string if it already was.
#[inline(never)]
pub fn decoded_text(text: &Str, at: At) -> Str {
    decode(text).unwrap_or_else(|fault| refuse("the text", &fault, at))
}

/// Fails unless this line of the input is UTF-8.
#[inline(never)]
pub fn check_input_line(line: &Str, number: i64, at: At) {
    if let Err(fault) = check(line.as_bytes(), number) {
        refuse("the input", &fault, at)
    }
}

#[cold]
pub(crate) fn refuse(subject: &str, fault: &str, at: At) -> ! {
    fail(format!("{} {}; save it as UTF-8", subject, fault), at)
}

/// A fault is worded to follow its subject.
pub(crate) fn decode(text: &Str) -> Result<Str, String> {
    match text.as_bytes() {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err("seems to be UTF-32".to_owned()),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] => check(rest, 1).map(|()| Str::from(rest)),
        bytes => check(bytes, 1).map(|()| text.clone()),
    }
}

pub(crate) fn check(bytes: &[u8], first_line: i64) -> Result<(), String> {
    meter::visit_text(bytes);
    if first_line == 1 && lacks_utf16_mark(bytes) {
        return Err("seems to be UTF-16 without a byte-order mark".to_owned());
    }
    let Err(error) = str::from_utf8(bytes) else { return Ok(()) };
    let (good, bad) = bytes.split_at(error.valid_up_to());
    let line = first_line + good.iter().filter(|&&byte| byte == b'\n').count() as i64;
    let guess = if bytes.contains(&0) {
        "it may be binary, or UTF-16 without a byte-order mark"
    } else {
        "it may be in a legacy encoding, such as Windows-1252, GBK or Shift JIS"
    };
    Err(format!("is not UTF-8: the byte 0x{:02X} on line {} starts no character, so {}", bad[0], line, guess))
}

/// Whether the text starts as ASCII in UTF-16 does. Such text may also be valid UTF-8.
fn lacks_utf16_mark(bytes: &[u8]) -> bool {
    let is_text = |byte: u8| matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r');
    let starts_so = |text: usize| bytes.chunks_exact(2).take(8).all(|pair| is_text(pair[text]) && pair[1 - text] == 0);
    bytes.len() >= 8 && (starts_so(0) || starts_so(1))
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Str, String> {
    meter::visit_text(bytes);
    let mut text = Str::with_capacity(bytes.len() / 2);
    for decoded in char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))) {
        text += decoded.map_err(|_| "is not valid UTF-16: it has half of a surrogate pair")?;
    }
    if bytes.len() & 1 == 1 { Err("is not valid UTF-16: it ends inside a character".to_owned()) } else { Ok(text) }
}
