//! Functions of floats, and their texts.

use std::fmt::{self, Write};

use crate::text::string::Str;

/// No float has more decimals.
const MOST_DECIMALS: i64 = 1074;
/// No float from this size on has a fraction.
const ALL_WHOLE: f64 = 4_503_599_627_370_496.0;

#[inline]
pub fn float_abs(value: f64) -> f64 {
    value.abs()
}

#[inline]
pub fn float_pow(base: f64, exponent: f64) -> f64 {
    base.powf(exponent)
}

#[inline]
pub fn sqrt(value: f64) -> f64 {
    value.sqrt()
}

#[inline]
pub fn exp(value: f64) -> f64 {
    value.exp()
}

#[inline]
pub fn ln(value: f64) -> f64 {
    value.ln()
}

#[inline]
pub fn log2(value: f64) -> f64 {
    value.log2()
}

#[inline]
pub fn log10(value: f64) -> f64 {
    value.log10()
}

#[inline]
pub fn sin(angle: f64) -> f64 {
    angle.sin()
}

#[inline]
pub fn cos(angle: f64) -> f64 {
    angle.cos()
}

#[inline]
pub fn tan(angle: f64) -> f64 {
    angle.tan()
}

#[inline]
pub fn asin(value: f64) -> f64 {
    value.asin()
}

#[inline]
pub fn acos(value: f64) -> f64 {
    value.acos()
}

#[inline]
pub fn atan(value: f64) -> f64 {
    value.atan()
}

#[inline]
pub fn atan2(y: f64, x: f64) -> f64 {
    y.atan2(x)
}

#[inline]
pub fn hypot(x: f64, y: f64) -> f64 {
    x.hypot(y)
}

#[inline]
pub fn floor(value: f64) -> f64 {
    let whole = truncate(value);
    if whole > value { whole - 1.0 } else { whole }
}

#[inline]
pub fn ceil(value: f64) -> f64 {
    value.ceil()
}

#[inline]
pub fn round(value: f64) -> f64 {
    value.round()
}

/// C's `%.*f`, where a negative precision stands for 6.
#[inline(never)]
pub fn fixed(value: f64, digits: i64) -> Str {
    if !value.is_finite() {
        return Str::new() + value;
    }
    let digits = if digits < 0 { 6 } else { digits };
    if let Some(mut units) = in_units(value, digits) {
        let (digits, sign) = (digits as usize, usize::from(value.is_sign_negative()));
        let whole = (units.checked_ilog10().unwrap_or(0) as usize + 1).saturating_sub(digits).max(1);
        let mut text = Str::new();
        text.push_backwards(sign + whole + usize::from(digits > 0) + digits, |index| match index {
            _ if index < sign => b'-',
            _ if index == sign + whole => b'.',
            _ => {
                let digit = b'0' + (units % 10) as u8;
                units /= 10;
                digit
            }
        });
        return text;
    }
    let mut text = Writer(Str::new());
    _ = write!(text, "{:.*}", digits.min(MOST_DECIMALS) as usize, value);
    text.0.push_backwards((digits - MOST_DECIMALS).max(0) as usize, |_| b'0');
    text.0
}

/// The magnitude in units of the last decimal, with ties to even, if integers can work that out.
fn in_units(value: f64, digits: i64) -> Option<u64> {
    let (bits, shift) = (value.to_bits(), 1075 - (value.to_bits() >> 52 & 0x7FF) as i32);
    if digits > 19 || !(1..128).contains(&shift) {
        return None;
    }
    let scaled = u128::from(bits & ((1 << 52) - 1) | 1 << 52) * u128::from(10_u64.pow(digits as u32));
    let rounded = (scaled + (1 << (shift - 1)) - 1 + (scaled >> shift & 1)) >> shift;
    (rounded >> 64 == 0).then_some(rounded as u64)
}

/// The fewest digits that read back the same, laid out as by C's `%.17g`.
#[inline(never)]
pub fn exact(value: f64) -> Str {
    let mut text = Writer(Str::new());
    if !value.is_finite() {
        text.0 += value;
    } else if value == 0.0 || (1e-4..1e17).contains(&value.abs()) {
        _ = write!(text, "{}", value);
    } else {
        let scientific = format!("{:e}", value);
        let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
        _ = write!(text, "{}e{:+03}", mantissa, exponent.parse().unwrap_or(0));
    }
    text.0
}

/// Plain x86-64 has no instruction for this, and the way through an int is quicker than a call.
#[inline]
pub fn truncate(value: f64) -> f64 {
    if value.abs() < ALL_WHOLE {
        // SAFETY: it is finite, and well within the range of an int.
        (unsafe { value.to_int_unchecked::<i64>() } as f64).copysign(value)
    } else {
        value
    }
}

#[inline]
pub fn round_ties_even(value: f64) -> f64 {
    value.round_ties_even()
}

#[inline]
pub fn signum(value: f64) -> f64 {
    value.signum()
}

#[inline]
pub fn nearest_index(value: f64) -> i64 {
    // The float just below a half, since adding a half to that float itself would round up to 1.
    let raised = value + 0.499_999_999_999_999_94;
    // The bits of a negative float or a NaN are greater than those of any positive one.
    if raised.to_bits() < ALL_WHOLE.to_bits() {
        // SAFETY: it is finite, and well within the range of an int.
        unsafe { raised.to_int_unchecked() }
    } else {
        far_index(value)
    }
}

#[inline]
pub fn at_least_zero(index: i64) -> i64 {
    index.max(0)
}

#[inline]
pub fn is_whole(value: f64) -> bool {
    value - truncate(value) == 0.0
}

#[cold]
#[inline(never)]
fn far_index(value: f64) -> i64 {
    (value as i64).max(0)
}

#[inline(never)]
pub fn decimal_text(value: f64) -> Str {
    let (mut text, whole) = (Writer(Str::new()), value as i64);
    if whole != 0 && whole as f64 == value && value.abs() < ALL_WHOLE {
        text.0 += whole;
    } else {
        _ = write!(text, "{}", value);
    }
    text.0
}

struct Writer(Str);

impl Write for Writer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.push_bytes(text.as_bytes());
        Ok(())
    }
}
