//! Finding bytes in strings, and cutting and joining there.
//!
//! Invariant: the time is in proportion to the lengths, whatever the bytes are.

use std::convert::TryInto;

use crate::containers::buffer::Buffer;
use crate::containers::list::List;
use crate::edge::error::{At, fail};
use crate::edge::meter;
use crate::memory::scarcity::scratch;
use crate::text::string::Str;

const ONES: u64 = u64::MAX / 255;

/// The character that has the byte's number, or U+FFFF outside the string.
#[inline]
pub fn byte_at(text: &Str, offset: i64) -> char {
    text.as_bytes().get(offset as usize).map_or('\u{FFFF}', |&byte| char::from(byte))
}

/// Empty unless the ends are in order, and inside the string.
#[inline]
pub fn bytes_between(text: &Str, start: i64, end: i64) -> Str {
    Str::from(text.as_bytes().get(start as usize..end as usize).unwrap_or_default())
}

/// Whether `part` stands at this offset.
#[inline]
pub fn has_at(text: &Str, part: &Str, offset: i64) -> bool {
    meter::visit_text(part.as_bytes());
    text.as_bytes().get(offset as usize..).is_some_and(|rest| rest.starts_with(part.as_bytes()))
}

/// The offset of the first control character or either byte, from `start` on, or else the size.
#[inline]
pub fn plain_end(text: &Str, start: i64, first: char, second: char) -> i64 {
    let (first, second) = (first as u8, second as u8);
    let rest = text.as_bytes().get(start as usize..).unwrap_or_default();
    let marks = |word| below(word, b' ') | equal(word, first) | equal(word, second);
    let length = first_marked(rest, marks, |byte| byte < b' ' || byte == first || byte == second);
    meter::visit_text(&rest[..length]);
    text.size() - (rest.len() - length) as i64
}

/// The offset of the first match, or -1.
#[inline(never)]
pub fn first_match(text: &Str, part: &Str) -> i64 {
    meter::visit_text(text.as_bytes());
    position(text.as_bytes(), part.as_bytes()).map_or(-1, |offset| offset as i64)
}

#[inline(never)]
pub fn split(text: &Str, separator: &Str, at: At) -> List<Str> {
    if separator.size() == 0 {
        fail("cannot split at an empty string".to_owned(), at)
    }
    meter::visit_text(text.as_bytes());
    let (mut parts, mut rest, separator, empty) = (Buffer::new(), text.as_bytes(), separator.as_bytes(), Str::new());
    while let Some(length) = position(rest, separator) {
        // The parts in a run of separators are all one empty string.
        let run = match separator {
            &[only] if length == 0 => rest.iter().take_while(|&&byte| byte == only).count(),
            _ => 1,
        };
        meter::visit(run);
        if length == 0 {
            parts.fill_to(parts.size() + run as i64, empty.clone())
        } else {
            parts.push(Str::from(&rest[..length]))
        }
        rest = &rest[length + run * separator.len()..];
    }
    parts.push(Str::from(rest));
    List::from(parts)
}

/// What a `for` over `split(text, separator)` goes over, where that is a literal and not empty. No list is made.
#[inline]
pub fn parts_of(text: Str, separator: &'static str) -> Pieces {
    meter::visit_text(text.as_bytes());
    Pieces { text, separator: separator.as_bytes(), start: Some(0), empty: None }
}

pub struct Pieces {
    text: Str,
    separator: &'static [u8],
    /// Absent once the last part has been given.
    start: Option<usize>,
    /// As in [`split`], the empty parts before a separator are one string.
    empty: Option<Str>,
}

impl Iterator for Pieces {
    type Item = Str;

    #[inline]
    fn next(&mut self) -> Option<Str> {
        let start = self.start?;
        let rest = &self.text.as_bytes()[start..];
        let length = position(rest, self.separator);
        self.start = length.map(|length| start + length + self.separator.len());
        Some(match length {
            Some(0) => self.empty.get_or_insert_with(Str::new).clone(),
            _ => Str::from(&rest[..length.unwrap_or(rest.len())]),
        })
    }
}

#[inline(never)]
pub fn split_lines(text: &Str) -> List<Str> {
    let mut lines = Buffer::new();
    let last = each_before(text.as_bytes(), b"\n", |it| lines.push(Str::from(it.strip_suffix(b"\r").unwrap_or(it))));
    if !last.is_empty() {
        lines.push(Str::from(last));
    }
    List::from(lines)
}

#[inline(never)]
pub fn replace(text: &Str, old: &Str, new: &Str, at: At) -> Str {
    if old.size() == 0 {
        fail("cannot replace an empty string".to_owned(), at)
    }
    let mut result = Str::with_capacity(text.as_bytes().len());
    let last = each_before(text.as_bytes(), old.as_bytes(), |part| {
        meter::visit_text(new.as_bytes());
        result.push_bytes(part);
        result.push_bytes(new.as_bytes());
    });
    result.push_bytes(last);
    result
}

/// Empty for a count below 1.
#[inline(never)]
pub fn repeated(text: &Str, count: i64) -> Str {
    let (bytes, count) = (text.as_bytes(), count.max(0) as usize);
    let mut result = Str::with_capacity(bytes.len().saturating_mul(count));
    meter::visit(bytes.len().saturating_mul(count) / 8);
    match *bytes {
        [] => {}
        [byte] => result.push_backwards(count, |_| byte),
        _ => (0..count).for_each(|_| result.push_bytes(bytes)),
    }
    result
}

/// Visits the text before each separator, which is not empty, and gives the rest.
#[inline(always)]
fn each_before<'a>(mut rest: &'a [u8], separator: &[u8], mut visit: impl FnMut(&[u8])) -> &'a [u8] {
    meter::visit_text(rest);
    while let Some(length) = position(rest, separator) {
        meter::visit(1);
        visit(&rest[..length]);
        rest = &rest[length + separator.len()..];
    }
    rest
}

#[inline]
pub(crate) fn position(text: &[u8], part: &[u8]) -> Option<usize> {
    let Some((&first, tail)) = part.split_first() else { return Some(0) };
    let (starts, mut start, mut compared) = (&text[..text.len().checked_sub(tail.len())?], 0, 0);
    loop {
        start += first_marked(&starts[start..], |word| equal(word, first), |byte| byte == first);
        if start == starts.len() {
            return None;
        }
        if tail.last().is_none_or(|&last| text[start + tail.len()] == last && text[start + 1..].starts_with(tail)) {
            return Some(start);
        }
        (start, compared) = (start + 1, compared + part.len());
        if compared / 16 > start + part.len() {
            return position_by_borders(&text[start..], part).map(|offset| start + offset);
        }
    }
}

/// Knuth, Morris and Pratt's search, for a text that is full of near matches.
#[cold]
fn position_by_borders(text: &[u8], part: &[u8]) -> Option<usize> {
    let step = |borders: &[usize], mut matched: usize, byte: u8| {
        while matched > 0 && part[matched] != byte {
            matched = borders[matched - 1];
        }
        matched + usize::from(part[matched] == byte)
    };
    let mut borders = scratch(part.len());
    borders.push(0);
    for index in 1..part.len() {
        borders.push(step(&borders, borders[index - 1], part[index]));
    }
    let mut matched = 0;
    let last = text.iter().position(|&byte| {
        matched = step(&borders, matched, byte);
        matched == part.len()
    });
    last.map(|last| last + 1 - part.len())
}

/// The offset of the first byte that passes `test`, or the length. `marks` tests eight at once, and is right up to the
/// first that passes.
#[inline(always)]
fn first_marked(bytes: &[u8], marks: impl Fn(u64) -> u64, test: impl Fn(u8) -> bool) -> usize {
    let mut offset = 0;
    while let Some(word) = bytes.get(offset..offset + 8) {
        match marks(u64::from_le_bytes(word.try_into().unwrap_or_default())) {
            0 => offset += 8,
            marked => return offset + marked.trailing_zeros() as usize / 8,
        }
    }
    bytes[offset..].iter().position(|&byte| test(byte)).map_or(bytes.len(), |index| offset + index)
}

/// Sets the top bit of bytes under a `bound` of at most 128.
#[inline(always)]
fn below(word: u64, bound: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(bound)) & !word & ONES << 7
}

#[inline(always)]
fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ (ONES * u64::from(byte)), 1)
}
