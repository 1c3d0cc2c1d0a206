//! Numbers as C's library writes and reads them.

use std::str;

use crate::edge::meter;
use crate::text::string::Str;

/// Six significant digits, without the zeros that end them.
#[inline(never)]
pub fn general_text(value: f64) -> Str {
    fn trimmed(text: &str) -> &str {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
    }
    let scientific = format!("{:.5e}", if value == 0.0 { 0.0 } else { value });
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    if exponent == 0 {
        Str::from(trimmed(digits))
    } else if (-4..6).contains(&exponent) {
        Str::from(trimmed(&format!("{:.*}", (5 - exponent) as usize, value)))
    } else {
        Str::from(format!("{}e{:+03}", trimmed(digits), exponent).as_str())
    }
}

#[inline(never)]
pub fn leading_int(text: &Str) -> i64 {
    let bytes = after_space(text);
    let sign = if bytes.first() == Some(&b'-') { -1 } else { 1 };
    let start = sign_end(bytes, 0);
    let digits = bytes[start..digits_end(bytes, start)].iter();
    digits.fold(0_i64, |value, digit| value.saturating_mul(10).saturating_add(sign * i64::from(digit - b'0')))
}

#[inline(never)]
pub fn leading_float(text: &Str) -> f64 {
    let bytes = after_space(text);
    let mut end = digits_end(bytes, sign_end(bytes, 0));
    if bytes.get(end) == Some(&b'.') {
        end = digits_end(bytes, end + 1);
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let start = sign_end(bytes, end + 1);
        end = Some(digits_end(bytes, start)).filter(|&further| further > start).unwrap_or(end);
    }
    str::from_utf8(&bytes[..end]).ok().and_then(|number| number.parse().ok()).unwrap_or(0.0)
}

fn after_space(text: &Str) -> &[u8] {
    let bytes = text.as_bytes();
    meter::visit_text(bytes);
    &bytes[bytes.iter().take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).count()..]
}

fn sign_end(bytes: &[u8], start: usize) -> usize {
    start + usize::from(matches!(bytes.get(start), Some(b'+' | b'-')))
}

fn digits_end(bytes: &[u8], start: usize) -> usize {
    start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}
