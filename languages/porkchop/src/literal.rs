//! Reads the values of number, character and string tokens.

use std::ops::Range;

use crate::syntax_error::SyntaxError;

/// An error, and its place in the text that was read.
pub(crate) type Misplaced = (Range<usize>, SyntaxError);

pub(crate) fn int(text: &str, negative: bool) -> Result<i64, SyntaxError> {
    let (radix, body) = split_radix(text)?;
    let mut magnitude = 0_i128;
    for digit in digits(body, radix)? {
        magnitude = (magnitude * i128::from(radix) + i128::from(digit)).min(1 << 64);
    }
    i64::try_from(if negative { -magnitude } else { magnitude }).map_err(|_| SyntaxError::IntOutOfRange)
}

pub(crate) fn float(text: &str) -> Result<f64, SyntaxError> {
    let (radix, body) = split_radix(text)?;
    let marks = match radix {
        10 => ['e', 'E'],
        16 => ['p', 'P'],
        _ => return Err(SyntaxError::FloatInRadix(radix)),
    };
    let (mantissa, exponent) = body.split_once(marks).unwrap_or((body, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let (whole, fraction) = (digits(whole, radix)?, digits(fraction, radix)?);
    let power = digits(exponent.trim_start_matches(['+', '-']), 10)?;
    let is_zero = whole.clone().chain(fraction.clone()).all(|digit| digit == 0);
    let value = if radix == 10 {
        body.replace('_', "").parse().map_err(|_| SyntaxError::MissingDigits)?
    } else {
        let power = power.fold(0, |power, digit| (power * 10 + i64::from(digit)).min(1 << 40));
        let power = if exponent.starts_with('-') { -power } else { power };
        hex_float(whole.chain(fraction.clone()), power - 4 * fraction.count() as i64)
    };
    match value {
        f64::INFINITY => Err(SyntaxError::FloatTooLarge),
        0.0 if !is_zero => Err(SyntaxError::FloatTooSmall),
        _ => Ok(value),
    }
}

/// The float nearest to the digits times two to the `power`, ties to even.
fn hex_float(digits: impl Iterator<Item = u32>, mut power: i64) -> f64 {
    let mut mantissa = 0_u128;
    for digit in digits {
        if mantissa < 1 << 64 {
            mantissa = mantissa << 4 | u128::from(digit);
        } else {
            // Far below the last kept bit, it only matters whether anything is there.
            mantissa |= u128::from(digit != 0);
            power += 4;
        }
    }
    let Some(top_bit) = mantissa.checked_ilog2() else { return 0.0 };
    let last_place = (i64::from(top_bit) + power - 52).max(-1074);
    let dropped = last_place - power;
    let kept = match dropped {
        ..=0 => mantissa << -dropped,
        1..100 => (mantissa + (1 << (dropped - 1)) - 1 + (mantissa >> dropped & 1)) >> dropped,
        _ => 0,
    };
    // The leading bit of `kept` carries into the exponent field, which suits subnormals too.
    let bits = (((last_place + 1074) as u128) << 52) + kept;
    f64::from_bits(bits.min(u128::from(f64::INFINITY.to_bits())) as u64)
}

fn split_radix(text: &str) -> Result<(u32, &str), SyntaxError> {
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => Ok((16, &text[2..])),
        [b'0', b'o' | b'O', ..] => Ok((8, &text[2..])),
        [b'0', b'b' | b'B', ..] => Ok((2, &text[2..])),
        [b'0', b'0'..=b'9', ..] | [b'0', b'_', b'0'..=b'9' | b'_', ..] => Err(SyntaxError::LeadingZero),
        _ => Ok((10, text)),
    }
}

fn digits(text: &str, radix: u32) -> Result<impl Iterator<Item = u32> + Clone, SyntaxError> {
    if text.is_empty() {
        Err(SyntaxError::MissingDigits)
    } else if text.starts_with('_') || text.ends_with('_') {
        Err(SyntaxError::MisplacedUnderscore)
    } else if let Some(digit) = text.chars().find(|&digit| digit != '_' && !digit.is_digit(radix)) {
        Err(SyntaxError::DigitOutsideRadix { digit, radix })
    } else {
        Ok(text.chars().filter_map(move |digit| digit.to_digit(radix)))
    }
}

/// Replaces the escapes in the text between two quotes.
pub(crate) fn unescape(text: &str) -> Result<String, Misplaced> {
    let mut value = String::with_capacity(text.len());
    let mut at = 0;
    while let Some(offset) = text[at..].find('\\') {
        value.push_str(&text[at..at + offset]);
        at += offset;
        let (length, escaped) = escape(&text[at + 1..]);
        value.push(escaped.map_err(|error| (at..at + 1 + length, error))?);
        at += 1 + length;
    }
    value.push_str(&text[at..]);
    Ok(value)
}

/// Reads what follows a backslash, and gives its length.
fn escape(text: &str) -> (usize, Result<char, SyntaxError>) {
    let Some(letter) = text.chars().next() else { return (0, Err(SyntaxError::UnknownEscape)) };
    let simple = match letter {
        '\'' | '"' | '\\' | '$' => letter,
        '0' => '\0',
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0C',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0B',
        'x' | 'u' => {
            let wanted = if letter == 'x' { 2 } else { 6 };
            let found = text[1..].bytes().take(wanted).take_while(u8::is_ascii_hexdigit).count();
            let value = match u32::from_str_radix(&text[1..=found], 16).ok().filter(|_| found == wanted) {
                None => Err(SyntaxError::ShortEscape { letter, wanted }),
                Some(code @ 0x80..) if letter == 'x' => Err(SyntaxError::EscapeAboveAscii(code)),
                Some(code) => char::from_u32(code).ok_or(SyntaxError::EscapeNotScalar(code)),
            };
            return (1 + found, value);
        }
        _ => return (letter.len_utf8(), Err(SyntaxError::UnknownEscape)),
    };
    (1, Ok(simple))
}

#[cfg(test)]
mod tests {
    use super::float;

    #[test]
    fn hex_floats_round_to_nearest_even() {
        for (text, expected) in [
            ("0x1.8", Some(1.5)),
            ("0x0p99999999999999999999", Some(0.0)),
            ("0x1.00000000000008p0", Some(1.0)),
            ("0x1.00000000000008000000000000001p0", Some(1.0 + f64::EPSILON)),
            ("0x1.00000000000018p0", Some(1.0 + 2.0 * f64::EPSILON)),
            ("0x1.fffffffffffff8p0", Some(2.0)),
            ("0x1.fffffffffffffp1023", Some(f64::MAX)),
            ("0x1.fffffffffffff8p1023", None),
            ("0x1p-1022", Some(f64::MIN_POSITIVE)),
            ("0x1.1p-1075", Some(5e-324)),
            ("0x1p-1075", None),
            ("0x1p-99999999999999999999", None),
        ] {
            assert_eq!(float(text).ok(), expected, "literal: {text}");
        }
    }
}
