//! `parseInt` and `parseFloat`, which read the longest prefix as C's `strtoll` and `strtod` do.

use crate::edge::error::{At, fail};
use crate::edge::meter;
use crate::text::string::Str;

enum Failure {
    NoNumber,
    OutOfRange,
}

#[inline(never)]
pub fn parse_int_at(text: &Str, at: At) -> i64 {
    let (negative, rest) = split_sign(skip_space(text.as_bytes()));
    let digits = &rest[..count_digits(rest, 10)];
    match decimal(negative, digits) {
        _ if digits.is_empty() => report(Failure::NoNumber, text, "int", at),
        None => report(Failure::OutOfRange, text, "int", at),
        Some(value) => value,
    }
}

twin!(parse_int_at: pub fn parse_int(text: &Str) -> i64);

#[inline(never)]
pub fn parse_float_at(text: &Str, at: At) -> f64 {
    let (negative, rest) = split_sign(skip_space(text.as_bytes()));
    let (magnitude, _) = magnitude(rest).unwrap_or_else(|failure| report(failure, text, "float", at));
    if negative { -magnitude } else { magnitude }
}

twin!(parse_float_at: pub fn parse_float(text: &Str) -> f64);

/// The int that is the whole of the text.
#[inline(never)]
pub fn whole_int_or(text: &Str, otherwise: i64) -> i64 {
    meter::visit_text(text.as_bytes());
    let (negative, digits) = split_sign(text.as_bytes());
    let is_number = !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
    if is_number { decimal(negative, digits).unwrap_or(otherwise) } else { otherwise }
}

/// The float that is the whole of the text.
#[inline(never)]
pub fn whole_float_or(text: &Str, otherwise: f64) -> f64 {
    meter::visit_text(text.as_bytes());
    let (negative, rest) = split_sign(text.as_bytes());
    match magnitude(rest) {
        Ok((magnitude, length)) if length == rest.len() => {
            if negative {
                -magnitude
            } else {
                magnitude
            }
        }
        _ => otherwise,
    }
}

/// Of the decimal number between two offsets, however large or small it is. NaN if that is none.
#[inline(never)]
pub fn nearest_float(text: &Str, start: i64, end: i64) -> f64 {
    let number = text.as_bytes().get(start as usize..end as usize).unwrap_or_default();
    meter::visit_text(number);
    std::str::from_utf8(number).ok().and_then(|number| number.parse().ok()).unwrap_or(f64::NAN)
}

#[inline]
fn decimal(negative: bool, digits: &[u8]) -> Option<i64> {
    let sign = if negative { -1 } else { 1 };
    digits.iter().try_fold(0_i64, |value, digit| value.checked_mul(10)?.checked_add(sign * i64::from(digit - b'0')))
}

fn report(failure: Failure, text: &Str, ty: &str, at: At) -> ! {
    let cause = match failure {
        Failure::NoNumber => "it does not start with a number",
        Failure::OutOfRange => "the number is out of range",
    };
    fail(format!("cannot parse {} as `{}`: {}", text.quoted(), ty, cause), at)
}

fn skip_space(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).count()..]
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

fn count_digits(text: &[u8], radix: u32) -> usize {
    text.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count()
}

/// The pieces of a number without its sign or prefix.
struct Number<'a> {
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i64,
    length: usize,
}

fn scan(text: &[u8], radix: u32, exponent_mark: u8) -> Option<Number<'_>> {
    let (whole, mut rest) = text.split_at(count_digits(text, radix));
    let (mut fraction, mut exponent) = (&rest[..0], 0);
    if let [b'.', after @ ..] = rest {
        (fraction, rest) = after.split_at(count_digits(after, radix));
    }
    if rest.first().is_some_and(|mark| mark.eq_ignore_ascii_case(&exponent_mark)) {
        let (negative, after) = split_sign(&rest[1..]);
        let (digits, after) = after.split_at(count_digits(after, 10));
        if !digits.is_empty() {
            let size = digits.iter().fold(0, |size: i64, digit| (size * 10 + i64::from(digit - b'0')).min(1 << 48));
            (exponent, rest) = (if negative { -size } else { size }, after);
        }
    }
    (whole.len() + fraction.len() > 0).then_some(Number { whole, fraction, exponent, length: text.len() - rest.len() })
}

/// Also gives how many bytes it has read.
fn magnitude(text: &[u8]) -> Result<(f64, usize), Failure> {
    let starts_with = |word: &[u8]| text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    if starts_with(b"inf") {
        return Ok((f64::INFINITY, if starts_with(b"infinity") { 8 } else { 3 }));
    }
    if starts_with(b"nan") {
        return Ok((f64::NAN, 3));
    }
    let (value, number) = match starts_with(b"0x").then(|| scan(&text[2..], 16, b'p')).flatten() {
        Some(number) => (hexadecimal(&number), Number { length: number.length + 2, ..number }),
        None => {
            let number = scan(text, 10, b'e').ok_or(Failure::NoNumber)?;
            (String::from_utf8_lossy(&text[..number.length]).parse().map_err(|_| Failure::NoNumber)?, number)
        }
    };
    let is_zero = number.whole.iter().chain(number.fraction).all(|&digit| digit == b'0');
    if f64::is_infinite(value) || (value == 0.0 && !is_zero) {
        Err(Failure::OutOfRange)
    } else {
        Ok((value, number.length))
    }
}

/// Rounds to nearest, and ties to even.
fn hexadecimal(number: &Number<'_>) -> f64 {
    let (mut mantissa, mut exponent) = (0_u64, number.exponent - 4 * number.fraction.len() as i64);
    for digit in number.whole.iter().chain(number.fraction).filter_map(|&digit| char::from(digit).to_digit(16)) {
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | u64::from(digit);
        } else {
            // Digits that do not fit can only break a tie.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    if mantissa == 0 {
        return 0.0;
    }
    let top = exponent + i64::from(mantissa.ilog2());
    if top > 1023 {
        return f64::INFINITY;
    }
    let unit = (top - 52).max(-1074);
    let dropped = (unit - exponent + 60).min(127) as u32;
    let wide = u128::from(mantissa) << 60;
    let kept = wide >> dropped;
    let rounded = (wide + (1 << (dropped - 1)) - 1 + (kept & 1)) >> dropped;
    f64::from_bits((((unit + 1074) as u64) << 52) + rounded as u64)
}
