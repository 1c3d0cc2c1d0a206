//! Strings to and from lists of bytes and of characters.

use super::buffer::Buffer;
use super::error::{At, fail};
use super::list::List;
use super::string::Str;

#[inline(never)]
pub fn to_bytes(text: &Str) -> List<u8> {
    text.as_bytes().iter().copied().collect()
}

#[inline(never)]
pub fn from_bytes(bytes: &List<u8>) -> Str {
    Str::from(&bytes.body().read()[..])
}

#[inline(never)]
pub fn to_chars(text: &Str, at: At) -> List<char> {
    let bytes = text.as_bytes();
    if bytes.is_ascii() {
        let mut chars = Buffer::new();
        chars.fill_to(text.size(), '\0');
        chars.iter_mut().zip(bytes).for_each(|(c, &byte)| *c = char::from(byte));
        return List::from(chars);
    }
    match std::str::from_utf8(bytes) {
        Ok(text) => text.chars().collect(),
        Err(error) => {
            let offset = error.valid_up_to();
            fail(format!("the string is not UTF-8: byte {:02X} at offset {}", bytes[offset], offset), at)
        }
    }
}

#[inline(never)]
pub fn from_chars(chars: &List<char>) -> Str {
    let chars = chars.body().read();
    let mut text = Str::with_capacity(chars.len());
    let mut narrow = [0; 64];
    for run in chars.chunks(narrow.len()) {
        let mut seen = 0;
        for (byte, &c) in narrow.iter_mut().zip(run) {
            *byte = c as u8;
            seen |= u32::from(c);
        }
        if seen < 0x80 { text.push_bytes(&narrow[..run.len()]) } else { run.iter().for_each(|c| text += c) }
    }
    text
}
