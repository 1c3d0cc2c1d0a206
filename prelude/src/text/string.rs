//! Strings: shared runs of bytes. One that has a single owner grows in place, which nobody can observe.

use std::cmp::Ordering;
use std::convert::TryInto;
use std::mem;
use std::slice;

use crate::edge::error::visible;
use crate::edge::meter;
use crate::memory::heap;
use crate::memory::object::{Class, Handle, Header, Object};
use crate::values::types::Type;
use crate::values::value::{Reference, mix};

#[repr(transparent)]
pub struct Str {
    handle: Handle,
}

handle_type!(Str);

/// The bytes follow.
#[repr(C)]
struct Head {
    len: usize,
    capacity: usize,
}

/// How much of a string a message shows.
pub(crate) const LONGEST_QUOTED: usize = 200;

const OVERHEAD: usize = mem::size_of::<Header>() + mem::size_of::<Head>();

// SAFETY: the functions are given strings.
static CLASS: Class = unsafe {
    Class {
        equals: |left, right| equal_bytes(bytes_of(left), bytes_of(right)),
        fingerprint: |object| fingerprint_bytes(bytes_of(object)),
        ..Class::new(&Type::Str, |object| object.free(mem::size_of::<Head>() + object.body::<Head>().capacity))
    }
};

#[inline(always)]
unsafe fn bytes_of<'a>(object: Object) -> &'a [u8] {
    // SAFETY: the caller's string is alive, and `len` bytes follow its head.
    unsafe { slice::from_raw_parts(object.payload::<Head>().add(1).cast(), object.body::<Head>().len) }
}

impl Str {
    #[inline]
    pub fn new() -> Str {
        Str::with_capacity(0)
    }

    #[inline]
    pub fn with_capacity(capacity: usize) -> Str {
        let capacity = (capacity.min(isize::MAX as usize) | (heap::GRAIN - 1)) + 1;
        // SAFETY: the head is filled at once, and no bytes are counted yet.
        unsafe {
            let handle = Handle::allocate(&CLASS, mem::size_of::<Head>() + capacity);
            handle.object().payload::<Head>().write(Head { len: 0, capacity });
            Str { handle }
        }
    }

    #[inline(always)]
    pub fn as_bytes(&self) -> &[u8] {
        // SAFETY: the handle keeps the string alive, and only an owner with `&mut` changes it.
        unsafe { bytes_of(self.handle.object()) }
    }

    #[inline(always)]
    pub fn size(&self) -> i64 {
        self.as_bytes().len() as i64
    }

    #[inline]
    pub fn push_bytes(&mut self, bytes: &[u8]) {
        // SAFETY: `reserve` leaves room in a string that nothing else refers to, so `bytes` is not inside it.
        unsafe {
            let head = self.reserve(bytes.len());
            let end = head.add(1).cast::<u8>().add((*head).len);
            (*head).len += bytes.len();
            copy(bytes, end);
        }
    }

    /// Appends `count` bytes, asking for each by its index, from the last to the first.
    #[inline(always)]
    pub(crate) fn push_backwards(&mut self, count: usize, mut byte: impl FnMut(usize) -> u8) {
        // SAFETY: `reserve` leaves room in a string that nothing else refers to. The bytes count once all are written.
        unsafe {
            let head = self.reserve(count);
            let end = head.add(1).cast::<u8>().add((*head).len);
            (0..count).rev().for_each(|index| end.add(index).write(byte(index)));
            (*head).len += count;
        }
    }

    /// For an error message: in backticks, cut short, and with invisible characters escaped.
    pub(crate) fn quoted(&self) -> String {
        let bytes = self.as_bytes();
        let shown = visible(&String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST_QUOTED)]));
        format!("`{}{}`", shown, if bytes.len() > LONGEST_QUOTED { "..." } else { "" })
    }

    /// Makes this the only reference to a string with room for `more` bytes.
    #[inline(always)]
    fn reserve(&mut self, more: usize) -> *mut Head {
        // SAFETY: the handle keeps the string alive.
        let head = unsafe { self.handle.object().body::<Head>() };
        if self.handle.header().count.get() != 1 || head.capacity - head.len < more {
            self.grow(more);
        }
        self.handle.object().payload()
    }

    #[inline(never)]
    fn grow(&mut self, more: usize) {
        let needed = self.as_bytes().len().saturating_add(more);
        if self.handle.header().count.get() != 1 {
            let mut copy = Str::with_capacity(needed);
            copy.push_bytes(self.as_bytes());
            *self = copy;
            return;
        }
        let object = self.handle.object();
        // SAFETY: this is the only reference. It is replaced without a drop, once the move has succeeded.
        unsafe {
            let old = object.body::<Head>().capacity;
            let capacity = needed.max(old * 2 + heap::GRAIN).min(isize::MAX as usize).next_multiple_of(heap::GRAIN);
            let moved =
                Object { pointer: heap::resize(object.pointer.cast(), OVERHEAD + old, OVERHEAD + capacity).cast() };
            (*moved.payload::<Head>()).capacity = capacity;
            mem::forget(mem::replace(&mut self.handle, Handle::from_raw(moved)));
        }
    }
}

/// Most pieces are short, and two overlapping moves beat a call to `memcpy`.
#[inline(always)]
unsafe fn copy(bytes: &[u8], to: *mut u8) {
    let (from, len) = (bytes.as_ptr(), bytes.len());
    // SAFETY: the caller has room for `len` bytes at `to`, apart from `bytes`; every move stays within `len`.
    unsafe {
        let both_ends = |width: usize| {
            to.copy_from_nonoverlapping(from, width);
            to.add(len - width).copy_from_nonoverlapping(from.add(len - width), width);
        };
        match len {
            0 => {}
            1..=3 => {
                both_ends(1);
                to.add(len / 2).write(from.add(len / 2).read());
            }
            4..=7 => both_ends(4),
            8..=16 => both_ends(8),
            _ => to.copy_from_nonoverlapping(from, len),
        }
    }
}

#[inline(always)]
fn equal_bytes(left: &[u8], right: &[u8]) -> bool {
    #[cold]
    #[inline(never)]
    fn equal_long(left: &[u8], right: &[u8]) -> bool {
        meter::visit_text(left);
        left == right
    }

    left.len() == right.len() && if left.len() < meter::LONG_TEXT { left == right } else { equal_long(left, right) }
}

fn fingerprint_bytes(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    let long = |at: usize| u64::from_le_bytes(bytes[at..at + 8].try_into().unwrap_or_default());
    let short = |at: usize| u64::from(u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap_or_default()));
    let start = (len as u64).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    match len {
        0 => 0,
        1..=3 => start ^ u64::from_le_bytes([bytes[0], bytes[len / 2], bytes[len - 1], 0, 0, 0, 0, 0]),
        4..=7 => start ^ (short(0) | short(len - 4) << 32),
        8..=16 => (if len == 8 { start } else { mix(start, long(0)) }) ^ long(len - 8),
        _ => {
            meter::visit_text(bytes);
            (0..(len - 1) / 8).fold(start, |state, index| mix(state, long(index * 8))) ^ long(len - 8)
        }
    }
}

impl Default for Str {
    fn default() -> Str {
        Str::new()
    }
}

impl From<&[u8]> for Str {
    #[inline(never)]
    fn from(bytes: &[u8]) -> Str {
        let mut text = Str::with_capacity(bytes.len());
        text.push_bytes(bytes);
        text
    }
}

impl From<&str> for Str {
    #[inline]
    fn from(text: &str) -> Str {
        Str::from(text.as_bytes())
    }
}

impl PartialEq for Str {
    #[inline]
    fn eq(&self, other: &Str) -> bool {
        equal_bytes(self.as_bytes(), other.as_bytes())
    }
}

impl PartialEq<&str> for Str {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}

impl PartialOrd for Str {
    #[inline]
    fn partial_cmp(&self, other: &Str) -> Option<Ordering> {
        Some(self.as_bytes().cmp(other.as_bytes()))
    }
}

// SAFETY: a transparent handle to a string.
unsafe impl Reference for Str {
    const TYPE: &'static Type = &Type::Str;

    #[inline]
    fn fingerprint(&self) -> u64 {
        fingerprint_bytes(self.as_bytes())
    }
}

impl AsRef<[u8]> for Str {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self.as_bytes()
    }
}
