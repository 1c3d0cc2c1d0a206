//! Moves, arithmetic, comparisons and jumps. A name that ends in `_k` takes its second operand from `k`.

use std::cmp::Ordering;

use porkchop_prelude::error::fail;
use porkchop_prelude::value::{Value, Word};
use porkchop_prelude::{Any, Str, number};

use super::Cpu;
use crate::flow::Comparison;
use crate::machine::{HERE, borrowed, release, retain};

/// Divides by a constant with a multiplication, after Granlund and Montgomery.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Reciprocal {
    pub(in crate::machine) factor: Word,
    pub(in crate::machine) shift: u16,
}

impl Reciprocal {
    /// For a divisor of 2 or more.
    pub(in crate::machine) fn of(divisor: u32) -> Self {
        let bits = u64::from(divisor).next_power_of_two().ilog2();
        Self { factor: ((1_u128 << (63 + bits)) / u128::from(divisor) + 1) as Word, shift: bits as u16 - 1 }
    }

    #[inline(always)]
    fn divide(self, dividend: i64) -> i64 {
        let high = ((i128::from(self.factor as i64) * i128::from(dividend)) >> 64) as i64;
        high.wrapping_add(dividend).wrapping_shr(self.shift.into()).wrapping_sub(dividend >> 63)
    }
}

/// A bit for each way that two values can compare, set if the comparison then holds.
pub(in crate::machine) fn outcomes(comparison: Comparison) -> u16 {
    let rights = [1.0, 0.0, -1.0, f64::NAN];
    rights.iter().rev().fold(0, |bits, right| bits << 1 | u16::from(comparison.holds(&0.0, right)))
}

#[inline(always)]
fn holds(outcomes: u16, ordering: Option<Ordering>) -> Word {
    Word::from(outcomes >> ordering.map_or(3, |ordering| ordering as i32 + 1) & 1)
}

impl Cpu<'_> {
    #[inline(always)]
    pub(super) unsafe fn int(&self, register: u32) -> i64 {
        // SAFETY: the caller's promise, as for `word`.
        unsafe { self.word(register) as i64 }
    }

    #[inline(always)]
    unsafe fn float(&self, register: u32) -> f64 {
        // SAFETY: the caller's promise, as for `word`.
        f64::from_bits(unsafe { self.word(register) })
    }

    #[inline(always)]
    pub(super) unsafe fn put(&self, register: u32, value: impl Value) {
        // SAFETY: the caller's promise, as for `write`.
        unsafe { self.write(register, value.into_word()) }
    }

    #[inline(always)]
    unsafe fn divisor(&self, register: u32) -> i64 {
        // SAFETY: the caller's promise, as for `word`.
        let divisor = unsafe { self.int(register) };
        if divisor == 0 {
            self.record();
        }
        divisor
    }
}

routines! { cpu, i;
    fn constant() { cpu.write(i.a, i.k) }
    fn copy() { cpu.write(i.a, cpu.word(i.b)) }
    /// Copies an object, and counts the new reference.
    fn share() { cpu.write(i.a, retain(cpu.word(i.b))) }
    fn retain() { retain(cpu.word(i.b)); }
    fn release() { release(cpu.word(i.b)) }
    /// A tagged scalar is safe to release, and is not an object.
    fn unset() { cpu.put(i.a, Any::new(())) }
    fn check_set() {
        if borrowed::<Any>(cpu.word(i.b)).handle().is_none() {
            cpu.record();
            fail("a variable is read before anything is stored to it".to_owned(), HERE)
        }
    }
    /// Counts one step.
    fn tick() {
        let budget = &cpu.machine.budget;
        if budget.fuel.get() == 0 {
            cpu.record();
            budget.refuel(HERE);
        }
        budget.fuel.set(budget.fuel.get() - 1);
    }

    fn add() { cpu.write(i.a, cpu.word(i.b).wrapping_add(cpu.word(i.c))) }
    fn subtract() { cpu.write(i.a, cpu.word(i.b).wrapping_sub(cpu.word(i.c))) }
    fn multiply() { cpu.write(i.a, cpu.word(i.b).wrapping_mul(cpu.word(i.c))) }
    fn divide() { cpu.put(i.a, number::divide_at(cpu.int(i.b), cpu.divisor(i.c), HERE)) }
    fn remainder() { cpu.put(i.a, number::remainder_at(cpu.int(i.b), cpu.divisor(i.c), HERE)) }
    fn and() { cpu.write(i.a, cpu.word(i.b) & cpu.word(i.c)) }
    fn or() { cpu.write(i.a, cpu.word(i.b) | cpu.word(i.c)) }
    fn xor() { cpu.write(i.a, cpu.word(i.b) ^ cpu.word(i.c)) }
    fn shift_left() { cpu.put(i.a, number::shift_left(cpu.int(i.b), cpu.int(i.c))) }
    fn shift_right() { cpu.put(i.a, number::shift_right(cpu.int(i.b), cpu.int(i.c))) }
    fn shift_right_unsigned() { cpu.put(i.a, number::shift_right_unsigned(cpu.int(i.b), cpu.int(i.c))) }

    fn add_k() { cpu.write(i.a, cpu.word(i.b).wrapping_add(i.k)) }
    fn subtract_from_k() { cpu.write(i.a, i.k.wrapping_sub(cpu.word(i.b))) }
    fn multiply_k() { cpu.write(i.a, cpu.word(i.b).wrapping_mul(i.k)) }
    /// The divisor is in `c`, and its reciprocal in `k` and `small`.
    fn divide_k() { cpu.put(i.a, Reciprocal { factor: i.k, shift: i.small }.divide(cpu.int(i.b))) }
    fn remainder_k() {
        let quotient = Reciprocal { factor: i.k, shift: i.small }.divide(cpu.int(i.b));
        cpu.put(i.a, cpu.int(i.b).wrapping_sub(quotient.wrapping_mul(i.c.into())))
    }
    fn and_k() { cpu.write(i.a, cpu.word(i.b) & i.k) }
    fn or_k() { cpu.write(i.a, cpu.word(i.b) | i.k) }
    fn xor_k() { cpu.write(i.a, cpu.word(i.b) ^ i.k) }
    fn shift_left_k() { cpu.put(i.a, number::shift_left(cpu.int(i.b), i.k as i64)) }
    fn shift_right_k() { cpu.put(i.a, number::shift_right(cpu.int(i.b), i.k as i64)) }
    fn shift_right_unsigned_k() { cpu.put(i.a, number::shift_right_unsigned(cpu.int(i.b), i.k as i64)) }

    fn fadd() { cpu.put(i.a, cpu.float(i.b) + cpu.float(i.c)) }
    fn fsubtract() { cpu.put(i.a, cpu.float(i.b) - cpu.float(i.c)) }
    fn fmultiply() { cpu.put(i.a, cpu.float(i.b) * cpu.float(i.c)) }
    fn fdivide() { cpu.put(i.a, cpu.float(i.b) / cpu.float(i.c)) }
    fn fadd_k() { cpu.put(i.a, cpu.float(i.b) + f64::from_bits(i.k)) }
    fn fsubtract_k() { cpu.put(i.a, cpu.float(i.b) - f64::from_bits(i.k)) }
    fn fmultiply_k() { cpu.put(i.a, cpu.float(i.b) * f64::from_bits(i.k)) }
    fn fdivide_k() { cpu.put(i.a, cpu.float(i.b) / f64::from_bits(i.k)) }
    fn int_to_float() { cpu.put(i.a, cpu.int(i.b) as f64) }
    fn float_to_int() { cpu.put(i.a, cpu.float(i.b) as i64) }
    fn int_to_char() {
        cpu.record();
        cpu.put(i.a, number::to_char_at(cpu.int(i.b), HERE))
    }

    /// Gives a bool. `small` has the comparison's [`outcomes`].
    fn compare() { cpu.write(i.a, holds(i.small, Some(cpu.int(i.b).cmp(&cpu.int(i.c))))) }
    fn compare_k() { cpu.write(i.a, holds(i.small, Some(cpu.int(i.b).cmp(&(i.k as i64))))) }
    fn compare_floats() { cpu.write(i.a, holds(i.small, cpu.float(i.b).partial_cmp(&cpu.float(i.c)))) }
    fn compare_strings() {
        cpu.write(i.a, holds(i.small, borrowed::<Str>(cpu.word(i.b)).partial_cmp(&borrowed(cpu.word(i.c)))))
    }

    fn jump() -> bool { cpu.jump_when(true) }
    fn jump_if() -> bool { cpu.jump_when(cpu.word(i.a) != 0) }
    fn jump_unless() -> bool { cpu.jump_when(cpu.word(i.a) == 0) }
    fn jump_eq() -> bool { cpu.jump_when(cpu.int(i.a) == cpu.int(i.b)) }
    fn jump_ne() -> bool { cpu.jump_when(cpu.int(i.a) != cpu.int(i.b)) }
    fn jump_lt() -> bool { cpu.jump_when(cpu.int(i.a) < cpu.int(i.b)) }
    fn jump_le() -> bool { cpu.jump_when(cpu.int(i.a) <= cpu.int(i.b)) }
    fn jump_eq_k() -> bool { cpu.jump_when(cpu.word(i.a) == i.k) }
    fn jump_ne_k() -> bool { cpu.jump_when(cpu.word(i.a) != i.k) }
    fn jump_lt_k() -> bool { cpu.jump_when(cpu.int(i.a) < i.k as i64) }
    fn jump_le_k() -> bool { cpu.jump_when(cpu.int(i.a) <= i.k as i64) }
    fn jump_gt_k() -> bool { cpu.jump_when(cpu.int(i.a) > i.k as i64) }
    fn jump_ge_k() -> bool { cpu.jump_when(cpu.int(i.a) >= i.k as i64) }
    fn jump_feq() -> bool { cpu.jump_when(cpu.float(i.a) == cpu.float(i.b)) }
    fn jump_fne() -> bool { cpu.jump_when(cpu.float(i.a) != cpu.float(i.b)) }
    fn jump_flt() -> bool { cpu.jump_when(cpu.float(i.a) < cpu.float(i.b)) }
    fn jump_fle() -> bool { cpu.jump_when(cpu.float(i.a) <= cpu.float(i.b)) }
    /// Also taken for a NaN, so this is not `jump_fle` the other way round.
    fn jump_not_flt() -> bool {
        let is_less = cpu.float(i.a) < cpu.float(i.b);
        cpu.jump_when(!is_less)
    }
    fn jump_not_fle() -> bool {
        let is_at_most = cpu.float(i.a) <= cpu.float(i.b);
        cpu.jump_when(!is_at_most)
    }
}

#[cfg(test)]
mod tests {
    use super::Reciprocal;

    #[test]
    fn a_reciprocal_divides_as_the_operator_does() {
        let near_powers = (1..32).flat_map(|bits| [(1 << bits) - 1, 1 << bits, (1 << bits) + 1]);
        for divisor in (2..300).chain(near_powers).chain([1_000_000_007, u32::MAX]).filter(|&divisor| divisor > 1) {
            let (reciprocal, divisor) = (Reciprocal::of(divisor), i64::from(divisor));
            let top = i64::MAX / divisor * divisor;
            for centre in [0, divisor, -divisor, divisor * 977, top, -top, i64::MAX, i64::MIN, 0x1234_5678_9ABC_DEF0] {
                for dividend in (-2..=2).map(|step| centre.saturating_add(step)) {
                    assert_eq!(reciprocal.divide(dividend), dividend / divisor, "{dividend} / {divisor}");
                }
            }
        }
    }
}
