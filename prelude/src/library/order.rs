//! The order in which values sort, and the lists that are kept in it: sorted ones and binary heaps.
//!
//! Invariant: the order is total. It is that of `<`, with every NaN equal to the others and after all numbers. No ordered
//! type holds itself, so comparing the items of a list never looks at that list.

use std::cmp::Ordering;
use std::mem::{self, ManuallyDrop};

use crate::containers::buffer::Buffer;
use crate::containers::list::List;
use crate::edge::error::At;
use crate::edge::meter;
use crate::library::arrange::nothing_to_pop;
use crate::memory::scarcity::scratch;
use crate::text::string::Str;
use crate::values::any::Any;
use crate::values::boxed_tuple::Tuple;
use crate::values::tuple::{Parts, Wide};
use crate::values::types::{Fields, Type};
use crate::values::value::{Reference, Value, Word};

pub fn sort_list<T: Value + Ordered>(items: &List<T>, _: At) {
    let sort = |items: &mut Buffer<T>| {
        if T::TIES_ARE_ALIKE {
            prepare::<()>(items.len());
            items.sort_unstable_by(T::order)
        } else {
            prepare::<T>(items.len());
            items.sort_by(T::order)
        }
    };
    // SAFETY: the module's invariant. A sort that a limit stops leaves each item in the list once.
    unsafe { items.rearrange(sort) }
}

/// The indices of the keys, in the order of a stable sort.
pub fn sorted_indices<K: Value + Ordered>(keys: &List<K>, _: At) -> List<i64> {
    let mut ranked: Buffer<(K, i64)> = keys.body().read().iter().cloned().zip(0..).collect();
    prepare::<(K, i64)>(ranked.len());
    ranked.sort_by(|left, right| left.0.order(&right.0));
    ranked.iter().map(|ranked| ranked.1).collect()
}

/// Reports the work of a sort, and fails now if its working room would not be there.
fn prepare<T>(count: usize) {
    meter::visit(count.saturating_mul(count.checked_ilog2().unwrap_or(0) as usize));
    if count > meter::BATCH {
        drop(scratch::<T>(count));
    }
}

/// Mends a heap whose last item is new.
#[inline]
pub fn sift_last<T: Value + Ordered>(heap: &List<T>, _: At) {
    // SAFETY: the module's invariant, and the hole is inside the list.
    unsafe {
        heap.rearrange(|heap| {
            if let Some(last) = heap.len().checked_sub(1) {
                Hole::open(heap, last).rise();
            }
        })
    }
}

/// Takes the first item out of a heap.
#[inline]
pub fn pop_least<T: Value + Ordered>(heap: &List<T>, at: At) -> T {
    // SAFETY: the module's invariant, and the hole is inside the list.
    let least = unsafe {
        heap.rearrange(|heap| {
            let mut item = heap.pop()?;
            if let Some(first) = heap.first_mut() {
                mem::swap(first, &mut item);
                Hole::open(heap, 0).sink();
            }
            Some(item)
        })
    };
    least.unwrap_or_else(|| nothing_to_pop(at))
}

/// An item that has been lifted out of a heap. It goes back in wherever the gap then is, even if a limit stops the work.
struct Hole<T> {
    start: *mut T,
    len: usize,
    index: usize,
    item: ManuallyDrop<T>,
}

impl<T: Ordered> Hole<T> {
    /// # Safety
    /// The index is in bounds, and nothing else uses the items until the hole is dropped.
    #[inline(always)]
    unsafe fn open(items: &mut [T], index: usize) -> Hole<T> {
        let (len, start) = (items.len(), items.as_mut_ptr());
        // SAFETY: the caller's promise.
        Hole { start, len, index, item: ManuallyDrop::new(unsafe { start.add(index).read() }) }
    }

    /// # Safety
    /// The index is in bounds, and is not that of the hole.
    #[inline(always)]
    unsafe fn move_to(&mut self, index: usize) {
        // SAFETY: the caller's promise.
        unsafe { self.start.add(self.index).write(self.start.add(index).read()) };
        self.index = index;
    }

    #[inline(always)]
    fn rise(mut self) {
        // SAFETY: a parent comes before the hole.
        unsafe {
            while self.index > 0 && self.item.precedes(&*self.start.add((self.index - 1) / 2)) {
                self.move_to((self.index - 1) / 2);
            }
        }
    }

    /// Goes all the way down and then back up, since an item from the bottom mostly belongs there.
    #[inline(always)]
    fn sink(mut self) {
        let mut child = 2 * self.index + 1;
        // SAFETY: children come after the hole, and are tested against the length.
        unsafe {
            while child + 1 < self.len {
                child += usize::from((*self.start.add(child + 1)).precedes(&*self.start.add(child)));
                self.move_to(child);
                child = 2 * child + 1;
            }
            if child < self.len {
                self.move_to(child);
            }
        }
        self.rise();
    }
}

impl<T> Drop for Hole<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the gap is in bounds, and the item is not used again.
        unsafe { self.start.add(self.index).write(ManuallyDrop::take(&mut self.item)) }
    }
}

pub trait Ordered {
    /// Nothing can tell apart two values that are equal in the order, so any sort is stable.
    const TIES_ARE_ALIKE: bool = false;

    fn order(&self, other: &Self) -> Ordering;

    #[inline(always)]
    fn precedes(&self, other: &Self) -> bool {
        self.order(other) == Ordering::Less
    }
}

macro_rules! as_in_rust {
    ($($scalar:ty),*) => {$(
        impl Ordered for $scalar {
            const TIES_ARE_ALIKE: bool = true;

            #[inline(always)]
            fn order(&self, other: &Self) -> Ordering {
                self.cmp(other)
            }
        }
    )*};
}

as_in_rust!((), bool, u8, char, i64);

impl Ordered for f64 {
    #[inline(always)]
    fn order(&self, other: &f64) -> Ordering {
        match self.precedes(other) {
            true => Ordering::Less,
            false if other.precedes(self) => Ordering::Greater,
            false => Ordering::Equal,
        }
    }

    #[inline(always)]
    fn precedes(&self, other: &f64) -> bool {
        !self.ge(other) & !self.is_nan()
    }
}

impl Ordered for Str {
    #[inline]
    fn order(&self, other: &Str) -> Ordering {
        meter::visit_text(self.as_bytes());
        self.as_bytes().cmp(other.as_bytes())
    }
}

impl<T: Value + Ordered> Ordered for List<T> {
    fn order(&self, other: &Self) -> Ordering {
        let (left, right) = (self.body().read(), other.body().read());
        meter::visit(left.len().min(right.len()));
        let mut orders = left.iter().zip(right.iter()).map(|(left, right)| left.order(right));
        orders.find(|order| order.is_ne()).unwrap_or(left.len().cmp(&right.len()))
    }
}

impl<Left: Ordered, Right: Ordered> Ordered for Wide<Left, Right> {
    fn order(&self, other: &Self) -> Ordering {
        self.0.order(&other.0).then_with(|| self.1.order(&other.1))
    }
}

impl<P: Parts> Ordered for Tuple<P> {
    fn order(&self, other: &Self) -> Ordering {
        self.as_any().order(other.as_any())
    }
}

macro_rules! tuples {
    ($([$($name:ident $index:tt),*] $last:ident $end:tt)*) => {$(
        impl<$($name: Ordered,)* $last: Ordered> Ordered for ($($name,)* $last,) {
            const TIES_ARE_ALIKE: bool = $($name::TIES_ARE_ALIKE &&)* $last::TIES_ARE_ALIKE;

            #[inline(always)]
            fn order(&self, other: &Self) -> Ordering {
                $(match self.$index.order(&other.$index) {
                    Ordering::Equal => {}
                    decided => return decided,
                })*
                self.$end.order(&other.$end)
            }
        }
    )*};
}

tuples! {
    [] A 0
    [A 0] B 1
    [A 0, B 1] C 2
    [A 0, B 1, C 2] D 3
    [A 0, B 1, C 2, D 3] E 4
    [A 0, B 1, C 2, D 3, E 4] F 5
    [A 0, B 1, C 2, D 3, E 4, F 5] G 6
    [A 0, B 1, C 2, D 3, E 4, F 5, G 6] H 7
    [A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7] I 8
    [A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8] J 9
    [A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9] K 10
    [A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10] L 11
}

/// For strings, lists and boxed tuples whose types are known only at run time. Values of any other type are all equal.
impl Ordered for Any {
    fn order(&self, other: &Any) -> Ordering {
        let (Some(left), Some(right)) = (self.handle(), other.handle()) else { return Ordering::Equal };
        let (ty, other_ty) = (left.header().class.ty, right.header().class.ty);
        if !std::ptr::eq(ty, other_ty) && ty != other_ty {
            return Ordering::Equal;
        }
        // SAFETY: both have this type, which decides their layout.
        unsafe {
            match ty {
                Type::Tuple(fields) => order_words(fields, left.object().payload(), right.object().payload()),
                Type::Str => order_as::<Str>(self, other),
                Type::List(Type::Bool) => order_as::<List<bool>>(self, other),
                Type::List(Type::Byte) => order_as::<List<u8>>(self, other),
                Type::List(Type::Char) => order_as::<List<char>>(self, other),
                Type::List(Type::Int) => order_as::<List<i64>>(self, other),
                Type::List(Type::Float) => order_as::<List<f64>>(self, other),
                Type::List(Type::Str | Type::List(_) | Type::Tuple(_)) => order_as::<List<Any>>(self, other),
                _ => Ordering::Equal,
            }
        }
    }
}

#[inline(always)]
unsafe fn order_as<T: Reference + Ordered>(left: &Any, right: &Any) -> Ordering {
    // SAFETY: the caller's objects have this layout.
    unsafe { T::borrow_any(left).order(T::borrow_any(right)) }
}

#[inline(always)]
unsafe fn order_words(fields: &Fields, left: *const Word, right: *const Word) -> Ordering {
    for index in 0..fields.count() {
        // SAFETY: the caller's tuples have a word for each field, and one that is not a scalar is an `any`.
        let order = unsafe {
            let (left, right) = (left.add(index), right.add(index));
            match fields.get(index) {
                Type::Float => f64::from_bits(left.read()).order(&f64::from_bits(right.read())),
                ty if ty.is_scalar() => (left.read() as i64).cmp(&(right.read() as i64)),
                _ => {
                    meter::visit(1);
                    (*left.cast::<Any>()).order(&*right.cast())
                }
            }
        };
        if order.is_ne() {
            return order;
        }
    }
    Ordering::Equal
}
