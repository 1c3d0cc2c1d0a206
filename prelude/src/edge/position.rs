//! Places in the source. One travels as a single word, and is looked into only when something has failed.

use std::panic::Location;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

/// A line and a column, or the address of something that tells them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct At {
    /// Odd for a line and a column. Otherwise 0, or the address of a `Location` or a [`Site`], with tags below it.
    packed: u64,
}

/// A file's name, a line and a column.
pub type Site = (&'static str, u32, u32);

const IS_SITE: u64 = 2;
/// The second of the two positions that a call has in the source map.
const IS_SECOND: u64 = 4;
const _: () = assert!(align_of::<Site>() >= 8 && align_of::<Location>() >= 8);

/// In the file of whoever catches the error.
#[inline(always)]
pub const fn at(line: u32, column: u32) -> At {
    let (line, column) = (line as u64, (column as u64) << 1 | (line | column != 0) as u64);
    // The high halves are kept apart, so that a usual position is a 32-bit constant.
    At { packed: column & 0xFFFF | (line & 0xFFFF) << 16 | (column >> 16 & 0xFFFF) << 32 | (line >> 16) << 48 }
}

#[inline(always)]
pub fn at_site(site: &'static Site) -> At {
    At { packed: ptr::from_ref(site).expose_provenance() as u64 + IS_SITE }
}

/// Wherever the program's [`SourceMap`] says that the calling Rust comes from.
#[inline(always)]
#[track_caller]
pub fn here() -> At {
    At { packed: ptr::from_ref(Location::caller()).expose_provenance() as u64 }
}

/// As [`here`], for a call that stands for two operations.
#[inline(always)]
#[track_caller]
pub(crate) fn here_twice() -> (At, At) {
    (here(), At { packed: here().packed + IS_SECOND })
}

impl At {
    /// For a caller that fills the position in when it catches the error.
    pub const UNKNOWN: At = at(0, 0);

    pub fn line(self) -> u32 {
        self.site().1
    }

    pub fn column(self) -> u32 {
        self.site().2
    }

    /// The name is empty for the file of whoever catches the error.
    pub(crate) fn site(self) -> Site {
        let (packed, address) = (self.packed, (self.packed & !7) as usize);
        if packed & 1 == 1 || packed == 0 {
            let (line, column) =
                (packed >> 16 & 0xFFFF | (packed >> 48) << 16, packed & 0xFFFF | (packed >> 32 & 0xFFFF) << 16);
            ("", line as u32, (column >> 1) as u32)
        } else if packed & IS_SITE != 0 {
            // SAFETY: `at_site` made this from a static reference.
            unsafe { *ptr::with_exposed_provenance::<Site>(address) }
        } else {
            // SAFETY: `here` made this from a static reference.
            let call: &'static Location = unsafe { &*ptr::with_exposed_provenance(address) };
            // SAFETY: `install` made each from a static reference, unless it is null.
            let program = unsafe { (MAP.load(Ordering::Acquire).as_ref(), START.load(Ordering::Acquire).as_ref()) };
            let found = if let (Some(map), Some(start)) = program {
                map.find(start, call, packed & IS_SECOND != 0)
            } else {
                None
            };
            found.unwrap_or((call.file(), call.line(), call.column()))
        }
    }
}

/// Takes the calls in a translated program back to their places in its source.
pub struct SourceMap {
    /// The lines of the call that starts the program and of this field, as the file was written.
    pub written_between: (u32, u32),
    /// The line of this field.
    pub now_at: u32,
    /// For each file, its name and its rows in ascending order. A row is a line and a column of Rust, and of the file.
    pub files: &'static [(&'static str, &'static [[u32; 4]])],
}

/// The map of the process's program, and the call that started it.
static MAP: AtomicPtr<SourceMap> = AtomicPtr::new(ptr::null_mut());
static START: AtomicPtr<Location> = AtomicPtr::new(ptr::null_mut());

impl SourceMap {
    /// `start` is the call that starts the program.
    pub(crate) fn install(&'static self, start: &'static Location) {
        START.store(ptr::from_ref(start).cast_mut().cast(), Ordering::Release);
        MAP.store(ptr::from_ref(self).cast_mut(), Ordering::Release);
    }

    /// The program may have moved as a whole. If its length has changed, any row could be another call's.
    fn find(&self, start: &Location, call: &Location, is_second: bool) -> Option<Site> {
        let (first, last) = self.written_between;
        if call.file() != start.file() || self.now_at.checked_sub(start.line())? != last - first {
            return None;
        }
        let line = call.line().checked_sub(start.line())? + first;
        // Versions of rustc differ on the width of some characters, so the nearest call counts.
        let (mut found, mut nearest, mut nearest_column, mut rank) = (None, u32::MAX, 0, 0);
        for &(name, rows) in self.files {
            for row in &rows[rows.partition_point(|row| row[0] < line)..] {
                if row[0] != line {
                    break;
                }
                if row[1].abs_diff(call.column()) < nearest {
                    (found, nearest, nearest_column, rank) = (None, row[1].abs_diff(call.column()), row[1], 0);
                }
                if row[1] == nearest_column {
                    found = if rank == u32::from(is_second) { Some((name, row[2], row[3])) } else { found };
                    rank += 1;
                }
            }
        }
        found
    }
}
