//! Finds a table's entries by their hashes.
//!
//! While no two hashes share their low bits, as with small integers, each sits directly at those bits: neighbouring
//! keys are then neighbours in memory, and a search is one look. Otherwise hashes are scattered, and probing is linear.
//! The direct way is tried again each time the index grows.

use std::mem;

use crate::containers::buffer::Buffer;
use crate::memory::scarcity::{exhausted, scratch};
use crate::values::value::mix;

#[derive(Default)]
pub(crate) struct Index {
    /// Each is 0, or a hash in the high half and one more than an entry's position in the low half.
    cells: Buffer<u64>,
    used: u32,
    is_scattered: bool,
}

/// Where a key was found.
#[derive(Clone, Copy)]
pub struct Found {
    pub position: usize,
    cell: usize,
}

/// Leaves an integer of 32 bits as it is.
#[inline(always)]
pub(crate) fn hash(fingerprint: u64) -> u32 {
    let beyond = (fingerprint.wrapping_add(1 << 31) >> 32) as u32;
    (fingerprint as u32).wrapping_add(beyond.wrapping_mul(0x9E37_79B1))
}

#[inline(always)]
fn scattered(hash: u32) -> usize {
    (mix(0, hash.into()).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as usize
}

#[inline(always)]
fn hash_in(content: u64) -> u32 {
    (content >> 32) as u32
}

#[inline(always)]
fn position_in(content: u64) -> usize {
    content as u32 as usize - 1
}

/// How many of so many cells may be used. Runs cost mispredicted branches, so an index that fits the processor's cache
/// is kept sparser; a tiny one and a large one save memory instead.
#[inline]
fn room(cells: usize) -> usize {
    if (64..=1 << 16).contains(&cells) { cells / 8 * 3 } else { cells / 8 * 5 }
}

impl Index {
    #[inline]
    pub(crate) fn used(&self) -> usize {
        self.used as usize
    }

    #[inline(always)]
    pub(crate) fn find(&self, hash: u32, is_key: impl Fn(usize) -> bool) -> Option<Found> {
        let mask = self.cells.len().wrapping_sub(1);
        let mut cell = if self.is_scattered { scattered(hash) } else { hash as usize } & mask;
        loop {
            let content = *<[u64]>::get(&self.cells, cell).filter(|&&content| content != 0)?;
            if hash_in(content) == hash && is_key(position_in(content)) {
                return Some(Found { position: position_in(content), cell });
            }
            if !self.is_scattered {
                return None;
            }
            cell = (cell + 1) & mask;
        }
    }

    #[inline(never)]
    pub(crate) fn insert(&mut self, hash: u32, position: usize) {
        if self.used() >= room(self.cells.len()) {
            self.rebuild(self.used() + 1);
        }
        let content = u64::from(hash) << 32 | (position as u64 + 1);
        if !self.is_scattered && !self.place_directly(content) {
            self.scatter();
        }
        if self.is_scattered {
            self.place_scattered(content);
        }
        self.used += 1;
    }

    /// Tells whether the cell was free.
    #[inline(always)]
    fn place_directly(&mut self, content: u64) -> bool {
        let cell = hash_in(content) as usize & (self.cells.len() - 1);
        let is_free = self.cells[cell] == 0;
        if is_free {
            self.cells[cell] = content;
        }
        is_free
    }

    #[inline(always)]
    fn place_scattered(&mut self, content: u64) {
        let mask = self.cells.len() - 1;
        let mut cell = scattered(hash_in(content)) & mask;
        while self.cells[cell] != 0 {
            cell = (cell + 1) & mask;
        }
        self.cells[cell] = content;
    }

    /// Keeps the cells, so that the memory limit cannot stop it halfway.
    #[inline(never)]
    fn scatter(&mut self) {
        let mut contents = scratch(self.used());
        contents.extend_from_slice(gathered(&mut self.cells));
        self.place_all_scattered(&contents);
    }

    fn place_all_scattered(&mut self, contents: &[u64]) {
        self.cells.fill(0);
        self.is_scattered = true;
        contents.iter().for_each(|&content| self.place_scattered(content));
    }

    #[inline(never)]
    fn rebuild(&mut self, entries: usize) {
        if entries >= 1 << 30 {
            exhausted();
        }
        let (mut cells, mut size) = (Buffer::new(), 8);
        while room(size) < entries {
            size *= 2;
        }
        cells.fill_to(size as i64, 0);
        let mut old = mem::replace(&mut self.cells, cells);
        let contents = gathered(&mut old);
        self.is_scattered = false;
        if !contents.iter().all(|&content| self.place_directly(content)) {
            self.place_all_scattered(contents);
        }
    }

    /// Follows the entries to their new positions, and shrinks to fit them.
    #[inline(never)]
    pub(crate) fn renumber(&mut self, moved_to: &[u32]) {
        self.rebuild(self.used());
        for content in self.cells.iter_mut().filter(|content| **content != 0) {
            *content = *content >> 32 << 32 | u64::from(moved_to[position_in(*content)] + 1);
        }
    }

    /// Moves later cells of the run back, so that no marker is left to slow searches down.
    #[inline(never)]
    pub(crate) fn remove(&mut self, found: Found) {
        let mask = self.cells.len() - 1;
        let (mut hole, mut next) = (found.cell, (found.cell + 1) & mask);
        while self.is_scattered && self.cells[next] != 0 {
            let home = scattered(hash_in(self.cells[next]));
            if next.wrapping_sub(home) & mask >= next.wrapping_sub(hole) & mask {
                self.cells[hole] = self.cells[next];
                hole = next;
            }
            next = (next + 1) & mask;
        }
        self.cells[hole] = 0;
        self.used -= 1;
    }
}

/// Moves the cells that are used to the front, without a branch to mispredict, and gives them.
fn gathered(cells: &mut [u64]) -> &[u64] {
    let mut count = 0;
    for cell in 0..cells.len() {
        cells[count] = cells[cell];
        count += usize::from(cells[count] != 0);
    }
    &cells[..count]
}
