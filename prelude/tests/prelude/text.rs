//! Printing and parsing numbers.

use porkchop_prelude::unwind::catch;
use porkchop_prelude::{Any, At, Str, parse_float_at, parse_int_at};
use proptest::prelude::*;

fn parsed<T>(parse: fn(&Str, At) -> T, text: &str) -> Option<T> {
    catch(|| parse(&Str::from(text), At::UNKNOWN)).ok()
}

#[test]
fn floats_print_as_percent_g() {
    for (value, expected) in [
        (999_999.5, "1e+06"),
        (999_999.4, "999999"),
        (0.000_099_999_95, "0.0001"),
        (0.000_099_999_9, "9.99999e-05"),
        (-0.0, "-0"),
        (1.5e300, "1.5e+300"),
        (5e-324, "4.94066e-324"),
        (-f64::NAN, "nan"),
    ] {
        assert_eq!((Str::new() + value).as_bytes(), expected.as_bytes(), "{value:e}");
    }
}

#[test]
fn hexadecimal_floats_round_to_even() {
    for (text, expected) in [
        ("0x1.00000000000008p0", Some(1.0)),
        ("0x1.000000000000080000001p0", Some(1.0 + f64::EPSILON)),
        ("0x1.00000000000018p0", Some(1.0 + 2.0 * f64::EPSILON)),
        ("0x1.fffffffffffff7p1023", Some(f64::MAX)),
        ("0x1.fffffffffffff8p1023", None),
        ("0x1.8p-1075", Some(5e-324)),
        ("0x1p-1075", None),
        ("0x.8", Some(0.5)),
        ("0x", Some(0.0)),
        ("0x0p99999999999999999999", Some(0.0)),
        ("1e999", None),
        ("1e-999", None),
        (".", None),
    ] {
        assert_eq!(parsed(parse_float_at, text), expected, "{text}");
    }
}

#[test]
fn an_int_out_of_range_is_an_error() {
    assert_eq!(parsed(parse_int_at, "9223372036854775808"), None);
    assert_eq!(parsed(parse_int_at, "-9223372036854775809"), None);
    assert_eq!(parsed(parse_int_at, "- 1"), None);
}

proptest! {
    #![proptest_config(crate::config())]

    #[test]
    fn an_int_prints_and_parses_back(int: i64, shift in 0..64_u32) {
        let (int, text) = (int >> shift, (int >> shift).to_string());
        let printed = Str::new() + int;
        prop_assert_eq!(printed.as_bytes(), text.as_bytes());
        prop_assert_eq!(parsed(parse_int_at, &text), Some(int));
    }

    #[test]
    fn any_keeps_every_bit_of_a_number(bits: u64) {
        prop_assert_eq!(Any::new(bits as i64).cast_at::<i64>(At::UNKNOWN), bits as i64);
        prop_assert_eq!(Any::new(f64::from_bits(bits)).cast_at::<f64>(At::UNKNOWN).to_bits(), bits);
    }

    #[test]
    fn appending_leaves_other_owners_alone(pieces: Vec<(Vec<u8>, bool)>) {
        let (mut text, mut model, mut kept) = (Str::new(), Vec::new(), Vec::new());
        for (piece, is_shared) in pieces {
            kept.extend(is_shared.then(|| (text.clone(), model.clone())));
            text.push_bytes(&piece);
            model.extend(piece);
        }
        kept.push((text, model));
        prop_assert!(kept.iter().all(|(text, model)| text.as_bytes() == model));
    }
}
