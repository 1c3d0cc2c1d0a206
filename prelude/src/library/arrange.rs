//! Moving the items of a list, and emptying a container.

use std::mem;

use crate::containers::list::List;
use crate::edge::error::{At, fail};
use crate::edge::meter;
use crate::memory::object::Mutable;
use crate::values::any::Any;
use crate::values::types::Type;
use crate::values::value::Value;

#[inline]
pub fn pop_last<T: Value>(items: &List<T>, at: At) -> T {
    // SAFETY: no value is looked into.
    unsafe { items.rearrange(|items| items.pop()) }.unwrap_or_else(|| nothing_to_pop(at))
}

#[cold]
#[inline(never)]
pub(crate) fn nothing_to_pop(at: At) -> ! {
    fail("cannot pop from an empty list".to_owned(), at)
}

/// Takes an item out and puts it in again, so that it ends up at `to`.
pub fn move_item<T: Value>(items: &List<T>, from: i64, to: i64, at: At) {
    items.check_index_at(from, at);
    items.check_index_at(to, at);
    let (from, to) = (from as usize, to as usize);
    meter::visit(from.abs_diff(to) / 8);
    // SAFETY: no value is looked into.
    unsafe {
        items.rearrange(
            |items| if from < to { items[from..=to].rotate_left(1) } else { items[to..=from].rotate_right(1) },
        )
    }
}

/// Makes the list hold what it now has at these indices.
pub fn pick_items<T: Value>(items: &List<T>, indices: &List<i64>, at: At) {
    let old = items.body().read();
    let picked = indices.body().read().iter().map(|&index| old.get_at(index, at)).collect();
    // SAFETY: no value is looked into, and the old items are dropped afterwards.
    drop(unsafe { items.rearrange(|items| mem::replace(items, picked)) });
}

pub fn reverse<T: Value>(items: &List<T>, _: At) {
    meter::visit(items.size() as usize);
    // SAFETY: no value is looked into.
    unsafe { items.rearrange(|items| items.reverse()) }
}

/// Moves the first half of `full`, rounded up, to the end of another list, last item first.
#[inline(never)]
pub fn move_half<T: Value>(full: &List<T>, other: &List<T>, _: At) {
    let count = (full.size() as usize).div_ceil(2);
    if full.is_same(other) {
        return;
    }
    // SAFETY: the lists differ, and no value is looked into. The allocation comes first, and the collector does not run
    // in it. Then `count` items move into the new room, and the rest close the gap.
    unsafe {
        other.rearrange(|other| {
            other.reserve(count);
            full.rearrange(|full| {
                (0..count).rev().for_each(|index| other.push(full.start.add(index).read()));
                full.len -= count;
                full.start.copy_from(full.start.add(count), full.len);
            })
        })
    }
}

pub fn clear_list<T: Value>(items: &List<T>, _: At) {
    items.body().clear();
}

/// Does nothing to a value that is not a set or a dict.
pub fn clear_table<C: Value>(table: &C, _: At) {
    let table = Any::new(table.clone());
    if let (Some(handle), Type::Set(_) | Type::Dict(..)) = (table.handle(), table.ty()) {
        // SAFETY: the handle keeps the table alive, and an empty one is as valid as any.
        unsafe { (handle.header().class.clear)(handle.object()) }
    }
}
