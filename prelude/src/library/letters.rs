//! What Unicode says about characters. A byte that is not part of one is left as it is, and counts as a letter would.

use std::str;

use crate::containers::buffer::Buffer;
use crate::containers::list::List;
use crate::edge::meter;
use crate::text::string::Str;

#[inline]
pub fn is_letter(letter: char) -> bool {
    letter.is_alphabetic()
}

#[inline]
pub fn is_space(letter: char) -> bool {
    letter.is_whitespace()
}

#[inline]
pub fn is_upper(letter: char) -> bool {
    letter.is_uppercase()
}

#[inline]
pub fn is_lower(letter: char) -> bool {
    letter.is_lowercase()
}

#[inline(never)]
pub fn upper(text: &Str) -> Str {
    recased(text.as_bytes(), u8::to_ascii_uppercase, str::to_uppercase)
}

#[inline(never)]
pub fn lower(text: &Str) -> Str {
    recased(text.as_bytes(), u8::to_ascii_lowercase, str::to_lowercase)
}

#[inline(always)]
fn recased(bytes: &[u8], ascii: impl Fn(&u8) -> u8, unicode: fn(&str) -> String) -> Str {
    meter::visit_text(bytes);
    let mut text = Str::with_capacity(bytes.len());
    if bytes.is_ascii() {
        text.push_backwards(bytes.len(), |index| ascii(&bytes[index]));
        return text;
    }
    for chunk in bytes.utf8_chunks() {
        text.push_bytes(unicode(chunk.valid()).as_bytes());
        text.push_bytes(chunk.invalid());
    }
    text
}

#[inline(never)]
pub fn trim(text: &Str) -> Str {
    let mut rest = text.as_bytes();
    meter::visit_text(rest);
    while let Some(width) = space_at_start(rest) {
        rest = &rest[width..];
    }
    while let Some(width) = (1..=rest.len().min(3)).find(|&it| space_at_start(&rest[rest.len() - it..]) == Some(it)) {
        rest = &rest[..rest.len() - width];
    }
    Str::from(rest)
}

#[inline(never)]
pub fn words(text: &Str) -> List<Str> {
    List::from(words_of(text.clone()).collect::<Buffer<Str>>())
}

/// What a `for` over `words(text)` goes over. No list is made.
#[inline]
pub fn words_of(text: Str) -> Words {
    meter::visit_text(text.as_bytes());
    Words { text, position: 0 }
}

pub struct Words {
    text: Str,
    position: usize,
}

impl Iterator for Words {
    type Item = Str;

    #[inline]
    fn next(&mut self) -> Option<Str> {
        let bytes = self.text.as_bytes();
        while let Some(width) = space_at_start(&bytes[self.position..]) {
            self.position += width;
        }
        let rest = &bytes[self.position..];
        let length = (0..rest.len()).find(|&index| space_at_start(&rest[index..]).is_some()).unwrap_or(rest.len());
        self.position += length;
        (length > 0).then(|| Str::from(&rest[..length]))
    }
}

/// The width of the character of white space that comes first, if one does.
#[inline(always)]
fn space_at_start(bytes: &[u8]) -> Option<usize> {
    let width = match *bytes.first()? {
        b' ' | b'\t'..=b'\r' => return Some(1),
        0xC2 => 2,
        0xE1..=0xE3 => 3,
        _ => return None,
    };
    str::from_utf8(bytes.get(..width)?).ok()?.starts_with(char::is_whitespace).then_some(width)
}

#[inline(never)]
pub fn count_chars(text: &Str) -> i64 {
    meter::visit_text(text.as_bytes());
    text.as_bytes().utf8_chunks().map(|chunk| chunk.valid().chars().count() + chunk.invalid().len()).sum::<usize>()
        as i64
}

/// The offset of the first byte that is not part of a character, or -1.
#[inline(never)]
pub fn first_stray_byte(text: &Str) -> i64 {
    meter::visit_text(text.as_bytes());
    str::from_utf8(text.as_bytes()).err().map_or(-1, |error| error.valid_up_to() as i64)
}
