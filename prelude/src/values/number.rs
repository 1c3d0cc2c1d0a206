//! The integer operations whose meaning differs from that of Rust's operators.

use std::convert::TryFrom;

use crate::edge::error::{At, fail};

#[inline]
pub fn divide_at(dividend: i64, divisor: i64, at: At) -> i64 {
    if divisor == 0 { division_by_zero(dividend, '/', at) } else { dividend.wrapping_div(divisor) }
}

twin!(divide_at: pub fn divide(dividend: i64, divisor: i64) -> i64);

#[inline]
pub fn remainder_at(dividend: i64, divisor: i64, at: At) -> i64 {
    if divisor == 0 { division_by_zero(dividend, '%', at) } else { dividend.wrapping_rem(divisor) }
}

twin!(remainder_at: pub fn remainder(dividend: i64, divisor: i64) -> i64);

#[inline]
pub fn divide_i32_at(dividend: i32, divisor: i32, at: At) -> i32 {
    divide_at(dividend.into(), divisor.into(), at) as i32
}

twin!(divide_i32_at: pub fn divide_i32(dividend: i32, divisor: i32) -> i32);

#[inline]
pub fn remainder_i32_at(dividend: i32, divisor: i32, at: At) -> i32 {
    remainder_at(dividend.into(), divisor.into(), at) as i32
}

twin!(remainder_i32_at: pub fn remainder_i32(dividend: i32, divisor: i32) -> i32);

#[cold]
#[inline(never)]
pub fn division_by_zero(dividend: i64, operator: char, at: At) -> ! {
    fail(format!("division by zero: {} {} 0", dividend, operator), at)
}

/// The count is taken modulo 64, as in all three shifts.
#[inline]
pub fn shift_left(value: i64, count: i64) -> i64 {
    value.wrapping_shl(count as u32)
}

#[inline]
pub fn shift_right(value: i64, count: i64) -> i64 {
    value.wrapping_shr(count as u32)
}

#[inline]
pub fn shift_right_unsigned(value: i64, count: i64) -> i64 {
    (value as u64).wrapping_shr(count as u32) as i64
}

#[inline]
pub fn to_char_at(code: i64, at: At) -> char {
    u32::try_from(code).ok().and_then(char::from_u32).unwrap_or_else(|| invalid_char(code, at))
}

twin!(to_char_at: pub fn to_char(code: i64) -> char);

#[cold]
#[inline(never)]
fn invalid_char(code: i64, at: At) -> ! {
    fail(format!("cannot cast {} to `char`: it is not a Unicode scalar value", code), at)
}
