//! Parts of strings, by the offsets of their bytes.

use crate::edge::error::{At, fail};
use crate::edge::meter::visit_text;
use crate::library::search::position;
use crate::text::string::Str;

#[inline]
pub fn char_at(text: &Str, index: i64, at: At) -> char {
    match text.as_bytes().get(index as usize) {
        Some(&byte) if byte.is_ascii() => char::from(byte),
        _ => wide_char_at(text.as_bytes(), index, at),
    }
}

#[inline(never)]
fn wide_char_at(bytes: &[u8], index: i64, at: At) -> char {
    let start = index as usize;
    if start >= bytes.len() {
        fail(format!("index out of bound: the index is {} but the size is {}", index, bytes.len()), at)
    }
    check_boundary(bytes, index, at);
    let end = bytes.len().min(start + bytes[start].leading_ones() as usize);
    match std::str::from_utf8(&bytes[start..end]).ok().and_then(|one| one.chars().next()) {
        Some(character) => character,
        None => fail(format!("the string is not UTF-8: byte {:02X} at offset {}", bytes[start], start), at),
    }
}

#[inline]
pub fn slice_text(text: &Str, start: i64, end: i64, at: At) -> Str {
    let bytes = text.as_bytes();
    check_slice(text.size(), start, end, at);
    check_boundary(bytes, start, at);
    check_boundary(bytes, end, at);
    let part = &bytes[start as usize..end as usize];
    visit_text(part);
    Str::from(part)
}

#[inline]
pub fn check_slice(size: i64, start: i64, end: i64, at: At) {
    if start < 0 || start > end || end > size {
        bad_slice(size, start, end, at)
    }
}

#[cold]
#[inline(never)]
fn bad_slice(size: i64, start: i64, end: i64, at: At) -> ! {
    if start > end {
        fail(format!("the slice starts at {} but ends at {}", start, end), at)
    }
    fail(format!("slice out of bound: the range is {}..{} but the size is {}", start, end, size), at)
}

#[inline]
fn check_boundary(bytes: &[u8], offset: i64, at: At) {
    if matches!(bytes.get(offset as usize), Some(0x80..=0xBF)) {
        inside_character(offset, at)
    }
}

#[cold]
#[inline(never)]
fn inside_character(offset: i64, at: At) -> ! {
    fail(format!("byte {} of the string is inside a character", offset), at)
}

#[inline]
pub fn char_in_text(character: char, text: &Str) -> bool {
    visit_text(text.as_bytes());
    if character.is_ascii() {
        return text.as_bytes().contains(&(character as u8));
    }
    position(text.as_bytes(), character.encode_utf8(&mut [0; 4]).as_bytes()).is_some()
}

#[inline(never)]
pub fn text_in_text(part: &Str, text: &Str) -> bool {
    visit_text(text.as_bytes());
    position(text.as_bytes(), part.as_bytes()).is_some()
}
