//! The order in which values sort.
//!
//! Invariant: the order is total. It is that of `<`, with every NaN equal to the others and after all numbers. No ordered
//! type holds itself, so comparing the items of a list never looks at that list.

use std::cmp::Ordering;

use crate::containers::list::List;
use crate::edge::meter;
use crate::text::string::Str;
use crate::values::any::Any;
use crate::values::boxed_tuple::Tuple;
use crate::values::tuple::{Parts, Wide};
use crate::values::types::{Fields, Type};
use crate::values::value::{Reference, Value, Word};

pub trait Ordered {
    /// Nothing can tell apart two values that are equal in the order, so any sort is stable.
    const TIES_ARE_ALIKE: bool = false;

    fn order(&self, other: &Self) -> Ordering;

    /// For a scalar, an int that is in the same order.
    fn rank(&self) -> i64 {
        0
    }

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

            #[inline(always)]
            fn rank(&self) -> i64 {
                self.into_word() as i64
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

    /// Adding zero turns -0.0 into 0.0.
    #[inline(always)]
    fn rank(&self) -> i64 {
        if self.is_nan() { i64::MAX } else { mirrored((self + 0.0).to_bits() as i64) }
    }
}

/// Between the bits of a float and its rank, either way. Negative floats run backwards.
#[inline(always)]
pub(crate) fn mirrored(bits: i64) -> i64 {
    bits ^ (bits >> 63 & i64::MAX)
}

impl Ordered for Str {
    #[inline]
    fn order(&self, other: &Str) -> Ordering {
        let (left, right) = (self.as_bytes(), other.as_bytes());
        // Most strings differ early, which is quicker to see here than in a call of `memcmp`.
        match (left.first_chunk(), right.first_chunk()) {
            (Some(&one), Some(&two)) if one != two => u64::from_be_bytes(one).cmp(&u64::from_be_bytes(two)),
            _ => {
                meter::visit_text(left);
                left.cmp(right)
            }
        }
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

/// For strings, lists, boxed tuples and a host's objects, whose types are known only at run time. Values of any other type are all equal.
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
                Type::List(Type::Str | Type::List(_) | Type::Tuple(_) | Type::Named(_)) => {
                    order_as::<List<Any>>(self, other)
                }
                Type::Named(_) => {
                    self.opaque().map_or(Ordering::Equal, |(object, it)| (it.order)(object, right.object()))
                }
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
