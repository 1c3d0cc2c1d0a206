//! What it takes to copy a value only when it is about to be changed.

use std::{mem, ptr};

use crate::containers::buffer::Buffer;
use crate::containers::list::List;
use crate::edge::error::At;
use crate::edge::meter;
use crate::text::string::Str;
use crate::values::any::Any;
use crate::values::value::Value;

/// Whether an object has a reference besides this one.
#[inline]
pub fn is_shared<C: Value>(value: &C) -> bool {
    references(value) > 1
}

/// As [`is_shared`], for a reference that has just been cloned from the one that is meant.
#[inline]
pub fn is_shared_besides_clone<C: Value>(clone: &C) -> bool {
    references(clone) > 2
}

#[inline(always)]
fn references<C: Value>(value: &C) -> usize {
    if const { C::TYPE.is_scalar() || C::TYPE.is_inline() } {
        return 0;
    }
    // SAFETY: any other value is a handle or an `any`, and a handle is an `any` without a tag.
    let value = unsafe { &*ptr::from_ref(value).cast::<Any>() };
    value.handle().map_or(0, |handle| handle.header().count.get())
}

pub fn append_items<T: Value>(list: &List<T>, source: &List<T>, start: i64, end: i64, at: At) {
    meter::visit((end - start).max(0) as usize / 8);
    (start..end).for_each(|index| list.push(source.get_at(index, at)));
}

pub fn copy_list<T: Value>(items: &List<T>) -> List<T> {
    meter::visit(items.size() as usize / 8);
    items.copy()
}

pub fn texts_as_any(texts: &List<Str>, _: At) -> List<Any> {
    // SAFETY: no value is looked into. A string is a handle, and so has the layout of the `any` that holds it.
    List::from(unsafe { mem::transmute::<Buffer<Str>, Buffer<Any>>(texts.rearrange(mem::take)) })
}

/// Tells an object from all others that are alive. It is 0 for a value that is none.
#[inline]
pub fn address_of<C: Value>(value: &C) -> i64 {
    if const { C::TYPE.is_scalar() || C::TYPE.is_inline() } {
        return 0;
    }
    // SAFETY: as in `references`.
    let value = unsafe { &*ptr::from_ref(value).cast::<Any>() };
    value.handle().map_or(0, |handle| ptr::from_ref(handle.header()).addr() as i64)
}
