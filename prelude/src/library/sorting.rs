//! Stable sorts. Numbers are sorted as plain ints, by code that is compiled once for all programs.

use std::slice;

use crate::containers::buffer::Buffer;
use crate::containers::list::List;
use crate::edge::error::At;
use crate::edge::meter;
use crate::library::order::{Ordered, mirrored};
use crate::memory::scarcity::scratch;
use crate::values::types::Type;
use crate::values::value::Value;

pub fn sort_list<T: Value + Ordered>(items: &List<T>, _: At) {
    // SAFETY: comparing does not reach the list, and a sort that a limit stops leaves each item in it once. A value's
    // `TYPE` describes its layout.
    unsafe {
        items.rearrange(|items| {
            let (start, count) = (items.as_mut_ptr(), items.len());
            if const { matches!(T::TYPE, Type::Int) } {
                sort_ints(slice::from_raw_parts_mut(start.cast(), count))
            } else if const { matches!(T::TYPE, Type::Float) } {
                sort_floats(slice::from_raw_parts_mut(start.cast(), count))
            } else if T::TIES_ARE_ALIKE {
                prepare::<()>(count);
                items.sort_unstable_by(T::order)
            } else {
                prepare::<T>(count);
                items.sort_by(T::order)
            }
        })
    }
}

/// The indices of the keys, in the order of a stable sort.
pub fn sorted_indices<K: Value + Ordered>(keys: &List<K>, _: At) -> List<i64> {
    let keys = keys.body().read().iter();
    if const { K::TYPE.is_scalar() } {
        return List::from(indices_by_rank(keys.map(K::rank).collect()));
    }
    let mut ranked: Buffer<(K, i64)> = keys.cloned().zip(0..).collect();
    prepare::<(K, i64)>(ranked.len());
    ranked.sort_by(|left, right| left.0.order(&right.0));
    ranked.iter().map(|ranked| ranked.1).collect()
}

#[inline(never)]
fn sort_ints(items: &mut [i64]) {
    prepare::<()>(items.len());
    items.sort_unstable();
}

#[inline(never)]
fn sort_floats(items: &mut [f64]) {
    // Floats of one rank differ only if they are zeros or NaNs.
    let (zero, nan) = (0.0.rank(), f64::NAN.rank());
    let mut ranks: Buffer<i64> = items.iter().map(f64::rank).collect();
    let [zeros, nans] = [zero, nan].map(|rank| {
        items.iter().zip(ranks.iter()).filter(|&(_, &other)| other == rank).map(|(&it, _)| it).collect::<Buffer<f64>>()
    });
    sort_ints(&mut ranks);
    let (mut zeros, mut nans) = (zeros.iter(), nans.iter());
    for (item, &rank) in items.iter_mut().zip(ranks.iter()) {
        let kept = if rank == zero {
            zeros.next()
        } else if rank == nan {
            nans.next()
        } else {
            None
        };
        *item = kept.map_or_else(|| f64::from_bits(mirrored(rank) as u64), |&it| it);
    }
}

#[inline(never)]
fn indices_by_rank(mut ranks: Buffer<i64>) -> Buffer<i64> {
    let (least, most) = ranks.iter().fold((i64::MAX, i64::MIN), |(least, most), &it| (least.min(it), most.max(it)));
    let index_bits = ranks.len().next_power_of_two().ilog2();
    if most.abs_diff(least).leading_zeros() > index_bits {
        ranks.iter_mut().zip(0..).for_each(|(rank, index)| *rank = (*rank - least) << index_bits | index);
        sort_ints(&mut ranks);
        ranks.iter_mut().for_each(|packed| *packed &= (1 << index_bits) - 1);
    } else {
        let mut ranked: Buffer<(i64, i64)> = ranks.iter().copied().zip(0..).collect();
        prepare::<(i64, i64)>(ranked.len());
        ranked.sort_by_key(|ranked| ranked.0);
        ranks.iter_mut().zip(ranked.iter()).for_each(|(index, ranked)| *index = ranked.1);
    }
    ranks
}

/// Reports the work of a sort, and fails now if its working room would not be there.
fn prepare<T>(count: usize) {
    meter::visit(count.saturating_mul(count.checked_ilog2().unwrap_or(0) as usize));
    if count > meter::BATCH {
        drop(scratch::<T>(count));
    }
}
