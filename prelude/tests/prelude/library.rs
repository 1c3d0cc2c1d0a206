//! The library's primitives, beside what `std` does.

use porkchop_prelude::{self as prelude, At, List, Str};
use proptest::collection::vec;
use proptest::prelude::*;

const AT: At = At::UNKNOWN;

fn text(value: &Str) -> String {
    String::from_utf8(value.as_bytes().to_vec()).unwrap()
}

fn texts(values: List<Str>) -> Vec<String> {
    values.iter().map(|value| text(&value)).collect()
}

#[test]
fn a_text_full_of_near_matches_is_searched_in_one_pass() {
    let part = "a".repeat(100_000) + "b" + &"a".repeat(100_000);
    let text = "a".repeat(3_000_000) + &part;
    assert_eq!(prelude::first_match(&Str::from(&*text), &Str::from(&*part)), 3_000_000);
}

#[test]
fn every_character_of_white_space_is_trimmed_and_no_other() {
    for c in ('\0'..='\u{FFFF}').chain(['😀']) {
        let padded = format!("{c}x{c}");
        assert_eq!(text(&prelude::trim(&Str::from(&*padded))), padded.trim(), "{c:?}");
    }
}

#[test]
fn fixed_goes_on_with_zeros_past_the_last_decimal() {
    assert_eq!(text(&prelude::fixed(0.5, 70_000)), format!("0.5{}", "0".repeat(69_999)));
}

proptest! {
    #![proptest_config(crate::config())]

    #[test]
    fn searching_agrees(whole in "(a{1,40}|b|é){0,30}", part in "a{0,40}[abé]a{0,30}") {
        let (ours, wanted) = (Str::from(&*whole), Str::from(&*part));
        prop_assert_eq!(prelude::first_match(&ours, &wanted), whole.find(&part).map_or(-1, |at| at as i64));
        prop_assert_eq!(texts(prelude::split(&ours, &wanted, AT)), whole.split(&part).collect::<Vec<_>>());
        prop_assert_eq!(text(&prelude::replace(&ours, &wanted, &Str::from("-"), AT)), whole.replace(&part, "-"));
    }

    #[test]
    fn cutting_agrees(whole in "[ab \t\r\n\u{85}\u{3000}\u{3001}é]{0,40}") {
        let ours = Str::from(&*whole);
        prop_assert_eq!(texts(prelude::words(&ours)), whole.split_whitespace().collect::<Vec<_>>());
        prop_assert_eq!(texts(prelude::split_lines(&ours)), whole.lines().collect::<Vec<_>>());
    }

    #[test]
    fn fixed_agrees(units in -1_i64 << 53..1 << 53, scale in -140..12, dropped in 0..53, digits in 0..22_usize) {
        let value = (units >> dropped) as f64 * 2_f64.powi(scale / if dropped > 40 { 16 } else { 1 });
        prop_assert_eq!(text(&prelude::fixed(value, digits as i64)), format!("{value:.digits$}"));
    }

    #[test]
    fn exact_reads_back(bits in any::<u64>()) {
        let (value, read) = (f64::from_bits(bits), text(&prelude::exact(f64::from_bits(bits))).parse::<f64>().unwrap());
        prop_assert!(read.to_bits() == bits || read.is_nan() && value.is_nan());
    }

    #[test]
    fn floats_sort_stably_with_nan_last(items in vec(prop::num::f64::ANY, 0..60)) {
        let mut order: Vec<usize> = (0..items.len()).collect();
        order.sort_by(|&a, &b| items[a].partial_cmp(&items[b]).unwrap_or(items[a].is_nan().cmp(&items[b].is_nan())));
        let ours: List<f64> = items.iter().copied().collect();
        prop_assert!(prelude::sorted_indices(&ours, AT).iter().eq(order.iter().map(|&index| index as i64)));
        prelude::sort_list(&ours, AT);
        prop_assert!(ours.iter().map(f64::to_bits).eq(order.iter().map(|&index| items[index].to_bits())));
    }

    #[test]
    fn int_keys_of_any_range_sort_stably(keys in vec(-4..4_i64, 0..40), shift in 52..62) {
        let mut order: Vec<i64> = (0..keys.len() as i64).collect();
        order.sort_by_key(|&index| keys[index as usize]);
        prop_assert!(prelude::sorted_indices(&keys.iter().map(|key| key << shift).collect(), AT).iter().eq(order));
    }

    #[test]
    fn a_heap_and_a_sort_give_one_order(items in vec((0..4_i64, "a{0,8}[ab]{0,3}"), 0..80)) {
        let ours = |(number, name): &(i64, String)| (*number, Str::from(&**name));
        let (heap, sorted) = (List::new(), items.iter().map(ours).collect::<List<_>>());
        for item in &items {
            heap.push(ours(item));
            prelude::sift_last(&heap, AT);
        }
        prelude::sort_list(&sorted, AT);
        let mut items = items;
        items.sort();
        prop_assert!(sorted.iter().eq(items.iter().map(ours)));
        prop_assert!(items.iter().all(|item| prelude::pop_least(&heap, AT) == ours(item)));
    }
}
