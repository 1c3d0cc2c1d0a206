//! Strings to and from lists of bytes and of characters.

use crate::containers::buffer::Buffer;
use crate::containers::list::List;
use crate::edge::error::{At, fail};
use crate::text::string::Str;

#[inline(never)]
pub fn to_bytes(text: &Str) -> List<u8> {
    text.as_bytes().iter().copied().collect()
}

#[inline]
pub fn from_bytes(bytes: &List<u8>) -> Str {
    from_byte_buffer(bytes.body().read())
}

#[inline]
pub fn from_byte_buffer(bytes: &[u8]) -> Str {
    Str::from(bytes)
}

#[inline(never)]
pub fn to_chars_at(text: &Str, at: At) -> List<char> {
    let bytes = text.as_bytes();
    if !bytes.is_ascii() {
        return checked(bytes, at).chars().collect();
    }
    let mut chars = Buffer::new();
    chars.fill_to(text.size(), '\0');
    chars.iter_mut().zip(bytes).for_each(|(c, &byte)| *c = char::from(byte));
    List::from(chars)
}

twin!(to_chars_at: pub fn to_chars(text: &Str) -> List<char>);

/// What a `for` over `toChars(text)` goes over. No list is made.
#[inline]
pub fn chars_of_at(text: Str, at: At) -> Chars {
    checked(text.as_bytes(), at);
    Chars { text, position: 0 }
}

twin!(chars_of_at: pub fn chars_of(text: Str) -> Chars);

pub struct Chars {
    /// Is UTF-8.
    text: Str,
    /// Is at the start of a character, or at the end.
    position: usize,
}

impl Iterator for Chars {
    type Item = char;

    #[inline(always)]
    fn next(&mut self) -> Option<char> {
        let bytes = self.text.as_bytes();
        let first = *bytes.get(self.position)?;
        if first.is_ascii() {
            self.position += 1;
            return Some(char::from(first));
        }
        // SAFETY: the fields' invariants.
        let c = unsafe { std::str::from_utf8_unchecked(&bytes[self.position..]) }.chars().next()?;
        self.position += c.len_utf8();
        Some(c)
    }
}

#[inline(never)]
fn checked(bytes: &[u8], at: At) -> &str {
    std::str::from_utf8(bytes).unwrap_or_else(|error| {
        let offset = error.valid_up_to();
        fail(format!("the string is not UTF-8: byte {:02X} at offset {}", bytes[offset], offset), at)
    })
}

#[inline]
pub fn from_chars(chars: &List<char>) -> Str {
    from_char_buffer(chars.body().read())
}

#[inline(never)]
pub fn from_char_buffer(chars: &[char]) -> Str {
    let (mut text, mut all_bits) = (Str::with_capacity(chars.len()), 0);
    text.push_backwards(chars.len(), |index| {
        all_bits |= u32::from(chars[index]);
        chars[index] as u8
    });
    if all_bits < 0x80 { text } else { chars.iter().fold(Str::with_capacity(chars.len()), |text, c| text + c) }
}
