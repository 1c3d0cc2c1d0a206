//! JSON and CSV on generated input, beside `serde_json` and `csv`.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::Value;

use super::on_both_back_ends;
use crate::sandbox::{Sandbox, finish};

const SAMPLES: usize = 1500;

#[test]
fn json_is_read_as_serde_json_reads_it_and_written_so_that_both_read_it_back() {
    let damage = (json_text(), any::<Index>(), 0..3_usize, select(&b"\",:[]{}\\-+.0eEu \x00\x0C\x7F\xC3\xFFx"[..]));
    let damaged = damage.prop_map(|(text, place, kind, byte)| {
        let mut bytes = text.into_bytes();
        let place = place.index(bytes.len());
        bytes.splice(place..place + usize::from(kind > 0), (kind < 2).then_some(byte));
        bytes
    });
    let inputs = [samples(json_text().prop_map(String::into_bytes)), samples(damaged)].concat();
    let mut accepted = 0;
    for (input, written) in inputs.iter().zip(converted(&["json"], &inputs)) {
        let expected = serde_json::from_slice(input).ok().map(plain_numbers);
        let found = written.map(|written| plain_numbers(serde_json::from_slice(&written).expect("it reads back")));
        assert_eq!(found, expected, "{}", input.escape_ascii());
        accepted += usize::from(found.is_some());
    }
    assert!((SAMPLES / 2..3 * SAMPLES / 2).contains(&accepted), "{accepted} were JSON");
}

#[test]
fn json_nests_a_thousand_deep_and_no_deeper() {
    let nested = |depth: usize| ("[".repeat(depth) + &"]".repeat(depth)).into_bytes();
    let inputs = [nested(1000), nested(1001), "{\"a\":".repeat(20_000).into_bytes()];
    assert_eq!(converted(&["json"], &inputs), [Some(nested(1000)), None, None]);
}

#[test]
fn csv_is_read_as_the_csv_crate_reads_it() {
    for separator in [b',', b'\t'] {
        // A CR alone is data here, and a line end there.
        let pieces = select(&["a", "猪 b", ",", "\t", "\"", "\"\"", "\n", "\r\n", "a field longer than a word"][..]);
        let inputs = samples(vec(pieces, 0..14).prop_map(|pieces| pieces.concat().into_bytes()));
        for (input, rows) in inputs.iter().zip(converted(&["read-csv", &char::from(separator).to_string()], &inputs)) {
            // That crate lets an open quote run to the end, where it takes in this extra row.
            let mut expected = csv_rows(&[input, &b"\nend"[..]].concat(), separator);
            let is_closed = expected.pop().is_some_and(|last| last == ["end"]);
            let found: Option<Vec<Vec<String>>> = rows.map(|rows| serde_json::from_slice(&rows).unwrap());
            assert_eq!(found, is_closed.then_some(expected), "{}", input.escape_ascii());
        }
    }
}

#[test]
fn csv_is_written_so_that_both_read_it_back() {
    let pieces = select(&["a", "猪", " ", ",", ";", "\t", "\"", "\n", "\r", "\u{FEFF}", "longer than a word"][..]);
    let tables = samples(vec(vec(vec(pieces, 0..4).prop_map(|pieces| pieces.concat()), 1..4), 0..4));
    let inputs: Vec<_> = tables.iter().map(|rows| serde_json::to_vec(rows).unwrap()).collect();
    for (rows, written) in tables.iter().zip(converted(&["write-csv"], &inputs)) {
        assert_eq!(&csv_rows(&written.expect("any rows can be written"), b','), rows);
    }
}

/// What the task makes of each input, unless it fails. The back ends must agree.
fn converted(task: &[&str], inputs: &[Vec<u8>]) -> Vec<Option<Vec<u8>>> {
    let stdin: String = inputs.iter().map(|input| hex(input) + "\n").collect();
    let sandbox = Sandbox::new();
    let [vm, native] = on_both_back_ends(&sandbox, task).map(|mut run| finish(&mut run, stdin.as_bytes()).success());
    assert!(vm == native && vm.lines().count() == inputs.len(), "the back ends differ");
    let byte = |pair: &[u8]| u8::from_str_radix(std::str::from_utf8(pair).unwrap(), 16).unwrap();
    vm.lines().map(|line| (line != "refused").then(|| line.as_bytes().chunks(2).map(byte).collect())).collect()
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn samples<S: Strategy>(strategy: S) -> Vec<S::Value> {
    let mut runner = TestRunner::deterministic();
    (0..SAMPLES).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

fn json_text() -> impl Strategy<Value = String> {
    let escapes = r#"\\["\\/bfnrt]|\\u00[0-9a-fA-F]{2}|\\u[dD]83d\\u[dD]e[0-9]{2}|\\u[0-9a-f]{4}"#;
    let string = proptest::string::string_regex(&format!("\"([a-c ]{{1,12}}|[é猪😀\x7F]|{escapes}){{0,4}}\"")).unwrap();
    let string = string.boxed();
    let leaf = prop_oneof![
        "null|true|false",
        r"-?(0|[1-9][0-9]{0,20})(\.[0-9]{1,20})?([eE][+-]?[0-9]{1,3})?",
        "-?922337203685477580[7-9]",
        any::<u64>().prop_map(|bits| format!("{:?}", f64::from_bits(bits))),
        string.clone(),
    ];
    let spaced = |inner: BoxedStrategy<String>| {
        ("[ \t\r\n]{0,2}", inner, " ?").prop_map(|(before, text, after)| before + &text + &after)
    };
    spaced(
        leaf.prop_recursive(4, 24, 4, move |value| {
            let member = (spaced(string.clone()), spaced(value.clone())).prop_map(|(key, value)| key + ":" + &value);
            prop_oneof![
                vec(spaced(value), 0..4).prop_map(|items| format!("[{}]", items.join(","))),
                vec(member, 0..4).prop_map(|members| format!("{{{}}}", members.join(","))),
            ]
        })
        .boxed(),
    )
}

/// `serde_json` has unsigned ints, and reads `-0` as a float.
fn plain_numbers(value: Value) -> Value {
    match value {
        Value::Number(number) if number.as_f64() == Some(0.0) => 0.into(),
        Value::Number(number) if !number.is_i64() => number.as_f64().into(),
        Value::Array(items) => items.into_iter().map(plain_numbers).collect(),
        Value::Object(members) => members.into_iter().map(|(key, member)| (key, plain_numbers(member))).collect(),
        other => other,
    }
}

fn csv_rows(text: &[u8], separator: u8) -> Vec<Vec<String>> {
    let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text);
    reader.into_records().map(|row| row.unwrap().iter().map(String::from).collect()).collect()
}
