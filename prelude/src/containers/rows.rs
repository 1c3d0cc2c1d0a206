//! A list of lists as seen by a loop that walks down its columns, and resizes neither it nor a row.
//!
//! Each row's address and size are in an object of its own. Copied side by side, they take up far less of the cache.

use std::ptr::NonNull;

use crate::containers::buffer::{Buffer, out_of_bound};
use crate::containers::list::List;
use crate::containers::view::View;
use crate::edge::position::{At, here_twice};
use crate::values::value::Value;

/// Fewer fit the cache as they are.
const FEWEST_ROWS: usize = 128;
/// This bounds the work that is lost if the loop fails at once.
const MOST_ROWS: usize = 8192;

/// Invariant: the rows that it has gathered are locked.
pub struct Rows<'a, T: Value> {
    lists: &'a [List<T>],
    gathered: Buffer<Row<T>>,
}

#[derive(Clone, Copy)]
struct Row<T> {
    start: NonNull<T>,
    len: usize,
}

impl<'a, T: Value + Copy> Rows<'a, T> {
    /// Gathers no more rows than the loop has `turns`, so that a short loop over a long list stays short.
    #[inline]
    pub fn of(view: &'a View<'_, List<T>>, turns: i64) -> Rows<'a, T> {
        let lists = view.elements();
        let count = lists.len().min(turns.clamp(0, MOST_ROWS as i64) as usize);
        Rows { lists, gathered: if count < FEWEST_ROWS { Buffer::new() } else { gather(&lists[..count]) } }
    }

    /// `list[row][column]`, with the position of each index.
    #[inline]
    pub fn get_at(&self, row: i64, column: i64, row_at: At, column_at: At) -> T {
        let Row { start, len } = match <[Row<T>]>::get(&self.gathered, row as usize) {
            Some(&gathered) => gathered,
            None => {
                Row::of(self.lists.get(row as usize).unwrap_or_else(|| out_of_bound(row, self.lists.len(), row_at)))
            }
        };
        if column as usize >= len {
            out_of_bound(column, len, column_at)
        }
        // SAFETY: the row is locked, or has only just been looked at. No reference to a plain element is ever kept.
        unsafe { start.add(column as usize).read() }
    }

    #[inline(always)]
    #[track_caller]
    pub fn get(&self, row: i64, column: i64) -> T {
        let (row_at, column_at) = here_twice();
        self.get_at(row, column, row_at, column_at)
    }
}

impl<T: Value> Row<T> {
    #[inline]
    fn of(list: &List<T>) -> Row<T> {
        let buffer = list.body().read();
        Row { start: buffer.start, len: buffer.len }
    }
}

#[inline(never)]
fn gather<T: Value>(lists: &[List<T>]) -> Buffer<Row<T>> {
    let gathered = lists.iter().map(Row::of).collect();
    lists.iter().map(|list| &list.body().locks).for_each(|locks| locks.set(locks.get().wrapping_add(1)));
    gathered
}

impl<T: Value> Drop for Rows<'_, T> {
    #[inline]
    fn drop(&mut self) {
        let locked = self.lists.iter().take(self.gathered.len);
        locked.map(|list| &list.body().locks).for_each(|locks| locks.set(locks.get().wrapping_sub(1)));
    }
}
