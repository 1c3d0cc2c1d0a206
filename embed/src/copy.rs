//! Holds a copy for Rust to the limits of the script that it comes from.

use std::cell::Cell;

use porkchop_prelude::{heap, meter, scarcity};

use crate::held::Origin;

thread_local! {
    /// The bytes that the copy under way may still take.
    static ROOM: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Is held while a container is copied. All that is inside the outermost one shares its room.
pub(crate) struct Copying {
    is_outermost: bool,
}

impl Copying {
    /// `T` is what Rust keeps for each of the `count` items.
    pub(crate) fn of<T>(count: usize) -> Self {
        let copying = Self { is_outermost: ROOM.get().is_none() };
        if copying.is_outermost {
            // Rust's form of a value may be larger than ours, but not by this much unless the value shares its parts.
            ROOM.set(Some(Origin::current().memory().map_or(usize::MAX, |limit| limit.max(4 * heap::used()))));
        }
        meter::visit(count);
        take(count.saturating_mul(size_of::<T>()));
        copying
    }
}

impl Drop for Copying {
    fn drop(&mut self) {
        if self.is_outermost {
            ROOM.set(None);
        }
    }
}

pub(crate) fn bytes(text: &[u8]) -> Vec<u8> {
    meter::visit_text(text);
    take(text.len());
    let mut copy = Vec::new();
    scarcity::fallibly(|| copy.try_reserve_exact(text.len())).unwrap_or_else(|_| scarcity::exhausted());
    copy.extend_from_slice(text);
    copy
}

pub(crate) fn items<T>(count: usize, items: impl Iterator<Item = T>) -> Vec<T> {
    let (_copying, mut copy) = (Copying::of::<T>(count), Vec::new());
    scarcity::fallibly(|| copy.try_reserve_exact(count)).unwrap_or_else(|_| scarcity::exhausted());
    copy.extend(items);
    copy
}

fn take(bytes: usize) {
    ROOM.set(ROOM.get().map(|room| room.checked_sub(bytes).unwrap_or_else(|| heap::over_limit())));
}
