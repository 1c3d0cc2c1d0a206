//! Strings as sequences of characters, each of which starts at a byte that continues none.
//!
//! Invariant: a long string is measured once while it is among the last few that were asked about, and is walked from
//! the place that was asked for last. So a loop over its characters takes linear time.

use std::cell::RefCell;
use std::mem::ManuallyDrop;

use crate::edge::meter;
use crate::text::string::Str;

/// Up to here, counting from the start is as quick as looking a string up.
const NEAR: usize = 32;

struct Measured {
    /// Holding it keeps its address from being used again, and its bytes from changing.
    text: Str,
    count: usize,
    /// A character's number, and where it starts.
    mark: (usize, usize),
}

thread_local! {
    /// The newest is the first. They are never dropped, since the thread's pool may have gone by then.
    static MEASURED: RefCell<ManuallyDrop<[Option<Measured>; 4]>> =
        const { RefCell::new(ManuallyDrop::new([None, None, None, None])) };
}

#[inline]
pub fn letter_count(text: &Str) -> i64 {
    let bytes = text.as_bytes();
    (if bytes.len() <= NEAR { count_starts(bytes) } else { with_measured(text, |it| it.count) }) as i64
}

#[inline]
pub fn letter_offset(text: &Str, number: i64) -> i64 {
    let (bytes, number) = (text.as_bytes(), number as usize);
    if number > bytes.len() {
        return -1;
    }
    if number <= NEAR {
        return forwards(bytes, 0, number).map_or(-1, |offset| offset as i64);
    }
    with_measured(text, |measured| {
        let (known, start) = measured.mark;
        let offset = match number {
            _ if measured.count == bytes.len() => Some(number),
            _ if number >= known => forwards(bytes, start, number - known),
            _ => backwards(bytes, start, known - number),
        };
        measured.mark = offset.map_or(measured.mark, |offset| (number, offset));
        offset.map_or(-1, |offset| offset as i64)
    })
}

#[inline(never)]
pub fn letter_text(text: &Str, number: i64) -> Str {
    let bytes = text.as_bytes();
    let start = match number {
        0.. => letter_offset(text, number) as usize,
        _ if number >= -(NEAR as i64) => backwards(bytes, bytes.len(), -number as usize).unwrap_or(usize::MAX),
        _ => letter_offset(text, letter_count(text) + number) as usize,
    };
    let end = if start < bytes.len() { forwards(bytes, start, 1) } else { None };
    Str::from(end.map_or(&[][..], |end| &bytes[start..end]))
}

#[inline]
fn continues(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

#[inline]
fn count_starts(bytes: &[u8]) -> usize {
    bytes.iter().skip(1).filter(|&&byte| !continues(byte)).count() + usize::from(!bytes.is_empty())
}

#[inline]
fn forwards(bytes: &[u8], mut offset: usize, steps: usize) -> Option<usize> {
    for _ in 0..steps {
        offset += 1 + bytes.get(offset + 1..)?.iter().take_while(|&&byte| continues(byte)).count();
    }
    Some(offset)
}

fn backwards(bytes: &[u8], mut offset: usize, steps: usize) -> Option<usize> {
    for _ in 0..steps {
        offset.checked_sub(1)?;
        offset = bytes[..offset].iter().rposition(|&byte| !continues(byte)).unwrap_or(0);
    }
    Some(offset)
}

#[inline(never)]
fn with_measured<R>(text: &Str, action: impl FnOnce(&mut Measured) -> R) -> R {
    let bytes = text.as_bytes();
    let is_it = |it: &Option<Measured>| it.as_ref().is_some_and(|it| it.text.as_bytes().as_ptr() == bytes.as_ptr());
    let known = MEASURED.with_borrow(|all| all.iter().position(is_it));
    if known.is_none() {
        meter::visit_text(bytes);
    }
    MEASURED.with_borrow_mut(|all| {
        if known.is_none() {
            all.rotate_right(1);
            all[0] = None;
        }
        let new = || Measured { text: text.clone(), count: count_starts(bytes), mark: (0, 0) };
        action(all[known.unwrap_or(0)].get_or_insert_with(new))
    })
}
